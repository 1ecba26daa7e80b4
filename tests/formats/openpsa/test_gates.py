import math
from fractions import Fraction
from itertools import product

import pytest

from binenc.errors import BinencWarning, InputError
from binenc.formats.openpsa import read_fault_tree
from binenc.model.expression import to_node
from tests.formats.openpsa.mef import (
    ABC,
    EXAMPLE,
    basic,
    document,
    gate,
    holds,
    names,
    number,
    parameter,
    probability,
    use,
    xml,
)


def test_example():
    model = read_fault_tree([EXAMPLE], mission_time=1000)
    water = 0.001 + 0.999 * -math.expm1(-0.012) * (1 - 0.98 * 0.995)
    air = 3 * 0.03**2 * 0.97 + 0.03**3
    assert probability(model) == pytest.approx(1 - (1 - water) * (1 - air), rel=1e-12)
    assert model.name == "server-hall-cooling"
    assert "'overheating'" in model.definition
    assert list(model.define) == ["overheating", "no_air", "no_water", "no_standby"]


@pytest.mark.parametrize(
    ("formula", "meaning"),
    [
        (xml("and", *"abc"), lambda a, b, c: a and b and c),
        (xml("or", *"abc"), lambda a, b, c: a or b or c),
        (xml("nand", *"abc"), lambda a, b, c: not (a and b and c)),
        (xml("nor", *"abc"), lambda a, b, c: not (a or b or c)),
        (xml("xor", *"abc"), lambda a, b, c: a ^ b ^ c),
        (xml("iff", "a"), lambda a, b, c: a),
        (xml("iff", *"ab"), lambda a, b, c: a == b),
        (xml("iff", *"abc"), lambda a, b, c: (a == b) == c),
        (xml("imply", *"ab"), lambda a, b, c: a <= b),
        (xml("atleast", *"abc", min=2), lambda a, b, c: a + b + c >= 2),
        (xml("atleast", *"aab", min=2), lambda a, b, c: a),
        (xml("atleast", *"abc", min=0), lambda a, b, c: True),
        (xml("cardinality", *"abc", min=1, max=2), lambda a, b, c: 1 <= a + b + c <= 2),
        (xml("cardinality", *"abc", min=0, max=0), lambda a, b, c: a + b + c == 0),
        (xml("cardinality", *"abc", min=2, max=10**30), lambda a, b, c: a + b + c >= 2),
        (xml("or", xml("not", xml("or", *"ab")), xml("and", *"bc")), lambda a, b, c: not (a or b) or (b and c)),
        (xml("xor", "a", xml("constant", value="true")), lambda a, b, c: not a),
        (xml("or", xml("basic-event", name="a"), xml("event", name="b", type="basic-event")), lambda a, b, c: a or b),
    ],
)
def test_connectives(read, formula, meaning):
    model = read(document(gate("top", formula), *ABC))
    for states in product((0, 1), repeat=3):
        assert holds(model.S, dict(zip("abc", states, strict=True))) == bool(meaning(*states))


def test_a_count_that_cannot_be_met_is_false_and_warns(read):
    with pytest.warns(BinencWarning, match="line 2: <atleast> is never true"):
        assert probability(read(document(gate("top", xml("atleast", *"ab", min=3)), *ABC))) == 0


def test_components_follow_definitions_and_operands_follow_the_file(read):
    model = read(document(gate("top", xml("and", *"ca")), *ABC, basic("unused")))
    assert names(model) == ["a", "c"]
    assert [arg.variable.name for arg in to_node(model.S).args] == ["c", "a"]


def test_house_events_are_false_unless_set(read):
    houses = xml("define-house-event", xml("constant", value="true"), name="on"), xml("define-house-event", name="off")
    model = read(document(gate("top", xml("or", xml("and", "on", "a"), xml("and", "off", "b"))), *houses, *ABC))
    assert probability(model) == Fraction("0.1")
    assert [holds(model.define[name], {}) for name in ("on", "off")] == [True, False]


def test_labels_attributes_and_schema_hints_change_nothing(read):
    notes = "<label>R&amp;D</label>" + xml("attributes", xml("attribute", name="room", value="7", type="text"))
    text = document(notes, xml("define-gate", notes, "a", name="top"), basic("a", notes, 0.1), "<!-- &c; -->")
    text = text.replace("<opsa-mef>", '<opsa-mef xmlns:xsi="x" xsi:noNamespaceSchemaLocation="mef.xsd">')
    assert probability(read(text)) == Fraction("0.1")


def test_scopes(read):
    inner = xml("define-component", gate("g", xml("and", "x", "a")), basic("a", 0.5, role="public"), name="in")
    left = xml("define-component", basic("x", 0.1), inner, name="left", role="private")
    right = xml(
        "define-component", gate("g", "y"), basic("y", use("p")), parameter("p", 0.2), name="right", role="private"
    )
    top = gate("top", xml("or", "left.in.g", "T.right.g", "y", "T.left.in.a"))
    model = read(document(top, left, right, basic("y", use("p")), parameter("p", 0.3)))
    found = {c.name: str(c.probabilities[1]) for c in model.components}
    assert found == {"T.left.x": "1/10", "a": "1/2", "T.right.y": "1/5", "y": "3/10"}
    assert list(model.define) == ["top", "T.left.in.g", "T.right.g"]
    assert probability(model) == 1 - Fraction("0.5") * Fraction("0.8") * Fraction("0.7")


def test_choice_of_top(read):
    text = document(gate("one", xml("or", "a", "sub")), gate("two", "c"), gate("sub", xml("and", *"bc")), *ABC)
    with pytest.raises(InputError, match=r"2 top events \(one, two\).*--top"):
        read(text)
    model = read(text, top="sub")
    assert (names(model), list(model.define), probability(model)) == (["b", "c"], ["sub"], Fraction("0.06"))
    assert names(read(text, top="T.two")) == ["c"]
    with pytest.raises(InputError, match=r"--top: there is no gate 'twoo'\. Did you mean 'two'"):
        read(text, top="twoo")
    with pytest.raises(InputError, match="basic event 'a' is not a gate"):
        read(text, top="a")


def test_an_event_called_s_is_renamed(read):
    with pytest.warns(BinencWarning, match="'S' is called 'S__'"):
        model = read(document(gate("top", xml("and", "S", "S_")), basic("S", 0.1), basic("S_", 0.2)))
    assert (names(model), probability(model)) == (["S__", "S_"], Fraction("0.02"))
    assert list(read(document(gate("S", "a"), *ABC), top="S").define) == ["S_"]


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        ([gate("top", "g"), gate("g", xml("or", "a", "top"))], r"line 3: .*itself \(top -> g -> top\)"),
        ([gate("stray", "a"), gate("g", xml("or", "a", "g"))], r"line 3: .*itself \(g -> g\)"),
        ([gate("top", "x"), basic("x", use("p")), parameter("p", xml("neg", use("p")))], r"line 4: .*\(p -> p\)"),
        ([gate("top", "pumpp"), basic("pump", 0.1)], "line 2: .*'pumpp', which is not defined. Did you mean 'pump'"),
        ([gate("top", "x"), xml("define-component", basic("x", 1), name="C", role="private")], "private 'T.C.x'"),
        ([gate("top", xml("gate", name="a"))], "uses gate 'a', which is a basic event"),
        ([gate("top", xml("event", name="a", type="house-event"))], "which is a basic event"),
        ([gate("top", "x"), basic("x")], "line 3: basic event 'x' has no probability"),
        ([gate("a", "b")], "line 3: 'a' is defined twice"),
        ([gate("top", xml("constant", value="true"))], "depends on no basic event"),
        ([], "no gate is defined"),
        ([gate("top", xml("not", *"ab"))], "<not> has 2 operands"),
        ([gate("top", xml("and"))], "<and> has 0 operands"),
        ([gate("top", xml("atleast", *"ab"))], "<atleast> has no 'min'"),
        ([gate("top", xml("atleast", *"ab", min=-1))], "negative bound"),
        ([gate("top", xml("atleast", *"ab", min=1, max=1))], "unknown attribute 'max'"),
        ([gate("top", xml("pand", *"ab"))], "line 2: unknown element <pand>"),
        ([gate("top", xml("or", "a", 0.1))], "<float> cannot stand inside <or>"),
        ([gate("top", "a", role="secret")], "unknown role 'secret'"),
        ([gate(" ", "a")], "line 2: a name is empty"),
        (['<define-component name="C">' * 200 + "</define-component>" * 200], "limit of 100"),
    ],
)
def test_bad_trees(read, definitions, message):
    with pytest.raises(InputError, match=rf"0\.xml: .*{message}") as caught:
        probability(read(document(*definitions, *ABC)))
    assert caught.value.remedy


def test_depth_is_no_limit(read, value):
    n = 20_000
    chain = [gate(f"g{i}", xml("xor", f"g{i + 1}", "a")) for i in range(n)]
    assert probability(read(document(*chain, gate(f"g{n}", "b"), *ABC))) == Fraction("0.2")
    nested = '<and><event name="a"/>' * n + '<event name="b"/>' + "</and>" * n
    assert probability(read(document(gate("top", nested), *ABC))) == Fraction("0.02")
    assert value("<neg>" * n + number(0.1) + "</neg>" * n) == Fraction("0.1")
    doubling = [parameter(f"p{i}", xml("mean", use(f"p{i + 1}"), use(f"p{i + 1}"))) for i in range(2000)]
    assert value(use("p0"), *doubling, parameter("p2000", 0.1)) == Fraction("0.1")
