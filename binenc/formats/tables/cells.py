"""Rows of cells, and the numbers in them."""

import re
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from binenc.errors import InputError, shorten
from binenc.model.numbers import Number, simplest, to_number

NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?(?<!,)|\.[0-9]+)(?:[eE][+-]?[0-9]+)?(?: ?%| ?/ ?[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_THOUSANDS = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?P<separator>[., '’])[0-9]{3}(?:(?P=separator)[0-9]{3})*(?:(?!(?P=separator))[.,][0-9]+)?"
)
_TIDY = str.maketrans("０１２３４５６７８９．％\N{MINUS SIGN}“”", '0123456789.%-""', "\u200b\u200e\u200f\u2060\ufeff")
_BLANKS = frozenset(["", "-", "--", "–", "—", "na", "n/a", "nan", "null", "none"])


class Row(NamedTuple):
    """A row that is not blank, numbered as its author sees it."""

    number: int
    cells: tuple[str, ...]
    lettered: bool = False
    label: str = ""  # the place of a record that is no row of its file, such as a link in GraphML

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def place(self, column: int | None = None) -> str:
        if self.label or column is None:
            return self.label or f"row {self.number}"
        return f"row {self.number}, column {letters(column) if self.lettered else column + 1}"

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def numbers(self) -> list[float]:
        """The row's numbers, roughly: enough to tell what kind of row it is."""
        return [rough(cell) for cell in self.cells if NUMBER.fullmatch(cell)]

    @property
    def has_fraction(self) -> bool:
        return any(map(is_fraction, self.cells))


def letters(column: int) -> str:
    """A column's name in a spreadsheet."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def tidy(cells: Iterable[str]) -> tuple[str, ...]:
    """Cells without stray spaces and quotes, and without the empty ones at the end."""
    clean = [" ".join((cell if cell.isascii() else cell.translate(_TIDY)).split()) for cell in cells]
    while clean and not clean[-1]:
        clean.pop()
    return tuple([_unquote(cell) if cell.startswith(("'", '"')) else cell for cell in clean])


def _unquote(cell: str) -> str:
    # A lone apostrophe is how a spreadsheet marks a number as text.
    return cell[1:].removesuffix(cell[0]).strip() if cell[-1] == cell[0] or NUMBER.fullmatch(cell[1:]) else cell


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANKS


def is_fraction(cell: str) -> bool:
    """Whether a cell is strictly between 0 and 1, and so is probably a probability."""
    return bool(NUMBER.fullmatch(cell)) and 0 < rough(cell) < 1


def rough(cell: str) -> float:
    top, _, bottom = cell.replace(",", ".").rstrip("%").partition("/")
    try:
        return float(top) / float(bottom or 1) / (100 if cell.endswith("%") else 1)
    except (ValueError, ZeroDivisionError):
        return float("nan")


def decimal_marks(cells: Iterable[str]) -> frozenset[str]:
    """Which of "." and "," the cells use where they cannot be separating thousands."""
    cells = list(cells)
    return frozenset(
        mark
        for mark in ".,"
        if any(NUMBER.fullmatch(cell) and not _GROUPED.fullmatch(cell) for cell in cells if mark in cell)
    )


def without_thousands(cells: list[str]) -> list[str]:
    """A column without its thousands separators, as far as the column itself shows them to be such."""
    grouped = {cell: match for cell in cells if (match := _THOUSANDS.fullmatch(cell))}
    if not grouped:
        return cells
    doubtful = {cell for cell in grouped if _GROUPED.fullmatch(cell)}
    separators = {match["separator"] for cell, match in grouped.items() if cell not in doubtful}
    marks = decimal_marks(cell for cell in cells if cell not in grouped)
    if len(marks) == 1:
        separators |= {".", ","} - marks
    plain = {
        cell: cell.replace(match["separator"], "")
        for cell, match in grouped.items()
        if match["separator"] in separators
    }
    return [plain.get(cell, cell) for cell in cells]


def check_computed(cell: str) -> None:
    if cell.startswith("="):
        raise InputError(
            f"the formula '{shorten(cell)}' has no saved result", "Open the file in a spreadsheet program and save it."
        )


@lru_cache(maxsize=2**14)
def exact(cell: str, marks: frozenset[str]) -> Number:
    """The number in a cell, given the table's decimal marks."""
    whole, point, decimals = cell.partition(".")
    digits = whole + decimals
    if digits.isdigit() and digits.isascii() and len(digits) < 40 and "," not in marks:  # most cells, read quickly
        return simplest(Fraction(int(digits), 10 ** len(decimals))) if point else int(digits)
    if not NUMBER.fullmatch(cell):
        check_computed(cell)
        cause = f"'{shorten(cell)}' is not a number" if cell else "the cell is empty"
        raise InputError(cause, "Write a number such as 0.05, 5% or 7/107.")
    if (grouped := _GROUPED.fullmatch(cell)) and (marks or {"."}) != {grouped[1]}:
        raise InputError(
            f"the '{grouped[1]}' in '{cell}' may mark decimals or thousands",
            "Leave out thousands separators, and use one decimal mark throughout.",
        )
    return exact(cell.replace(",", "."), frozenset()) if "," in cell or "," in marks else to_number(cell)
