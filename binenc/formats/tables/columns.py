"""A table's columns, and what every layout does with them."""

from collections.abc import Sequence
from fractions import Fraction

from binenc.errors import InputError, located, shorten, warn
from binenc.formats.tables.cells import (
    NUMBER,
    Row,
    check_computed,
    decimal_marks,
    exact,
    is_fraction,
    without_thousands,
)
from binenc.formats.tables.headings import Heading, Kind, classify
from binenc.model.caching import cached_property
from binenc.model.model import check_names
from binenc.model.numbers import Number


class Table:
    """A header, perhaps a row of units under it, the data rows, and all the text above them."""

    def __init__(self, header: Row | None, body: list[Row], preamble: str = "", units: Row | None = None) -> None:
        self.header, self.body, self.preamble, self._units = header, body, preamble, units
        self.top = header or body[0]._replace(cells=())

    @cached_property
    def width(self) -> int:
        return max(len(row.cells) for row in (self.top, *self.body))

    @cached_property
    def marks(self) -> frozenset[str]:
        return decimal_marks(cell for row in self.body for cell in row.cells)

    @cached_property
    def numeric(self) -> set[int]:
        return {j for row in self.body for j, cell in enumerate(row.cells) if _is_numeric(cell)}

    @cached_property
    def textual(self) -> set[int]:
        return {j for row in self.body for j, cell in enumerate(row.cells) if cell and not _is_numeric(cell)}

    @cached_property
    def headings(self) -> dict[int, Heading]:
        used = self.numeric | self.textual | {j for j, cell in enumerate(self.top.cells) if cell}
        return {j: classify(self.top.at(j)) for j in sorted(used)}

    def heading(self, column: int) -> str:
        """A column's heading, with its entry in the row of units."""
        unit = self._units.at(column).strip("()[]-") if self._units else ""
        return f"{self.top.at(column)} ({unit})" if unit else self.top.at(column)

    def cells(self, column: int) -> list[str]:
        return [row.at(column) for row in self.body]

    def columns(self, *kinds: Kind) -> list[int]:
        return [j for j, heading in self.headings.items() if heading.kind in kinds]

    def error(self, column: int, cause: str, remedy: str) -> InputError:
        """An error about a whole column, whose heading `cause` goes on from."""
        heading = f"'{shorten(self.top.at(column))}'" if self.top.at(column) else "without a heading"
        return InputError(f"the column {heading} {cause}", remedy, place=self.top.place(column))

    def number(self, row: Row, column: int) -> Number:
        try:
            return exact(row.at(column), self.marks)
        except InputError as error:  # `located` would cost more than reading the cell
            error.place = row.place(column)
            raise

    def probability(self, row: Row, column: int) -> Number:
        number = self.number(row, column)
        return Fraction(number, 100) if self.in_percent(column) and "%" not in row.at(column) else number

    def in_percent(self, column: int) -> bool:
        return classify(self.top.at(column)).percent or bool(self._units and "%" in self._units.at(column))

    def quantities(self, column: int, rows: list[Row] | None = None) -> list[Number]:
        """A column of numbers that may be large, and so may have thousands separators."""
        rows = self.body if rows is None else rows
        cells = without_thousands([row.at(column) for row in rows])
        marks = decimal_marks(cells) or self.marks
        numbers = []
        for row, cell in zip(rows, cells, strict=True):
            try:
                numbers.append(exact(cell, marks))
            except InputError as error:
                error.place = row.place(column)
                raise
        return numbers

    def warn(self, column: int, message: str) -> None:
        """A warning about a whole column, whose heading `message` goes on from."""
        warn(f"the column '{shorten(self.heading(column))}' {message}")

    def name(self, row: Row, column: int) -> str:
        name = row.at(column)
        with located(row.place(column)):
            check_computed(name)
            check_names([name])
            if is_fraction(name):
                raise InputError(f"the name '{shorten(name)}' looks like a probability", "Check the header.")
        return name

    def name_column(self, taken: Sequence[int], repeated: bool = False) -> int | None:
        """The column headed as the names, else the first of text, else one of numbers before the data."""
        used = set(taken)
        free = [j for j in self.columns(Kind.ID, Kind.UNKNOWN, Kind.NUMBERED) if j not in used]
        text = [j for j in free if j in self.textual and (j < min(taken) or self.headings[j].kind is Kind.ID)]
        numbers = [j for j in free if j < min(taken) and all(row.at(j).isdigit() for row in self.body)]
        last = [j for j in free if j in self.textual and (repeated or self._distinct(j))]
        return next(iter(self.columns(Kind.NAME) + text + numbers + (last if self.header else [])), None)

    def _distinct(self, column: int) -> bool:
        return len({row.at(column) for row in self.body} - {""}) == len(self.body)

    def leave_out(self, taken: Sequence[int | None], strict: bool) -> None:
        """Account for the other columns of numbers. `strict` says that no sum would reveal a wrong guess."""
        for j in sorted(self.numeric.difference(taken)):
            kind = self.headings[j].kind
            if kind in (Kind.NOTE, Kind.TOTAL, Kind.NAME, Kind.ID):
                continue
            if kind is Kind.COUNT:
                raise self.error(j, "cannot multiply a row", "Repeat the row, or use `count` in the model file.")
            if kind is Kind.VALUE:
                raise self.error(j, "does not say which state has the value", "Use component,value,probability.")
            if j == min(self.headings) and counts_rows(self.cells(j)):
                continue
            if not self.top.at(j):
                row = next(row for row in self.body if row.at(j))
                raise InputError(
                    f"'{shorten(row.at(j))}' has no heading above it",
                    "Give its column a heading. Between commas, put a decimal comma in quotes.",
                    place=row.place(j),
                )
            if strict:
                raise self.error(j, "holds numbers of unknown meaning", "Remove it, or head it 'notes'.")
            self.warn(j, "was left out")


def _is_numeric(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell)) or cell.startswith("=")


def counts_rows(cells: list[str]) -> bool:
    return any(all(cell == str(i) for i, cell in enumerate(cells, start)) for start in (0, 1))
