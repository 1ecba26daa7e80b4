"""The times that a timeline looks at: those asked for, or else a span that shows the curve's course."""

import math
from collections.abc import Iterable
from fractions import Fraction

from binenc.engine.time.histories import LONGEST, Histories
from binenc.errors import InputError, located, shorten
from binenc.model.laws import to_time
from binenc.model.model import Model
from binenc.model.numbers import Number, NumberLike, number_text, simplest, to_integer, to_list

MAX_TIMES = 100_001
_POINTS = 11
_SPANS = 3  # mean lives, or the slowest component's time scales


def asked_times(
    model: Model, times: Iterable[NumberLike] | None, until: NumberLike | None, points: int | None
) -> list[Number] | None:
    """None if neither the caller nor the model names a time."""
    if times is not None:
        if until is not None or points is not None:
            raise InputError("the times are given in two ways", "Give either --times, or --until and --points.")
        with located("times"):
            listed = to_list(times)
            if not 1 <= len(listed) <= MAX_TIMES:
                raise InputError(f"there are {len(listed):,}", f"Give from 1 to {MAX_TIMES:,}.")
            return [_finite(time) for time in listed]
    steps = _steps(points)
    if until is not None:
        with located("until"):
            if not (end := _finite(until)):
                raise InputError("it is 0", "Give a time above 0.")
        return _even(end, steps)
    if not model.time or isinstance(model.time, str):
        return None
    with located("time"):
        return _even(_finite(model.time), steps)


def default_times(histories: Histories, mttf: float | None, points: int | None) -> list[Number]:
    durations = (float(process.law.duration) for process in histories.processes)
    span = _SPANS * (mttf or max(durations, default=0) or 1)
    power = Fraction(10) ** math.floor(math.log10(span))
    end = next(digit * power for digit in (1, 2, 3, 5, 10) if digit * power >= span)
    return _even(min(end, Fraction(LONGEST)), _steps(points))


def _steps(points: int | None) -> int:
    with located("points"):
        return to_integer(_POINTS if points is None else points, 2, MAX_TIMES) - 1


def _even(end: Number, steps: int) -> list[Number]:
    return [simplest(Fraction(end * k, steps)) for k in range(steps + 1)]


def _finite(raw: object) -> Number:
    try:
        time = to_time(raw)
    except InputError as error:
        raise InputError(error.cause, "Give a number of 0 or more.") from None
    if isinstance(time, str):
        raise InputError("the long run is not a point on a timeline", "Give a number, or use 'analyze --time steady'.")
    if time and not Fraction(1, LONGEST) <= time <= LONGEST:
        text = shorten(number_text(time))
        raise InputError(f"the time {text} is outside the limits of 1e-100 and 1e100", "Use another unit of time.")
    return time
