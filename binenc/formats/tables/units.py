"""The units layout: one row for each unit, or for each kind of unit."""

from fractions import Fraction
from typing import NamedTuple

from binenc.budget import checkpoint
from binenc.errors import InputError, located, shorten, warn
from binenc.formats.tables.cells import Row, is_blank
from binenc.formats.tables.choices import Choices
from binenc.formats.tables.measures import WATTS_IN, is_percent, power_scale, power_unit, words_of
from binenc.formats.tables.unit_columns import UnitColumns, find_columns
from binenc.model.component import Component, clean_name
from binenc.model.expression import MAX_COMPONENTS
from binenc.model.numbers import Number, number_text, to_integer


class ComponentTable(NamedTuple):
    """A table's components, with the groups that its counts make."""

    components: tuple[Component, ...]
    groups: dict[str, tuple[Component, ...]]


class Reading(NamedTuple):
    table: ComponentTable
    unit: str = ""  # of the capacities, such as "MW"


def read_units(choices: Choices) -> Reading:
    table, columns = choices.table, find_columns(choices)
    if columns.derated:
        _check_derated(choices, columns)
    counts = _counts(choices, columns.copies)
    names = _names(choices, columns.name, counts)
    capacities = [None] * len(counts) if columns.capacity is None else table.quantities(columns.capacity)
    components: list[Component] = []
    groups: dict[str, tuple[Component, ...]] = {}
    for row, name, count, capacity in zip(table.body, names, counts, capacities, strict=True):
        checkpoint()
        if capacity is not None and capacity < 0:
            raise InputError("the capacity is negative", "Give 0 or more.", place=row.place(columns.capacity))
        if capacity is not None and (states := _derated_states(choices, columns, row, capacity)):
            unit = _derated_unit(name, row, columns, capacity, states)
        else:
            unit = columns.failures.component(name, row, capacity)
        if count > 1:
            groups[name] = unit.copies(count)
        components += groups.get(name, [unit] if count else [])
    heading = "" if columns.capacity is None else table.heading(columns.capacity)
    if columns.capacity is not None and (scale := power_scale(heading)):
        table.warn(columns.capacity, f"was read as it stands: the factor in '{scale}' is not applied")
    return Reading(ComponentTable(tuple(components), groups), power_unit(heading))


def _counts(choices: Choices, column: int | None) -> list[int]:
    table = choices.table
    if column is None:
        return [1] * len(table.body)
    counts = []
    for row, number in zip(table.body, table.quantities(column), strict=True):
        with located(row.place(column)):
            counts.append(to_integer(number, 0, MAX_COMPONENTS))
    if not 1 <= sum(counts) <= MAX_COMPONENTS:
        raise table.error(column, f"adds up to {sum(counts):,} units", f"Give from 1 to {MAX_COMPONENTS:,}.")
    return counts


def _names(choices: Choices, column: int | None, counts: list[int]) -> list[str]:
    table = choices.table
    rows: dict[str, Row] = {}
    for number, row in enumerate(table.body, 1):
        name = f"X{number}" if column is None else clean_name(table.name(row, column))
        if rows.setdefault(name, row) is not row:
            raise InputError(
                f"the name '{shorten(name)}' is also in {rows[name].place()}",
                f"Give each row its own name, or call the rows X1, X2, ... with {choices.flag({'name': None})}.",
                place=row.place(column),
            )
    # The members of a group G are G1, G2, ..., and the 11th of U1 must not pass for U11.
    names = list(rows)
    members = [
        f"{name}{i}" for name, count in zip(names, counts, strict=True) if count > 1 for i in range(1, count + 1)
    ]
    if len({*names, *members}) == len(names) + len(members):
        return names
    renamed = [f"{name}_" if count > 1 else name for name, count in zip(names, counts, strict=True)]
    if column is not None:
        group = next(new for new, old in zip(renamed, names, strict=True) if new != old)
        warn(f"numbered units would share names, so the groups' names end in _, as in '{group}' with '{group}1'")
    return renamed


def _check_derated(choices: Choices, columns: UnitColumns) -> None:
    table = choices.table
    ((key, column), *_) = columns.failures.columns.items()
    if key not in ("outage", "availability"):
        raise table.error(
            column, "cannot be combined with a derated state", "Give an outage rate, or a Markov chain in a model file."
        )
    if key == "availability" and key not in choices.given and "full" not in words_of(table.heading(column)):
        raise table.error(
            column,
            "may or may not include the derated state",
            f"Give the outage rate, or if it is the probability of full capacity say {choices.flag({key: column})}.",
        )


def _derated_states(choices: Choices, columns: UnitColumns, row: Row, capacity: Number) -> list[tuple[Number, Number]]:
    """The value and probability of each. A unit without one leaves its cells empty, or gives it probability 0."""
    table, states = choices.table, []
    for level, chance in columns.derated:
        if is_blank(row.at(chance)) and (is_blank(row.at(level)) or table.number(row, level) == 0):
            continue
        if probability := columns.failures.probability(row, chance):
            value = _derated_value(choices, columns, row, level, capacity)
            if not 0 <= value <= capacity:
                raise InputError(
                    f"the derated capacity {number_text(value)} is outside the unit's",
                    f"Give one from 0 to {number_text(capacity)}.",
                    place=row.place(level),
                )
            states.append((value, probability))
    return states


def _derated_value(choices: Choices, columns: UnitColumns, row: Row, level: int, capacity: Number) -> Number:
    table = choices.table
    amount = table.number(row, level)
    own, full = (power_unit(table.heading(j)) for j in (level, columns.capacity or 0))
    if "%" in row.at(level):
        amount *= capacity
    elif is_percent(table.heading(level)):
        amount *= Fraction(capacity, 100)
    elif {"pu", "fraction"} & set(words_of(table.heading(level))):
        amount *= capacity
    elif own in WATTS_IN and full in WATTS_IN:
        amount *= Fraction(WATTS_IN[own], WATTS_IN[full])
    return capacity - amount if level in columns.lost else amount


def _derated_unit(
    name: str, row: Row, columns: UnitColumns, capacity: Number, derated: list[tuple[Number, Number]]
) -> Component:
    ((key, column),) = columns.failures.columns.items()
    stated = columns.failures.probability(row, column)
    rest = 1 - stated - sum(probability for _, probability in derated)
    if rest < 0:
        raise InputError("its probabilities add up to more than 1", "Correct them.", place=row.place())
    out, full = (stated, rest) if key == "outage" else (rest, stated)
    values, probabilities = zip((0, out), *derated, (capacity, full), strict=True)
    with located(row.place()):
        return Component(name, probabilities, values=values)
