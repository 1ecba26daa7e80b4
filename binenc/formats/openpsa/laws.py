"""Failure laws, and the means of random deviates. Rates are per hour and times are in hours."""

from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise

from binenc.errors import InputError
from binenc.formats.openpsa.functions import exp, power
from binenc.model.numbers import rounded

KEPT_DIGITS = 50


def _need(holds: bool, what: str) -> None:
    if not holds:
        raise InputError(f"needs {what}", "Check its operands and their order.")


def _kept(p: Fraction) -> Fraction:
    """Short fractions keep exact analyses fast. Rounding the smaller of p and 1 - p leaves both their digits."""
    return Fraction(rounded(p, KEPT_DIGITS)) if 2 * p <= 1 else 1 - Fraction(rounded(1 - p, KEPT_DIGITS))


def _exponential(rate: Fraction, time: Fraction) -> Fraction:
    _need(min(rate, time) >= 0, "a rate and a time of 0 or more")
    return _kept(1 - exp(-rate * time))


def _weibull(scale: Fraction, shape: Fraction, shift: Fraction, time: Fraction) -> Fraction:
    _need(min(scale, shape) > 0 and time >= 0, "a scale and a shape above 0, and a time of 0 or more")
    return _kept(1 - exp(-power(max(time - shift, Fraction(0)) / scale, shape)))


def _repairable(on_demand: Fraction, rate: Fraction, repair: Fraction, time: Fraction) -> Fraction:
    _need(0 <= on_demand <= 1 and min(rate, repair, time) >= 0, "a probability, then two rates and a time of 0 or more")
    memory = exp(-(rate + repair) * time)
    return on_demand if memory == 1 else _kept(on_demand * memory + rate / (rate + repair) * (1 - memory))


# Each law with the unit of each operand.
LAWS: dict[str, tuple[Callable[..., Fraction], tuple[str, ...]]] = {
    "exponential": (_exponential, ("hours-1", "hours")),
    "Weibull": (_weibull, ("hours", "", "hours", "hours")),
    "GLM": (_repairable, ("", "hours-1", "hours-1", "hours")),
}


def mean(deviate: str, x: list[Fraction]) -> Fraction:
    match deviate:
        case "uniform-deviate":
            _need(x[0] <= x[1], "its lower bound first")
            return (x[0] + x[1]) / 2
        case "gamma-deviate" | "beta-deviate":
            _need(min(x) > 0, "two operands above 0")
            return x[0] * x[1] if deviate == "gamma-deviate" else x[0] / (x[0] + x[1])
        case "lognormal-deviate" if len(x) == 2:  # SCRAM's form: the mean and deviation of the logarithm
            return exp(x[0] + x[1] ** 2 / 2)
        case "histogram":
            widths = [upper - lower for lower, upper in pairwise([x[0], *x[1::2]])]
            _need(min(widths) > 0, "bounds that increase")
            return sum((w * value for w, value in zip(widths, x[2::2], strict=True)), Fraction(0)) / sum(widths)
    return x[0]
