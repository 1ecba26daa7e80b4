"""From a float to an interval that is certain to hold the exact value.

The methods here add and multiply non-negative numbers only, so nothing cancels. If no term of a result has passed
through more than r roundings, each of relative size u at most, the result is within a factor (1 ± u)^r of the truth
(Higham, Accuracy and Stability of Numerical Algorithms, chapter 3). A product that underflows errs instead by less
than the smallest normal number. Later steps multiply that by probabilities only, so these errors at most add up.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Precision = type[np.floating[Any]]
Bounds = tuple[Fraction, Fraction]

IMPOSSIBLE: Bounds = (Fraction(0), Fraction(0))
CERTAIN: Bounds = (Fraction(1), Fraction(1))


def _widest() -> Precision:
    """Long double, if it is an IEEE format and the processor really rounds to it; otherwise double."""
    facts, one = np.finfo(np.longdouble), np.longdouble(1)
    return np.longdouble if facts.nmant in (63, 112) and (one + facts.eps) - one == facts.eps else np.float64


WIDE = _widest()


class Chances(NamedTuple):
    """The probabilities that something is true and that it is false. Neither is ever found as 1 less the other.

    One is 0 only if it is impossible: `possible` keeps the others above 0.
    """

    true: Any
    false: Any


def possible(chance: Any) -> Any:
    """A chance that is known not to be 0, kept from underflowing to it. The change is no more than an underflow's."""
    return max(chance, np.finfo(WIDE).smallest_normal)


def unit_roundoff(precision: Precision) -> Fraction:
    """A little over the format's own, so that `rounded` counts as one rounding."""
    bits = min(np.finfo(precision).nmant + 1, 64)
    return Fraction(1025, 1024) * Fraction(1, 2**bits)


def _least_exponent(precision: Precision) -> int:
    """It stops short of long double's range, to keep the fractions short."""
    return max(np.finfo(precision).minexp, -4000)


def negligible(precision: Precision) -> Fraction:
    """More than any underflow can lose."""
    return Fraction(2) ** _least_exponent(precision)


def rounded(number: Fraction, precision: Precision) -> Any:
    """The number as a float: two doubles hold its first 106 bits, and their sum is rounded once."""
    top, bottom = number.numerator, number.denominator
    shift = 106 - top.bit_length() + bottom.bit_length()
    digits = (top << shift) // bottom if shift >= 0 else top // (bottom << -shift)
    head = float(digits)
    return np.ldexp(precision(head) + precision(float(digits - int(head))), -shift)


def pairwise_sum(terms: Floats) -> Any:
    """The sum, with at most `terms.size.bit_length()` roundings of each term. NumPy's own sum promises no order."""
    terms = terms.ravel()
    while len(terms) > 1:
        half = len(terms) // 2
        terms = np.concatenate([terms[:half] + terms[half : 2 * half], terms[2 * half :]])
    return terms.sum()


def enclose(value: np.floating[Any], roundings: int, products: int) -> Bounds:
    """Bounds on a probability that was computed as `value`, with `products` chances in all to underflow."""
    precision = type(value)
    # (1 - u)^r >= 1 - ru, and 1 / (1 - ru) <= 1 + ru + 2(ru)^2. Powers of two as denominators keep long sums short.
    # A spare rounding covers the underflows of a value that is far above them.
    error = (roundings + 1) * unit_roundoff(precision)
    least, underflows = np.ldexp(precision(1), _least_exponent(precision)), 2 * (products + 1)
    computed = Fraction(*value.as_integer_ratio()) if value >= least else Fraction(0)
    lost = 0 if value > np.ldexp(least * underflows, 70) else underflows * negligible(precision)
    low, high = (computed - lost) * (1 - error), (computed + lost) * (1 + error + 2 * error**2)
    return max(low, Fraction(0)), min(high, Fraction(1))
