"""The default event, and the warning about an event that says nothing."""

import pytest
from random_models import random_case

import binenc
from binenc.analysis.question import highest_value
from binenc.engine.bdd.compiler import DEFAULT
from binenc.model.expression import to_node


def model_of(expression, **components):
    return binenc.from_dict({"components": components, "system": {"kind": "expression", "expression": expression}})


def test_the_default_event_is_a_level_that_the_system_takes():
    model = model_of("valve * (100*main + 60*(1-main)*spare)", valve=0.99, main=0.9, spare=0.8)
    result = binenc.importance(model)
    assert result.event == "S >= 100"
    assert result.components[0].birnbaum == pytest.approx((0.9,))
    assert binenc.formula(model).probability == pytest.approx(0.891)
    assert list(binenc.vectors(model).paths) == [(1, 1, 0)]


def test_a_numbered_level_that_never_holds_is_not_the_default():
    model = binenc.from_dict({"components": {"A": 0.9, "B": 0.8}, "system": {"kind": "levels", "levels": ["A", "~A"]}})
    assert binenc.polynomial(model).event == "S >= 1"


def test_the_highest_value_may_lie_far_below_its_bound():
    model = model_of("sum(G) + 2 * sum(1 - G) - H", G={"probabilities": [0.5, 0.5], "count": 40}, H=0.5)
    assert highest_value(model, DEFAULT) == 80


ANALYSES = [binenc.importance, binenc.vectors, binenc.formula, binenc.compare_methods, binenc.polynomial]


@pytest.mark.parametrize("analysis", ANALYSES)
@pytest.mark.parametrize(("event", "outcome"), [("S >= 3", "never true"), ("S >= A", "always true")])
def test_a_constant_event_gets_a_warning(analysis, event, outcome):
    with pytest.warns(binenc.BinencWarning, match=f"the event '{event}' is {outcome}"):
        analysis(model_of("A + B", A=0.9, B=0.8), event)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("analysis", ANALYSES)
def test_an_event_that_is_only_certain_gets_none(analysis):
    assert analysis(model_of("A + B", A=1, B=0.8), "S >= 1").event == "S >= 1"


@pytest.mark.parametrize("engine", ["direct", "bdd"])
@pytest.mark.parametrize("seed", range(40))
def test_only_values_that_occur_are_listed_as_levels(seed, engine):
    case = random_case(seed, most=64)
    model = binenc.from_dict(case.document)
    expected = list(to_node(model.S).numbered_levels or case.distribution)
    assert [level.value for level in binenc.analyze(model, engine=engine).levels] == expected
    assert list(binenc.compile_model(model, engine=engine).values) == expected
