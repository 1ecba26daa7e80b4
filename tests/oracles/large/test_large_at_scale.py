"""Models too large to enumerate, against closed forms and the checker's exact methods; and the refusals."""

import json
import random
import subprocess
import sys
from fractions import Fraction
from itertools import combinations
from math import comb, prod

import numpy as np
import pytest

from binenc.checker import methods
from binenc.checker.basics import NotApplicable, TooLarge
from binenc.checker.reading import read_model
from binenc.checker.solver import Solver
from binenc.oracles.large import IN_ORDER, METHODS, expansion, memory, rounding

P = Fraction(9, 10)


def solved(components, system, event="S", methods=METHODS):
    reading = read_model(json.dumps({"components": components, "system": system}))
    return Solver(reading, methods=methods).distribution(reading.term(event))


def assert_encloses(interval, truth):
    assert interval.low <= truth <= interval.high
    if rounding.WIDE is np.longdouble:
        assert interval.high - interval.low <= truth / 10**12
    assert interval.high - interval.low <= truth / 10**10


def assert_as_the_checker(components, system, event="S"):
    reading = read_model(json.dumps({"components": components, "system": system}))
    exact, found = Solver(reading).distribution(reading.term(event)), solved(components, system, event)
    assert found.keys() == exact.keys()
    for value, truth in exact.items():
        assert_encloses(found[value], truth.low)


def grid(rows, columns):
    pairs = [(f"{r},{c}", f"{r},{c + 1}") for r in range(rows) for c in range(columns - 1)]
    pairs += [(f"{r},{c}", f"{r + 1},{c}") for r in range(rows - 1) for c in range(columns)]
    return linked(pairs)


def linked(pairs):
    pairs = list(pairs)
    random.Random(1).shuffle(pairs)
    return [[str(a), str(b), f"e{i}"] for i, (a, b) in enumerate(pairs, 1)]


def alike(links, probabilities=0.9):
    return {"e": {"probabilities": probabilities, "count": len(links)}}


def distinct(n, states):
    rng = random.Random(n)
    rows = [[rng.randint(1, 9) for _ in range(states)] for _ in range(n)]
    return {f"X{i}": [f"{weight}/{sum(row)}" for weight in row] for i, row in enumerate(rows)}


@pytest.mark.parametrize("precision", [np.float64, rounding.WIDE])
def test_a_fraction_is_rounded_once(precision):
    rng = random.Random(5)
    for _ in range(500):
        number = Fraction(rng.randint(1, 10 ** rng.randint(1, 60)), rng.randint(1, 10 ** rng.randint(1, 250)))
        near = Fraction(*rounding.rounded(number, precision).as_integer_ratio())
        assert abs(near - number) <= number * rounding.unit_roundoff(precision)
    assert rounding.rounded(Fraction(0), precision) == 0


@pytest.mark.parametrize(
    ("k", "rule"), [([18, 12, 6], "all"), ([18, 12, 6], "any"), ([5, 11, 19], "all"), ([23, 22, 2], "all")]
)
def test_distinct_components(k, rule):
    assert_as_the_checker(distinct(24, 4), {"kind": "k-out-of-n", "k": k, "rule": rule})


def test_identical_components():
    components = {"X": {"probabilities": [0.1, 0.3, 0.2, 0.4], "count": 25}}
    assert_as_the_checker(components, {"kind": "k-out-of-n", "k": [22, 15, 9]})


def test_a_far_tail_of_many_components():
    n, k = 1000, 200
    components = {f"X{i}": 0.9 if i else 0.5 for i in range(n + 1)}
    fewer = [sum(comb(n, j) * P**j * (1 - P) ** (n - j) for j in range(bound)) for bound in (k + 500, k + 499)]
    found = solved(components, {"kind": "k-out-of-n", "k": k + 500})
    assert_encloses(found[0], sum(fewer) / 2)
    assert_encloses(found[1], 1 - sum(fewer) / 2)


@pytest.mark.parametrize("first", ["1e-300", "2e-300"])
@pytest.mark.parametrize("kind", ["k-out-of-n", "expression", "connectivity", "network"])
def test_what_underflows_is_still_enclosed(kind, first):
    components = {f"e{i}": "1e-300" if i > 1 else first for i in range(1, 21)}
    chain = linked((i, i + 1) for i in range(20))
    system = {
        "k-out-of-n": {"k": 20},
        "expression": {"expression": "min(all)"},
        "connectivity": {"terminals": "all", "links": chain},
        "network": {"source": "0", "sink": "20", "links": chain},
    }[kind]
    found, truth = solved(components, {"kind": kind, **system}), prod(map(Fraction, components.values()))
    assert found[1].low <= truth <= found[1].high < Fraction(1, 10**290)
    assert_encloses(found[0], 1 - truth)


def test_complete_graph_by_gilberts_recursion():
    connected = {}
    for n in range(1, 10):
        split = sum(comb(n - 1, j - 1) * connected[j] * (1 - P) ** (j * (n - j)) for j in range(1, n))
        connected[n] = 1 - split
    links = linked(combinations(range(9), 2))
    found = solved(alike(links), {"kind": "connectivity", "terminals": "all", "links": links})
    assert_encloses(found[1], connected[9])
    assert_encloses(found[0], 1 - connected[9])


def test_a_large_tree_of_links_is_followed_branch_by_branch():
    links = linked((node, node // 2) for node in range(2, 512))
    found = solved(alike(links), {"kind": "connectivity", "terminals": "all", "links": links})
    assert_encloses(found[1], P ** len(links))


def test_graded_grid_with_failing_nodes():
    links = grid(4, 5)
    components = alike(links, [0.1, 0.2, 0.7]) | {"hub": [0.2, 0.3, 0.5], "end": [0.01, 0.09, 0.9]}
    nodes = {"1,1": "hub", "3,4": "end"}
    system = {"kind": "connectivity", "terminals": ["0,0", "3,4", "2,1"], "links": links, "nodes": nodes}
    assert_as_the_checker(components, system)


@pytest.mark.parametrize("event", ["S", "S >= 1", "S >= 3"])
def test_flow_through_a_grid(event):
    links = grid(3, 5)
    system = {"kind": "network", "source": "0,0", "sink": "2,4", "links": links}
    assert_as_the_checker(alike(links, [0.1, 0.2, 0.7]), system, event)


def test_a_sum_of_many_units_on_both_tails():
    n = 600
    units = {"U": {"probabilities": [0.1, 0.9], "values": [0, 12.5], "count": n}}
    found = solved(units, {"kind": "expression", "expression": "sum(U)"})
    assert len(found) == n + 1
    for up in (0, 1, 300, 540, n) if rounding.WIDE is np.longdouble else (400, 540, n):
        assert_encloses(found[Fraction(25, 2) * up], comb(n, up) * P**up * (1 - P) ** (n - up))


def test_values_that_would_overflow_are_refused():
    units = {"U": {"probabilities": [0.1, 0.9], "values": [0, 2**60], "count": 9}}
    with pytest.raises(TooLarge, match="too many digits"):
        solved(units, {"kind": "expression", "expression": "sum(U)"}, methods={"sums": METHODS["array convolution"]})


def tangled_tree(events, gates):
    rng = random.Random(events)
    components = {f"E{i}": f"{rng.randint(1, 30)}%" for i in range(events)}
    cuts = [" & ".join(rng.sample(list(components), 3)) for _ in range(gates)]
    return components, {"kind": "fault-tree", "top": " | ".join(cuts)}


def test_a_tree_without_modules():
    assert_as_the_checker(*tangled_tree(22, 40))


def test_sure_events_prune_a_tree_that_is_otherwise_out_of_reach(monkeypatch):
    monkeypatch.setattr(expansion, "MAX_PAIRS", 200_000)
    components, system = tangled_tree(300, 400)
    with pytest.raises(TooLarge, match="200,000 steps"):
        solved(components, system)
    possible = {f"E{i}": components[f"E{i}"] for i in range(80)}
    cuts = [cut for cut in system["top"].split(" | ") if possible.keys() >= set(cut.split(" & "))]
    truth = solved(possible, system | {"top": " | ".join(cuts)}, methods=methods.METHODS)
    assert_encloses(solved(dict.fromkeys(components, 0) | possible, system)[1], truth[1].low)


def test_exact_methods_come_first_and_give_way():
    def method_used(components, system):
        reading = read_model(json.dumps({"components": components, "system": system}))
        solver = Solver(reading, methods=IN_ORDER)
        solver.distribution(reading.system)
        return list(solver.used)

    assert IN_ORDER.keys() == methods.METHODS.keys() | METHODS.keys()
    for size, method in ((4, "frontier"), (9, "array frontier")):
        links = grid(size, size)
        assert method_used(alike(links), {"kind": "connectivity", "terminals": "all", "links": links}) == [method]
    assert method_used(*tangled_tree(22, 40)) == ["plain expansion"]
    components, system = tangled_tree(300, 400)
    assert method_used(components | {f"E{i}": 0 for i in range(80, 300)}, system) == ["layered expansion"]


def test_every_method_calls_tick():
    def tick():
        raise KeyboardInterrupt

    links = grid(2, 2)
    systems = [
        {"kind": "k-out-of-n", "k": 2},
        {"kind": "connectivity", "terminals": "all", "links": links},
        {"kind": "expression", "expression": "sum(e)"},
        {"kind": "expression", "expression": "e1 & e2"},
    ]
    for (name, method), system in zip(METHODS.items(), systems, strict=True):
        reading = read_model(json.dumps({"components": alike(links), "system": system}))
        with pytest.raises(KeyboardInterrupt):
            Solver(reading, tick=tick, methods={name: method}).distribution(reading.system)


def test_refusals():
    links = grid(20, 20)
    with pytest.raises(TooLarge, match="frontier to 15 nodes"):
        solved(alike(links), {"kind": "connectivity", "terminals": "all", "links": links})
    with pytest.raises(TooLarge, match=r"steps|memory"):
        solved(distinct(300, 6), {"kind": "k-out-of-n", "k": [250, 200, 150, 100, 50]})
    with pytest.raises(NotApplicable):
        solved({"A": 0.9}, {"kind": "k-out-of-n", "k": 1}, methods={"frontier": METHODS["array frontier"]})


def test_memory_is_a_limit(monkeypatch):
    monkeypatch.setattr(memory, "memory_bytes", lambda: 10_000)
    with pytest.raises(TooLarge, match="memory"):
        solved(distinct(24, 4), {"kind": "k-out-of-n", "k": [18, 12, 6]})


def test_numpy_is_imported_only_when_a_method_runs():
    code = "import sys, binenc.oracles.large; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
