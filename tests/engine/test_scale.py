"""Deep, tiny and large: right answers where recursion, underflow or listing would fail."""

import math
from collections import Counter
from fractions import Fraction
from itertools import product
from random import Random

import brute
import pytest

import binenc
from binenc.engine import arithmetic
from binenc.engine.bdd import race
from binenc.engine.bdd.backends import manager_for


def test_series_of_twenty_thousand(backend):
    n = 20_000
    model = binenc.from_dict(
        {
            "components": {"X": {"probabilities": "0.99999", "count": n}},
            "system": {"kind": "expression", "expression": " & ".join(f"X{i}" for i in range(1, n + 1))},
        }
    )
    result = binenc.probability(model, backend=backend)
    assert result.complement == pytest.approx(-math.expm1(n * math.log1p(-1e-5)), rel=1e-13)


def test_deep_diagrams_meet(backend):
    parts = binenc.Component("X", 0.999).copies(3_000)
    model = binenc.Model(parts, binenc.minimum(parts[::2]) ^ binenc.minimum(parts))
    assert binenc.probability(model, backend=backend).probability == pytest.approx(0.999**1500 - 0.999**3000)


@pytest.fixture(params=["wide floats", "plain floats"])
def floats(request, monkeypatch):
    if request.param == "plain floats":  # as on platforms whose long double is a double
        monkeypatch.setattr(arithmetic, "WIDE", arithmetic.DOUBLE)


@pytest.mark.parametrize("engine", ["bdd", "counting"])
@pytest.mark.parametrize("digits", [30, 200, 3_000])
def test_beyond_a_floats_range(floats, engine, digits):
    tiny = Fraction(1, 10**digits)
    model = binenc.Model(binenc.Component("X", [tiny, 0, 1 - tiny]).copies(12), binenc.KOutOfN(1))
    with pytest.warns(binenc.BinencWarning, match="too small"):
        lowest, middle, _ = binenc.analyze(model, engine=engine).levels
    assert abs(Fraction(lowest.probability.decimal) / tiny**12 - 1) < 1e-12
    assert repr(middle.probability) == "0.0"


def test_a_tiny_value_is_printed_in_full(cli):
    arguments = ["kofn", "--k", "1", "--n", "400", "--p", "0.9"]
    assert "1e-400" in cli(*arguments).out
    run = cli(*arguments, "--json")
    assert ("e-400" in run.out, "too small" in run.err, run.json["mean"]) == (True, True, 1)


def test_a_small_middle_level_is_no_difference_of_large_ones(floats):
    model = binenc.Model([binenc.Component("X", ["0.5", "1e-40", "0.5"])], binenc.KOutOfN(1))
    assert binenc.analyze(model).levels[1].probability == pytest.approx(1e-40, rel=1e-12, abs=0)


def test_a_tiny_importance_beside_a_large_probability():
    a, b, c = binenc.Component("A", 0.5), binenc.Component("B", "1e-80"), binenc.Component("C", 0.5)
    found = binenc.importance(binenc.Model([a, b, c], (a & b) | c))
    assert found.components[0].birnbaum[0] == pytest.approx(5e-81, rel=1e-9, abs=0)


def test_auto_counts_only_when_the_diagram_is_large():
    def system(n):
        return binenc.Model(binenc.Component("X", [0.25] * 4).copies(n), binenc.KOutOfN([3 * n // 4, n // 2, n // 4]))

    assert binenc.analyze(system(20)).method.engine == "bdd"
    large = binenc.analyze(system(400))
    assert large.method.engine == "counting"
    binomial = Fraction(sum(math.comb(400, k) * 3**k for k in range(300, 401)), 4**400)
    assert large.levels[1].at_least == pytest.approx(float(binomial), rel=1e-12)


def test_vectors_are_counted_without_listing():
    found = binenc.vectors(binenc.Model(binenc.Component("X", 0.5).copies(60), binenc.KOutOfN(30)), limit=2)
    assert (found.path_count, found.cut_count) == (math.comb(60, 30), math.comb(60, 29))
    assert [sum(path) for path in found.paths] == [30, 30]


def test_a_bad_written_order_is_overtaken(backend, monkeypatch):
    monkeypatch.setattr(manager_for(backend), "trial_nodes", 200)
    monkeypatch.setattr(race, "_FIRST_BUDGET", 400)
    xs, ys = (binenc.Component(name, 0.5).copies(24) for name in "XY")
    pairs = binenc.maximum(x & y for x, y in zip(xs, ys, strict=True))
    model = binenc.Model([*xs, *ys], (binenc.maximum(xs) & binenc.maximum(ys)) & pairs)
    result = binenc.probability(model, exact=True, backend=backend)
    assert result.complement == Fraction(3, 4) ** 24
    assert result.method.nodes < 1_000


def test_a_demand_on_a_long_ladder_network():
    rungs = 40
    links = [(f"{side}{i}", f"{side}{i + 1}", f"{side.upper()}{i + 1}") for side in "ab" for i in range(rungs)]
    links += [(f"a{i}", f"b{i}", 9) for i in range(rungs + 1)]
    parts = [part for side in "AB" for part in binenc.Component(side, 0.9).copies(rungs)]
    model = binenc.Model(parts, binenc.Network("a0", f"b{rungs}", links=links))
    assert binenc.probability(model, demand=1, exact=True).probability == Fraction(99, 100) ** rungs


@pytest.mark.parametrize("seed", range(24))
def test_capacities_that_are_irregular_huge_or_fine(seed):
    rng = Random(seed)
    steps = [[1, 2, 7, 30, 131], [1, 10**6, 10**20, 10**25], [Fraction(1, 10**30), Fraction(1, 7), 1]][seed % 3]
    values = [sorted({rng.choice([0, 0, *steps]) + rng.choice([0, *steps]) * j for j in range(2)}) for _ in range(8)]
    parts = [binenc.Component(f"E{i}", [Fraction(1, len(v))] * len(v), values=v) for i, v in enumerate(values)]
    ends = [(0, 1), (0, 2), (3, 5), (4, 5), (1, 3), (2, 4), rng.sample(range(6), 2), rng.sample(range(6), 2)]
    edges = [(f"n{a}", f"n{b}", part.name) for (a, b), part in zip(ends, parts, strict=True)]
    model = binenc.Model(parts, binenc.Network("n0", "n5", arcs=edges[:4], links=edges[4:]))
    flows = Counter()
    for vector in product(*values):
        arcs = [(a, b, capacity) for (a, b), capacity in zip(ends, vector, strict=True)]
        flows[brute.max_flow(arcs + [(b, a, capacity) for a, b, capacity in arcs[4:]], [0], [5])] += 1
    expected = {flow: Fraction(count, flows.total()) for flow, count in flows.items()}
    assert {level.value: level.probability for level in binenc.analyze(model, exact=True).levels} == expected
    demand = rng.choice(sorted(expected))
    enough = sum(p for flow, p in expected.items() if flow >= demand)
    assert binenc.probability(model, demand=demand, exact=True).probability == enough
