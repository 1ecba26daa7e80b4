"""Claimed figures, with the precision at which they were typed."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import NamedTuple

from binenc.errors import InputError, located, shorten, warn
from binenc.formats.toml_text import typed_number
from binenc.model.numbers import Number, describe, number_text, simplest, to_number

MAX_DIGITS = 100_000  # more than in a model, since binenc's own exact results must be readable as claims
MAX_EXPONENT = 1_000_000

_DECIMAL = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))(?:[eE]([+-]?[0-9]{1,9}))?\s*(%?)")
_AS_PRINTED = re.compile(r"([+-]?[0-9.]+) *[×x*·] *10(?:\^(\([-+–0-9]+\)|\{[-+–0-9]+\}|[-+–0-9]+)|(⁻?[⁰¹²³⁴-⁹]+))")
_EXPONENT = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻–", "0123456789--", "(){}")
_INFINITY = re.compile(r"\+?(inf|infinity|infinite|∞)", re.IGNORECASE)
_WHOLE = re.compile(r"[+-]?[01](\.0?)?")  # how programs print "impossible" and "certain"
_WHOLE_NUMBER_UNIT = Fraction(1, 10**12)  # at its own precision, 0 would pass for 0.9, truncated


class Figure(NamedTuple):
    """`unit` is the place value of the last typed digit, or 0 for a fraction, which must be equal."""

    text: str
    value: Number | float  # a float only for infinity
    unit: Number = 0
    digits: int = 0  # significant ones
    scientific: bool = False
    tolerance: Number | None = None
    relative_tolerance: Number | None = None


def to_figure(raw: object, tolerance: object = None, relative_tolerance: object = None) -> Figure:
    if isinstance(raw, bool) or not isinstance(raw, str | Real | Decimal):
        raise InputError(f"expected a number, not {describe(raw)}", "Write the figure as it was printed.")
    text = _in_e_notation(figure_text(raw))
    if _INFINITY.fullmatch(text):
        figure = Figure("infinity", math.inf)
    elif "/" in text:
        top, _, bottom = text.partition("/")
        if (divisor := _decimal(bottom, text).value) == 0:
            raise InputError(f"'{shorten(text)}' divides by zero", "Correct it.")
        figure = Figure(shorten(text), simplest(Fraction(_decimal(top, text).value) / Fraction(divisor)))
    else:
        figure = _decimal(text, text)
    with located("tolerance"):
        absolute = _tolerance(tolerance)
        if isinstance(tolerance, str) and "%" in tolerance:
            warn(
                f"the tolerance {tolerance.strip()} is read as the absolute {number_text(absolute or 0)}. "
                "For a share of the true value, give it as the relative tolerance"
            )
    with located("relative_tolerance"):
        relative = _tolerance(relative_tolerance)
        if relative is not None and relative >= 1:
            warn(
                f"the relative tolerance {number_text(relative)} is read as {number_text(100 * relative)}%. "
                f'For a percentage, write "{number_text(relative)}%"'
            )
    return figure._replace(tolerance=absolute, relative_tolerance=relative)


def figure_text(raw: object) -> str:
    """A figure from Python, as it would have been typed."""
    if isinstance(raw, Fraction) and not isinstance(raw, Integral):
        return f"{typed_number(raw.numerator)}/{typed_number(raw.denominator)}"
    return typed_number(raw).replace("\N{MINUS SIGN}", "-")


def _in_e_notation(text: str) -> str:
    match = _AS_PRINTED.fullmatch(text.strip())
    return f"{match[1]}e{(match[2] or match[3]).translate(_EXPONENT)}" if match else text


def _decimal(text: str, whole: str) -> Figure:
    text = text.strip()
    if not (match := _DECIMAL.fullmatch(text)):
        has_comma = re.fullmatch(r"[-+0-9]+,[-+0-9eE %]+", text)
        remedy = (
            "Write a decimal point, not a comma." if has_comma else 'Write one such as 0.05, "1e-30", "5%" or "7/107".'
        )
        raise InputError(f"'{shorten(whole)}' is not a number", remedy)
    mantissa, exponent, percent = match.groups()
    if len(mantissa) > MAX_DIGITS or abs(int(exponent or 0)) > MAX_EXPONENT:
        raise InputError(
            f"a figure is past the limit of {MAX_DIGITS:,} digits and exponent ±{MAX_EXPONENT:,}", "Round it."
        )
    number = Decimal(f"{mantissa}e{int(exponent or 0) - (2 if percent else 0)}")
    value, (_, digits, last_place) = simplest(Fraction(number)), number.as_tuple()
    if _WHOLE.fullmatch(text) or (exponent is not None and value == 0):
        return Figure(shorten(text), value, _WHOLE_NUMBER_UNIT, 13 if value else 0)
    return Figure(
        shorten(text), value, Fraction(10) ** int(last_place), len(digits) if value else 0, exponent is not None
    )


def _tolerance(raw: object) -> Number | None:
    margin = None if raw is None else to_number(raw)
    if margin is not None and margin < 0:
        raise InputError("it is negative", "Give the largest error to accept.")
    return margin
