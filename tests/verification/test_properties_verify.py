"""The verifier confirms what is right about random models, and refutes the smallest departure from it."""

from fractions import Fraction

import brute
import pytest
from random_models import random_case, sections_case, spell

import binenc


def minterm(parts, x):
    return " ".join(f"{part.name}{{{spell(v)}}}" for part, v in zip(parts, x.values, strict=True))


def sum_of_minterms(parts, points):
    return " | ".join(minterm(parts, x) for x in points) or "0"


def values_in(parts, counterexample):
    """A counterexample's state vector. It lists sections too if the model names any."""
    return tuple(counterexample[part.name] for part in parts)


def in_p(coefficients):
    return " ".join(f"{'-' if c < 0 else '+'} {abs(c)}*p^{j}" for j, c in enumerate(coefficients)).removeprefix("+ ")


def six_places(millionths):
    return f"{millionths // 10**6}.{millionths % 10**6:06}"


@pytest.mark.parametrize("seed", range(36))
def test_random_models_are_confirmed(seed):
    case = random_case(seed, most=64, tiny=seed % 4 == 0)
    model = binenc.from_dict(case.document)
    result = binenc.verify(model, **case.options())
    assert [check for check in result.checks if check.status == "failed"] == []
    assert (result.verdict, result.internal_fault) == ("confirmed", False)
    values = [level.value for level in binenc.analyze(model, engine="bdd").levels]
    for got, space in [(result.weights.states, case.space), (result.weights.chain, case.codes)]:
        assert list(got) == [[*map(case.structure, space)].count(v) for v in values]

    coherence, outcomes = result.coherence, [*map(case.structure, case.space)]
    assert coherence.monotonicity.holds == brute.is_monotone(case.parts, case.structure)
    assert dict(coherence.relevant) == brute.relevant(case.parts, case.structure)
    assert coherence.relevancy.holds == all(coherence.relevant.values())
    assert coherence.causality.holds == ((outcomes[0], outcomes[-1]) == (values[0], values[-1]))
    if not coherence.monotonicity.holds:
        at = {x.values: x for x in case.space}
        low, high = (at[values_in(case.parts, w)] for w in coherence.monotonicity.witness)
        assert all(a <= b for a, b in zip(low.states, high.states, strict=True))
        assert case.structure(low) > case.structure(high)


@pytest.mark.parametrize("seed", range(18))
def test_systems_over_sections_are_confirmed(seed):
    case = sections_case(seed)
    model = binenc.from_dict(case.document)
    result = binenc.verify(model)
    assert (result.verdict, result.internal_fault) == ("confirmed", False)
    outcomes = [*map(case.structure, case.codes)]
    assert list(result.weights.chain) == [outcomes.count(level.value) for level in binenc.analyze(model).levels]


@pytest.mark.parametrize("seed", range(27))
def test_right_claims_pass_and_near_misses_fail(seed):
    case = random_case(seed, most=32)
    rng, parts, (text, event) = case.rng, case.parts, case.event()
    chance, inside = brute.chance(case.space, event), [x for x in case.space if event(x)]
    coefficients, truncated = brute.polynomial(parts, event), int(chance * 10**6)
    nudged, miss = list(coefficients), Fraction(1 if chance < 0.5 else -1, 10**30)
    nudged[rng.randrange(len(nudged))] += rng.choice([1, -1])
    right = [
        {"probability": f"{chance.numerator}/{chance.denominator}"},
        {"probability": six_places(truncated)},
        {"probability": six_places(round(chance * 10**6))},
        {"probability": six_places(truncated), "tolerance": "1e-6"},
        {"weight": len(inside)},
        {"polynomial": in_p(coefficients)},
        {"formula": sum_of_minterms(parts, inside), "ready": True},
    ]
    wrong = [
        {"probability": str(chance + miss)},
        {"probability": six_places(truncated - 1 if truncated else 2)},
        {"probability": six_places(truncated + (5 if chance < 0.5 else -5)), "tolerance": "1e-6"},
        {"weight": len(inside) + 1},
        {"polynomial": in_p(nudged)},
    ]
    if 0 < len(inside) < len(case.space):
        overlapping = sum_of_minterms(parts, [*inside, inside[0]])
        right.append({"formula": overlapping})
        wrong.append({"formula": overlapping, "ready": True})
    if brute.is_monotone(parts, event):
        for key, vectors in zip(("paths", "cuts"), brute.paths_and_cuts(parts, event), strict=True):
            others = [x.values for x in case.space if x.values not in vectors]
            rng.shuffle(vectors)
            written = [list(map(spell, v)) for v in vectors]
            right += [{key: written}] if written else []
            wrong += [{key: written[1:]}] if written[1:] else []
            wrong += [{key: [*written, list(map(spell, rng.choice(others)))]}] if others else []
    claims = [{"event": text, **claim} for claim in right + wrong]
    result = binenc.verify(binenc.from_dict(case.document), claims, **case.options())
    for j, (claim, judgement) in enumerate(zip(claims, result.claims, strict=True)):
        assert judgement.status == ("passed" if j < len(right) else "failed"), (claim, judgement.detail)
    assert (result.verdict, result.internal_fault) == ("refuted", False)


@pytest.mark.parametrize("seed", range(9))
def test_expected_distribution(seed):
    case = random_case(seed, most=16)
    model = binenc.from_dict(case.document)
    expect = [case.distribution.get(level.value, Fraction(0)) for level in binenc.analyze(model).levels]
    assert binenc.verify(model, expect=expect).verdict == "confirmed"
    expect[expect.index(max(expect))] -= Fraction(1, 7**30)
    assert binenc.verify(model, expect=expect).verdict == "refuted"


@pytest.mark.parametrize("seed", range(27))
def test_formula_changed_in_one_state_vector_is_refuted_with_it(seed):
    case = random_case(seed, most=64)
    model, (text, event) = binenc.from_dict(case.document), case.event()
    right = binenc.formula(model, text).formula
    points = case.rng.choices(list(case.space), k=3)
    changed = [
        sum_of_minterms(case.parts, [x for x in case.space if event(x) != (x == points[0])]),
        f"({right}) ^ ({minterm(case.parts, points[1])})",
        f"({right}) {'& ~' if event(points[2]) else '|'}({minterm(case.parts, points[2])})",
    ]
    result = binenc.verify(model, [{"event": text, "formula": formula} for formula in changed], **case.options())
    assert result.verdict == "refuted"
    assert [claim.status for claim in result.claims] == ["failed"] * 3
    assert [values_in(case.parts, claim.counterexample) for claim in result.claims] == [x.values for x in points]


@pytest.mark.parametrize("seed", range(72))
def test_compare_with_a_table(seed):
    case = random_case(seed)
    rng, model = case.rng, binenc.from_dict(case.document)
    # The table lists the components in another order, since they are matched by name.
    order = rng.sample(range(len(case.parts)), len(case.parts))
    points = sorted(case.space, key=lambda x: [x.states[i] for i in order])
    components = {
        part.name: {"probabilities": list(map(spell, part.probabilities)), "values": list(map(spell, part.values))}
        for part in (case.parts[i] for i in order)
    }

    def against(table):
        other = binenc.from_dict({"components": components, "system": {"kind": "table", "table": table}})
        return binenc.compare(model, other, exact=True, **case.options())

    assert against([spell(case.structure(x)) for x in points]).equivalent
    odd, step = rng.choice(points), rng.choice([1, -1, Fraction(1, 2)])
    result = against([spell(case.structure(x) + step * (x == odd)) for x in points])
    assert not result.equivalent
    assert values_in(case.parts, result.counterexample) == odd.values
    assert result.values == (case.structure(odd), case.structure(odd) + step)
    assert result.probability == case.space[odd]
    # Where the model names a component's sections, each of its codes counts.
    split = [i for i, part in enumerate(case.parts) if f"{part.name}[1]" in result.counterexample]
    assert result.differing == len({tuple(x.codes[i] for i in split) for x in case.codes if x.states == odd.states})
