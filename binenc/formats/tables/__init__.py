"""Tables of components and of loads: CSV, TSV, space-separated text and xlsx."""

from collections.abc import Mapping
from typing import NamedTuple

from binenc.errors import InputError, located
from binenc.formats.files import PathLike, decode, label, read_bytes
from binenc.formats.tables.long import is_long, read_long
from binenc.formats.tables.table import find_table
from binenc.formats.tables.text import text_rows
from binenc.formats.tables.wide import read_wide
from binenc.formats.tables.workbook import is_workbook, workbook_rows
from binenc.model.component import Component
from binenc.model.demand import Demand

__all__ = ["ComponentTable", "read_components", "read_load", "read_table"]


class ComponentTable(NamedTuple):
    components: tuple[Component, ...]
    groups: dict[str, tuple[Component, ...]]


def read_components(
    path: PathLike, *, normalize: bool = False, columns: str | Mapping[str, str] | None = None
) -> tuple[Component, ...]:
    """The components in a table file, or on standard input for "-". An ambiguous table is refused."""
    return read_table(path, normalize=normalize, columns=columns).components


def read_table(
    path: PathLike, *, normalize: bool = False, columns: str | Mapping[str, str] | None = None
) -> ComponentTable:
    with located(label(path)):
        if columns is not None:
            raise InputError("columns cannot be chosen", "Leave out --columns.")
        data = read_bytes(path)
        table = find_table(workbook_rows(data) if is_workbook(data) else text_rows(decode(data, label(path))))
        return ComponentTable((read_long if is_long(table) else read_wide)(table, normalize), {})


def read_load(path: PathLike, column: str | None = None) -> Demand:
    """The demand in a load file."""
    with located(label(path)):
        rows = [row for row in text_rows(decode(read_bytes(path), label(path))) if row.numbers]
        if column is not None:
            raise InputError("columns cannot be chosen", "Leave out --load-column.")
        return Demand([row.cells[-1] for row in rows], unit="hours")
