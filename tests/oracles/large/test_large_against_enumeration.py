"""On seeded small models, each large-scale method's intervals hold the exact values, tightly, and list no others."""

import json
import random
from fractions import Fraction

import numpy as np
import pytest

from binenc.checker.basics import TooLarge
from binenc.checker.methods import enumeration
from binenc.checker.reading import read_model
from binenc.checker.solver import Solver
from binenc.oracles.large import (
    METHODS,
    cut_tables,
    diagram,
    halves,
    identical,
    modules,
    partitions,
    race,
    rounding,
    sums,
)


@pytest.fixture(params=["long double", "double"])
def rng(request, monkeypatch):
    """The same tests run as on a platform whose long double is only a double, with other models."""
    if request.param == "double":
        for module in (cut_tables, diagram, halves, identical, modules, partitions, sums, rounding):
            monkeypatch.setattr(module, "WIDE", np.float64)
    return random.Random(request.node.name)


def probabilities(rng, states):
    weights = [rng.choice([0, 1, 2, 3, 7, 11, Fraction(1, 10**12)]) for _ in range(states)]
    weights[rng.randrange(states)] += 1
    return [str(Fraction(weight) / sum(weights)) for weight in weights]


def assert_agrees(method, model, events, tight=True):
    reading = read_model(json.dumps(model))
    exact = Solver(reading, methods={"enumeration": enumeration})
    for text in [*events, "S"]:
        term = reading.term(text)
        truth = {value: p.low for value, p in exact.distribution(term).items() if p.low}
        order = random.Random(text).sample(list(model["components"]), len(model["components"]) // 2)
        found = Solver(reading, order, methods={method: METHODS[method]}).distribution(term)
        if text == "S":
            assert found.keys() == truth.keys(), model
        assert found.keys() >= truth.keys(), (model, text)
        for value, interval in found.items():
            assert interval.low <= truth.get(value, 0) <= interval.high, (model, text, value)
            if tight:
                assert interval.high - interval.low <= truth.get(value, 0) / 10**12, (model, text, value)


@pytest.mark.parametrize("kind", ["G", "F"])
@pytest.mark.parametrize("rule", ["all", "any"])
def test_k_out_of_n(rng, kind, rule):
    for _ in range(20):
        n = rng.randint(1, 5)
        if rng.random() < 0.3:
            listed = [probabilities(rng, rng.randint(2, 4))] * n
        else:
            listed = [probabilities(rng, rng.randint(2, 4)) for _ in range(n)]
        k = [rng.randint(0, n + 1) for _ in range(max(map(len, listed)) - 1)]
        if rng.random() < 0.5:
            k.sort(reverse=kind == "G")
        system = {"kind": "k-out-of-n", "k": k, "rule": rule, "type": kind}
        model = {"components": {f"X{i}": p for i, p in enumerate(listed)}, "system": system}
        events = [f"S >= {rng.randint(1, len(k))}", "S == 1", "S >= 1 and X0 >= 1", "S < 2 and X0[1]"]
        assert_agrees("generating functions", model, events)


def random_graph(rng, states):
    """Parallel links, loops, parts that share a component, constants and defined names all occur."""
    names = [f"X{i}" for i in range(rng.randint(3, 8 if states == 2 else 5))]
    components = {name: probabilities(rng, states) for name in names}
    parts = [*names, *rng.sample([*names, "both", 1, 2, 0], 3)]
    rng.shuffle(parts)
    places = "abcdef"[: rng.randint(2, 6)]
    failing = {node: parts.pop() for node in rng.sample(places, rng.randint(0, 2))}
    links = [[*rng.sample(places, 2), part] for part in parts] + [["a", "a", 1]]
    links += [[node, rng.choice(places), 0] for node in places]
    return {"components": components, "define": {"both": "min(X0, X1)"}}, places, links, failing


@pytest.mark.parametrize("states", [2, 3])
def test_connectivity(rng, states):
    for _ in range(30):
        model, places, links, failing = random_graph(rng, states)
        terminals = rng.choice(["all", rng.sample(places, rng.randint(2, len(places))), ["a", "b"]])
        model["system"] = {"kind": "connectivity", "terminals": terminals, "links": links, "nodes": failing}
        try:
            assert_agrees("array frontier", model, ["S >= 2", "S > 0", "S == 1"], tight=False)
        except TooLarge as error:
            # Only a middle level is a difference, and only one that is next to nothing can be lost in it.
            middle = Solver(reading := read_model(json.dumps(model))).probability(reading.term("S == 1"))
            assert "told from 0" in str(error)
            assert middle.high < 1e-10


@pytest.mark.parametrize("states", [2, 3])
def test_flows(rng, states):
    for _ in range(25):
        model, places, edges, failing = random_graph(rng, states)
        if rng.random() < 0.4:
            values = [0, "1/3", 250.5][:states]
            model["components"]["X2"] = {"probabilities": model["components"]["X2"], "values": values}
        ends = rng.sample(places, rng.randint(2, min(len(places), 4)))
        split, directed = rng.randint(1, len(ends) - 1), rng.choice([0, 0, 3, len(edges)])
        arcs = edges[:directed] + [[b, a, part] for a, b, part in edges[: min(directed, 1)]]
        model["system"] = {
            "kind": "network",
            "source": ends[:split],
            "sink": ends[split:],
            "arcs": arcs,
            "links": edges[directed:],
            "nodes": failing,
        }
        assert_agrees("array frontier", model, ["S > 0", "S >= 1", "S >= 1.5", "S == 2", "S >= 0"])


def random_tree(rng):
    names = [f"E{i}" for i in range(rng.randint(2, 8))]
    components = {name: probabilities(rng, 2) for name in names}
    define = {}
    for gate in range(rng.randint(1, 12)):
        operands = [rng.choice(["", "", "~"]) + name for name in rng.choices(names[-9:], k=rng.randint(2, 4))]
        sign = rng.choice([" & ", " | ", " & ", " | ", " ^ ", None])
        define[f"G{gate}"] = sign.join(operands) if sign else f"atleast({rng.randint(0, 3)}, {', '.join(operands)})"
        names.append(f"G{gate}")
    return {"components": components, "define": define, "system": {"kind": "fault-tree", "top": names[-1]}}


def test_fault_trees(rng):
    for _ in range(120):
        assert_agrees("layered expansion", random_tree(rng), ["S and not E0"])


def test_fault_trees_when_every_order_runs_and_garbage_is_collected(rng, monkeypatch):
    monkeypatch.setattr(race, "_HEAD_START", 0)
    monkeypatch.setattr(race, "_FIRST_COLLECTION", 0)
    for _ in range(60):
        assert_agrees("layered expansion", random_tree(rng), [])


@pytest.mark.parametrize(
    "expression",
    [
        "min(A + B, C + A, 3)",
        "max(A, min(B, C), -1) - D",
        "A * B - C * A",
        "if(A > B, C, 2 * D) / (1 + A)",
        "harmonic(A, B, A + C)",
        "sy({1, 3}, A, B >= 2, C{0, 2}, D, A == D)",
        "consecutive(2, A, B, C, D) + circular(3, A, B < 2, C <= 1, D)",
        "A[2] ~B[1] | C > 1 | A != 2",
        "(1 >= A) ^ (D - 1)",
        "7",
    ],
)
def test_expressions(rng, expression):
    for _ in range(2):
        components = {name: probabilities(rng, 3) for name in "ABCD"}
        model = {"components": components, "system": {"kind": "expression", "expression": expression}}
        assert_agrees("layered expansion", model, ["S >= 1", "S == 0", "S <= 2 and A + B + C + D > 3"])


@pytest.mark.parametrize(
    "system",
    [
        {"kind": "levels", "levels": ["A | B", "A + C >= 2", "B{2} C"]},
        {"kind": "paths", "paths": [[1, 2, 0], [0, 1, 1], [2, 0, 2]]},
        {"kind": "cuts", "cuts": [[1, 2, 0], [0, 1, 1], [2, 0, 2]]},
        {"kind": "table", "table": [row * row % 4 for row in range(27)]},
    ],
    ids=lambda system: system["kind"],
)
def test_other_kinds(rng, system):
    for _ in range(3):
        components = {name: probabilities(rng, 3) for name in "ABC"}
        assert_agrees("layered expansion", {"components": components, "system": system}, ["S >= 1"])


@pytest.mark.parametrize(
    "expression",
    [
        "A + B + C + D",
        "min(A + B, C + D, 3)",
        "max(A + 1, min(B, C), -1) - D / 3",
        "2 * max(A - B, C) + 0.25 * D >= 2",
        "min(A + B, C + A) + harmonic(C, D)",
        "both + min(both, C) - 1 / (4 + D)",
    ],
)
def test_sums(rng, expression):
    for _ in range(3):
        components = {name: probabilities(rng, 3) for name in "ABCD"}
        components["B"] = {"probabilities": components["B"], "values": [-1, "1/3", 2.5]}
        system = {"kind": "expression", "expression": expression}
        model = {"components": components, "define": {"both": "A + B"}, "system": system}
        assert_agrees("array convolution", model, ["S >= 1", "S == 0 or A > 1", "A + B + C + D > 3"])
