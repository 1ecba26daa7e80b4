"""State probabilities from each form in which a component can be given, and back to sections."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise

from binenc.errors import InputError, WrongSum, shorten, warn
from binenc.model.numbers import number_text, rounded, to_list, to_number

MAX_STATES = 10_000
SUM_TOLERANCE = Fraction(1, 10**9)


def states_from_sections(sections: Sequence[Fraction]) -> tuple[Fraction, ...]:
    """The direct conversion: P(X = j) = p_1 ... p_j (1 - p_(j+1))."""
    tails = list(accumulate(sections, lambda tail, p: tail * p, initial=Fraction(1)))
    return tuple(tail * (1 - p) for tail, p in zip(tails, (*sections, Fraction(0)), strict=True))


def sections_from_states(probabilities: Sequence[Fraction]) -> tuple[Fraction, ...]:
    """The inverse conversion: p_j = P(X >= j) / P(X >= j - 1)."""
    tails = list(accumulate(reversed(probabilities)))[::-1]
    return tuple(upper / lower if lower else Fraction(0) for lower, upper in pairwise(tails))


def states_from_tails(tails: Sequence[Fraction]) -> tuple[Fraction, ...]:
    states = tuple(lower - upper for lower, upper in pairwise((Fraction(1), *tails, Fraction(0))))
    if min(states) < 0:
        raise InputError("at_least increases", "List P(state >= 1), P(state >= 2), ..., each at most the one before.")
    return states


def state_probabilities(name: str, raw: object, normalize: bool = False) -> tuple[Fraction, ...]:
    """Checked state probabilities that sum to exactly 1."""
    if isinstance(raw, str) or not isinstance(raw, Iterable):
        (p,) = step_probabilities([raw])
        return 1 - p, p
    states = _not_negative(raw, MAX_STATES)
    total = sum(states[1:], states[0])
    if total == 1:
        return states
    if abs(total - 1) > SUM_TOLERANCE:
        shown = f"{rounded(total, 12):g}"
        if not (normalize and total):
            remedy = "Correct them, or pass --normalize to rescale them." if total else "Correct them."
            raise WrongSum(f"its probabilities sum to {shown}, not 1", remedy)
        warn(f"the probabilities of '{name}' summed to {shown} and were rescaled")
    return tuple(p / total for p in states)


def step_probabilities(raw: object) -> tuple[Fraction, ...]:
    """One probability for each step between states, as `sections` and `at_least` give them."""
    numbers = _not_negative(raw, MAX_STATES - 1)
    for p in numbers:
        if p > 1:
            raise InputError(f"the probability {shorten(number_text(p))} is above 1", "Give a number from 0 to 1.")
    return numbers


def _not_negative(raw: object, most: int) -> tuple[Fraction, ...]:
    entries = to_list(raw)
    if not 1 <= len(entries) <= most:
        raise InputError(
            f"has {len(entries)} probabilities", f"Give from 1 to {most}: a component has at most {MAX_STATES} states."
        )
    numbers = tuple(p if isinstance(p, Fraction) else Fraction(p) for p in map(to_number, entries))
    for p in numbers:
        if p.numerator < 0:
            raise InputError(f"the probability {shorten(number_text(p))} is negative", "Give a number from 0 to 1.")
    return numbers


def merged(probabilities: Sequence[Fraction], state_of: Sequence[int]) -> tuple[Fraction, ...]:
    """The probabilities as listed, added up by the state that each falls in."""
    totals = [Fraction(0)] * (max(state_of) + 1)
    for p, state in zip(probabilities, state_of, strict=True):
        totals[state] += p
    return tuple(totals)
