"""How computed numbers are handed over: as rationals, or as floats that never pass for 0."""

from __future__ import annotations

import math
import sys
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from binenc.errors import warn
from binenc.model.numbers import Number, ratio_text, rounded

Real: TypeAlias = float | Fraction


class OutOfRange(float):
    """A number beyond a float's range. It computes as the nearest float, but prints its true value."""

    decimal: Decimal

    def __new__(cls, decimal: Decimal) -> OutOfRange:
        number = super().__new__(cls, decimal)
        number.decimal = decimal
        return number

    def __getnewargs__(self) -> tuple[Decimal]:  # type: ignore[override]
        return (self.decimal,)

    def __repr__(self) -> str:
        return f"{self.decimal:e}"


def to_real(number: Number, exact: bool, divisor: int = 1) -> Real:
    top, bottom = number.numerator, number.denominator * divisor
    if exact:
        return Fraction(top, bottom)
    if not top or (top.bit_length() - bottom.bit_length() < 1023 and abs(top / bottom) >= sys.float_info.min):
        return top / bottom
    size = "small" if abs(top) < bottom else "large"
    warn(
        f"a result is too {size} for a float. It is printed in full, but a program that reads it as a float "
        f"gets {'0' if size == 'small' else 'infinity'} or loses digits: use --exact"
    )
    return OutOfRange(rounded(Fraction(top, bottom), 17))


def real_text(number: Real | None, digits: int = 12) -> str:
    if number is None or (type(number) is float and math.isnan(number)):
        return "undefined"
    if isinstance(number, OutOfRange):
        mantissa, _, exponent = f"{number.decimal:.{digits - 1}e}".partition("e")
        return f"{mantissa.rstrip('0').rstrip('.')}e{exponent}"
    if isinstance(number, float):
        return f"{number:.{digits}g}".replace("inf", "infinite")
    return ratio_text(number)


def count_text(count: int) -> str:
    """A count for prose: whole if it is short."""
    return f"{count:,}" if count < 10**18 else f"about {rounded(count, 4):g}"
