"""Questions about the structure of a fault tree that has no probabilities."""

import pytest

import binenc
from binenc.symbolic.methods import METHODS


@pytest.fixture
def tree(tmp_path):
    (tmp_path / "tree.xml").write_text(
        '<opsa-mef><define-fault-tree name="water"><define-gate name="dry"><or><basic-event name="pipe"/>'
        '<and><basic-event name="well"/><basic-event name="tank"/></and></or></define-gate>'
        '<define-basic-event name="pipe"><float value="0.1"/></define-basic-event>'
        '<define-basic-event name="well"/><define-basic-event name="tank"/></define-fault-tree></opsa-mef>'
    )
    return binenc.load(tmp_path / "tree.xml")


@pytest.mark.filterwarnings("error")
def test_cut_sets_and_the_polynomial(tree):
    assert [set(names) for names in binenc.vectors(tree).cut_sets] == [{"pipe"}, {"well", "tank"}]
    assert binenc.polynomial(tree).coefficients == (0, 1, 1, -1)


@pytest.mark.parametrize("method", METHODS)
def test_a_formula_comes_without_figures(tree, method):
    with pytest.warns(binenc.BinencWarning, match="without its probability.*well"):
        result = binenc.formula(tree, method=method)
    assert binenc.polynomial(tree, result.formula).coefficients == (0, 1, 1, -1)
    assert result.probability is result.round_off is result.digits_lost is None
    assert all(order.sum is None for order in result.orders or ())
    assert "Probability" not in str(result)


def test_a_quotient(tree):
    assert binenc.formula(tree, given="~pipe well").formula == "tank"


def test_the_methods_are_compared_without_figures(tree):
    result = binenc.compare_methods(tree)
    assert [(method.agrees, method.probability, method.in_floats) for method in result.methods] == [
        (True, None, None)
    ] * len(METHODS)
    assert "equally likely" in str(result)


def test_importance_is_structural_alone(tree):
    with pytest.warns(binenc.BinencWarning, match="only structural importance"):
        result = binenc.importance(tree)
    assert {c.name: c.structural for c in result.components} == {"pipe": (0.75,), "well": (0.25,), "tank": (0.25,)}
    assert {c.birnbaum for c in result.components} == {(None,)}
