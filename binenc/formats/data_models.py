"""The model that a file of data stands for: the sum of a table's components, or a graph's connectivity."""

import re
from fractions import Fraction

from binenc.errors import InputError, muted, warn
from binenc.formats import graphs
from binenc.formats.detection import TABLE_ENDINGS, Format, unknown_format
from binenc.formats.events import scope_of
from binenc.formats.tables import layouts
from binenc.formats.tables.choices import Columns
from binenc.formats.tables.measures import WATTS_IN
from binenc.formats.tables.records import MAX_TITLES, is_comment
from binenc.formats.tables.source import Source
from binenc.formats.tables.text import by_probabilities, by_regularity
from binenc.model.demand import Demand
from binenc.model.expression import Call, Expression, TypedText, call
from binenc.model.model import Model
from binenc.model.numbers import NumberLike

_LOAD_HEADING = re.compile(r"(?:load|demand)(?:[ _]?[(\[]?[kMG]W[)\]]?)?", re.IGNORECASE)


def table_model(content: str | bytes, name: str, normalize: bool, columns: Columns | None) -> tuple[Model, str]:
    """The sum of a table's components, and the unit of their values if the table has one."""
    source = Source(content, layouts.SHEETS)
    if columns is None and graphs.has_link_header(source):
        raise _needs_terminals("is a list of links")
    try:
        (components, groups), unit = layouts.read_any_layout(source, normalize, columns)
    except InputError:
        with muted():
            _check_is_table(source, name)
        raise
    total = call("sum", components)
    if "all" not in groups and all(component.name != "all" for component in components):
        # As if typed, but without building the parser, which would take longer than the analysis.
        total = Expression(total._node, Call("text", (), TypedText("sum(all)", scope_of(components, groups))))
    return Model(components, total, groups=groups), unit


def _check_is_table(source: Source, name: str) -> None:
    """A file that failed as a table may be better told that it is something else."""
    if graphs.has_link_header(source) or graphs.looks_like_links(source):
        raise _needs_terminals("looks like a list of links")
    worded = [row for row in source.rows(by_regularity, MAX_TITLES) if not row.numbers and len(row.cells) < 4]
    if any(_LOAD_HEADING.fullmatch(row.cells[-1]) for row in worded):
        raise InputError("looks like a load file", "Give it after --load, with a model or a table of units before it.")
    if source.text and not name.lower().endswith(TABLE_ENDINGS):
        rows = [row for row in source.rows(by_probabilities, MAX_TITLES) if not is_comment(row)]
        data = [row for row in rows if row.has_fraction or row.numbers[1:]]
        if 3 * sum(len(row.numbers) + 3 >= len(row.filled) for row in data) < len(rows):
            raise unknown_format()


def graph_model(
    content: str | bytes,
    kind: Format,
    terminals: graphs.Terminals | None,
    reliability: NumberLike | None,
    columns: Columns | None,
) -> Model:
    if terminals is None:
        raise _needs_terminals(f"is {kind.value}")
    if isinstance(content, str) and kind is not Format.ROWS:
        graph = (graphs.read_gml if kind is Format.GML else graphs.read_graphml)(content, columns)
    else:
        graph = graphs.read_edge_list(Source(content, graphs.SHEETS), columns)
    return Model(*graphs.connect(graph, terminals, reliability))


def _needs_terminals(cause: str) -> InputError:
    return InputError(
        f"{cause}, and needs terminals", "Name the nodes to connect with --terminals a,b, or say --terminals all."
    )


def in_unit(demand: Demand, unit: str) -> Demand:
    """A load file's demand in the unit of a table's capacities."""
    if not unit or demand.load_unit in ("", unit):
        return demand
    if unit not in WATTS_IN or demand.load_unit not in WATTS_IN:
        raise InputError(f"the capacities are in {unit}, but the loads in {demand.load_unit}", "Give both in one unit.")
    warn(f"the loads were turned from {demand.load_unit} into {unit}, the unit of the capacities")
    scale = Fraction(WATTS_IN[demand.load_unit], WATTS_IN[unit])
    return Demand([value * scale for value in demand.values], demand.durations, unit=demand.unit, load_unit=unit)
