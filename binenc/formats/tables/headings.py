"""What a column's heading says about it."""

import re
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from binenc.formats.tables.cells import NUMBER


class Kind(Enum):
    NAME = auto()
    ID = auto()  # a name, unless there is a better one
    NOTE = auto()
    TOTAL = auto()
    COUNT = auto()
    VALUE = auto()
    STATE = auto()
    PROBABILITY = auto()
    CUMULATIVE = auto()
    NUMBERED = auto()  # p2, State 2: the probability of a state with this index
    VALUED = auto()  # 50, 50 MW, P(X=50): of a state with this value
    WORDED = auto()  # failed, working: of a state with this rank
    UNKNOWN = auto()


class Heading(NamedTuple):
    kind: Kind
    key: str = ""  # the state's index, value or rank
    pattern: str = ""  # what the headings of one series have in common
    percent: bool = False


STATE_KINDS = (Kind.NUMBERED, Kind.VALUED, Kind.WORDED)
FAILURE = re.compile(r"fail|fault|unavail|unreliab|outage|ausfall|\b(?:event|down)\b", re.IGNORECASE)
WORKING_RANK = 2

_KINDS = {
    word: kind
    for kind, words in {
        Kind.NAME: "name names component components comp komponente composant componente nom nombre",
        Kind.ID: "id no nr number index idx row unit item element label tag arc edge unnamed",
        Kind.NOTE: "note notes comment comments remark remarks description source reference bemerkung",
        Kind.TOTAL: "total totals sum check checksum summe gesamt somme suma σ mean average",
        Kind.COUNT: "count quantity qty copies units n",
        Kind.VALUE: "value values performance capacity output wert leistung valeur valor",
        Kind.STATE: "state states level zustand état estado",
        Kind.PROBABILITY: "p pr prob probability probabilities wahrscheinlichkeit probabilité probabilidad",
    }.items()
    for word in words.split()
}
_RANKS = {
    word: rank
    for rank, words in enumerate(
        (
            "failed worst fail failure down off bad low q unavailability unreliability unavailable",
            "degraded derated partial half medium",
            "working work works up on ok good high r success operating operational reliability availability available",
            "perfect full best",
        )
    )
    for word in words.split()
}
_CUMULATIVE = re.compile(
    r"[<>≥≤⩾⩽]|at.?(?:least|most)|or.(?:more|less|better|above)|cum(?:ul|\b|[_\d])|cdf|\d\+|\bsection"
)
_PERCENT = re.compile(r"(?:\bin )?(?:%|percent(?:age)?|pct)")
_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]$")
_SERIES = re.compile(r"(\D*?)((?:(?<![^ =(])-)?[0-9]+(?:[.,][0-9]+)?)(\D*)")
_WORDS = re.compile(r"[^\W\d_]+")


def mentioned_rank(cell: str) -> int | None:
    """The rank of a word such as the last in "State 1 (working)"."""
    return next((_RANKS[word] for word in _WORDS.findall(cell.lower()) if len(word) > 1 and word in _RANKS), None)


@lru_cache(maxsize=1024)
def classify(cell: str) -> Heading:
    if NUMBER.fullmatch(cell):
        return Heading(Kind.VALUED, cell)
    text = cell[:200].lower()
    if series := _SERIES.fullmatch(text):
        before, key, after = series.groups()
        if after.startswith("%"):  # "50% output": the sign belongs to the value
            key, text = key + "%", before + key + after[1:]
    text, percent = _PERCENT.subn("", text)
    words = _WORDS.findall(text)
    kinds = {_KINDS.get(word) for word in words}
    if _CUMULATIVE.search(text):
        return Heading(Kind.CUMULATIVE)
    if series and "unnamed" not in words and not kinds & {Kind.NOTE, Kind.TOTAL}:
        valued = "=" in before or Kind.VALUE in kinds or "%" in key or not _WORDS.search(before)
        pattern = " ".join(_WORDS.findall(_PERCENT.sub("", before)) or words)
        return Heading(Kind.VALUED if valued else Kind.NUMBERED, key, pattern, bool(percent))
    rest = [word for word in words if word != "of" and _KINDS.get(word) not in (Kind.PROBABILITY, Kind.STATE)]
    if len(rest) == 1 and rest[0] in _RANKS:
        return Heading(Kind.WORDED, str(_RANKS[rest[0]]), percent=bool(percent))
    if Kind.PROBABILITY in kinds:  # any other word might change its meaning
        kind = (
            Kind.TOTAL if Kind.TOTAL in kinds else Kind.UNKNOWN if rest or re.search(r"\d", text) else Kind.PROBABILITY
        )
        return Heading(kind, percent=bool(percent))
    kinds = {_KINDS.get(word, Kind.UNKNOWN) for word in _WORDS.findall(_UNIT.sub("", text))}
    if Kind.UNKNOWN in kinds or not kinds:
        return Heading(Kind.ID if cell == "#" else Kind.NAME if words[-1:] == ["name"] else Kind.UNKNOWN)
    order = (Kind.TOTAL, Kind.NOTE, Kind.COUNT, Kind.VALUE, Kind.STATE, Kind.NAME, Kind.ID)
    return Heading(next(kind for kind in order if kind in kinds))
