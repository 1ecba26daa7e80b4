"""Karnaugh maps: binary, multi-valued, and variable-entered."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import prod

import numpy as np

from binenc.analysis.question import ask, event_text, heading, over_states
from binenc.display import Block, Grid, Result, Text
from binenc.engine.bdd.compiler import Options, check_divisors, compile_diagram
from binenc.engine.points import evaluate, numbers_in
from binenc.errors import InputError, LimitError, shorten, suggest
from binenc.formats.events import Event, read_event
from binenc.model import nodes
from binenc.model.expression import to_node
from binenc.model.model import Model, check_model
from binenc.model.nodes import Node
from binenc.model.numbers import NumberLike, number_text
from binenc.model.space import Space, space_for
from binenc.model.variable import Variable
from binenc.model.walk import support
from binenc.symbolic.notation import to_text
from binenc.symbolic.quotient import quotient, term_constraints
from binenc.symbolic.shannon import count_paths, expansions

MAX_BINARY_VARIABLES = 8
MAX_CELLS = 1_024
MAX_ENTERED_TERMS = 50

_Axis = dict[Variable, list[int]]  # the states that each variable runs through


@dataclass(frozen=True)
class KarnaughMap(Result):
    """`cells[r][c]` is the value, or the entered formula, where the variables take the labels' values."""

    title: str
    row_variables: tuple[str, ...]
    column_variables: tuple[str, ...]
    row_labels: tuple[str, ...]
    column_labels: tuple[str, ...]
    cells: tuple[tuple[str, ...], ...]
    _entered: bool = field(repr=False)

    def _body(self) -> Iterator[Block]:
        yield Text(f"Map of {self.title}")
        yield Text(
            f"Columns: {' '.join(self.column_variables) or 'none'}. Rows: {' '.join(self.row_variables) or 'none'}."
        )
        rows = [[label, *cells] for label, cells in zip(self.row_labels, self.cells, strict=True)]
        yield Grid(["", *self.column_labels], rows, "<" + ("<" if self._entered else ">") * len(self.column_labels))


def karnaugh_map(
    model: Model,
    event: Event | None = None,
    *,
    demand: NumberLike | None = None,
    given: Event | None = None,
    sections: bool = False,
    axes: Sequence[str] | None = None,
    encoding: str = "chain",
    backend: str = "auto",
) -> KarnaughMap:
    """A map of S, or of an event, over the components or with `sections` over the chain variables.

    `given` maps the Boolean quotient by a term. `axes` names the map variables, and the others are entered.
    """
    check_model(model)
    options = Options(encoding, backend)
    root, title = to_node(model.S), "S"
    if event is not None or demand is not None or axes:
        root, title = ask(model, event, demand, options)
    term = nodes.TRUE if given is None else read_event(model, given, "given")
    if not sections and not space_for(model, [term]).split:
        root = over_states(model, root, options)[1]
    space = space_for(model, [root, term], sections=sections or any(v.parent for v in support([term])))
    constraints = term_constraints(space, term)
    allowed = {v: [s for s in range(v.states) if constraints.get(v, -1) >> s & 1] for v in space.variables}
    free = {variable: states for variable, states in allowed.items() if len(states) > 1}
    shown = _named(axes, free) if axes else _fitting(free, space, root)
    half = (len(shown) + 1) // 2
    across, down = (_gray({v: shown[v] for v in part}) for part in (list(shown)[:half], list(shown)[half:]))
    points = [{**row, **column} for row in down for column in across]
    if axes:
        cells = _entries(space, quotient(space.express([root])[0], constraints), points, options)
    else:
        columns = {v: np.array([point.get(v, states[0]) for point in points]) for v, states in allowed.items()}
        check_divisors(space, [root], backend)
        cells = [number_text(value) for value in numbers_in(evaluate([root], columns)[0])]
    return KarnaughMap(
        title if given is None else f"({title}) / ({event_text(given)})",
        tuple(variable.name for variable in down[0]),
        tuple(variable.name for variable in across[0]),
        tuple(map(_label, down)),
        tuple(map(_label, across)),
        tuple(tuple(cells[i : i + len(across)]) for i in range(0, len(cells), len(across))),
        bool(axes),
        **heading(model),
    )


def _fits(axis: _Axis) -> bool:
    if all(len(states) == 2 for states in axis.values()):
        return len(axis) <= MAX_BINARY_VARIABLES
    return prod(map(len, axis.values())) <= MAX_CELLS


def _too_large(axis: _Axis) -> InputError:
    return InputError(
        f"a map of {len(axis)} variables passes the limit of {MAX_BINARY_VARIABLES} binary ones or {MAX_CELLS} cells",
        "Fix some with --given, or name a few with --axes and have the others entered.",
    )


def _fitting(free: _Axis, space: Space, root: Node) -> _Axis:
    """All the free variables, or if they are too many, those that the function mentions."""
    if not _fits(free):
        mentioned = set(support(space.express([root])))
        free = {variable: states for variable, states in free.items() if variable in mentioned}
    if not _fits(free):
        raise _too_large(free)
    return free


def _named(names: Sequence[str], free: _Axis) -> _Axis:
    by_name = {variable.name: variable for variable in free}
    for name in names:
        if name not in by_name:
            raise InputError(f"'{shorten(name)}' is not a free variable", suggest(name, by_name), place="axes")
    if not _fits(axis := {by_name[name]: free[by_name[name]] for name in names}):
        raise _too_large(axis)
    return axis


def _gray(axis: _Axis) -> list[dict[Variable, int]]:
    """The reflected Gray code: neighbours differ by one step in one variable."""
    points: list[dict[Variable, int]] = [{}]
    for variable, states in axis.items():
        points = [{**p, variable: s} for i, p in enumerate(points) for s in (states[::-1] if i % 2 else states)]
    return points


def _label(point: Mapping[Variable, int]) -> str:
    values = [number_text(variable.values[state]) for variable, state in point.items()]
    compact = all(len(number_text(value)) == 1 for variable in point for value in variable.values)
    return ("" if compact else ",").join(values)


def _entries(space: Space, root: Node, points: list[dict[Variable, int]], options: Options) -> list[str]:
    quotients = [quotient(root, {variable: 1 << state for variable, state in point.items()}) for point in points]
    diagram = compile_diagram(space, quotients, modular=False, options=options)
    roots = diagram.roots.tolist()
    if any(count_paths(diagram, root) > MAX_ENTERED_TERMS for root in set(roots)):
        raise LimitError(f"a cell would hold more than {MAX_ENTERED_TERMS} terms. Add to --axes, or use --given.")
    return [to_text(formula) for formula in expansions(diagram, roots)]
