"""The long layout: one row for each state."""

from itertools import pairwise

from binenc.errors import InputError, located, shorten
from binenc.formats.tables.columns import Table
from binenc.formats.tables.headings import Kind, classify
from binenc.model.component import Component, clean_name
from binenc.model.numbers import Number


def is_long(table: Table) -> bool:
    return bool(table.columns(Kind.PROBABILITY) and table.columns(Kind.VALUE, Kind.STATE))


def read_long(table: Table, normalize: bool) -> tuple[Component, ...]:
    values, states, chances = map(table.columns, (Kind.VALUE, Kind.STATE, Kind.PROBABILITY))
    for same in (values or states, chances):
        if len(same) > 1:
            raise table.error(same[1], "means the same as an earlier one", "Keep one of them.")
    key, chance = (values or states)[0], chances[0]
    names = table.name_column([key, chance], repeated=True)
    if names is None:
        raise InputError("no column names the components", "Add one headed 'component'.", place=table.top.place())
    table.leave_out([names, key, chance, *states, *table.columns(Kind.CUMULATIVE)], normalize)

    worded = not values and all(classify(row.at(key)).kind is Kind.WORDED for row in table.body)
    groups: dict[str, dict[Number, tuple[Number, int]]] = {}
    name = ""
    for row in table.body:
        if row.at(names) or not name:  # a name merged over its rows is stored in the first only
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
            components.append(Component(name, probabilities, values=keys if values else None, normalize=normalize))
    return tuple(components)
