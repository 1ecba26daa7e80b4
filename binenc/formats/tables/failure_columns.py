"""Choosing the columns that say how a unit or a link fails."""

import re
from collections.abc import Mapping, Sequence

from binenc.errors import InputError, warn
from binenc.formats.tables.cells import is_blank
from binenc.formats.tables.choices import Choices, listed
from binenc.formats.tables.failures import FAILING, FIXED, REPAIR, Failures
from binenc.formats.tables.measures import words_of
from binenc.formats.tables.roles import role_of
from binenc.model.numbers import Number

_VAGUE_RATE = ["outage", "rate"]
_OF_REPAIR = re.compile(r"repair|restor|recover|duration|down ?time|outage time|mttr|^r\b")


def with_role(choices: Choices, *roles: str) -> list[int]:
    """The columns, not yet chosen and not empty, whose headings have one of the roles."""
    table = choices.table
    found = [j for j in range(len(table.top.cells)) if role_of(table.heading(j)) in roles]
    return [j for j in choices.free(found) if not all(map(is_blank, table.cells(j)))]


def find_failures(choices: Choices, *, links: bool = False, fixed_first: bool = False) -> Failures | None:
    """For `links`, a bare "probability" is that of working. `fixed_first` prefers probabilities to times."""
    given = {key for key, j in choices.given.items() if j is not None}
    wants_fixed, wants_timed = given.intersection(FIXED), given.intersection(FAILING + REPAIR)
    if wants_fixed and wants_timed:
        raise InputError("both a probability and a time or rate are chosen", "Keep one kind.", place="--columns")
    found = {key: with_role(choices, key) for key in FIXED + FAILING + REPAIR}
    found["mttf"] = found["mttf"] or with_role(choices, "mtbf")
    if links and not found["availability"]:
        found["availability"] = with_role(choices, "probability")

    fixed = {} if wants_timed else _one_of(choices, FIXED, found)
    rivals = []
    if not wants_fixed and not (fixed and fixed_first):
        if "outage" in fixed and "availability" not in choices.given:
            rivals += [{"availability": j} for j in found["availability"]]
        failing = _one_of(choices, FAILING, found)
        repair = _one_of(choices, REPAIR, found) if failing else {}
        if repair or (failing and not fixed):
            rivals.append(failing | repair)
    descriptions = [Failures(choices.table, columns) for columns in (fixed, *rivals) if columns]
    if not descriptions:
        return None
    first, last = descriptions[0], descriptions[-1]
    agreed = [_agree(choices, first, other) for other in descriptions[1:]]
    # Times and rates say more than a probability, so they serve if they give the very same long run.
    best = last if all(agreed) and last.columns.keys() & FAILING else first
    best.announce()
    _warn_of_unread_repair(choices, best)
    return best


def _warn_of_unread_repair(choices: Choices, failures: Failures) -> None:
    """Without it a unit is never repaired, and an "outage rate" is a probability and not so many a year."""
    table, read = choices.table, failures.columns
    is_rate = read.keys() & FAILING or ("outage" in read and words_of(table.heading(read["outage"])) == _VAGUE_RATE)
    if not is_rate or read.keys() & REPAIR or choices.given.keys() & REPAIR:
        return
    for j in choices.free(sorted(table.numeric)):
        if j not in read.values() and _OF_REPAIR.search(" ".join(words_of(table.heading(j)))):
            failing = {"rate" if key == "outage" else key: column for key, column in read.items()}
            table.warn(j, f"was not read. If it is the mean time to repair, give {choices.flag(failing | {'mttr': j})}")
            return


def _one_of(choices: Choices, keys: Sequence[str], found: Mapping[str, list[int]]) -> dict[str, int]:
    """The column of one of some keys that say the same thing: the chosen one, or else the first found."""
    chosen = {key: j for key in keys if (j := choices.given.get(key)) is not None}
    if len(chosen) > 1:
        raise InputError(f"{' and '.join(chosen)} say the same thing", "Keep one.", place="--columns")
    if chosen:
        return chosen
    for key in keys:
        if (j := choices.one(key, found[key], f"the {key.replace('_', ' ')}")) is not None:
            return {key: j}
    return {}


def _agree(choices: Choices, first: Failures, other: Failures) -> bool:
    """Whether two descriptions are equal. If they differ by more than rounding, the user must choose."""
    texts = [listed(choices.table, list(failures.columns.values())) for failures in (first, other)]
    flags = [choices.flag(failures.columns) for failures in (first, other)]
    complete = equal = True
    for row in choices.table.body:
        if not other.is_given(row):
            complete = complete and not first.is_given(row)
        elif first.is_given(row) and _close(mine := first.unavailability(row), theirs := other.unavailability(row)):
            equal = equal and mine == theirs
        else:
            raise InputError(
                f"{texts[0]} disagrees with {texts[1]}", f"Choose with {flags[0]} or {flags[1]}.", place=row.place()
            )
    if not equal:
        warn(f"{texts[0]} was read, and differs a little from {texts[1]}. To use that instead, give {flags[1]}")
    return complete and equal


def _close(first: Number, second: Number) -> bool:
    """As close as a figure that was rounded to two digits."""
    return 20 * max(first - second, second - first) <= max(first, second)
