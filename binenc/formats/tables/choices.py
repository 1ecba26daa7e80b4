"""What --columns says: which column is which."""

import re
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from binenc.errors import InputError, located, shorten, suggest
from binenc.formats.tables.cells import Row, letters
from binenc.formats.tables.columns import Table
from binenc.model.numbers import describe

Columns: TypeAlias = str | Mapping[str, str | int]

NONE = "none"

_NEXT_KEY = re.compile(r"[,;](?=\s*[\w-]+\s*=)")  # a heading may hold commas


def parse_columns(columns: Columns | None, keys: Sequence[str]) -> dict[str, str]:
    """Each key's heading or column number, from text such as "name=Unit,capacity=MW" or from a mapping."""
    chosen: dict[str, str] = {}
    with located("--columns"):
        for typed, column in _pairs(columns):
            key = str(typed).strip().lower().replace("-", "_")
            if key not in keys:
                guess = suggest(key, keys)
                remedy = f"The keys are {', '.join(keys)}."
                raise InputError(f"unknown key '{shorten(typed)}'", f"{guess} {remedy}" if guess[-1] == "?" else remedy)
            if key in chosen:
                raise InputError(f"'{key}' is given twice", "Keep one.")
            if isinstance(column, bool) or not isinstance(column, str | int):
                raise InputError(f"expected a heading for '{key}', not {describe(column)}", "Give it as text.")
            chosen[key] = " ".join(str(column).split()).strip("\"'") or NONE
    return chosen


def _pairs(columns: object) -> list[tuple[object, object]]:
    if columns is None or isinstance(columns, Mapping):
        return list((columns or {}).items())
    if not isinstance(columns, str) or "=" not in columns:
        raise InputError(f"expected keys with headings, not {describe(columns)}", 'Write them as "name=Unit,...".')
    parts = [part.partition("=") for part in _NEXT_KEY.split(columns.strip(" ,"))]
    return [(key, column) for key, _, column in parts]


def columns_text(columns: Columns) -> str:
    """As it would be typed after --columns."""
    return columns if isinstance(columns, str) else ",".join(f"{key}={column}" for key, column in columns.items())


def names_a_heading(row: Row, chosen: Mapping[str, str]) -> bool:
    """Whether the row holds one of the chosen headings, and so is the header."""
    headings = {text.casefold() for text in chosen.values() if not text.isdigit() and text.lower() != NONE}
    return any(cell.casefold() in headings for cell in row.cells)


def find_column(table: Table, text: str) -> int:
    """The column with this heading, or else with this number (from 1) or, in a workbook, this letter."""
    every = range(table.width)
    found = [j for j in every if text in (table.top.at(j), table.heading(j))]
    found = found or [j for j in every if text.casefold() in (table.top.at(j).casefold(), table.heading(j).casefold())]
    found = found or [j for j in every if text == str(j + 1) or (table.top.lettered and text == letters(j))]
    # "MW" is enough for "load (MW)", and so is "load".
    found = found or [j for j in every if text.casefold() in re.split(r" ?[(\[\])]", table.heading(j).casefold())]
    if len(found) > 1:
        numbers = " or ".join(str(j + 1) for j in found[:12])
        raise InputError(f"several columns are headed '{shorten(text)}'", f"Give its number: {numbers}.")
    if not found:
        remedy = suggest(text, table.top.filled) if table.header else f"Give a number from 1 to {table.width}."
        raise InputError(f"there is no column '{shorten(text)}'", remedy)
    return found[0]


def column_text(table: Table, column: int) -> str:
    """How a flag names a column."""
    heading = table.top.at(column)
    return heading if heading and table.top.cells.count(heading) == 1 else str(column + 1)


def listed(table: Table, columns: Sequence[int]) -> str:
    shown = [f"'{shorten(table.top.at(j), 40)}'" if table.top.at(j) else f"column {j + 1}" for j in columns[:12]]
    return ", ".join(shown) + (f" and {len(columns) - 12} more" if len(columns) > 12 else "")


class Choices:
    """The columns that the user chose, by key. A key chosen as "none" has the column None."""

    def __init__(self, table: Table, chosen: Mapping[str, str]) -> None:
        self.table, self._typed = table, chosen
        self.given: dict[str, int | None] = {}
        with located("--columns"):
            for key, text in chosen.items():
                column = None if text.lower() == NONE else find_column(table, text)
                if column is not None and column in self.given.values():
                    raise InputError(f"the column '{shorten(text)}' is chosen twice", "Give each key its own column.")
                self.given[key] = column

    def free(self, columns: Sequence[int]) -> list[int]:
        return [j for j in columns if j not in self.given.values()]

    def flag(self, more: Mapping[str, int | None]) -> str:
        """The flag as it was given, with more choices."""
        added = {key: NONE if j is None else column_text(self.table, j) for key, j in more.items()}
        return f'--columns "{columns_text({**self._typed, **added})}"'

    def doubt(self, cause: str, key: str, candidates: Sequence[int], optional: bool = False) -> InputError:
        """An error that names the candidates for a key, and shows how to choose."""
        remedy = f"Choose with {self.flag({key: candidates[0]})}" if candidates else "Add such a column"
        remedy += f", or say {self.flag({key: None})}." if optional else "."
        cause += f" ({listed(self.table, candidates)})" if candidates else ""
        return InputError(cause, remedy, place=self.table.top.place())

    def one(self, key: str, found: Sequence[int], what: str) -> int | None:
        """The chosen column, or else the only one found."""
        if key in self.given:
            return self.given[key]
        found = self.free(found)
        if len(found) > 1:
            raise self.doubt(f"several columns could give {what}", key, found)
        return found[0] if found else None
