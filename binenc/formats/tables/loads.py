"""Load files: one level of demand in each row, with its time or its duration."""

import re
from fractions import Fraction
from itertools import pairwise

from binenc.errors import InputError, located, warn
from binenc.formats.tables.cells import NUMBER, without_thousands
from binenc.formats.tables.choices import column_text, find_column, listed
from binenc.formats.tables.columns import Table, counts_rows
from binenc.formats.tables.intervals import clock_unit, find_durations, is_counter
from binenc.formats.tables.load_rows import load_table
from binenc.formats.tables.measures import is_percent, power_scale, power_unit, time_unit, words_of
from binenc.formats.tables.roles import speaks_of_loss
from binenc.formats.tables.source import Source
from binenc.model.demand import PERIODS, Demand
from binenc.model.numbers import Number

SHEETS = ("load", "loads", "demand")

_LOAD = re.compile(r"load|demand|\bpeak\b|consumption|last\b|verbrauch|bedarf|\bcharge\b|consommation|\bcarga\b")
_NO_LOAD = re.compile(r"\b(?:factor|shed\w*|unserved|not served|price|cost|id|no|zone|level no)\b")
_DURATION = re.compile(
    r"\b(?:durations?|dauer|durée|duración|weights?|probability|prob|frequency|share|occurrences|count|length)\b"
    r"|^(?:p|(?:%|percent|percentage|fraction) (?:of )?(?:the )?(?:time|year|hours)|time %)$"
    r"|^(?:number|no) of (?:hours|days|weeks)\b|^(?:hours|days|h) (?:per |at |a |in )?(?:year|yr|a|level|load)\b"
)
_CUMULATIVE = re.compile(r"\bcum|exceed|above|at least|or more")
_HOUR = re.compile(r"(?:h|he|hr|hour|hour ending) (\d\d?)")
_WHOLE_TIMES = (1, 100, 365, 8736, 8760, 8784)
_SAMPLE = 50


def read_demand(source: Source, column: str | None) -> Demand:
    table = load_table(source)
    numeric = [j for j in range(table.width) if _holds_numbers(table, j)]
    with located("--load-column"):
        chosen = None if column is None else find_column(table, " ".join(str(column).split()))
    if chosen is None and (hours := _hours_across(table)):
        return Demand([load for j in hours for load in table.quantities(j)], unit="hours")
    lasting = _duration_column(table, [j for j in numeric if j != chosen])
    spare = [j for j in numeric if j != lasting and not _tells_time(table, j, alone=len(numeric) == 1)]
    load = _load_column(table, spare) if chosen is None else chosen
    values = table.quantities(load)
    _check_loads(table, load, source)
    if lasting is None:
        durations, unit = find_durations(table, load)
        unknown = [j for j in spare if j != load and not _is_load(table.heading(j))]
        if unit == PERIODS and unknown:
            warn(f"each load counts once: if {listed(table, unknown)} says how long it lasts, head it 'duration'")
    else:
        durations, unit = _durations(table, lasting, values)
    measure = power_unit(table.heading(load))
    if measure.endswith("h") and unit == "hours" and set(durations) == {1}:
        measure = measure.removesuffix("h")  # an hour's energy is its mean power
    elif measure.endswith("h"):
        table.warn(load, "holds energy, and is compared with S as it stands. If S is a power, give the load as one")
    return Demand(values, durations, unit=unit, load_unit=measure)


def _holds_numbers(table: Table, column: int) -> bool:
    cells = without_thousands([row.at(column) for row in table.body[:_SAMPLE]])
    return any(NUMBER.fullmatch(cell) or cell.startswith("=") for cell in cells)


def _hours_across(table: Table) -> list[int]:
    """The columns of a table with a row for each day and a column for each hour."""
    hours = {j: int(match[1]) for j, cell in enumerate(table.top.cells) if (match := _HOUR.fullmatch(_text(cell)))}
    return list(hours) if sorted(hours.values()) in (list(range(24)), list(range(1, 25))) else []


def _text(heading: str) -> str:
    return " ".join(words_of(heading))


def _is_load(heading: str) -> bool:
    return bool(_LOAD.search(_text(heading)) or power_unit(heading))


def _tells_time(table: Table, column: int, alone: bool) -> bool:
    heading = table.heading(column)
    if clock_unit(heading) or is_counter(heading):
        return True
    return column == 0 and not alone and not _is_load(heading) and len(table.body) > 1 and counts_rows(table.cells(0))


def _load_column(table: Table, spare: list[int]) -> int:
    if not table.header and len(table.body) == 1 and len(spare) > 2:
        raise InputError("has all its numbers in one row", "Give one load in each row.")
    # A column that is headed as the load but holds no numbers is best told so.
    spare = spare or [j for j in range(table.width) if _is_load(table.heading(j))]
    plain = [j for j in spare if not _NO_LOAD.search(_text(table.heading(j))) and not speaks_of_loss(table.heading(j))]
    named = [j for j in plain if _LOAD.search(_text(table.heading(j)))]
    found = named or [j for j in plain if power_unit(table.heading(j))] or plain
    if len(found) == 1:
        return found[0]
    candidates = found or spare or list(range(table.width))
    raise InputError(
        f"{'several columns could be' if found else 'no column is clearly'} the load ({listed(table, candidates)})",
        f'Choose with --load-column "{column_text(table, candidates[0])}", or with `column` in the model\'s [demand].',
        place=table.top.place(),
    )


def _duration_column(table: Table, numeric: list[int]) -> int | None:
    found = [j for j in numeric if _is_duration(table, j)]
    # Hours and their share of the year say the same, and the hours say more.
    found = [j for j in found if time_unit(table.heading(j)) and not is_percent(table.heading(j))] or found
    if len(found) > 1:
        raise table.error(found[1], f"may give the durations, as may {listed(table, found[:1])}", "Keep one of them.")
    return found[0] if found else None


def _is_duration(table: Table, column: int) -> bool:
    heading = table.heading(column)
    text = _text(heading)
    if power_unit(heading) or (len(table.body) > 3 and _advances_evenly(table, column)):
        return False
    if _DURATION.search(text) or _CUMULATIVE.search(text):
        return not _LOAD.search(text) or bool(time_unit(heading)) or "duration" not in text
    # "Hours" and "time (h)" may count the hours, or say how many there are.
    says_length = text in ("hours", "hrs", "days", "weeks", "months", "minutes", "stunden", "time", "t", "h")
    says_length = says_length or (text.startswith(("time ", "t ")) and bool(clock_unit(heading)))
    if not says_length or _advances_evenly(table, column):
        return False
    if not clock_unit(heading) or _mostly_advances(table, column):
        return False
    gaps = _gaps(table, column)
    if gaps and min(gaps) > 0 and (not text.endswith("s") or table.body[0].at(column) == "0"):
        raise table.error(
            column,
            "may say when each load starts, or how long it lasts",
            "Give how long each lasts, in a column headed such as 'duration (h)'.",
        )
    return True


def _gaps(table: Table, column: int) -> list[Number]:
    try:
        numbers = table.quantities(column, table.body[: 8 * _SAMPLE])
    except InputError:
        return []
    return [later - earlier for earlier, later in pairwise(numbers)]


def _advances_evenly(table: Table, column: int) -> bool:
    """Whether a column counts from 0 or from its own step, as times do and durations hardly ever."""
    gaps = _gaps(table, column)
    if not gaps or gaps[0] <= 0 or len(set(gaps)) > 1:
        return False
    (first,) = table.quantities(column, table.body[:1])
    return first in (0, gaps[0]) and (len(gaps) > 5 or gaps[0] <= 1)


def _mostly_advances(table: Table, column: int) -> bool:
    gaps = _gaps(table, column)
    return len(gaps) > 5 and 10 * sum(gap > 0 for gap in gaps) >= 8 * len(gaps)


def _durations(table: Table, column: int, loads: list[Number]) -> tuple[list[Number], str]:
    heading, durations = table.heading(column), table.quantities(column)
    for row, duration in zip(table.body, durations, strict=True):
        if duration.numerator < 0:
            raise InputError("the duration is negative", "Give how long the load lasts.", place=row.place(column))
    by_load = [duration for _, duration in sorted(zip(loads, durations, strict=True), reverse=True)]
    growing = len(loads) > 2 and all(shorter < longer for shorter, longer in pairwise(by_load))
    if _CUMULATIVE.search(_text(heading)) or re.search("[<>≤≥]", heading) or (growing and by_load[-1] in _WHOLE_TIMES):
        raise table.error(column, "holds cumulative durations", "Give the time spent at each level, headed 'duration'.")
    if growing and len(loads) > 5:
        table.warn(column, "grows as the load falls, but was read as the time at each level, not as cumulative")
    if is_percent(heading):
        cells = table.cells(column)
        shares = [d if "%" in cell else Fraction(d, 100) for d, cell in zip(durations, cells, strict=True)]
        return shares, PERIODS
    units = [unit for word in words_of(heading) if len(word) > 1 or word == "h" if (unit := time_unit(word))]
    return durations, next(iter(units), time_unit(heading)) or PERIODS


def _check_loads(table: Table, column: int, source: Source) -> None:
    words = words_of(table.heading(column))
    if is_percent(table.heading(column)) or "pu" in words or "%" in table.body[0].at(column):
        table.warn(column, "holds shares of a peak, but is compared with S as it stands")
    if scale := power_scale(table.heading(column)):
        table.warn(column, f"is compared with S as it stands: the factor in '{scale}' is not applied")
    cells = table.cells(column)
    dotted = [cell for cell in cells if "." in cell]
    if dotted and all(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell) for cell in dotted):
        if any(len(cell) == 3 for cell in cells) and all(cell.index(".") == 1 for cell in dotted):
            raise table.error(column, f"holds '{dotted[0]}', whose '.' may mark thousands", "Leave out such marks.")
        if ";" in source.text[:2000] and not table.marks:
            table.warn(column, f"was read with decimal points, though that of '{dotted[0]}' may mark thousands")
