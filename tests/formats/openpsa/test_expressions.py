import math
import warnings
from fractions import Fraction
from itertools import product

import pytest

from binenc.errors import BinencWarning, InputError
from tests.formats.openpsa.mef import (
    TIME,
    agree,
    number,
    parameter,
    survival,
    use,
    xml,
)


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
