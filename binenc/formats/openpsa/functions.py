"""Elementary functions of exact numbers, to DIGITS significant digits, and the means of random deviates.

Small arguments get extra digits, so that 1 - exp(-x) and its kin keep DIGITS of their own.
Errors are Python's: ArithmeticError or ValueError, and OverflowError for a number past the limits.
"""

from collections.abc import Callable
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from itertools import count, pairwise

from binenc.errors import InputError
from binenc.model.numbers import MAX_EXPONENT, rounded

DIGITS = 60
MAX_BITS = 100_000
_GUARD = 10
_MAX_LOG = MAX_EXPONENT * 2303 // 1000  # e to this power is just past 10 ** MAX_EXPONENT


def bits(x: Fraction) -> int:
    return max(x.numerator.bit_length(), x.denominator.bit_length())


def bounded(x: Fraction) -> Fraction:
    if bits(x) > MAX_BITS:
        raise OverflowError
    return x


def need(holds: bool, what: str) -> None:
    if not holds:
        raise InputError(f"needs {what}", "Check its operands and their order.")


def _apply(function: Callable[[Decimal], Decimal], x: Fraction, near: int = 0, order: int = 1) -> Fraction:
    """`function(x)`, with `order` more digits for each power of ten between |x - near| and 1."""
    scale = abs(rounded(x - near, 1).adjusted())
    if scale > MAX_EXPONENT:
        raise OverflowError
    digits = DIGITS + order * scale
    with localcontext(Context(prec=digits + _GUARD)):
        result = function(rounded(x, digits + _GUARD))
    if not result.is_finite():
        raise ValueError
    return Fraction(Context(prec=digits).plus(result))


def exp(x: Fraction) -> Fraction:
    if x > _MAX_LOG:
        raise OverflowError
    # A fast repair or a steep wear-out gets here in earnest, so this is no error.
    return Fraction(0) if x < -_MAX_LOG else _apply(Decimal.exp, x)


def log(x: Fraction) -> Fraction:
    return _apply(Decimal.ln, x, near=1)


def power(x: Fraction, y: Fraction) -> Fraction:
    if y.denominator == 1 and bits(x) * abs(y) <= MAX_BITS:
        return x**y.numerator
    if x == 0 and y > 0:
        return x
    if x < 0 and y.denominator == 1:
        return power(-x, y) * (-1 if y % 2 else 1)
    result = exp(y * log(x))
    # An exact root stays exact, so that floor(sqrt(9)) is 3.
    short = result.limit_denominator(10**20)
    if max(abs(y.numerator), y.denominator) <= 12 and short and short**y.denominator == x**y.numerator:
        return short
    return result


def _series(term: Decimal, ratio: Callable[[int], Decimal]) -> Decimal:
    total = term
    for k in count(2, 2):
        term *= ratio(k)
        if total + term == total:
            break
        total += term
    return total


def _atan(x: Decimal) -> Decimal:
    for _ in range(4):  # halving the angle makes the series converge fast for every x
        x /= 1 + (1 + x * x).sqrt()
    return 16 * _series(x, lambda k: -x * x * (k - 1) / (k + 1))


def _wave(x: Decimal, odd: int) -> Decimal:
    """The sine if `odd`, else the cosine."""
    if abs(x) > 4:
        x = x.remainder_near(8 * _atan(Decimal(1)))
    return _series(x if odd else Decimal(1), lambda k: -x * x / ((k + odd - 1) * (k + odd)))


def _acos(x: Fraction) -> Fraction:
    return pi() if x == -1 else 2 * _apply(lambda t: _atan(t.sqrt()), (1 - x) / (1 + x))


def _hyperbolic(x: Fraction, sign: int) -> Fraction:
    if abs(x) > _MAX_LOG:
        raise OverflowError
    return _apply(lambda t: (t.exp() + sign * (-t).exp()) / 2, x, order=2)


def _tanh(x: Fraction) -> Fraction:
    small = exp(-2 * abs(x))
    return (1 - small) / (1 + small) * (1 if x > 0 else -1)


def pi() -> Fraction:
    return 4 * _apply(_atan, Fraction(1))


FUNCTIONS: dict[str, Callable[..., Fraction]] = {
    "pi": pi,
    "exp": exp,
    "log": log,
    "pow": power,
    "sqrt": lambda x: power(x, Fraction(1, 2)),
    "log10": lambda x: _apply(Decimal.log10, x, near=1),
    "sin": lambda x: _apply(lambda t: _wave(t, 1), x),
    "cos": lambda x: _apply(lambda t: _wave(t, 0), x, order=2),
    "tan": lambda x: _apply(lambda t: _wave(t, 1) / _wave(t, 0), x),
    "asin": lambda x: 2 * _apply(_atan, x / (1 + power(1 - x * x, Fraction(1, 2)))),
    "acos": _acos,
    "atan": lambda x: _apply(_atan, x),
    "sinh": lambda x: _hyperbolic(x, -1),
    "cosh": lambda x: _hyperbolic(x, 1),
    "tanh": _tanh,
}


def mean(deviate: str, x: list[Fraction]) -> Fraction:
    match deviate:
        case "uniform-deviate":
            need(x[0] <= x[1], "its lower bound first")
            return (x[0] + x[1]) / 2
        case "gamma-deviate" | "beta-deviate":
            need(min(x) > 0, "two operands above 0")
            return x[0] * x[1] if deviate == "gamma-deviate" else x[0] / (x[0] + x[1])
        case "lognormal-deviate" if len(x) == 2:  # SCRAM's form: the mean and deviation of the logarithm
            return exp(x[0] + x[1] ** 2 / 2)
        case "histogram":
            widths = [upper - lower for lower, upper in pairwise([x[0], *x[1::2]])]
            need(min(widths) > 0, "bounds that increase")
            return sum((w * value for w, value in zip(widths, x[2::2], strict=True)), Fraction(0)) / sum(widths)
    return x[0]
