"""Component tables: CSV, TSV, space-separated text and xlsx, in the wide or the long layout."""

from binenc.errors import located
from binenc.formats.files import PathLike, decode, label, read_bytes
from binenc.formats.tables.long import is_long, read_long
from binenc.formats.tables.table import find_table
from binenc.formats.tables.text import text_rows
from binenc.formats.tables.wide import read_wide
from binenc.formats.tables.workbook import is_workbook, workbook_rows
from binenc.model.component import Component

__all__ = ["read_components"]


def read_components(path: PathLike, *, normalize: bool = False) -> tuple[Component, ...]:
    """The components in a table file, or on standard input for "-". An ambiguous table is refused."""
    with located(label(path)):
        data = read_bytes(path)
        table = find_table(workbook_rows(data) if is_workbook(data) else text_rows(decode(data, label(path))))
        return (read_long if is_long(table) else read_wide)(table, normalize)
