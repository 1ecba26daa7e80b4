"""Finding a table of state probabilities among a file's titles, comments and footnotes."""

import re
from collections import Counter
from itertools import pairwise

from binenc.errors import InputError, shorten, warn
from binenc.formats.tables.cells import NUMBER, Row, rough, tidy
from binenc.formats.tables.columns import Table, counts_rows
from binenc.formats.tables.headings import STATE_KINDS, Kind, classify
from binenc.formats.tables.measures import is_units_row
from binenc.formats.tables.records import FOOTNOTE, MAX_TITLES, TOTALS, is_comment

_ADD_HEADER = "Start the table with a header such as component,p0,p1."
_UNITS = re.compile(r"[(\[][^%]*[)\]]|-+|")


def find_table(everything: list[Row]) -> Table:
    rows = [row for row in everything if not is_comment(row)]
    units = next((below for row, below in pairwise(rows[:MAX_TITLES]) if _holds_units(below, row)), None)
    header, start = _find_header(rows := [row for row in rows if row is not units])
    if header and start < len(rows) and all(map(_UNITS.fullmatch, rows[start].cells)):
        units, start = rows[start], start + 1
    body = _without_footer([row for row in rows[start:] if not (header and _adds_nothing(row, header))])
    if not body:
        raise InputError("holds no rows of probabilities", "Give one row for each component, such as A,0.1,0.9.")
    above = [row for row in everything if row.number < body[0].number]
    header = header or next(filter(None, map(_disguised_header, reversed(above))), None)
    for row in body:
        corner = row.filled[0].lower() in ("name", "component", "value", "capacity", "performance")
        if not row.has_fraction and (corner or (not row.numbers and is_worded_header(row))):
            raise InputError("looks like a second header", "Keep one table, with one header.", place=row.place())
    hashed = [row for row in body if re.match(r"#\d", row.filled[0])]
    if 0 < len(hashed) < len(body):
        raise InputError(
            "'#' may start a name or a comment", "Put a space after it, or remove it.", place=hashed[0].place()
        )
    if header and _lacks_corner(header, body):
        header = header._replace(cells=("", *header.cells))
    return Table(header, body, " ".join(cell for row in above for cell in row.cells), units)


def _holds_units(row: Row, above: Row) -> bool:
    return is_units_row(row) and not above.has_fraction and bool(above.filled[1:] or row.filled == ["%"])


def _adds_nothing(row: Row, header: Row) -> bool:
    """The header again, or a row that holds only a note."""
    only_notes = all(classify(header.at(j)).kind is Kind.NOTE for j, cell in enumerate(row.cells) if cell)
    return only_notes or row.cells == header.cells


def _disguised_header(row: Row) -> Row | None:
    """A header written as a comment, or with another separator than the data's. It may give the states' order."""
    text = " ".join(row.cells).lstrip("#/% ").rpartition(":")[2]
    row = row._replace(cells=tidy(re.findall(r"(?i:state |level )?[^\s,;|]+", text)))
    headings = [classify(cell) for cell in row.cells]
    if not (is_worded_header(row) or (len(row.numbers) > 1 and _numbers_states(row.numbers))):
        return None
    states = [heading for heading in headings if heading.kind in STATE_KINDS]
    if sum(heading.kind is Kind.UNKNOWN for heading in headings[1:]) == 0 and len({h.kind for h in states}) < 2:
        return row
    keys = [rough(heading.key) for heading in states if heading.kind is states[0].kind]
    if keys != sorted(keys):
        raise InputError("the text lists the states downward, and there is no header", _ADD_HEADER, place=row.place())
    return None


def _find_header(rows: list[Row]) -> tuple[Row | None, int]:
    """The header, if there is one, and where the data starts."""
    top = rows[:MAX_TITLES]
    end = next((i for i, row in enumerate(top) if row.has_fraction), len(top))
    first = next((i for i in range(end) if is_worded_header(top[i])), None)
    if first is not None and not any(
        _is_data(row) and sum(row.numbers) in (1, 100) and row.numbers[1:] for row in top[:first]
    ):
        # Of headers stacked above the data, the lowest is the one that labels each column.
        end = next((i for i in range(first + 1, end) if _is_data(top[i])), end)
        last = max(i for i in range(first, end) if is_worded_header(top[i]))
        return top[last], last + 1
    for i, row in enumerate(top[: end + 1]):
        before = rows[i - 1] if i and not rows[i - 1].numbers else None
        kinds = {classify(cell).kind for cell in before.cells} if before else set()
        headed = bool(kinds & {Kind.PROBABILITY, Kind.WORDED} or kinds >= {Kind.NAME, Kind.VALUE})
        if _is_data(row) or (headed and row.numbers):
            if i + 1 < len(rows) and _is_numeric_header(row, rows[i + 1]):
                return row, i + 1
            # Unknown words, about one to a column, are a header too: they may give an order that we cannot read.
            width = max(len(below.filled) for below in top[i:])
            count = len(before.filled) if before else 0
            fits = max(2, width - 1) <= count <= width or (count > 2 and Kind.NAME in kinds)
            return (before if headed or fits else None), i
    return None, len(rows)


def is_worded_header(row: Row) -> bool:
    headings = [classify(cell) for cell in row.filled if not NUMBER.fullmatch(cell)]
    kinds = {heading.kind for heading in headings}
    series = Counter((heading.kind, heading.pattern) for heading in headings if heading.kind in STATE_KINDS)
    long = Kind.PROBABILITY in kinds and bool(kinds & {Kind.VALUE, Kind.STATE})
    return len(row.numbers) < 2 and (long or max(series.values(), default=0) > 1)


def _is_data(row: Row) -> bool:
    shape = "".join("n" if NUMBER.fullmatch(cell) else "t" for cell in row.filled)
    return "nn" in shape or row.has_fraction or (len(shape) <= 2 and row.numbers == [1])


def _numbers_states(numbers: list[float]) -> bool:
    return sorted(numbers) in (list(range(len(numbers))), list(range(1, len(numbers) + 1)))


def _is_numeric_header(row: Row, below: Row) -> bool:
    """Whether a first row of numbers gives the states, and not a component's probabilities."""
    numbers = row.numbers
    if len(numbers) < 2 or len(set(numbers)) < len(numbers):
        return False
    first = next(j for j, cell in enumerate(row.cells) if NUMBER.fullmatch(cell))
    corner = {classify(cell).kind for cell in row.cells[:first] if cell}
    over_names = any(cell and not 0 < rough(cell) < 1 for cell in below.cells[:first])
    labelled = bool(corner & {Kind.NAME, Kind.ID, Kind.STATE, Kind.VALUE}) if corner else over_names
    whole = all(cell.isdigit() for cell in row.cells if NUMBER.fullmatch(cell))
    if min(numbers) >= 0 and (max(numbers) < 1 or sum(numbers) < 1.02):  # these could be probabilities
        if labelled == whole:
            return labelled
    elif labelled:
        return True
    else:
        proper = below.has_fraction or sum(below.numbers) == 1
        if not _numbers_states(numbers):
            ordered = numbers in (sorted(numbers), sorted(numbers, reverse=True))
            indexed = abs(sum(numbers[1:]) - 1) < 0.02 and not whole
            too_large = max(numbers) >= 1 and (whole or 0 in numbers) and sum(numbers) != 100
            return ordered and too_large and proper and not indexed and max(below.numbers) <= 1
        if proper or sum(below.numbers) == 100:
            return True
    raise InputError(
        f"'{shorten(' '.join(row.filled))}' may be a header or a component",
        _ADD_HEADER,
        place=row.place(),
    )


def _without_footer(body: list[Row]) -> list[Row]:
    while len(body) > 1:
        row = body[-1]
        first, text = row.filled[0], " ".join(row.filled)
        if TOTALS.fullmatch(first):
            doubtful = 0 < sum(row.numbers) < 1.02
        elif FOOTNOTE.match(first) and not row.has_fraction and (":" in first or not _is_data(row)):
            doubtful = False
        elif _is_data(row) or re.search(r"(?<![1-9])[.,]\d|\d ?%", text) or "=" in "".join(row.cells[1:]):
            break
        elif row.number > body[-2].number + 1 or (len(text.split()) > 2 and not row.filled[1:]):
            doubtful = True
        else:
            break
        if doubtful:
            warn(f"{row.place()} ('{shorten(text)}') was taken for a footer and left out")
        body.pop()
    return body


def _lacks_corner(header: Row, body: list[Row]) -> bool:
    """R and aligned text write no heading above the row names."""
    if classify(header.cells[0]).kind not in (*STATE_KINDS, Kind.NAME, Kind.ID):
        return False
    firsts = [row.cells[0] for row in body]
    if classify(header.cells[0]).kind in STATE_KINDS and not any(map(NUMBER.fullmatch, firsts)):
        return max(len(row.cells) for row in body) > len(header.cells)
    return counts_rows(firsts) and all(len(row.cells) == len(header.cells) + 1 for row in body)
