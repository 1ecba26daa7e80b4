"""Headings and titles that turn the meaning of a table of states round."""

import re
from collections.abc import Sequence

from binenc.errors import shorten, warn
from binenc.formats.tables.columns import Table
from binenc.formats.tables.headings import Kind
from binenc.formats.tables.roles import speaks_of_loss
from binenc.model.numbers import Number

_COUNTED_DOWN = "capacity on outage: a state's value is its component's largest outage less its own"
_DETERIORATION = re.compile(
    r"damage|degrad|deteriorat|wear|severity|cost|penalty|fault|failure|derat|\bds ?\d", re.IGNORECASE
)
_NEGATED = re.compile(r"[¬~!\u0304\u0305′]|\w'")
_OUTAGE_TITLE = re.compile(
    r"capacit(?:y|ies) (?:on )?(?:outage|out|lost)\b|outage (?:capacit|level|state)|"
    r"\b[kMG]W (?:out|lost)\b|lost capacity",
    re.IGNORECASE,
)
_BEST_FIRST = re.compile(
    r"(?<![\d.,])0 ?(?:[=:(]|is|means) ?(?:the )?(?:best|perfect|(?:as )?new|good|working|full|intact)", re.IGNORECASE
)
_CUMULATIVE_TITLE = re.compile(r"cumulative|exceedance", re.IGNORECASE)


def in_service(outages: Sequence[Number]) -> list[Number]:
    largest = max(outages)
    return [largest - outage for outage in outages]


def warn_of_outages(table: Table, column: int) -> None:
    table.warn(column, f"was read as {_COUNTED_DOWN}")


def are_outages(table: Table, states: Sequence[int]) -> bool:
    """Whether the values in a wide header are outages, as in "0 MW out, 50 MW out". Warns if they are."""
    if not all(speaks_of_loss(table.heading(j)) for j in states):
        return False
    warn(f"headings such as '{shorten(table.heading(states[-1]))}' were read as {_COUNTED_DOWN}")
    return True


def warn_if_turned(table: Table, columns: Sequence[int]) -> None:
    """The columns that order the states are read with the lowest as the worst. Say so where the text suggests else."""
    headings = [table.heading(j) for j in columns]
    if table.header and table.headings[columns[0]].kind in (Kind.WORDED, Kind.PROBABILITY):
        doubts = [heading for heading in headings if _NEGATED.search(heading)]
        reading = "as if it were not negated"
    else:
        doubts = headings[:1] if all(speaks_of_loss(text) or _DETERIORATION.search(text) for text in headings) else []
        doubts += [match[0] for pattern in (_OUTAGE_TITLE, _BEST_FIRST) if (match := pattern.search(table.preamble))]
        reading = "with the lowest state or value as the worst"
    if doubts:
        warn(f"the table says '{shorten(doubts[0])}', but was read {reading}")
    if match := _CUMULATIVE_TITLE.search(table.preamble.partition(" ".join(table.top.cells) or "\n")[0]):
        warn(f"the table's title says '{match[0]}', but each probability was read as that of one state")
