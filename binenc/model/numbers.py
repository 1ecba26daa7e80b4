"""Exact numbers: reading them as they were typed, and writing them back."""

import math
import re
from collections.abc import Iterable, Mapping
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, TypeAlias

from binenc.errors import InputError, shorten

Number: TypeAlias = int | Fraction
NumberLike: TypeAlias = int | float | str | Fraction | Decimal

MAX_EXPONENT = 4_000
MAX_DIGITS = 4_000

_DECIMAL = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[eE]([+-]?\d+))?", re.ASCII)
_HOW = 'Write a decimal such as 0.05, or a string such as "7/107", "1e-30" or "5%".'


class _Spelled(Decimal):
    """A decimal that prints as it was typed: 1e-5 and 0.00001 are one number, but not one claim."""

    text: str

    def __str__(self) -> str:
        return self.text

    def __reduce__(self) -> tuple[Any, ...]:
        return typed_decimal, (self.text,)


def typed_decimal(text: str) -> Decimal:
    """A number from a TOML or JSON file, whose `str` is its text."""
    number = Decimal(text)
    if str(number) == text:
        return number
    spelled = _Spelled(text)
    spelled.text = text.replace("_", "")
    return spelled


def to_number(raw: object) -> Number:
    """The exact value of a number as typed: 0.1 is 1/10."""
    if isinstance(raw, Decimal):
        return _from_decimal(raw)
    if isinstance(raw, Fraction):
        return simplest(raw)
    if isinstance(raw, bool) or not isinstance(raw, str | Real):
        raise InputError(f"expected a number, not {describe(raw)}", _HOW)
    if isinstance(raw, Integral):
        if int(raw).bit_length() > MAX_DIGITS * 10 // 3:
            raise _too_long()
        return int(raw)
    top, slash, bottom = str(raw).partition("/")
    if not slash or not all(re.search("[0-9]", side) for side in (top, bottom)):
        return _from_decimal(to_decimal(str(raw)))
    divisor = _from_decimal(to_decimal(bottom))
    if divisor == 0:
        raise InputError(f"'{shorten(raw)}' divides by zero", _HOW)
    return simplest(Fraction(_from_decimal(to_decimal(top)), divisor))


def to_numbers(raw: object) -> tuple[Number, ...]:
    return tuple(to_number(item) for item in to_list(raw))


def to_list(raw: object, *, ordered: bool = True) -> list[object]:
    if ordered and isinstance(raw, set | frozenset):
        raise InputError("expected a list, not a set, which has no order", "Put the entries in square brackets.")
    if isinstance(raw, str | bytes | Mapping) or not isinstance(raw, Iterable):
        raise InputError(f"expected a list, not {describe(raw)}", "Put the entries in square brackets.")
    return list(raw)


def to_integer(raw: object, low: int, high: int) -> int:
    number = to_number(raw)
    if not isinstance(number, int) or not low <= number <= high:
        raise InputError(
            f"{shorten(number_text(number))} is out of range", f"Give a whole number from {low} to {high}."
        )
    return number


def to_decimal(text: str) -> Decimal:
    """A decimal or a percentage, with the digits that were typed (trailing zeros included)."""
    bare = text.strip().replace("\N{MINUS SIGN}", "-")
    if len(bare) > MAX_DIGITS:
        raise _too_long()
    match = _DECIMAL.fullmatch(bare.removesuffix("%").rstrip())
    if not match:
        raise InputError(f"'{shorten(text)}' is not a number", _HOW)
    exponent = int(match[2] or 0)
    if abs(exponent) > MAX_EXPONENT:
        raise _too_long()
    return Decimal(f"{match[1]}e{exponent - 2 * bare.endswith('%')}")


def _from_decimal(decimal: Decimal) -> Number:
    if not decimal.is_finite():
        raise InputError(f"'{decimal}' is not a number", _HOW)
    if abs(decimal.adjusted()) > MAX_EXPONENT or len(str(decimal)) > MAX_DIGITS + 10:
        raise _too_long()
    top, bottom = decimal.as_integer_ratio()
    return top if bottom == 1 else Fraction(top, bottom)


def _too_long() -> InputError:
    return InputError(f"a number is past the limit of {MAX_DIGITS} digits and exponent ±{MAX_EXPONENT}", "Round it.")


def describe(raw: object) -> str:
    """What a wrongly typed entry is, in the words of TOML and JSON."""
    if raw is None or isinstance(raw, bool):
        return {None: "null", True: "true", False: "false"}[raw]
    if isinstance(raw, Mapping | list | tuple):
        return "a table" if isinstance(raw, Mapping) else "a list"
    return f"'{shorten(Decimal(raw) if isinstance(raw, int) else raw)}'"


def simplest(number: Number) -> Number:
    """Whole numbers as ints, which are many times faster than Fractions."""
    return number.numerator if number.denominator == 1 else number


def common_step(numbers: Iterable[Number]) -> Number:
    """The largest number of which all are whole multiples (0 if all are 0)."""
    top, bottom = 0, 1
    for number in numbers:
        top, bottom = math.gcd(top, number.numerator), math.lcm(bottom, number.denominator)
    return top if bottom == 1 else Fraction(top, bottom)


def integer_weights(probabilities: Iterable[Number]) -> tuple[int, ...]:
    """Probabilities over their common denominator, which is then the weights' sum."""
    exact = tuple(probabilities)
    scale = math.lcm(*(p.denominator for p in exact))
    return tuple(p.numerator * (scale // p.denominator) for p in exact)


def rounded(number: Number, digits: int) -> Decimal:
    """`number` to so many significant digits, however large or small it is."""
    context = Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)
    top, bottom = number.numerator, number.denominator
    if top.bit_length() + bottom.bit_length() < 10 * digits + 5_000:
        return context.divide(Decimal(top), Decimal(bottom))
    # Decimal(int) takes quadratic time, so divide first. The last digit records whether anything was left over.
    shift = digits + 3 - int((top.bit_length() - bottom.bit_length()) * math.log10(2))
    quotient, rest = divmod(abs(top) * 10 ** max(shift, 0), bottom * 10 ** max(-shift, 0))
    return context.scaleb(Decimal((10 * quotient + bool(rest)) * (1 if top > 0 else -1)), -shift - 1)


def terminating(number: Number) -> Decimal | None:
    """`number` as a decimal, if it has one that ends."""
    bits = number.denominator.bit_length()
    if pow(10, bits, number.denominator):
        return None
    return rounded(number, number.numerator.bit_length() + bits + 1)


def ratio_text(number: Number) -> str:
    # Through Decimal, because str() refuses integers of more than 4,300 digits.
    top, bottom = Decimal(number.numerator), Decimal(number.denominator)
    return f"{top}" if bottom == 1 else f"{top}/{bottom}"


def number_text(number: Number) -> str:
    """Text that `to_number` reads back exactly: a decimal where there is one."""
    decimal = terminating(number)
    return ratio_text(number) if decimal is None else f"{decimal:g}"
