"""Finding a table of units, and which of its columns is which."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from binenc.errors import InputError, warn
from binenc.formats.tables.cells import NUMBER, Row, is_blank, is_fraction
from binenc.formats.tables.choices import Choices, listed, names_a_heading
from binenc.formats.tables.columns import Table, counts_rows
from binenc.formats.tables.failure_columns import find_failures, with_role
from binenc.formats.tables.failures import FAILURE_KEYS, Failures
from binenc.formats.tables.headings import Kind, classify
from binenc.formats.tables.measures import is_units_row, power_unit, words_of
from binenc.formats.tables.records import MAX_TITLES, as_header, check_headed, drop_footer, is_comment, table_below
from binenc.formats.tables.roles import role_of, speaks_of_derating

UNIT_KEYS = ("name", "capacity", *FAILURE_KEYS, "count", "derated", "lost", "derated_probability")

_FAILURE_ROLES = {"outage", "availability", "mttf", "mtbf", "rate"}
_MAY_COUNT = re.compile(
    r"^(?:#|(?:nos?|nr|num|number|nombre)\b)"
    r"|\b(?:units|generators|machines|sets|count|qty|quantity|amount|multiplicity|stück\w*)\b"
)
_NO_RIVAL = re.compile(r"/|min(?![a-z])|load|inj|factor", re.IGNORECASE)  # other figures in MW
_STATUS = re.compile(r"(?:unit |gen |operating )?(?:status|in service|active|retired|online)")


class UnitColumns(NamedTuple):
    name: int | None
    capacity: int | None
    copies: int | None
    failures: Failures
    derated: list[tuple[int, int]]  # each derated state's capacity and probability
    lost: list[int]  # those of its capacities that are on outage


def find_header(rows: list[Row], chosen: Mapping[str, str]) -> int | None:
    """The row that heads a table of units, if there is one."""
    best: tuple[int, int] | None = None
    for i, row in enumerate(rows[:MAX_TITLES]):
        header = as_header(row)
        if len(header.numbers) > 1 or header.has_fraction:
            if not is_comment(row) and best:
                break
            continue
        roles = {role_of(cell) for cell in header.filled}
        telling = roles & _FAILURE_ROLES or ("capacity" in roles and not roles & {"probability"} and header.filled[1:])
        if (telling or names_a_heading(header, chosen)) and not is_units_row(row):
            # A title may speak of availability too, but a header has more headings.
            score = len(roles - {""}) + len(header.filled) * (not is_comment(row))
            best = max(best, (score, i)) if best else (score, i)
    return best[1] if best else None


def unit_table(rows: list[Row], at: int | None) -> Table:
    """Without a known header, the data starts at the first row with two numbers."""
    start = 0
    if at is None:
        start = next((i for i, row in enumerate(rows) if row.numbers[1:] and not is_comment(row)), 0)
        if start and not rows[start - 1].numbers and len(rows[start - 1].cells) >= len(rows[start].cells):
            at = start - 1
    table = table_below(rows, at, start)
    drop_footer(table)
    check_headed(table)
    return table


def find_columns(choices: Choices) -> UnitColumns:
    table = choices.table
    capacity = _capacity(choices)
    derated, lost = _derated(choices, capacity)
    failures = find_failures(choices, fixed_first=bool(derated))
    taken = {capacity, *(j for pair in derated for j in pair), *(failures.columns.values() if failures else ())}
    spare = [j for j in choices.free(sorted(table.numeric)) if j not in taken and not counts_rows(table.cells(j))]
    if failures is None:
        raise _no_failures(choices, spare)
    count = _count(choices, [j for j in range(table.width) if j not in taken])
    name = _name(choices, [j for j in range(table.width) if j not in taken and j != count])
    unknown = [j for j in spare if j not in (name, count) and role_of(table.heading(j)) in ("", "name")]
    unknown = [j for j in unknown if classify(table.top.at(j)).kind not in (Kind.NOTE, Kind.ID)]
    if capacity is None and "capacity" not in choices.given and (unknown or derated):
        raise choices.doubt("no column is headed as the capacity, but one may be", "capacity", unknown, optional=True)
    if capacity is not None and "capacity" not in choices.given:
        _check_capacity(choices, capacity, unknown)
    for j in choices.free(range(table.width)):
        if _STATUS.fullmatch(" ".join(words_of(table.heading(j)))) and len(set(table.cells(j))) > 1:
            table.warn(j, "was not read, so every row counts as a unit in service")
    return UnitColumns(name, capacity, count, failures, derated, lost)


def _no_failures(choices: Choices, spare: list[int]) -> InputError:
    table = choices.table
    likely = [j for j in spare if any(is_fraction(cell) for cell in table.cells(j))] or spare
    if cumulative := [j for j in likely if classify(table.top.at(j)).kind is Kind.CUMULATIVE]:
        return table.error(cumulative[0], "holds cumulative probabilities", "Give each state's own.")
    cause = "no column is headed as an outage rate, availability or MTTF"
    if not likely:
        return InputError(cause, "Add one.", place=table.top.place())
    failing, working = (choices.flag({key: likely[0]}) for key in ("outage", "availability"))
    return InputError(
        f"{cause}, but one may be ({listed(table, likely)})",
        f"Say {failing} for a probability of being down, or {working} for one of working. "
        "The keys for times and rates are mttf, mttr, rate and repair_rate.",
        place=table.top.place(),
    )


def _capacity(choices: Choices) -> int | None:
    found = with_role(choices, "capacity")
    if not found and "capacity" not in choices.given and not _derated_chances(choices):
        column = choices.one("capacity", with_role(choices, "lost"), "the capacity")
        if column is not None:
            choices.table.warn(column, "was read as the whole capacity, which an outage takes away")
        return column
    return choices.one("capacity", found, "the capacity")


def _check_capacity(choices: Choices, capacity: int, unknown: list[int]) -> None:
    table = choices.table
    rivals = [j for j in unknown if power_unit(table.heading(j)) or "capacity" in words_of(table.heading(j))]
    rivals = [j for j in rivals if not _NO_RIVAL.search(table.heading(j))]
    if rivals:
        warn(
            f"the capacity was read from '{table.top.at(capacity)}', not from {listed(table, rivals[:4])}. "
            f"To confirm it, give {choices.flag({'capacity': capacity})}"
        )


def _derated_chances(choices: Choices) -> list[int]:
    if "derated_probability" in choices.given:
        return [j for j in [choices.given["derated_probability"]] if j is not None]
    return with_role(choices, "derated_probability")


def _derated(choices: Choices, capacity: int | None) -> tuple[list[tuple[int, int]], list[int]]:
    table, given = choices.table, choices.given
    chosen = [j for key in ("derated", "lost") if (j := given.get(key)) is not None]
    if not chosen and given.keys() & {"derated", "lost"}:
        return [], []
    levels = chosen or [j for j in with_role(choices, "derated", "lost") if j != capacity]
    chances = _derated_chances(choices) or (with_role(choices, "probability") if levels else [])
    unclear = [j for j in choices.free(sorted(table.numeric)) if speaks_of_derating(table.heading(j))]
    unclear = [j for j in unclear if j not in levels + chances]
    if len(levels) > len(chances):
        others = unclear or [j for j in choices.free(sorted(table.numeric)) if j not in (*levels, capacity)]
        raise InputError(
            f"{listed(table, levels)} may be a derated state, but no column is headed as its probability",
            f"Choose one with {choices.flag({'derated_probability': (others or levels)[-1]})}, "
            f"or leave it out with {choices.flag({'derated': None})}.",
            place=table.top.place(),
        )
    if len(levels) < len(chances) or (unclear and not levels):
        raise choices.doubt("it is unclear which column is a derated capacity", "derated", unclear or chances, True)
    lost = [j for j in levels if j == given.get("lost") or (not chosen and role_of(table.heading(j)) == "lost")]
    for j in lost if not chosen else ():
        table.warn(j, "was read as the capacity that a derated unit loses, not as what it has left")
    return list(zip(levels, chances, strict=True)), lost


def _count(choices: Choices, spare: list[int]) -> int | None:
    table = choices.table
    found = [j for j in with_role(choices, "count") if j in table.numeric]
    count = choices.one("count", found, "the number of units")
    if count is None and "count" not in choices.given:
        doubtful = [j for j in choices.free(spare) if _MAY_COUNT.search(" ".join(words_of(table.heading(j))))]
        doubtful = [j for j in doubtful if all(map(str.isdigit, table.cells(j))) and not counts_rows(table.cells(j))]
        if doubtful:
            raise choices.doubt("a column may give the number of units", "count", doubtful, optional=True)
    elif count is not None and "count" not in choices.given:
        is_vague = words_of(table.top.at(count)) in (["n"], ["units"])
        if is_vague and table.body[2:] and counts_rows(table.cells(count)):
            raise choices.doubt("a column may number the rows, or count the units", "count", [count], optional=True)
    return count


def _name(choices: Choices, spare: list[int]) -> int | None:
    """The first column that is headed as names and has no repeats, or else the first of text."""
    if "name" in choices.given:
        return choices.given["name"]
    table = choices.table
    headed = [j for j in with_role(choices, "name") if j in spare]
    headed.sort(key=lambda j: "name" not in words_of(table.top.at(j)))
    text = [j for j in choices.free(spare) if any(not (is_blank(c) or NUMBER.fullmatch(c)) for c in table.cells(j))]
    text = [j for j in text if classify(table.top.at(j)).kind is not Kind.NOTE]
    distinct = [j for j in headed + text[:1] if len(set(table.cells(j)) - {""}) == len(table.body)]
    return next(iter(distinct + headed), None)
