"""How long each row of a load file lasts, from its time stamps or its columns of days and hours."""

import re
from collections import Counter
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

from binenc.errors import InputError
from binenc.formats.tables.cells import NUMBER, rough
from binenc.formats.tables.columns import Table
from binenc.formats.tables.measures import HOURS_IN, time_unit, words_of
from binenc.formats.tables.stamps import DAY, days_of, seconds_of, split_stamp
from binenc.model.demand import PERIODS
from binenc.model.numbers import Number, number_text, simplest

_SECONDS_IN = {unit: int(3600 * hours) for unit, hours in HOURS_IN.items()}
_CLOCK_WORDS = {"time", "t", "of", "the", "in", "no", "nr", "number", "index", "ending", "beginning", "start", "end"}
_CLOCK_WORDS |= {"from", "to", "elapsed", "opr", "trading", "delivery", "zeit"}
_COUNTER = re.compile(
    r"(?:\w+ )?(?:period|interval|step|timestep|slot|index|idx|no|nr|number|id|row|rank|time|t|#|zeit|date|datum|"
    r"datetime|timestamp|stamp|unnamed \d+|quarter|season|weekday)(?: id| no| number| index| utc)?"
)
_YEAR_OF_HOURS = (8736, 8760, 8784)
_EVERY = {"hourly": "hours", "daily": "days", "weekly": "weeks", "monthly": "months"}
_DURATIONS = "Add a column headed 'duration (h)'"


class _Interval(NamedTuple):
    length: Number
    unit: str


class _Clock(NamedTuple):
    """A column's times, in seconds."""

    column: int
    times: list[int]
    tick: int  # what it counts: days, hours, ...
    dated: bool


def clock_unit(heading: str) -> str:
    """The unit that a heading such as "Hour ending" or "t (min)" counts, or ""."""
    words = [word for word in words_of(heading) if word not in _CLOCK_WORDS]
    if words == ["he"]:
        return "hours"
    return time_unit(words[0]) if words and all(map(time_unit, words)) else ""


def is_counter(heading: str) -> bool:
    """Whether a heading says that its column numbers the rows, or parts of a day."""
    return bool(_COUNTER.fullmatch(" ".join(words_of(heading))))


def find_durations(table: Table, load: int) -> tuple[list[Number], str]:
    """How long each row lasts, and the unit of time."""
    others = [j for j in range(table.width) if j != load]
    if spans := _spans(table, others):
        return [simplest(Fraction(seconds, 3600)) for seconds in spans], "hours"
    length, unit = _common_interval(table, others, load)
    return [length] * len(table.body), unit


def _spans(table: Table, others: list[int]) -> list[int]:
    """The seconds from each row's start to its end, if each row ends where the next starts."""
    starts, ends = (
        [clock for j in others if words.intersection(words_of(table.heading(j))) for clock in _clocks(table, j)]
        for words in ({"start", "from", "begin", "von"}, {"end", "to", "until", "bis"})
    )
    if len(starts) != 1 or len(ends) != 1 or max(starts[0].tick, ends[0].tick) > 3600:
        return []
    start, end = starts[0].times, ends[0].times
    spans = [last - first if last > first else last - first + DAY for first, last in zip(start, end, strict=True)]
    is_unbroken = all(following - last in (0, -DAY) for last, following in zip(end, start[1:], strict=False))
    return spans if is_unbroken and min(spans) > 0 else []


def _common_interval(table: Table, others: list[int], load: int) -> _Interval:
    """`others` are the columns that may tell the time."""
    clocks = sorted((clock for j in others for clock in _clocks(table, j)), key=lambda clock: -clock.tick)
    if len(table.body) == 1 or not clocks:
        return _from_words(table, load)
    # The coarsest clock that moves from row to row: beside the date of a daily peak, its hour says nothing.
    for clock in clocks:
        if _rows_per_time(clock) == 1:
            return _interval(_step(table, clock))
    finest = next((clock for clock in reversed(clocks) if len(set(clock.times)) > 1), clocks[-1])
    shared = _rows_per_time(finest)
    counters = [j for j in others if is_counter(table.heading(j)) and _runs_through(table.cells(j), shared)]
    if counters and finest.tick <= DAY:
        return _interval(Fraction(_step(table, finest, finest.tick), shared))
    if finest.tick > DAY or len(set(finest.times)) == 1:
        return _from_words(table, load)
    raise table.error(
        finest.column,
        f"gives the same time to {shared} rows",
        f"Keep one row for each time: add up zones, or give the time of day. Or else: {_DURATIONS.lower()}.",
    )


def _clocks(table: Table, column: int) -> list[_Clock]:
    first = table.body[0].at(column)
    if not NUMBER.fullmatch(first):
        return _stamped(table, column) if split_stamp(first) else []
    unit, cells = clock_unit(table.heading(column)), table.cells(column)
    if not unit:
        return []
    numbers = {cell: rough(cell) for cell in set(cells)}
    if not all(abs(number) < 1e12 for number in numbers.values()):  # NaN too
        raise _unreadable(table, column, next(cell for cell in cells if not abs(numbers[cell]) < 1e12))
    if unit == "hours" and _are_military(set(numbers.values())):
        numbers = {cell: number // 100 + number % 100 / 60 for cell, number in numbers.items()}
    tick = _SECONDS_IN[unit]
    seconds = {cell: round(number * tick) for cell, number in numbers.items()}
    return [_Clock(column, [seconds[cell] for cell in cells], tick, dated=False)]


def _are_military(hours: set[float]) -> bool:
    """Such as 0100, 0130, ... 2400."""
    return len(hours) >= 24 and 2300 <= max(hours) <= 2400 and all(hour % 100 in (0, 15, 30, 45) for hour in hours)


def _stamped(table: Table, column: int) -> list[_Clock]:
    dates, clocks = [], []
    for cell in table.cells(column):
        if not (parts := split_stamp(cell)):
            raise _unreadable(table, column, cell)
        dates.append(parts[0])
        clocks.append(parts[1])
    dated = all(dates)
    seconds = {clock: seconds_of(clock, with_zone=dated) for clock in set(clocks)}
    if not dated:
        return [_Clock(column, [seconds[clock] for clock in clocks], 60, dated=False)]
    days = days_of(dates)
    if days is None:
        raise table.error(column, "holds dates that do not exist", "Write them as in 2025-01-31.")
    stamps = [DAY * day + seconds[clock] for day, clock in zip(days, clocks, strict=True)]
    by_day = _Clock(column, [DAY * day for day in days], DAY, dated=True)
    if len(set(days)) == len(days) or len(seconds) == 1:
        return [by_day]
    return [_Clock(column, stamps, 60, dated=True)]


def _unreadable(table: Table, column: int, cell: str) -> InputError:
    row = next(row for row in table.body if row.at(column) == cell)
    return InputError("the time is missing or cannot be read", "Write it like the first.", place=row.place(column))


def _rows_per_time(clock: _Clock) -> int:
    """How many successive rows usually share a time."""
    runs = Counter(len(list(run)) for _, run in groupby(clock.times))
    return max(runs, key=lambda length: length * runs[length])


def _runs_through(cells: list[str], length: int) -> bool:
    """Whether a column numbers the rows that share a time."""
    return len(set(cells[:length])) == min(length, len(cells)) and all(map(str.isdigit, cells[:length]))


def _step(table: Table, clock: _Clock, alone: int = 0) -> int:
    """The usual gap between times, in seconds. `alone` is the answer if there is only one time."""
    gaps = _gaps(clock)
    if not gaps:
        return alone
    if clock.dated:
        for unit, days in (("months", range(28, 32)), ("years", (365, 366))):
            if all(gap % DAY == 0 and gap // DAY in days for gap in gaps):
                return _SECONDS_IN[unit]
    step = Counter(gaps).most_common(1)[0][0]
    slack = step // 50 if clock.tick <= 3600 else 0  # loggers and rounded decimals are a little off
    odd = [abs(gap - step) > slack for gap in gaps]
    three_odd_in_a_row = any(map(all, zip(odd, odd[1:], odd[2:], strict=False)))
    if min(gaps) < step - slack or three_odd_in_a_row or 5 * sum(odd) > len(gaps):
        raise table.error(clock.column, "does not advance in equal steps", f"{_DURATIONS}.")
    if slack and len(set(gaps)) > 1:
        step = 60 * round(step / 60) if step > 240 else step
    repeats = len(clock.times) - len(gaps) - 1 if clock.dated and not alone else 0
    if any(odd) or repeats:
        length, unit = _interval(step)
        table.warn(
            clock.column,
            f"has {sum(odd)} gaps and {repeats} repeated times. Each row counts for {number_text(length)} {unit}",
        )
    return step


def _gaps(clock: _Clock) -> list[int]:
    """Between successive times if the clock goes round, as a time of day does. Otherwise the rows' order is free."""
    times = [time for time, _ in groupby(clock.times)]
    lowest = min(times)
    goes_round = not clock.dated and all(later > earlier or later == lowest for earlier, later in pairwise(times))
    forward = [later - earlier for earlier, later in pairwise(times) if later > earlier] if goes_round else []
    return forward or [later - earlier for earlier, later in pairwise(sorted(set(times)))]


def _interval(seconds: Number) -> _Interval:
    for unit in ("years", "months", "weeks", "days"):
        if seconds % _SECONDS_IN[unit] == 0:
            return _Interval(seconds // _SECONDS_IN[unit], unit)
    return _Interval(simplest(Fraction(seconds, 3600)), "hours")


def _from_words(table: Table, load: int) -> _Interval:
    """Without times, a title such as "Hourly load" or the length of a year may tell."""
    words = words_of(table.heading(load)) + words_of(table.preamble)
    units = {_EVERY[word] for word in words if word in _EVERY}
    if len(units) == 1 and not {"half", "quarter", "sub", "min", "minute"} & set(words):
        return _Interval(1, units.pop())
    return _Interval(1, "hours" if len(table.body) in _YEAR_OF_HOURS else PERIODS)
