"""Telling the layouts of a component table apart."""

from collections.abc import Mapping

from binenc.errors import InputError, muted, shorten, warn
from binenc.formats.tables.cells import Row
from binenc.formats.tables.choices import Choices, Columns, names_a_heading, parse_columns
from binenc.formats.tables.long import LONG_KEYS, is_long, read_long
from binenc.formats.tables.records import MAX_TITLES, as_header, drop_footer, table_below
from binenc.formats.tables.roles import role_of
from binenc.formats.tables.source import Source
from binenc.formats.tables.table import find_table, is_worded_header
from binenc.formats.tables.text import by_probabilities, by_regularity
from binenc.formats.tables.unit_columns import UNIT_KEYS, find_header, unit_table
from binenc.formats.tables.units import ComponentTable, Reading, read_units
from binenc.formats.tables.wide import read_wide
from binenc.model.expression import MAX_COMPONENTS

SHEETS = ("components", "units", "generators")
KEYS = tuple(dict.fromkeys(UNIT_KEYS + LONG_KEYS))

_OF_STATES = set(LONG_KEYS).difference(UNIT_KEYS)
_OF_UNITS = set(UNIT_KEYS).difference(LONG_KEYS, ["capacity"])


def read_any_layout(source: Source, normalize: bool, columns: Columns | None) -> Reading:
    chosen = parse_columns(columns, KEYS)
    of_states, of_units = (sorted(keys & chosen.keys()) for keys in (_OF_STATES, _OF_UNITS))
    if of_states and of_units:
        raise InputError(
            f"'{of_states[0]}' is for a row for each state, and '{of_units[0]}' for a row for each unit",
            "Keep the keys of one layout.",
            place="--columns",
        )
    try:
        rows = source.rows(by_regularity, MAX_TITLES)
    except InputError:  # such as a stray quote, which may be none with the other choice of separator
        if chosen:
            raise
        return _read_states(source, normalize, chosen)
    at = find_header(rows, chosen)
    if of_states or (not of_units and (at is None or _heads_states(as_header(rows[at])))):
        if at is not None or of_states or chosen.keys() <= {"name", "lost"}:
            return _read_states(source, normalize, chosen)
    elif not chosen and _can_be_states(source, normalize):
        _offer_units(as_header(rows[at or 0]))
        return _read_states(source, normalize, chosen)
    source.check_length(MAX_COMPONENTS)
    return read_units(Choices(unit_table(source.rows(by_regularity), at), chosen))


def _heads_states(header: Row) -> bool:
    """Whether a header has columns for the states, and not what a table of units needs."""
    roles = {role_of(cell) for cell in header.filled}
    if "probability" in roles and roles & {"capacity", "lost"}:
        return not roles & {"derated", "derated_probability"} and not roles >= {"capacity", "lost", "outage"}
    return is_worded_header(header) and not ("capacity" in roles and roles & {"outage", "availability", "mttf", "rate"})


def _can_be_states(source: Source, normalize: bool) -> bool:
    """A table that can be read as state probabilities is read so, whatever other columns it has."""
    try:
        with muted():
            _read_states(source, normalize, {})
    except InputError:
        return False
    return True


def _offer_units(header: Row) -> None:
    if capacity := next((shorten(cell) for cell in header.filled if role_of(cell) == "capacity"), ""):
        warn(f"'{capacity}' was not read as the units' capacity. If it is, give --columns \"capacity={capacity}\"")


def _read_states(source: Source, normalize: bool, chosen: Mapping[str, str]) -> Reading:
    rows = source.rows(by_probabilities)
    at = next((i for i, row in enumerate(rows[:MAX_TITLES]) if names_a_heading(as_header(row), chosen)), None)
    long = bool(chosen.keys() - {"name"})
    if long and at is not None:
        drop_footer(table := table_below(rows, at))
    else:
        table = find_table(rows)
    choices = Choices(table, {"value" if key == "capacity" else key: column for key, column in chosen.items()})
    read = read_long if long or is_long(table) else read_wide
    return Reading(ComponentTable(read(choices, normalize), {}))
