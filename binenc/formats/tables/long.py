"""The long layout: one row for each state."""

from itertools import pairwise

from binenc.errors import InputError, located, shorten
from binenc.formats.tables.choices import Choices
from binenc.formats.tables.columns import Table
from binenc.formats.tables.headings import STATE_KINDS, Kind, classify
from binenc.formats.tables.measures import words_of
from binenc.formats.tables.roles import role_of, speaks_of_loss
from binenc.formats.tables.turned import in_service, warn_if_turned, warn_of_outages
from binenc.model.component import Component, clean_name
from binenc.model.conversions import SUM_TOLERANCE
from binenc.model.numbers import Number

LONG_KEYS = ("name", "value", "lost", "state", "probability")


def is_long(table: Table) -> bool:
    if not table.columns(Kind.PROBABILITY):
        return False
    may_be_wide = len(table.columns(*STATE_KINDS)) > 1
    return bool(table.columns(Kind.VALUE, Kind.STATE) or (not may_be_wide and (_outages(table) or _capacities(table))))


def _capacities(table: Table) -> list[int]:
    return [j for j in sorted(table.numeric) if role_of(table.heading(j)) == "capacity"]


def _outages(table: Table) -> list[int]:
    return [j for j in sorted(table.numeric) if role_of(table.heading(j)) == "lost" or _is_value_lost(table, j)]


def _is_value_lost(table: Table, column: int) -> bool:
    return table.headings[column].kind is Kind.VALUE and speaks_of_loss(table.heading(column))


def _key_column(choices: Choices) -> tuple[str, int]:
    """The column that tells a component's states apart, and which of value, lost and state it is."""
    table, keys = choices.table, ("value", "lost", "state")
    chosen = [(key, j) for key in keys if (j := choices.given.get(key)) is not None]
    if len(chosen) > 1:
        raise InputError(f"{chosen[0][0]} and {chosen[1][0]} are both chosen", "Keep one.", place="--columns")
    if chosen:
        return chosen[0]
    outages = _outages(table)
    values = [j for j in table.columns(Kind.VALUE) if j not in outages]
    if outages and not values:  # as in "Capacity out, Capacity in"
        values = [j for j in _capacities(table) if {"in", "available"} & set(words_of(table.heading(j)))]
    states = table.columns(Kind.STATE)
    for key, found in (("value", values), ("lost", outages), ("state", states), ("value", _capacities(table))):
        if (j := choices.one(key, found, "the states")) is not None:
            return key, j
    raise choices.doubt("no column gives the states' values", "value", choices.free(sorted(table.numeric)))


def read_long(choices: Choices, normalize: bool) -> tuple[Component, ...]:
    table = choices.table
    kind, key = _key_column(choices)
    chance = choices.one("probability", table.columns(Kind.PROBABILITY), "the probabilities")
    if chance is None:
        raise choices.doubt("no column gives the probabilities", "probability", choices.free(sorted(table.numeric)))
    names = choices.given.get("name", table.name_column([key, chance], repeated=True))
    if names is None and "name" not in choices.given:
        raise InputError(
            "no column names the components",
            f"Add one headed 'component', or for a single component say {choices.flag({'name': None})}.",
            place=table.top.place(),
        )
    others = table.columns(Kind.STATE, Kind.CUMULATIVE, Kind.VALUE, Kind.PROBABILITY)
    table.leave_out([names, key, chance, *others], normalize and not choices.given)
    if kind == "lost":
        warn_of_outages(table, key)
    else:
        warn_if_turned(table, [key])
    return _components(choices, kind, key, chance, names, normalize)


def _components(
    choices: Choices, kind: str, key: int, chance: int, names: int | None, normalize: bool
) -> tuple[Component, ...]:
    table, values = choices.table, kind != "state"
    worded = not values and all(classify(row.at(key)).kind is Kind.WORDED for row in table.body)
    groups: dict[str, dict[Number, tuple[Number, int]]] = {}
    name = "X1" if names is None else ""
    for row in table.body:
        # A name merged over its rows is stored in the first only.
        if names is not None and (row.at(names) or not name):
            name = row.at(names) if row.at(names) in groups else clean_name(table.name(row, names))
        group = groups.setdefault(name, {})
        value = int(classify(row.at(key)).key) if worded else table.number(row, key)
        if value in group:
            raise InputError(
                f"'{shorten(name)}' already has the {'value' if values else 'state'} {shorten(row.at(key))}, "
                f"in row {group[value][1]}",
                "Keep one row for each state.",
                place=row.place(key),
            )
        group[value] = table.probability(row, chance), row.number

    if values and not normalize and all(len(group) == 1 for group in groups.values()):
        _check_not_units(choices, chance, [p for group in groups.values() for p, _ in group.values()])
    every_key = sorted({k for group in groups.values() for k in group})
    numbered, base = not (values or worded), every_key[0]
    components = []
    for name, group in groups.items():
        keys = sorted(group)
        with located(f"row {next(iter(group.values()))[1]}"):
            if worded and (len(keys) < 2 or keys != every_key):
                raise InputError(
                    f"'{shorten(name)}' lacks a state", "Give every component the same words, or number them."
                )
            if numbered and (base not in (0, 1) or keys[0] != base or any(b - a != 1 for a, b in pairwise(keys))):
                raise InputError(
                    f"the states of '{shorten(name)}' are not numbered 0, 1, 2, ...",
                    "Add the missing states with probability 0, or head the column 'value' if these are values.",
                )
            probabilities = [group[k][0] for k in keys]
            own = in_service(keys) if kind == "lost" else keys if values else None
            components.append(Component(name, probabilities, values=own, normalize=normalize))
    return tuple(components)


def _check_not_units(choices: Choices, chance: int, probabilities: list[Number]) -> None:
    if any(p < 1 - SUM_TOLERANCE for p in probabilities):
        flags = (choices.flag({key: chance}) for key in ("availability", "outage"))
        raise choices.table.error(
            chance, "gives each component only one state", f"If the rows are units, say {' or '.join(flags)}."
        )
