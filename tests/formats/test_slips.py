"""A probable slip keeps its reading, and gets a warning that shows it. Well-formed models get none."""

import warnings

import pytest

import binenc
from binenc.formats import bundled

PARTS = {
    "valve": 0.99,
    "pump": {"probabilities": [0.1, 0.9], "values": [0, 100], "count": 3},
    "X": [0.1, 0.2, 0.7],
    "A": 0.9,
    "B": 0.8,
    "C": 0.7,
}


def model_of(expression):
    return binenc.from_dict({"components": PARTS, "system": {"kind": "expression", "expression": expression}})


@pytest.mark.parametrize(
    ("typed", "reading", "words"),
    [
        ("valve sum(pump)", "valve & (sum(pump) > 0)", r"To multiply, write valve \* sum\(pump\)"),
        ("X >= 2A", "(X >= 2) & A", "side by side are ANDed"),
        ("sum(min(pump, 60))", "min(pump1, pump2, pump3, 60)", r"if\(pump < 60, pump, 60\)"),
        ("X == 1 or 2", "1", "a number alone is a condition"),
        ("X >= 1 & -1/3 A", "(X >= 1) & A", r"To multiply, write -1/3 \* A"),
        ("X^2", "X == 0", "no power"),
        ("~A*C + A*B", "A*C + A*B == 0", "the negation takes all"),
        ("pump1{1}", "0", "values, not states"),
    ],
)
def test_expressions(typed, reading, words):
    with pytest.warns(binenc.BinencWarning, match=words):
        model = model_of(typed)
    assert binenc.compare(model, model_of(reading)).equivalent
    assert "Warning on the model" in binenc.verify(model).reason


@pytest.mark.parametrize(
    "typed",
    [
        "valve * sum(pump)",
        "A ~B C | X{>=1} B",
        "X >= 2 & A",
        "min(sum(pump), 60)",
        "min(pump, 60)",
        "A ^ B",
        "(~A)*C + A*B",
        "not X + A >= 2",
        "~(A*B)",
        "sum(pump >= 100)",
    ],
)
def test_well_formed_expressions_are_silent(typed):
    with warnings.catch_warnings(action="error"):
        model_of(typed)


@pytest.mark.parametrize(
    ("system", "words"),
    [
        ({"kind": "network", "source": "s", "sink": "t", "links": [["s", "t", 0.9], ["s", "t", "A"]]}, "capacity"),
        ({"kind": "paths", "paths": [[1, -1]]}, "negative entry"),
    ],
)
def test_systems(system, words):
    with pytest.warns(binenc.BinencWarning, match=words):
        binenc.from_dict({"components": {"A": 0.9, "B": 0.8}, "system": system})


@pytest.mark.parametrize("command", ["analyze", "importance", "formula", "polynomial", "vectors", "verify", "sweep"])
def test_a_constant_event(cli, command):
    assert "never true" in cli(command, "commodity.toml", "--demand", "4").err
    assert "always true" in cli(command, "commodity.toml", "--event", "S >= 1 or X1 < 1 or X2 < 1 or X3 * X4 < 1").err


@pytest.mark.parametrize("file", [file for _, file, _ in bundled.catalogue() if file.endswith((".toml", ".xml"))])
def test_our_examples_are_silent(cli, file):
    arguments = (file.replace("-claims", ""), "--claims", file) if "claims" in file else (file,)
    assert "warning" not in cli("verify" if "claims" in file else "analyze", *arguments).err


def test_a_lifetime_in_a_fault_tree():
    def tree(**keys):
        parts = {"A": {"rate": 0.001, **keys}}
        return binenc.from_dict({"time": 1, "components": parts, "system": {"kind": "fault-tree", "top": "A"}})

    with pytest.warns(binenc.BinencWarning, match=r"add values = \[1, 0\]"):
        assert binenc.probability(tree()).probability > 0.99
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert binenc.probability(tree(values=[1, 0])).probability < 0.01


def test_a_table_over_values_that_are_not_in_order():
    parts = {"A": {"probabilities": [0.9, 0.1], "values": [5, 0]}}
    with pytest.warns(binenc.BinencWarning, match="in the order of their values"):
        binenc.from_dict({"components": parts, "system": {"kind": "table", "table": [1, 0]}})


def test_a_node_that_passes_only_one():
    parts = {"x": {"probabilities": 0.9, "values": [0, 100]}, "h": 0.95}
    system = {"kind": "network", "source": "a", "sink": "b", "arcs": [["a", "m", "x"], ["m", "b", 100]]}
    with pytest.warns(binenc.BinencWarning, match="'m' passes at most 1"):
        model = binenc.from_dict({"components": parts, "system": system | {"nodes": {"m": "h"}}})
    assert [level.value for level in binenc.analyze(model).levels] == [0, 1]
