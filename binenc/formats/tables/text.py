"""Text to rows of cells: finding the separator, and splitting at it."""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import islice

from binenc.errors import InputError
from binenc.formats.tables.cells import NUMBER, Row, rough, tidy
from binenc.formats.tables.columns import counts_rows
from binenc.formats.tables.headings import Kind, classify

# In order of preference. Two spaces stand for aligned columns, whose cells may hold single spaces.
_SEPARATORS = ("\t", ";", "|", ",", "  ", " ")
_SAMPLE_LINES = 200
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_GLUED = re.compile(r"[\d.%]*[ ,;|][\d.% ,;|]*")
_WORD = re.compile(r'"[^"]*"|(?:state|level|zustand) \d+(?!\S)|\S+(?: %(?!\S))?', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_PROSE = re.compile(r" (?:of|the|for|from|and|in|der) ")


def text_rows(text: str, choose: Callable[[list[str]], str], first: int | None = None) -> list[Row]:
    """`choose` picks the separator from the first lines, unless the text declares it."""
    lines = text.split("\n")
    if declared := _DECLARED.fullmatch(lines[0]):
        return list(islice(_split(["", *lines[1:]], declared[1]), first))
    telling = (line[:2000] for line in lines if line.strip(" \t,;") and not line.startswith("# "))
    separator = choose(list(islice(telling, _SAMPLE_LINES)) or lines[:_SAMPLE_LINES])
    return list(islice(_split(lines, separator), first))


def by_probabilities(lines: list[str]) -> str:
    """The separator of a table of state probabilities, whose rows may differ in length."""
    return max(_SEPARATORS, key=lambda separator: _score(lines, separator))


def by_regularity(lines: list[str], one_column: bool = False) -> str:
    """The separator that splits most lines. `one_column` says that the lines may well have none."""
    lines = [line for line in lines if not line.startswith(("#", "%", "//"))] or lines
    split = {separator: sum(_splits(line, separator) for line in lines) for separator in _SEPARATORS}
    if _commas_are_decimal(lines, one_column):
        split[","] = 0
    if one_column and 2 * max(split[s] for s in _SEPARATORS) < len(lines) + 1 and NUMBER.fullmatch(lines[-1].strip()):
        return ";"
    # Titles and names hold spaces, so another separator is preferred as soon as it splits a fair share.
    return next((s for s in _SEPARATORS if split[s] and 2 * split[s] >= max(split.values())), ";")


def _splits(line: str, separator: str) -> bool:
    bare = _QUOTED.sub("x", line)
    return separator in (bare if separator.strip(" ") else bare.strip())


def _commas_are_decimal(lines: list[str], one_column: bool) -> bool:
    """Whether the commas of the data stand inside numbers, under a header that has none."""
    first = next((i for i, line in enumerate(lines) if re.search(r"\d,\d", line)), None)
    if first is None:
        return False
    data = [line.split() for line in lines[max(first - 1, 0) :] if re.search(r"\d", line) or line is lines[first - 1]]
    with_comma = [word for words in data for word in words if "," in word]
    if not all(map(NUMBER.fullmatch, with_comma)):
        return False
    if len(with_comma) > 2 and counts_rows([word.partition(",")[0] for word in with_comma]):
        return False
    return one_column or len(lines[first].split()) > 1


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
