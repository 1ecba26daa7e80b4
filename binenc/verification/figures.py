"""Judging a claimed probability at the digits that were typed."""

from fractions import Fraction

from binenc.formats.claims import Figure
from binenc.model.numbers import Number, number_text, rounded
from binenc.verification.subject import Estimate


def judge_figure(figure: Figure, truth: Estimate) -> tuple[str, str]:
    """The status and the reason. It is "skipped" if the true value is not known closely enough to decide."""
    claimed, unit = figure.value, figure.unit
    if figure.tolerance is not None:
        reach = number_text(figure.tolerance)
        ways = {f"is within {reach} of": (claimed - figure.tolerance, claimed + figure.tolerance)}
    elif unit:
        half = Fraction(unit) / 2  # a tie may be rounded either way
        ways = {"is, rounded,": (claimed - half, claimed + half), "is, truncated,": (claimed, claimed + unit)}
    else:
        ways = {}
    low, high = truth.ends
    shown = _shown(truth, figure)
    if low == high == claimed:
        return "passed", f"{figure.text} is exact"
    possible = low <= claimed <= high
    for how, (least, most) in ways.items():
        open_end = "truncated" in how
        if least <= low and (high < most if open_end else high <= most):
            return "passed", f"{figure.text} {how} the true {shown}"
        possible |= least <= high and (low < most if open_end else low <= most)
    if possible:
        return (
            "skipped",
            f"{figure.text} cannot be judged: the true {shown} is known only to {truth.error:.0e} (relative)",
        )
    off = f"{rounded(claimed - truth.value, 2):+g}"
    right = _digits_right(claimed, truth.value)
    digits = (
        "no leading digit is" if not right else "1 leading digit is" if right == 1 else f"{right} leading digits are"
    )
    return "failed", f"{figure.text} is wrong: the true value is {shown}; {digits} right (off by {off})"


def _shown(truth: Estimate, figure: Figure) -> str:
    """The true value, to a few digits more than the claim has, but no more than are known."""
    typed = len(rounded(figure.value / Fraction(figure.unit), 60).as_tuple().digits) if figure.unit else 15
    known = 60 if not truth.error else -rounded(Fraction(truth.error), 1).adjusted() - 1
    return f"{rounded(truth.value, min(max(typed + 4, 10), known)):g}"


def _digits_right(claimed: Number, truth: Fraction) -> int:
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
