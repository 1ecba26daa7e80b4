"""Judging a claimed figure at the digits that were typed."""

import sys
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from binenc.formats.figures import Figure
from binenc.model.numbers import Number, number_text, rounded
from binenc.verification.findings import Finding
from binenc.verification.intervals import Estimate, Truth

_FLOAT_ACCURACY = Fraction(1, 10**12)
_PRINTED_DIGITS = 12
_TIE_SLACK = Fraction(1, 10**14)  # a float that is this near a tie may have been printed either way


class _Way(NamedTuple):
    """The true values for which a figure is right in one sense."""

    words: str
    least: Fraction
    most: Fraction | None  # None for no bound
    includes_most: bool = True
    as_printed_float: bool = False

    def reaches(self, value: Fraction) -> bool:
        return self.most is None or value < self.most or (self.includes_most and value == self.most)


def judge_figure(figure: Figure, truth: Truth) -> Finding:
    """It is skipped if the true value is not known closely enough to decide."""
    if not isinstance(truth, Estimate):
        if figure.value == truth:
            return Finding("passed", f"{figure.text} is right: the true value is infinite")
        return Finding("failed", f"{figure.text} is wrong: the true value is infinite")
    shown = _shown(truth, figure)
    if isinstance(figure.value, float):
        return Finding("failed", f"{figure.text} is wrong: the true value is {shown}")
    claimed = Fraction(figure.value)
    if truth.low == truth.high == claimed:
        return Finding("passed", f"{figure.text} is exact")
    # The rules are symmetric about 0, so a negative figure is judged by its mirror image.
    mirrored = claimed < 0 or (claimed == 0 and truth.value < 0)
    low, high = (-truth.high, -truth.low) if mirrored else truth
    size = -claimed if mirrored else claimed
    possible: bool = low <= size <= high
    for way in _ways(figure, size):
        if way.least <= low and way.reaches(high):
            caveat = _nines_caveat(claimed, truth) if way.as_printed_float else _caveat(figure)
            return Finding("passed", f"{figure.text} {way.words} the true {shown}", caveat=caveat)
        possible = possible or (way.least <= high and way.reaches(low))
    if possible:
        return Finding("skipped", f"{figure.text} cannot be judged: {_doubt(claimed, truth, shown)}")
    off = f"{rounded(claimed - truth.value, 2):+g}"
    right = _digits_right(abs(claimed), (low + high) / 2)
    digits = {0: "no leading digit is", 1: "1 leading digit is"}.get(right, f"{right} leading digits are")
    return Finding("failed", f"{figure.text} is wrong: the true value is {shown}; {digits} right (off by {off})")


def _doubt(claimed: Fraction, truth: Estimate, shown: str) -> str:
    if truth.may_be_zero:
        return f"the true value is {shown}"
    edge = "" if truth.low <= claimed <= truth.high else ": it is at the very edge of what the figure allows"
    return f"the true {shown} is known only to {truth.error:.0e} (relative), which leaves it in doubt{edge}"


def _ways(figure: Figure, claimed: Fraction) -> Iterator[_Way]:
    if figure.tolerance is not None:
        yield _Way(
            f"is within {number_text(figure.tolerance)} of", claimed - figure.tolerance, claimed + figure.tolerance
        )
    if figure.relative_tolerance is not None:
        words = f"is within a relative {number_text(figure.relative_tolerance)} of"
        yield _relatively(words, claimed, figure.relative_tolerance)
    if figure.tolerance is not None or figure.relative_tolerance is not None or not figure.unit:
        return
    unit = Fraction(figure.unit)
    # Just below a power of ten, the same number of significant digits reaches one place further.
    is_power_of_ten = figure.scientific and claimed == unit * 10 ** (figure.digits - 1)
    unit_below = unit / 10 if is_power_of_ten else unit
    slack = _TIE_SLACK if figure.digits <= _PRINTED_DIGITS else 0
    yield _Way("is, rounded,", (claimed - unit_below / 2) / (1 + slack), (claimed + unit / 2) / (1 - slack))
    yield _Way("is, truncated,", claimed, claimed + unit, includes_most=False)
    if _is_printed_float(100 * claimed if figure.text.endswith("%") else claimed, figure.digits):
        words = "is a printed float, and so need only be within a relative 1e-12 of"
        yield _relatively(words, claimed, _FLOAT_ACCURACY)._replace(as_printed_float=True)


def _is_printed_float(claimed: Fraction, digits: int) -> bool:
    """Programs print floats with 15 to 17 digits. Most 17-digit figures are no float's, and so claim every digit."""
    if digits != 17 or not sys.float_info.min <= claimed <= sys.float_info.max:
        return 15 <= digits <= 17
    return claimed in (Fraction(repr(float(claimed))), Fraction(f"{float(claimed):.17g}"))


def _relatively(words: str, claimed: Fraction, share: Number) -> _Way:
    return _Way(words, claimed / (1 + share), claimed / (1 - share) if share < 1 else None)


def _caveat(figure: Figure) -> str | None:
    if figure.tolerance is not None or figure.relative_tolerance is not None or figure.digits > 1:
        return None
    return "passes on a single significant digit" if figure.digits else "passes on zeros alone"


def _nines_caveat(claimed: Fraction, truth: Estimate) -> str | None:
    """Fifteen nines are within a relative 1e-12 of twelve, but claim a thousand times fewer failures."""
    if not 0 <= 1 - claimed < (1 - truth.high) * Fraction(9, 10):
        return None
    shown = (f"{rounded(1 - value, 2):g}" for value in (claimed, truth.value))
    return "passes only as a printed float: it leaves {} to 1, where the true value leaves {}".format(*shown)


def _shown(truth: Estimate, figure: Figure) -> str:
    """The true value, to a few digits more than the claim has, but no more than are known."""
    if truth.may_be_zero:
        return f"0 (to within {rounded(truth.high - truth.low, 1):g})"
    typed = figure.digits if figure.unit else 15
    known = 60 if not truth.error else -rounded(Fraction(truth.error), 1).adjusted() - 1
    return f"{rounded(truth.value, max(1, min(max(typed + 4, 10), known))):g}"


def _digits_right(claimed: Fraction, truth: Fraction) -> int:
    """How many significant digits the two share, from the left."""
    if claimed <= 0 or truth <= 0:
        return 0
    lead = rounded(truth, 100).adjusted()
    agreed = 0
    for digits in range(1, 100):
        unit = Fraction(10) ** (lead - digits + 1)
        if claimed // unit != truth // unit:
            break
        agreed = digits
    return agreed
