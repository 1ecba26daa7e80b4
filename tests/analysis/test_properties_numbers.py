"""Every probability that binenc gives for a random model equals the one from listing all its states."""

from fractions import Fraction

import brute
import numpy as np
import pytest
import random_models
from random_models import BACKENDS, ENCODINGS, agrees, identical_case, random_case, random_probabilities

import binenc


def check_distribution(case, **options):
    model, expected = binenc.from_dict(case.document), case.distribution
    for exact in (True, False):
        result = binenc.analyze(model, exact=exact, **options)
        values = [level.value for level in result.levels]
        assert values == sorted(set(values))
        assert {v for v, p in expected.items() if p} <= set(values)
        for level in result.levels:
            at_least = sum(p for v, p in expected.items() if v >= level.value)
            assert agrees(level.probability, expected.get(level.value, 0), exact)
            assert agrees(level.at_least, at_least, exact)
            assert agrees(level.below, 1 - at_least, exact)
        scale = sum(abs(v) * p for v, p in expected.items())
        assert agrees(result.mean, sum(v * p for v, p in expected.items()), exact, scale)
    return result.method


def check_event(model, space, event, condition=lambda x: True, /, **arguments):
    expected = brute.chance(space, lambda x: event(x) and condition(x)) / brute.chance(space, condition)
    for exact in (True, False):
        result = binenc.probability(model, exact=exact, **arguments)
        assert agrees(result.probability, expected, exact)
        assert agrees(result.complement, 1 - expected, exact)


@pytest.mark.parametrize("seed", range(108))
def test_distribution(seed):
    case = random_case(seed, most=256, tiny=seed % 4 == 0)
    check_distribution(case)
    for encoding in ENCODINGS:
        for backend in BACKENDS:
            method = check_distribution(case, engine="bdd", encoding=encoding, backend=backend)
            assert (method.engine, method.encoding, method.backend) == ("bdd", encoding, backend)


@pytest.mark.parametrize("seed", range(180))
def test_counting_engine(seed):
    kind = [random_models.k_out_of_n, random_models.blocks, None][seed % 3]
    case = random_case(seed, kind, most=256, tiny=seed % 4 == 0) if kind else identical_case(seed)
    try:
        assert check_distribution(case, engine="counting").engine == "counting"
    except binenc.InputError:
        assert kind is random_models.blocks, "only a k-out-of-n system is sure to suit the counting engine"
        return
    demand = case.rng.choice(list(case.distribution))
    model = binenc.from_dict(case.document)
    check_event(model, case.space, lambda x: case.structure(x) >= demand, demand=demand, engine="counting")


@pytest.mark.parametrize("seed", range(108))
def test_event_and_condition(seed):
    case = random_case(seed, tiny=seed % 4 == 0)
    model = binenc.from_dict(case.document)
    (text, event), (given, condition) = case.event(), case.event()
    check_event(model, case.space, event, event=text, **case.options())
    if brute.chance(case.space, condition):
        check_event(model, case.space, event, condition, event=text, given=given, **case.options())
    else:
        with pytest.raises(binenc.InputError):
            binenc.probability(model, text, given=given, **case.options())


@pytest.mark.parametrize("seed", range(36))
def test_event_over_sections(seed):
    case = random_case(seed, tiny=seed % 4 == 0)
    model, (text, event) = binenc.from_dict(case.document), case.event(sections=True)
    check_event(model, case.codes, event, event=text, backend=case.rng.choice(BACKENDS))
    assert binenc.polynomial(model, text).coefficients == brute.polynomial(case.parts, event)


@pytest.mark.parametrize("seed", range(36))
def test_system_over_sections(seed):
    case = random_models.sections_case(seed)
    check_distribution(case, backend=case.rng.choice(BACKENDS))


@pytest.mark.parametrize("seed", range(90))
def test_demand(seed):
    case = random_case(seed, tiny=seed % 4 == 0)
    model = binenc.from_dict(case.document)
    demand = case.rng.choice(list(case.distribution)) + case.rng.choice([0, 0, 0, Fraction(1, 7), Fraction(-1, 7), 9])
    check_event(model, case.space, lambda x: case.structure(x) >= demand, demand=demand, **case.options())


@pytest.mark.parametrize("seed", range(72))
def test_expected_shortfall(seed):
    case = random_case(seed, tiny=seed % 4 == 0)
    model = binenc.from_dict(case.document)
    demand = case.rng.choice(list(case.distribution)) + case.rng.choice([0, 0, Fraction(1, 7), 9])
    shortfall = brute.expectation(case.space, lambda x: max(demand - case.structure(x), 0))
    for exact in (True, False):
        result = binenc.probability(model, demand=demand, exact=exact, **case.options())
        assert agrees(result.expected_shortfall, shortfall, exact), result.expected_shortfall


@pytest.mark.parametrize("seed", range(63))
def test_default_event_is_the_highest_level(seed):
    case = random_case(seed)
    model = binenc.from_dict(case.document)
    top = max(case.distribution)
    check_event(model, case.space, lambda x: case.structure(x) == top, **case.options())


@pytest.mark.parametrize("seed", range(72))
def test_compiled_model_takes_new_probabilities(seed):
    case = random_case(seed, most=64)
    rng, model, (text, event) = case.rng, binenc.from_dict(case.document), case.event()
    changed = rng.sample(case.parts, rng.randint(1, len(case.parts)))
    sets = [
        {part.name: random_probabilities(rng, len(part.values), tiny=row == 0) for part in changed} for row in range(3)
    ]
    spaces = [
        brute.state_space([brute.with_probabilities(p, new.get(p.name, p.probabilities)) for p in case.parts])
        for new in sets
    ]
    batch = {part.name: np.array([new[part.name] for new in sets], dtype=float) for part in changed}
    for question, function in [(None, case.structure), (text, event)]:
        compiled = binenc.compile_model(model, question, **case.options())
        single = compiled.evaluate({name: rows[1] for name, rows in batch.items()})
        rows = [*compiled.evaluate(batch), single, compiled.evaluate()]
        for row, space in zip(rows, [*spaces, spaces[1], case.space], strict=True):
            expected = brute.distribution(space, function)
            assert set(expected) <= set(compiled.values)
            assert all(agrees(p, expected.get(v, 0), False) for v, p in zip(compiled.values, row, strict=True))


@pytest.mark.parametrize("seed", range(54))
def test_sweep(seed):
    case = random_case(seed, most=64)
    model, (text, event) = binenc.from_dict(case.document), case.event()
    chosen = case.rng.choice([None, *(part for part in case.parts if sum(part.probabilities[:-1]))])

    def varied(part, p):
        if chosen is None:
            return brute.with_sections(part, [p] * (len(part.values) - 1))
        if part is not chosen:
            return part
        rest = part.probabilities[:-1]
        return brute.with_probabilities(part, [*((1 - p) * q / sum(rest) for q in rest), p])

    options = {"component": chosen and chosen.name, "points": 5, **case.options()}
    whole, single = binenc.sweep(model, **options), binenc.sweep(model, text, **options)
    assert whole.p == single.p == (0, 0.25, 0.5, 0.75, 1)
    for j, p in enumerate(whole.p):
        space = brute.state_space([varied(part, Fraction(p)) for part in case.parts])
        expected = brute.distribution(space, case.structure)
        assert agrees(single.curves[0].probability[j], brute.chance(space, event), False)
        for curve in whole.curves:
            assert agrees(curve.probability[j], expected.get(curve.value, 0), False)
            assert agrees(curve.at_least[j], sum(q for v, q in expected.items() if v >= curve.value), False)


@pytest.mark.parametrize("seed", range(54))
def test_importance(seed):
    case = random_case(seed, most=64, tiny=seed % 4 == 0)
    model, (text, event) = binenc.from_dict(case.document), case.event()
    expected = [brute.importance(case.parts, case.structure, event, i) for i in range(len(case.parts))]
    risk = 1 - brute.chance(case.space, event)
    # A difference can cancel, so in floats it is held to the size of what was subtracted.
    scales = {"birnbaum": 1, "structural": 1, "mean_effect": max(map(abs, case.distribution))}
    for exact in (True, False):
        result = binenc.importance(model, text, exact=exact, **case.options())
        assert [c.name for c in result.components] == [part.name for part in case.parts]
        for component, measures in zip(result.components, expected, strict=True):
            for name, steps in measures.items():
                scale = scales.get(name, 1 if name == "criticality" and risk else 0)
                for got, want in zip(getattr(component, name), steps, strict=True):
                    assert agrees(got, want, exact, scale), (component.name, name, exact, got, want)


@pytest.mark.parametrize("seed", range(27))
def test_encodings_give_the_states_back(seed):
    case = random_case(seed, tiny=seed % 4 == 0)
    for encoding in ENCODINGS:
        result = binenc.encode(binenc.from_dict(case.document), encoding=encoding, exact=True)
        for got, part in zip(result.components, case.parts, strict=True):
            assert (got.name, got.values, got.sections) == (part.name, part.values, part.sections)
            assert got.probabilities == got.recovered == part.probabilities
