"""Tables with one record in each row (units, loads, links): comments, headers, units and footers."""

import re
from collections.abc import Sequence

from binenc.errors import InputError, shorten, warn
from binenc.formats.tables.cells import NUMBER, Row, tidy
from binenc.formats.tables.columns import Table
from binenc.formats.tables.measures import is_units_row

MAX_TITLES = 200
MAX_COLUMNS = 2_000
TOTALS = re.compile(r"(?:(?:grand |column )?(?:total|sum|mean|average)s?|summe|gesamt|Σ):?", re.IGNORECASE)
FOOTNOTE = re.compile(r"[*†]|(?:source|note|quelle)s?\b", re.IGNORECASE)

_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]|\d+(?: |$))|//|% |```")  # but not #REF! or pump #1
_SUMMARY = re.compile(rf"(?:{TOTALS.pattern}|max|maximum|min|minimum)(?:\W.*)?", re.IGNORECASE)
_RULE = re.compile(r"[-=_:+]{3,}")


def is_comment(row: Row) -> bool:
    first = row.cells[0]
    # A lone "#" also heads a column of row numbers. Such a header is found again if there is no other.
    return bool(_COMMENT.match(first)) or first == "%"


def as_header(row: Row) -> Row:
    """A row as a header. Many programs write theirs as a comment, and spaces part a heading from its unit."""
    cells = list(row.cells)
    if is_comment(row) and cells[0] != "#":
        cells[0] = cells[0].lstrip("#/% ")
    return row._replace(cells=tidy(cells))


def table_below(rows: Sequence[Row], at: int | None, start: int = 0) -> Table:
    """The table whose header is `rows[at]`, or that has none and starts at `rows[start]`. Footers are still in it."""
    header = units = None
    if at is not None:
        header, start = as_header(rows[at]), at + 1
        if start < len(rows) and is_units_row(rows[start]):
            units, start = rows[start], start + 1
    again = {row.cells for row in (header, units) if row}
    body = [row for row in rows[start:] if not (row.cells in again or is_comment(row) or _RULE.fullmatch(row.cells[0]))]
    if not body:
        raise InputError("holds no rows of data", "Put them below the header.")
    if len((header or body[0]).filled) > MAX_COLUMNS:
        raise InputError(f"has more than the limit of {MAX_COLUMNS:,} columns", "Remove those not needed.")
    if header:
        header = _fitted(header, body)
    above = rows[: start if at is None else at]
    return Table(header, body, " ".join(cell for row in above for cell in row.cells), units)


def _fitted(header: Row, body: list[Row]) -> Row:
    """The header with one heading for each column, if its spaces or its comment mark gave it more."""
    width = max(len(row.cells) for row in body[:MAX_TITLES])
    cells = list(header.cells)
    if len(cells) > width and cells[0] == "#":
        del cells[0]
    while len(cells) > width and (unit := next((j for j in range(1, len(cells)) if cells[j][:1] in ("(", "[")), 0)):
        cells[unit - 1 : unit + 1] = [f"{cells[unit - 1]} {cells[unit]}"]
    return header._replace(cells=tuple(cells))


def drop_footer(table: Table) -> None:
    """Leave out the closing totals and notes of a table in which every record has numbers."""
    body = table.body
    while len(body) > 1:
        row = body[-1]
        first, is_text = row.filled[0], not any(map(NUMBER.fullmatch, row.cells))
        if TOTALS.fullmatch(first) or (is_text and FOOTNOTE.match(first)):
            body.pop()
        elif _SUMMARY.fullmatch(first) or (is_text and _is_remark(row, body[-2])):
            warn(f"{row.place()} ('{shorten(' '.join(row.filled))}') was taken for a footer and left out")
            body.pop()
        else:
            return


def _is_remark(row: Row, above: Row) -> bool:
    first = row.filled[0]
    return first[0].isalpha() and (row.number > above.number + 1 or (len(first.split()) > 2 and not row.filled[1:]))


def check_headed(table: Table) -> None:
    """A number beyond the header shows that a row was split in the wrong places."""
    width = len(table.top.cells)
    for row in table.body if table.header else ():
        if len(row.cells) > width and any(map(NUMBER.fullmatch, row.cells[width:])):
            raise InputError(
                f"'{shorten(row.cells[-1])}' has no heading above it",
                "Give each column a heading. Between commas, put a decimal comma in quotes.",
                place=row.place(len(row.cells) - 1),
            )
