"""A table's columns, and what both layouts do with them."""

from collections.abc import Sequence
from fractions import Fraction

from binenc.errors import InputError, located, shorten, warn
from binenc.formats.tables.cells import NUMBER, Row, check_computed, decimal_marks, exact, rough
from binenc.formats.tables.headings import Kind, classify
from binenc.model.model import check_names
from binenc.model.numbers import Number


class Table:
    """A header, the data rows below it, and all the text above them."""

    def __init__(self, header: Row | None, body: list[Row], preamble: str) -> None:
        self.header, self.body, self.preamble = header, body, preamble
        self.top = header or body[0]._replace(cells=())
        self.marks = decimal_marks(body)
        self.numeric: set[int] = set()
        self.textual: set[int] = set()
        for row in body:
            for j, cell in enumerate(row.cells):
                if cell:
                    (self.numeric if NUMBER.fullmatch(cell) or cell[0] == "=" else self.textual).add(j)
        used = self.numeric | self.textual | {j for j, cell in enumerate(self.top.cells) if cell}
        self.headings = {j: classify(self.top.at(j)) for j in sorted(used)}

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
        return Fraction(number, 100) if self.headings[column].percent and "%" not in row.at(column) else number

    def name(self, row: Row, column: int) -> str:
        name = row.at(column)
        with located(row.place(column)):
            check_computed(name)
            check_names([name])
            if NUMBER.fullmatch(name) and 0 < rough(name) < 1:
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
            if j == min(self.headings) and counts_rows([row.at(j) for row in self.body]):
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
            warn(f"the column '{shorten(self.top.at(j))}' was left out")


def counts_rows(cells: list[str]) -> bool:
    return any(cells == [str(i) for i in range(start, start + len(cells))] for start in (0, 1))
