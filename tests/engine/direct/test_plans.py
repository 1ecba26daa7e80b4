"""The direct engine's distribution of a random expression equals the one from listing all the states."""

from collections import defaultdict
from fractions import Fraction
from itertools import pairwise, product
from math import comb, prod
from random import Random

import brute
import numpy as np
import pytest
from random_models import agrees, random_case
from random_nodes import Graph

import binenc
from binenc.engine.direct import accuracy
from binenc.engine.direct.planner import make_plan


def listed(graph, values):
    found = defaultdict(Fraction)
    for point, value in zip(graph.points, values, strict=True):
        found[value] += graph.probability(point)
    return found


@pytest.mark.parametrize("seed", range(80))
def test_any_expression(seed):
    graph = Graph(seed, certain=seed % 3 == 0)
    node, values = graph.defined()
    expected, plan, weights = listed(graph, values), make_plan(graph.space, node), graph.space.weights()
    scale = plan.scale.numbers()
    assert list(accuracy.exactly(plan, weights)) == [expected.get(value, 0) for value in scale]
    masses = accuracy.approximately(plan, weights, 1e-12)
    assert all(agrees(mass, expected.get(value, 0), False) for mass, value in zip(masses, scale, strict=True))
    possible = accuracy.possible_values(plan, graph.space.unit_weights())
    assert {value for value, is_real in zip(scale, possible, strict=True) if is_real} == set(values)


@pytest.mark.parametrize("seed", range(54))
def test_any_kind_of_system(seed):
    case = random_case(seed, most=64, tiny=seed % 4 == 0)
    model, expected = binenc.from_dict(case.document), case.distribution
    levels = binenc.analyze(model, engine="direct").levels
    assert [level.value for level in levels] == [level.value for level in binenc.analyze(model, engine="bdd").levels]
    assert all(agrees(level.probability, expected.get(level.value, 0), False) for level in levels)
    demand = case.rng.choice(list(expected)) + case.rng.choice([0, 0, Fraction(1, 7), 9])
    for exact in (True, False):
        result = binenc.probability(model, demand=demand, exact=exact, engine="direct")
        assert agrees(result.complement, sum(p for v, p in expected.items() if v < demand), exact)
        assert agrees(result.expected_shortfall, sum(p * max(demand - v, 0) for v, p in expected.items()), exact)
    (text, event), (given, condition) = case.event(), case.event()
    if chance := brute.chance(case.space, condition):
        both = brute.chance(case.space, lambda x: event(x) and condition(x))
        assert binenc.probability(model, text, given=given, exact=True, engine="direct").probability == both / chance


@pytest.mark.parametrize("seed", range(30))
def test_sums_of_irregular_huge_or_fine_values(seed):
    rng = Random(seed)
    pools = [range(-9, 30), range(0, 10**7, 997), [10**25, 10**20, -(10**24), 1, 0], [Fraction(1, 10**30), 0, 1, 5]]
    columns = [sorted(rng.sample(rng.choice(pools[: 1 + seed % 4]), rng.randint(1, 3))) for _ in range(4)]
    columns.append(sorted(rng.sample(pools[seed % 2], 70 if seed % 2 else 3)))
    parts = [binenc.Component(f"X{i}", [Fraction(1, len(v))] * len(v), values=v) for i, v in enumerate(columns)]
    model, sums = binenc.Model(parts, sum(parts)), sorted(map(sum, product(*columns)))
    low, high = sorted(rng.choices(sums, k=2))
    between = binenc.probability(model, (low < model.S) & (high >= model.S), exact=True, engine="direct")
    assert between.probability == Fraction(sum(low < total <= high for total in sums), len(sums))
    result = binenc.probability(model, demand=high, engine="direct")
    assert agrees(result.probability, Fraction(sum(total >= high for total in sums), len(sums)), False)
    assert agrees(result.expected_shortfall, Fraction(sum(max(high - total, 0) for total in sums), len(sums)), False)


@pytest.mark.parametrize("seed", range(27))
def test_a_batch_equals_the_diagrams(seed):
    case = random_case(seed, most=64)
    model, random = binenc.from_dict(case.document), np.random.default_rng(seed)
    sets = {part.name: random.dirichlet([0.3] * len(part.values), 3) for part in model.components[::2]}
    for rows in sets.values():
        rows[0] = np.eye(rows.shape[1])[-1]
    direct, bdd = (binenc.compile_model(model, engine=engine) for engine in ("direct", "bdd"))
    assert (direct.values, direct.method.engine) == (bdd.values, "direct")
    np.testing.assert_allclose(direct.evaluate(sets), bdd.evaluate(sets), rtol=2e-12)


@pytest.mark.parametrize("has_wide_floats", [True, False])
def test_both_tails_beyond_a_floats_range(has_wide_floats, monkeypatch):
    if not has_wide_floats:
        monkeypatch.setattr(accuracy, "WIDE", accuracy.DOUBLE)
    n, q = 120, Fraction(1, 1000)
    units = binenc.Component("U", [q, 1 - q], values=[0, 5]).copies(n)
    with pytest.warns(binenc.BinencWarning, match="too small"):
        levels = binenc.analyze(binenc.Model(units, sum(units)), engine="direct").levels
    for k, level in enumerate(levels):
        got = Fraction(getattr(level.probability, "decimal", None) or level.probability)
        assert abs(got / (comb(n, k) * (1 - q) ** k * q ** (n - k)) - 1) < 1e-12


def test_a_shared_cause_is_taken_case_by_case():
    power, pumps = binenc.Component("power", 0.9), binenc.Component("P", 0.5).copies(30)
    model = binenc.Model([power, *pumps], sum(power * pump for pump in pumps))
    expected = Fraction(9, 10) * sum(comb(30, k) for k in range(20, 31)) / 2**30
    assert binenc.probability(model, demand=20, exact=True, engine="direct").probability == expected


def test_too_much_sharing_is_refused():
    parts = binenc.Component("X", 0.5).copies(20)
    model = binenc.Model(parts, sum(a * b for a, b in pairwise(parts)))
    with pytest.raises(binenc.InputError, match=r"used twice: .*X2"):
        binenc.analyze(model, engine="direct")
    assert binenc.analyze(model, exact=True).levels[-1].probability == prod([Fraction(1, 2)] * 20)
