"""Time stamps, as far as they show how far apart the rows of a load file are."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date

DAY = 86_400  # seconds

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = (
    r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}\.?|\d\d?[-/. ]*[a-z]{3,9}[-/., ]*\d{2,4}|[a-z]{3,9}\.? \d\d?,? \d{4}|\d{4}[-/]\d\d"
)
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?(?: ?[+-]\d\d:?\d\d$)?|\d\d? ?[ap]m"
# What follows a stamp is its zone, or the end of its interval.
_STAMP = re.compile(rf"(?:[a-z]{{3}},? )??({_DATE})?(?:[ t:,_]*({_CLOCK}))?(?:z|[ +-].*)?", re.IGNORECASE)
_PARTS = re.compile(r"(\d+)(?::(\d+))?(?::([\d.,]+))? ?([ap]m)?(?: ?([+-])(\d\d):?(\d\d))?")


def split_stamp(cell: str) -> tuple[str, str] | None:
    """A stamp's date and time of day, one of which may be empty."""
    match = _STAMP.fullmatch(cell)
    return (match[1] or "", match[2] or "") if match and (match[1] or match[2]) else None


def seconds_of(clock: str, with_zone: bool) -> int:
    """Seconds since midnight. With the zone's offset taken off, a change to summer time leaves no gap."""
    match = _PARTS.match(clock.lower())
    if not match:
        return 0
    hours, minutes, seconds, half, sign, zone_hours, zone_minutes = match.groups()
    hour = int(hours) % 12 + (12 if half == "pm" else 0) if half else int(hours)
    total = 3600 * hour + 60 * int(minutes or 0) + round(float((seconds or "0").replace(",", ".")))
    if sign and with_zone:
        offset = 3600 * int(zone_hours) + 60 * int(zone_minutes)
        total += offset if sign == "-" else -offset
    return total


def days_of(dates: Sequence[str]) -> list[int] | None:
    """Day numbers. Of day-first and month-first, the order that puts the dates closest together is taken."""
    readings = list(_readings(set(dates)))
    if not readings:
        return None
    days = min(readings, key=lambda reading: max(reading.values()) - min(reading.values()))
    return [days[text] for text in dates]


def _readings(dates: set[str]) -> Iterator[dict[str, int]]:
    for order in ("ymd", "dmy", "mdy"):
        with suppress(ValueError):
            yield {text: _day(text, order) for text in dates}


def _day(text: str, order: str) -> int:
    numbers = re.findall(r"\d+", text)
    if name := re.search("[a-z]{3}", text.lower()):
        day, year = numbers
        fields = {"y": year, "m": str(_MONTHS.index(name[0]) + 1), "d": day}
    else:
        fields = dict(zip(order, numbers if len(numbers) > 2 else [*numbers, "1"], strict=True))
    year_number = int(fields["y"]) + (2000 if len(fields["y"]) <= 2 else 0)
    return date(year_number, int(fields["m"]), int(fields["d"])).toordinal()
