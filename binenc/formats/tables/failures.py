"""How a unit or a link fails, from its row: a probability, or rates and mean times."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from binenc.errors import InputError, located, shorten, warn
from binenc.formats.tables.cells import NUMBER, Row, is_blank, rough
from binenc.formats.tables.choices import listed
from binenc.formats.tables.columns import Table
from binenc.formats.tables.measures import (
    HOURS_IN,
    is_per_time,
    is_percent,
    is_ratio_of_times,
    rate_multiple,
    time_unit,
)
from binenc.formats.tables.roles import role_of
from binenc.model.component import Component
from binenc.model.numbers import Number, number_text

FIXED = ("outage", "availability")
FAILING = ("mttf", "rate")
REPAIR = ("mttr", "repair_rate")
FAILURE_KEYS = FIXED + FAILING + REPAIR

_RATES = ("rate", "repair_rate")
_OPPOSITE = {key: other for pair in (FIXED, FAILING, REPAIR) for key, other in (pair, pair[::-1])}
_FOR_EVER = ("inf", "infinity", "infinite", "∞", "never")


class Failures:
    """Reads the failure data of a table's rows. `columns` maps some of FAILURE_KEYS to their columns."""

    def __init__(self, table: Table, columns: Mapping[str, int]) -> None:
        self._table, self.columns = table, columns
        timed = {key: j for key, j in columns.items() if key not in FIXED}
        self._units = {key: time_unit(table.heading(j)) for key, j in timed.items()}
        self._mixed = len(set(self._units.values())) > 1
        self._numbers = {key: self._times(key, j) for key, j in timed.items()}

    def _times(self, key: str, column: int) -> dict[Row, Number]:
        """A column of times or rates. Columns in different units of time are all turned into hours."""
        table = self._table
        multiple = rate_multiple(table.heading(column))
        if multiple is None or (key not in _RATES and (multiple > 1 or is_per_time(table.heading(column)))):
            raise table.error(column, "has a unit that is not understood", "Use one such as (h) or (1/yr).")
        scale = Fraction(1, multiple)
        if self._mixed:
            if not self._units[key]:
                raise table.error(column, "has no unit of time, though another has", "Add it, as in (h) or (1/yr).")
            hours = HOURS_IN[self._units[key]]
            scale = scale / hours if key in _RATES else scale * hours
        rows = [row for row in table.body if not is_blank(cell := row.at(column)) and cell.lower() not in _FOR_EVER]
        numbers = dict(zip(rows, table.quantities(column, rows), strict=True))
        for row, number in numbers.items():
            if number < 0:
                raise InputError(f"{number_text(number)} is negative", "Correct it.", place=row.place(column))
        return {row: number * scale for row, number in numbers.items()}

    def announce(self) -> None:
        """Warn of whatever was assumed, and of figures that are probably meant otherwise."""
        table = self._table
        if self._mixed:
            warn(f"{listed(table, list(self.columns.values()))} differ in their unit of time, so times are in hours")
        for key, j in self.columns.items():
            heading = table.heading(j)
            if role_of(heading) == _OPPOSITE[key]:
                table.warn(j, f"was read as the {key}, as chosen, though its heading says {_OPPOSITE[key]}")
            if role_of(heading) == "mtbf" and len(self.columns) > 1:
                table.warn(j, "was read as the mean time to failure, which does not include the repair")
            if key in FIXED and is_ratio_of_times(heading):
                table.warn(j, "was read as a probability, whatever its unit")
            if key in FIXED:
                self._check_percent(key, j)
            elif key in REPAIR and not self._units[key]:
                down = [self.unavailability(row) > Fraction(1, 2) for row in table.body if self.is_given(row)]
                if 2 * sum(down) > len(down):
                    table.warn(j, "leaves most rows down more than half the time. Put units of time in the headings")

    def _check_percent(self, key: str, column: int) -> None:
        table = self._table
        plain = [cell for cell in table.cells(column) if NUMBER.fullmatch(cell) and "%" not in cell]
        largest = max(map(rough, plain), default=0)
        if is_percent(table.heading(column)) and 0 < largest <= 1:
            if key == "availability":
                raise table.error(column, "may hold percentages or fractions of 1", "Put % in the cells, or nowhere.")
            table.warn(column, f"was read as percentages, so {largest:g} is {largest / 100:g}")

    def is_given(self, row: Row) -> bool:
        return any(not is_blank(row.at(j)) for j in self.columns.values())

    def probability(self, row: Row, column: int) -> Number:
        cell = row.at(column)
        number = self._table.number(row, column)
        if is_percent(self._table.heading(column)) and "%" not in cell:
            number = Fraction(number, 100)
        if not 0 <= number <= 1:
            raise InputError(
                f"'{shorten(cell)}' is not a probability",
                "Give a number from 0 to 1. If the column holds percentages, put % in its heading.",
                place=row.place(column),
            )
        return number

    def _timed(self, row: Row) -> dict[str, Number]:
        """A row's rates and mean times as a component's keys, or none if it is never down."""
        keys = {key: numbers[row] for key, numbers in self._numbers.items() if row in numbers}
        endless = {key for key, j in self.columns.items() if row.at(j).lower() in _FOR_EVER}
        if endless & {"mttf", "repair_rate"} or 0 in (keys.get("rate"), keys.get("mttr")):
            return {}
        if not keys.keys() & FAILING:
            column = next(j for key, j in self.columns.items() if key in FAILING)
            raise InputError(
                "the failure data are missing",
                "For one that never fails, write the MTTF inf or the rate 0.",
                place=row.place(column),
            )
        if keys.get("repair_rate") == 0:
            del keys["repair_rate"]
        return keys

    def unavailability(self, row: Row) -> Number:
        """In the long run."""
        if "outage" in self.columns:
            return self.probability(row, self.columns["outage"])
        if "availability" in self.columns:
            return 1 - self.probability(row, self.columns["availability"])
        keys = self._timed(row)
        if not keys.keys() & REPAIR:
            return 1 if keys else 0
        up, down = (keys[time] if time in keys else 1 / Fraction(keys[rate]) for time, rate in (FAILING, REPAIR))
        return Fraction(down) / (up + down)

    def component(self, name: str, row: Row, capacity: Number | None = None) -> Component:
        """A two-state component, which gives `capacity` when it works."""
        keys: dict[str, Any] = {} if capacity is None else {"values": [0, capacity]}
        if self.columns.keys() & FIXED:
            out = self.unavailability(row)
            keys["probabilities"] = [out, 1 - out]
        else:
            keys |= self._timed(row) or {"probabilities": 1}
        with located(row.place()):
            return Component(name, **keys)
