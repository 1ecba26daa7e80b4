"""Text to rows of cells: finding the separator, and splitting at it."""

import csv
import re
from collections.abc import Iterator

from binenc.errors import InputError
from binenc.formats.tables.cells import NUMBER, Row, rough, tidy
from binenc.formats.tables.headings import Kind, classify

# In order of preference. Two spaces stand for aligned columns, whose cells may hold single spaces.
_SEPARATORS = ("\t", ";", "|", ",", "  ", " ")
_SAMPLE_LINES = 200
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_GLUED = re.compile(r"[\d.%]*[ ,;|][\d.% ,;|]*")
_WORD = re.compile(r'"[^"]*"|(?:state|level|zustand) \d+(?!\S)|\S+(?: %(?!\S))?', re.IGNORECASE)
_PROSE = re.compile(r" (?:of|the|for|from|and|in|der) ")


def text_rows(text: str) -> list[Row]:
    lines = text.split("\n")
    if declared := _DECLARED.fullmatch(lines[0]):
        return list(_split(["", *lines[1:]], declared[1]))
    sample = [line[:2000] for line in lines if line.strip(" \t,;") and not line.startswith("# ")] or lines
    return list(_split(lines, max(_SEPARATORS, key=lambda separator: _score(sample[:_SAMPLE_LINES], separator))))


def _score(lines: list[str], separator: str) -> tuple[int, int, int]:
    """The right separator sets the most probabilities free, and leaves no numbers glued together."""
    fractions = numeric_rows = headings = 0
    for line in lines:
        for row in _split([line], separator):
            numeric_rows += bool(row.numbers)
            if not row.numbers:
                headings += sum(classify(cell).kind is Kind.NUMBERED for cell in row.cells) > 1
            if row.cells[1:] and not any(_GLUED.fullmatch(cell) and not NUMBER.fullmatch(cell) for cell in row.cells):
                fractions += sum(0 < rough(cell) < 1 for cell in row.cells)
    return fractions, numeric_rows, headings


def _split(lines: list[str], separator: str) -> Iterator[Row]:
    records = _delimited(lines, separator) if separator.strip(" ") else _spaced(lines, separator)
    return (Row(number, cells) for number, record in records if any(cells := tidy(record)))


def _spaced(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(map(str.strip, lines), 1):
        if separator == "  " and len(cells := re.split(r"\s{2,}|\t", line)) > 1:
            yield number, cells
        else:
            words = _WORD.findall(line)
            prose = _PROSE.search(line) and not Row(number, tuple(words)).has_fraction
            yield number, [line] if prose else words


def _delimited(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    data = re.compile(re.escape(separator) + r'[ "]*\.?\d')
    number = 1
    try:
        for record in reader:
            # A cell may span lines, but a stray quote must not swallow the rows below it.
            if reader.line_num > number and any(data.search(cell.partition("\n")[2]) for cell in record):
                raise csv.Error
            yield number, record
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            "a quote is not closed, or a cell is too long", "Close the quote or remove it.", place=f"row {number}"
        ) from None
