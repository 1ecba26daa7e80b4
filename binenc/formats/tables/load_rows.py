"""Finding the header and the data of a load file."""

import re
from collections import Counter

from binenc.errors import InputError
from binenc.formats.tables.cells import NUMBER, Row, is_blank
from binenc.formats.tables.columns import Table
from binenc.formats.tables.measures import is_units_row
from binenc.formats.tables.records import MAX_TITLES, as_header, check_headed, drop_footer, is_comment, table_below
from binenc.formats.tables.source import Source
from binenc.formats.tables.stamps import split_stamp
from binenc.formats.tables.text import by_regularity
from binenc.model.demand import MAX_LEVELS

_NUMERIC = re.compile(r"[-+=]?[\d.,][\d.,'’ ]*\S{0,4}")  # a number, perhaps with a slip in it


def load_table(source: Source) -> Table:
    source.check_length(MAX_LEVELS)
    rows = source.rows(lambda lines: by_regularity(lines, one_column=True))
    start = _first_data(rows)
    above = start - 1
    if above > 0 and is_units_row(rows[above]) and len(as_header(rows[above - 1]).cells) >= len(rows[above].cells):
        above -= 1
    width = len(rows[start].filled)
    has_header = above >= 0 and len(as_header(rows[above]).filled) >= width - 1
    if has_header and is_comment(rows[above]) and rows[above].cells[0] != "#" and width > 1:
        has_header = len(as_header(rows[above]).filled) == width
    table = table_below(rows, above if has_header else None, start)
    drop_footer(table)
    _join_stamps(table)
    check_headed(table)
    if table.header is None and source.text:
        _check_commas(table)
    return table


def _is_figure(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell) or NUMBER.fullmatch(cell) or cell[:1] == "=" or (cell and split_stamp(cell)))


def _first_data(rows: list[Row]) -> int:
    """The first row that has figures where most rows have them, and is not followed by a header."""
    sample = [(i, row) for i, row in enumerate(rows[: 2 * MAX_TITLES]) if not is_comment(row)]
    shapes = {i: tuple(j for j, cell in enumerate(row.cells) if _is_figure(cell)) for i, row in sample}
    usual = Counter(shape for shape in reversed(shapes.values()) if shape).most_common(1)
    if not usual:
        raise InputError("holds no column of numbers", "Give one load in each row, under the heading 'load'.")
    columns = usual[0][0]

    def is_data(row: Row) -> bool:
        first, *rest = (row.at(j) for j in columns)
        return _is_figure(first) and (bool(split_stamp(first)) or all(_is_figure(c) or is_blank(c) for c in rest))

    start = next(place for place, (_, row) in enumerate(sample) if is_data(row))
    # A title may be a number or a date, such as a year. Words under it, in every column of figures, are the header.
    for place in range(start + 1, min(start + 5, len(sample) - 1)):
        row, below = sample[place][1], sample[place + 1][1]
        worded = all(row.at(j)[:1].isalpha() and not is_blank(row.at(j)) for j in columns)
        titles = sum(is_data(earlier) for _, earlier in sample[:place])
        if worded and titles == 1 and not is_data(row) and is_data(below) and not (start and len(columns) == 1):
            return sample[place + 1][0]
    return sample[start][0]


def _join_stamps(table: Table) -> None:
    """Spaces part a date from its time of day, though the header has one heading for both."""
    first = table.body[0]
    stamps = [split_stamp(cell) for cell in first.cells[:2]]
    if table.header and len(first.cells) == len(table.top.cells) + 1 and len(stamps) == 2 and all(stamps):
        table.body[:] = [row._replace(cells=(" ".join(row.cells[:2]), *row.cells[2:])) for row in table.body]


def _check_commas(table: Table) -> None:
    """A bare `140,2000` may be one number or two."""
    cells = table.cells(0)
    if table.width == 1 and all(re.fullmatch(r"\d+,[1-9]\d*", cell) for cell in cells):
        raise InputError(
            f"'{cells[0]}' may be one number or two",
            "Start the file with a header: 'load' for decimal commas, or one such as 'load,duration'.",
            place=table.body[0].place(),
        )
