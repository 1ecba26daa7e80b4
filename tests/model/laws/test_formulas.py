"""Two-state laws against their textbook formulas, worked naively with 400 digits."""

from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import pytest

from binenc import InputError
from binenc.model import laws
from binenc.model.laws import STEADY, Exponential, Weibull
from binenc.model.laws.times import Times

F = Fraction
TIMES = [F(1, 10**30), F(1, 1000), 1, 100, 2160, F(4321, 2), 8640, 50_000]


@pytest.fixture(autouse=True)
def many_digits():
    with localcontext(prec=400):
        yield


def decimal(number):
    return Decimal(number.numerator) / number.denominator


def exp(number):
    return decimal(number).exp()


def repairable(rate, repair, at_start=0):
    final = F(rate) / (rate + repair)
    return lambda t: decimal(final) + decimal(at_start - final) * exp(-(rate + repair) * t)


def weibull(scale, shape, shift=0):
    return lambda t: 1 - (-(decimal(F(t - shift, scale)) ** decimal(shape))).exp() if t > shift else Decimal(0)


def inspected(rate, interval, first, repair=None):
    """Walks from test to test, with the states working, hidden failure and in repair."""

    def advance(working, in_repair, elapsed):
        if repair is None:
            return working * exp(-rate * elapsed)
        if repair == rate:
            return (working + in_repair * decimal(rate * elapsed)) * exp(-rate * elapsed)
        returned = decimal(F(repair) / (repair - rate)) * (exp(-rate * elapsed) - exp(-repair * elapsed))
        return working * exp(-rate * elapsed) + in_repair * returned

    def failed(t):
        working, in_repair, now, due = Decimal(1), Decimal(0), 0, first
        while due < t:
            working = advance(working, in_repair, due - now) if repair else Decimal(1)
            in_repair, now, due = 1 - working, due, due + interval
        return 1 - advance(working, in_repair, t - now)

    return failed


CASES = {
    "exponential": (Exponential(F(1, 1000)), repairable(F(1, 1000), 0)),
    "repairable": (Exponential(F(1, 500), F(1, 20)), repairable(F(1, 500), F(1, 20))),
    "stiff": (Exponential(F(1, 10**13), F(1, 100)), repairable(F(1, 10**13), F(1, 100))),
    "failed at start": (Exponential(F(1, 500), F(1, 90), F(1, 8)), repairable(F(1, 500), F(1, 90), F(1, 8))),
    "wear-out": (Weibull(2000, F(3, 2)), weibull(2000, F(3, 2))),
    "infant": (Weibull(2000, F(1, 3)), weibull(2000, F(1, 3))),
    "shifted": (Weibull(9000, 2, 100), weibull(9000, 2, 100)),
    "tested": (laws.Tested(F(4, 10**6), 2160), inspected(F(4, 10**6), 2160, 2160)),
    "staggered": (laws.Tested(F(4, 10**6), 2160, 100), inspected(F(4, 10**6), 2160, 100)),
    "slow repair": (laws.Tested(F(1, 10**9), 2160, 100, F(1, 50)), inspected(F(1, 10**9), 2160, 100, F(1, 50))),
    "equal rates": (laws.Tested(F(1, 900), 2160, 1, F(1, 900)), inspected(F(1, 900), 2160, 1, F(1, 900))),
}


@pytest.mark.parametrize("name", CASES)
def test_both_tails_keep_their_digits(name):
    law, failed = CASES[name]
    truths = [(p := failed(time), 1 - p) for time in TIMES]
    for time, truth in zip(TIMES, truths, strict=True):
        assert sum(law.at(time)) == 1
        assert all(abs(decimal(p) - true) <= true / 10**40 for p, true in zip(law.at(time), truth, strict=True))
    curve = law.curve(Times.exactly(TIMES), np.float64)
    np.testing.assert_allclose(curve, np.array(truths, float).T, rtol=1e-13, atol=0)


def test_the_time_since_a_late_test_keeps_its_digits():
    law, late = laws.Tested(F(1, 1000), F(1, 10)), 10**15 + F(1, 10**6)
    assert law.at(late) == law.at(F(1, 10**6))
    assert law.curve(Times.exactly([late]), np.float64)[0, 0] == pytest.approx(1e-9 - 5e-19, rel=1e-14, abs=0)


def test_the_long_run_is_exact():
    assert Exponential(F(1, 500), F(1, 20)).at(STEADY) == (F(1, 26), F(25, 26))
    assert Exponential(F(1, 500), F(1, 20)).exact_at(STEADY)
    assert not Exponential(F(1, 500), F(1, 20)).exact_at(1)
    assert Exponential(1).at(STEADY) == Weibull(1, 2).at(STEADY) == (1, 0)


def test_a_tested_component_has_no_long_run():
    with pytest.raises(InputError, match="never settles"):
        laws.Tested(1, 1).at(STEADY)


def test_a_hazard_past_every_exponent_is_a_sure_failure():
    assert Weibull(1, 10**30).at(2) == Exponential(1).at(10**900) == (1, 0)
