"""Whether a published figure is the true value at the digits that were typed."""

import re
from decimal import Decimal
from fractions import Fraction
from math import inf
from typing import Literal

from binenc.checker.basics import Interval, Number, number_text, to_decimal, to_number

Status = Literal["passed", "failed", "undecidable"]
PLAIN_SIGNS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻–", "0123456789+--")
TIMES_TEN = re.compile(
    r"([-–+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))[×x*·]10"
    r"(?:\^([-–+]?[0-9]+)|\^\(([-–+]?[0-9]+)\)|\^\{([-–+]?[0-9]+)\}|([-–⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+))"
)


def figure_text(typed: object) -> str:
    """A power of ten as papers print it becomes e-notation, which keeps the digits that were typed."""
    text = number_text(typed)
    printed = TIMES_TEN.fullmatch(text)
    return "e".join(filter(None, printed.groups())).translate(PLAIN_SIGNS) if printed else text


def show(value: Interval | float) -> str:
    """To 15 digits, or as both ends where those differ."""
    if not isinstance(value, Interval):
        return "infinite"
    return " to ".join(dict.fromkeys(f"{to_decimal(end, 15):g}" for end in sorted({value.low, value.high})))


def is_printed_float(figure: Decimal) -> bool:
    """It has 15 to 17 digits. With 17 it is the float's shortest text, or else the float's own first 17 digits."""
    digits = len(figure.as_tuple().digits)
    if digits == 17 and abs(figure.adjusted()) < 308:
        return figure in (Decimal(repr(float(figure))), Decimal(f"{float(figure):.17g}"))
    return digits in (15, 16, 17)


def gives(truth: Fraction, text: str) -> bool:
    """Whether the truth, rounded or truncated to the digits of `text`, gives it."""
    claimed = Fraction(to_number(text))
    if "/" in text:
        return truth == claimed
    figure, scientific = Decimal(text.removesuffix("%")), "e" in text.lower()
    _, digits, exponent = figure.as_tuple()
    unit = Fraction(10) ** int(exponent) / (100 if text.endswith("%") else 1)
    if (scientific and claimed == 0) or re.fullmatch(r"[-+]?[01](\.0?)?", text):
        unit, scientific = Fraction(1, 10**12), False  # this is how programs print whole numbers
    if claimed < 0 or (claimed == 0 and truth < 0):
        claimed, truth = -claimed, -truth
    # Just below a power of ten, the same significant digits are ten times finer.
    below = unit / 20 if scientific and digits[0] == 1 and not any(digits[1:]) else unit / 2
    # A float within its own error of a tie may be printed either way.
    slack = abs(truth) / 10**14 if len(digits) <= 12 else 0
    rounded = claimed - below - slack <= truth <= claimed + unit / 2 + slack
    truncated = claimed <= truth < claimed + unit
    return rounded or truncated or (is_printed_float(figure) and abs(truth - claimed) <= abs(truth) / 10**12)


def judge_figure(
    typed: object, truth: Interval | float, tolerance: Number | None = None, relative_tolerance: Number | None = None
) -> Status:
    """A float `truth` is an infinite one. Tolerances, where there are any, replace the digits typed."""
    text = figure_text(typed)
    infinite = re.fullmatch(r"([-+]?)(?:inf|infinite|infinity|∞)", text.lower())
    if infinite or not isinstance(truth, Interval):
        return "passed" if infinite and truth == (-inf if infinite[1] == "-" else inf) else "failed"
    claimed = to_number(text)

    def passes(x: Fraction) -> bool:
        if tolerance is None and relative_tolerance is None:
            return gives(x, text)
        return abs(x - claimed) <= max(tolerance or 0, (relative_tolerance or 0) * abs(x))

    # The values that pass form an interval around the figure, so the ends of the truth's interval decide.
    ends = [passes(x) for x in {truth.low, truth.high}]
    if all(ends):
        return "passed"
    return "undecidable" if any(ends) or truth.low <= claimed <= truth.high else "failed"
