"""The kinds of number that laws compute in: Decimals for one time, NumPy floats for many."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

from binenc.model.numbers import MAX_EXPONENT, Number, rounded

if TYPE_CHECKING:
    from numpy.typing import NDArray

Array: TypeAlias = "NDArray[Any]"
Kind: TypeAlias = type[Any]  # Decimal, numpy.float64 or numpy.longdouble

KEPT_DIGITS = 50
WORKING_DIGITS = 75
_MAX_LOG = MAX_EXPONENT * 2303 // 1000  # e to this power is just past 10 ** MAX_EXPONENT


def decimals(digits: int = WORKING_DIGITS) -> AbstractContextManager[Context]:
    return localcontext(Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX))


def convert(number: Number, kind: Kind) -> Any:
    if kind is Decimal:
        return rounded(number, WORKING_DIGITS)
    if max(number.numerator.bit_length(), number.denominator.bit_length()) <= 53:
        return kind(number.numerator) / kind(number.denominator)
    return kind(str(rounded(number, 40)))


def quotients(numerators: Array, denominator: int, kind: Kind) -> Array:
    """Of machine integers that floats hold exactly, or else of Python's."""
    import numpy as np

    if numerators.dtype != object:
        return np.asarray(numerators.astype(kind) / kind(denominator))
    converted = [convert(Fraction(numerator, denominator), kind) for numerator in numerators.flat]
    return np.array(converted, kind).reshape(numerators.shape)


def decay(x: Any) -> Any:
    """exp(-x), of a Decimal or an array."""
    if isinstance(x, Decimal):
        return Decimal(0) if x > _MAX_LOG else (-x).exp()
    import numpy as np

    return np.exp(-x)


def rise(x: Any) -> Any:
    """1 - exp(-x), with all its digits however small x is."""
    if isinstance(x, Decimal):
        return x * (1 - x / 2 * (1 - x / 3 * (1 - x / 4))) if x < Decimal("1e-15") else 1 - decay(x)
    import numpy as np

    return -np.expm1(-x)


def summing_to_one(probabilities: Sequence[Decimal], digits: int = KEPT_DIGITS) -> tuple[Fraction, ...]:
    """Short fractions, which keep exact analyses fast. The largest takes up the rounding, so all keep their digits."""
    context = Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)
    kept = [Fraction(context.plus(p)) if p.adjusted() >= -2 * MAX_EXPONENT else Fraction(0) for p in probabilities]
    largest = kept.index(max(kept))
    kept[largest] += 1 - sum(kept)
    return tuple(kept)
