"""Tables of components and of loads: CSV, TSV, space-separated text and xlsx."""

from binenc.errors import located
from binenc.formats.files import PathLike, label
from binenc.formats.tables import layouts
from binenc.formats.tables.choices import Columns
from binenc.formats.tables.source import open_source
from binenc.formats.tables.units import ComponentTable
from binenc.model.component import Component
from binenc.model.demand import Demand

__all__ = ["ComponentTable", "read_components", "read_load", "read_table"]


def read_components(
    path: PathLike, *, normalize: bool = False, columns: Columns | None = None
) -> tuple[Component, ...]:
    """The components in a table file, or on standard input for "-". An ambiguous table is refused.

    `columns` says which column is which, as in "name=Unit,capacity=MW" or {"name": "Unit", "capacity": "MW"}.
    """
    return read_table(path, normalize=normalize, columns=columns).components


def read_table(path: PathLike, *, normalize: bool = False, columns: Columns | None = None) -> ComponentTable:
    with located(label(path)):
        return layouts.read_any_layout(open_source(path, layouts.SHEETS), normalize, columns).table


def read_load(path: PathLike, column: str | None = None) -> Demand:
    """The demand in a load file. `column` is the heading or the number of the loads' column, if there is doubt."""
    from binenc.formats.tables import loads

    with located(label(path)):
        return loads.read_demand(open_source(path, loads.SHEETS), column)
