import math
import warnings
from decimal import Context, Decimal
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

from binenc.errors import BinencWarning, InputError
from binenc.formats.openpsa import read_fault_tree
from binenc.model.expression import to_node
from binenc.model.walk import fold

EXAMPLE = Path(__file__).parents[2] / "examples" / "cooling.xml"
TIME = "<system-mission-time/>"
WIDE = Context(prec=500)


def xml(tag, *children, **attributes):
    """An element. A child that is not XML is a number if it looks like one, else an event."""
    inside = "".join(
        c if c[0] == "<" else f'<event name="{c}"/>' if c[0].isalpha() else number(c) for c in map(str, children)
    )
    return f"<{tag}" + "".join(f' {key}="{text}"' for key, text in attributes.items()) + f">{inside}</{tag}>"


def number(text):
    return f'<float value="{text}"/>'


def gate(name, formula, **attributes):
    return xml("define-gate", formula, name=name, **attributes)


def basic(name, *expression, **attributes):
    return xml("define-basic-event", *expression, name=name, **attributes)


def parameter(name, expression, **attributes):
    return xml("define-parameter", expression, name=name, **attributes)


def use(name, **attributes):
    return xml("parameter", name=name, **attributes)


def document(*definitions):
    """The first definition is on line 2, the next on line 3, and so on."""
    return '<opsa-mef><define-fault-tree name="T">\n' + "\n".join(definitions) + "\n</define-fault-tree></opsa-mef>"


ABC = basic("a", 0.1), basic("b", 0.2), basic("c", 0.3)
SMALL = document(gate("top", xml("or", "a", "b")), *ABC)


@pytest.fixture
def read(tmp_path):
    def read(*contents, **options):
        paths = [tmp_path / f"{i}.xml" for i in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_fault_tree(paths, **options)

    return read


@pytest.fixture
def value(read):
    def value(expression, *definitions, **options):
        model = read(document(gate("top", "a"), basic("a", expression), *definitions), **options)
        return model.components[0].probabilities[1]

    return value


def holds(expression, occurs):
    def visit(node, args):
        if node.op == "in":
            return node.data[1] >> occurs[node.variable.name] & 1
        if node.op in ("const", "sy"):
            return node.data(*args) if args else node.data
        return {"and": all(args), "or": any(args), "not": not args[0], "xor": sum(args) % 2}[node.op]

    return bool(fold([to_node(expression)], visit)[0])


def probability(model):
    return sum(
        math.prod(c.probabilities[s] for c, s in zip(model.components, states, strict=True))
        for states in product((0, 1), repeat=len(model.components))
        if holds(model.S, dict(zip(names(model), states, strict=True)))
    )


def names(model):
    return [component.name for component in model.components]


def agree(p, exact):
    return all(abs(x - y) <= y / 10**45 for x, y in ((p, exact), (1 - p, 1 - exact)))


def survival(x):
    return Fraction(WIDE.exp(-Decimal(x)))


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


def test_several_files(read):
    tree, data = document(gate("top", xml("and", *"ab"))), xml("opsa-mef", xml("model-data", *ABC))
    assert probability(read(data, tree)) == Fraction("0.02")
    with pytest.raises(InputError, match=r"2\.xml: line 1: 'a' is defined twice, first in .*0\.xml at line 1"):
        read(data, tree, data)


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
    ("expression", "exact"),
    [
        (xml("add", 0.1, 0.2, 0.3), "0.6"),
        (xml("sub", 1, 0.2, 0.3), "0.5"),
        (xml("mul", xml("neg", 0.5), xml("int", value=-1)), "0.5"),
        (xml("div", 1, 3, 7), "1/21"),
        (xml("mean", xml("min", 0.1, 0.2), xml("max", 0.1, 0.2), xml("abs", -0.7)), "1/3"),
        (xml("div", xml("floor", 2.5), xml("ceil", 2.5)), "2/3"),
        (xml("neg", xml("mod", -2.25, 1)), "0.25"),
        (xml("pow", -3, -2), "1/9"),
        (xml("sqrt", xml("div", 1, 9)), "1/3"),
        (xml("neg", xml("log10", 0.1)), "1"),
        (xml("div", TIME, 87600), "0.1"),
        (xml("and", xml("lt", 1, 2), xml("leq", 2, 2), xml("gt", 3, 2), xml("geq", 2, 2), xml("df", 1, 2)), "1"),
        (xml("or", xml("lt", 2, 2), xml("gt", 2, 2), xml("not", xml("bool", value="true"))), "0"),
        (xml("ite", xml("eq", xml("add", 0.1, 0.2), 0.3), 0.4, xml("div", 1, 0)), "0.4"),
        (xml("switch", xml("case", 0, 0.1), xml("case", 1, 0.2), xml("case", 1, 0.3), 0.4), "0.2"),
        (xml("switch", xml("case", 0, 0.1), 0.4), "0.4"),
        (xml("Weibull", 10, 1.5, 20, 5), "0"),
        (xml("GLM", 0.25, 0, 0, TIME), "0.25"),
        (xml("GLM", 0.5, 1, 3, TIME), "0.25"),
        (xml("uniform-deviate", 0.1, 0.2), "0.15"),
        (xml("normal-deviate", 0.1, 0.01), "0.1"),
        (xml("lognormal-deviate", 0.001, 3, 0.95), "0.001"),
        (xml("lognormal-deviate", -2, 2), "1"),
        (xml("gamma-deviate", 2, 0.1), "0.2"),
        (xml("beta-deviate", 1, 2), "1/3"),
        (xml("histogram", 0, xml("bin", 1, 0.3), xml("bin", 4, 0.1)), "0.15"),
    ],
)
def test_exact_expressions(value, expression, exact):
    assert value(expression) == Fraction(exact)


@pytest.mark.parametrize(
    ("name", "x"),
    [
        *product(["sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "exp"], [0, 0.25, -1.5, 5]),
        *product(["asin", "acos"], [-1, -0.3, 0, 0.9, 1]),
        *product(["log", "log10", "sqrt"], [0.5, 1, 300]),
        *product(["sin", "cos", "atan", "tanh"], [1e15]),
    ],
)
def test_functions(value, name, x):
    shifted = value(xml("div", xml("add", xml(name, x), 500), 1000))
    assert float(shifted * 1000 - 500) == pytest.approx(getattr(math, name)(x), rel=1e-14, abs=1e-50)


def test_trigonometry_keeps_its_digits(value):
    assert agree(value(xml("div", xml("pi"), 10)), Fraction("0.31415926535897932384626433832795028841971693993751"))
    assert agree(value(xml("sin", xml("div", xml("pi"), 6))), Fraction(1, 2))
    assert agree(value(xml("cos", "1e-40")), 1 - Fraction("5e-81"))


@pytest.mark.parametrize("x", ["1e-300", "1e-30", "0.7", "500"])
def test_a_probability_and_its_complement_both_keep_their_digits(value, x):
    exact = 1 - survival(x)
    assert agree(value(xml("exponential", x, TIME), mission_time=1), exact)
    assert agree(value(xml("sub", 1, xml("exp", xml("neg", x)))), exact)
    assert agree(value(xml("GLM", 0, x, 0, 1)), exact)
    assert agree(value(xml("Weibull", 2, 0.5, 3, xml("add", 3, xml("mul", 2, x, x)))), exact)


def test_laws(value):
    assert value(xml("Weibull", 1e4, 1.7, 60, TIME)) == pytest.approx(-math.expm1(-(0.87**1.7)), rel=1e-13)
    assert agree(value(xml("GLM", 0.5, 0.1, 0.3, 2)), (1 + survival("0.8")) / 4)
    with pytest.warns(BinencWarning, match="taken as 1"):
        assert value(xml("exponential", "1e300", TIME)) == 1


def test_deviates_warn_once(value):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        value(xml("mul", xml("beta-deviate", 1, 2), xml("uniform-deviate", 0, 1)))
    assert [str(warning.message).split(": ")[-1] for warning in caught] == ["each random deviate stands for its mean"]


@pytest.mark.parametrize(
    ("rate", "unit", "time", "x"),
    [
        (0.5, "years-1", TIME, "0.5"),
        (0.5, "years-1", use("span"), "1"),
        (0.5, "years-1", xml("system-mission-time", unit="years"), "0.5"),
        (1e-4, "hours-1", use("span"), "1.752"),
        (1000, "fit", TIME, "0.00876"),
    ],
)
def test_units_are_converted(value, rate, unit, time, x):
    with pytest.warns(BinencWarning, match="converted to hours"):
        p = value(
            xml("exponential", use("r"), time), parameter("r", rate, unit=unit), parameter("span", 2, unit="years")
        )
    assert agree(p, 1 - survival(x))


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        (1.5, "basic event 'a' has the probability 1.5"),
        (-0.1, "has the probability -0.1"),
        (xml("add", 1, "1e-30"), r"has the probability 1 \+ 1(.00)?e-30"),
        ("0,5", "'0,5' is not a number"),
        (number("NaN"), "'NaN' is not a number"),
        (xml("int", value=0.5), "whole number"),
        (xml("bool", value="yes"), "not a Boolean value"),
        (xml("div", 1, 0), "<div> is undefined for 1, 0"),
        (xml("log", 0), "<log> is undefined"),
        (xml("sqrt", -1), "<sqrt> is undefined"),
        (xml("asin", 2), "<asin> is undefined"),
        (xml("acos", -2), "<acos> is undefined"),
        (xml("pow", 0, -1), "<pow> is undefined"),
        (xml("pow", 10, "1e100"), "past the limit"),
        (xml("exp", "1e9"), "past the limit"),
        (xml("mul", *["1e-4000"] * 50), "past the limit"),
        ("1e-999999999", "past the limit"),
        (xml("exponential", -1, -1), "<exponential> needs a rate"),
        (xml("Weibull", 0, 1, 0, 1), "<Weibull> needs a scale"),
        (xml("Weibull", 1, 1, 1), "has 3 operands. Give it exactly 4"),
        (xml("switch", xml("case", 1, 0.1)), "default value"),
        (xml("histogram", 0, 1), "each <bin>"),
        (xml("extern-function", name="f"), "extern functions are not supported"),
        (xml("weibull", 1, 1, 1, 1), "Did you mean 'Weibull'"),
        (use("yearley"), "not defined. Did you mean 'yearly'"),
        (use("yearly", unit="hours-1"), "defined in years-1 but used in hours-1"),
        (use("yearly", unit="days-1"), "unknown unit 'days-1'"),
        (xml("exponential", xml("div", use("yearly"), 8760), TIME), "only as a direct operand"),
        (xml("exponential", use("yearly"), 1), "has no unit, while another is in years"),
        (xml("exponential", TIME, TIME), "needs a value in hours-1 here"),
    ],
)
def test_bad_expressions(value, expression, message):
    with pytest.raises(InputError, match=rf"0\.xml: line 3: .*{message}"):
        value(expression, parameter("yearly", 0.5, unit="years-1"))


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


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("<html/>", "root element is <html>"),
        ("<label/>", "root element is <label>"),
        ("\n\n" + SMALL.replace("</or>", ""), "line 4: malformed XML .*<or> of line 4"),
        (SMALL[:-5], "malformed XML"),
        ('<?xml version="1.0" encoding="klingon"?>' + SMALL, "unknown encoding 'klingon'"),
        ('<!DOCTYPE opsa-mef [<!ENTITY p "0.1">]>' + SMALL, "line 1: declares the entity 'p'"),
        ('<!DOCTYPE opsa-mef SYSTEM "mef.dtd">' + SMALL.replace("0.1", "0.&z;1"), "line 3: the entity 'z'"),
    ],
)
def test_bad_files(read, text, message):
    with pytest.raises(InputError, match=rf"0\.xml: .*{message}"):
        read(text)


@pytest.mark.parametrize("time", [-1, "a year"])
def test_bad_mission_time(read, time):
    with pytest.raises(InputError, match="--mission-time"):
        read(SMALL, mission_time=time)


@pytest.mark.parametrize(
    ("name", "declared", "encoding"),
    [
        ("مضخة", "UTF-8", "utf-8-sig"),
        ("насос", "UTF-16", "utf-16"),
        ("насос", "UTF-16", "utf-16-be"),
        ("насос", "UTF-16", "utf-8"),
        ("насос", "windows-1251", "cp1251"),
        ("насос", "windows-1251", "utf-8-sig"),
        ("ポンプ", "Shift_JIS", "shift_jis"),
        ("débit", "ISO-8859-1", "latin-1"),
    ],
)
def test_encodings(read, name, declared, encoding):
    head = f'<?xml version="1.0" encoding="{declared}"?>\n<!DOCTYPE opsa-mef SYSTEM "mef.dtd">\n'
    model = read((head + document(gate("top", name), basic(name, 0.1))).replace("\n", "\r\n").encode(encoding))
    assert (names(model), probability(model)) == ([name], Fraction("0.1"))


def test_depth_is_no_limit(read, value):
    n = 20_000
    chain = [gate(f"g{i}", xml("xor", f"g{i + 1}", "a")) for i in range(n)]
    assert probability(read(document(*chain, gate(f"g{n}", "b"), *ABC))) == Fraction("0.2")
    nested = '<and><event name="a"/>' * n + '<event name="b"/>' + "</and>" * n
    assert probability(read(document(gate("top", nested), *ABC))) == Fraction("0.02")
    assert value("<neg>" * n + number(0.1) + "</neg>" * n) == Fraction("0.1")
    doubling = [parameter(f"p{i}", xml("mean", use(f"p{i + 1}"), use(f"p{i + 1}"))) for i in range(2000)]
    assert value(use("p0"), *doubling, parameter("p2000", 0.1)) == Fraction("0.1")
