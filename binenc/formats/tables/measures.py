"""The words of a heading, and the units of measure among them."""

import re
from fractions import Fraction

from binenc.formats.tables.cells import Row
from binenc.model.numbers import Number

HOURS_IN: dict[str, Number] = {
    "seconds": Fraction(1, 3600),
    "minutes": Fraction(1, 60),
    "hours": 1,
    "days": 24,
    "weeks": 168,
    "months": 730,
    "years": 8760,
}
WATTS_IN = {"W": 1, "kW": 10**3, "MW": 10**6, "GW": 10**9}

_TIME_WORDS = {
    word: unit
    for unit, spellings in {
        "seconds": "s sec secs second seconds",
        "minutes": "min mins minute minutes",
        "hours": "h hr hrs hour hours hourly std stunde stunden heure heures hora horas",
        "days": "d day days daily tag tage jour jours día días",
        "weeks": "wk wks week weeks weekly woche wochen",
        "months": "mo month months monthly monat monate",
        "years": "a y yr yrs year years yearly annual annum jahr jahre an ans año años",
    }.items()
    for word in spellings.split()
}
_POWER = re.compile(r"([kmg]?)w(h?)e?")
_PERCENT = ("%", "percent", "percentage", "pct")
_OTHER_UNITS = ("pu", "fraction", "fit", "mva", "kv", "km", "kg", "out", "per", "occ", "failures", "f")
# After "per", these leave a rate or a mean time what it is. "km" or "ten" do not.
_HARMLESS = (
    "per", "of", "unit", "operating", "operation", "service", "calendar", "failure", "outage", "repair", "event", "occ",
    "occurrence", "f",
)  # fmt: skip
_FACTOR = r"(?<![\d.])(?:10[0,]*|10\^\d|1e\d|000)|10[²³⁶]|(?:hundred|thousand|million)s?(?: of)?"
_SCALED_POWER = re.compile(rf"(?:{_FACTOR}) ?[kmg]?wh?\b")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_WORD = re.compile(r"[^\W\d_]+|\d+|[%#]")
_PER_HOURS = {"fit": 10**9, "fits": 10**9, "fpmh": 10**6}
_MULTIPLES = {"million": 10**6, "billion": 10**9, "thousand": 10**3}
_MULTIPLE = re.compile(r"(?:/ ?|per ?)(?:(?:1e\+?|10\^)(\d)|1((?:,?000)+|0+)(?!\d)|(million|billion|thousand))")


def words_of(heading: str) -> list[str]:
    return _WORD.findall(_CAMEL.sub(" ", heading[:200]).lower().replace("p.u.", "pu").replace("f.o.r", "for"))


def is_unit(word: str) -> bool:
    return word in _TIME_WORDS or word in _PERCENT or word in ("pu", "fraction") or bool(_POWER.fullmatch(word))


def is_units_row(row: Row) -> bool:
    """Whether a row holds nothing but units, such as `,MW,%,(h)`."""
    cells = [cell for cell in row.filled if cell.strip("()[]-–")]
    # A single letter is more often a name than a unit.
    telling = not cells or any(len(cell) > 1 or cell == "%" for cell in cells) or not row.cells[0]
    return telling and all(_is_unit_cell(cell) for cell in cells)


def _is_unit_cell(cell: str) -> bool:
    if cell[0] + cell[-1] in ("()", "[]"):
        return not re.search(r"\d[.,]\d", cell)
    words = words_of(cell.removeprefix("1/").removeprefix("in "))
    return bool(words) and all(is_unit(word) or word in _OTHER_UNITS for word in words)


def is_percent(heading: str) -> bool:
    return any(word in _PERCENT for word in words_of(heading))


def power_unit(heading: str) -> str:
    """Such as "MW" or "kWh", or "" if the heading has none."""
    for word in words_of(heading):
        if match := _POWER.fullmatch(word):
            return f"{match[1].upper().replace('K', 'k')}W{match[2]}"
    return ""


def time_unit(heading: str) -> str:
    """A key of HOURS_IN, or "" if the heading has no unit of time."""
    words = ["hours" if word in _PER_HOURS else word for word in words_of(heading)]
    return next((_TIME_WORDS[word] for word in reversed(words) if word in _TIME_WORDS), "")


def rate_multiple(heading: str) -> int | None:
    """The number of time units that a rate is given for: 1,000,000 in "failures per 10^6 h". None if it is unclear."""
    text = heading[:200].lower().replace("10⁶", "10^6").replace("10⁹", "10^9")
    multiple = next((_PER_HOURS[word] for word in words_of(text) if word in _PER_HOURS), 1)
    if match := _MULTIPLE.search(text):
        power, zeros, word = match.groups()
        multiple = _MULTIPLES[word] if word else 10 ** (int(power) if power else zeros.count("0"))
        text = text.replace(match[0], "/")
    rest = re.sub(r"(?<![\d.])1 ?/|(?<=[a-z])\^?-1\b", "", text)  # 1/h, h-1
    if re.search(r"\d|%|[⁰²³⁴-⁹]|illion|thousand|hundred|percent|\bk ?h", rest) or is_ratio_of_times(heading):
        return None
    return multiple if all(word in _TIME_WORDS or word in _HARMLESS for word in _divisor(text)) else None


def _divisor(heading: str) -> list[str]:
    """The words of a unit that follow its "/" or "per"."""
    match = re.search(r"(?:/|(?<![a-z])per(?![a-z]))([^()\[\]]*)", heading[:200].lower())
    return words_of(match[1]) if match else []


def is_per_time(heading: str) -> bool:
    return any(word in _TIME_WORDS for word in _divisor(heading))


def is_ratio_of_times(heading: str) -> bool:
    """Such as "h/yr", which is neither a time nor a rate."""
    return len({_TIME_WORDS[word] for word in words_of(heading) if word in _TIME_WORDS and word != "a"}) > 1


def power_scale(heading: str) -> str:
    """Such as "1000 mw", or "" if the heading's unit of power has no factor."""
    match = _SCALED_POWER.search(heading[:200].lower())
    return match[0] if match else ""
