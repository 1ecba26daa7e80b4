"""Minimal path vectors and maximal cut vectors."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Generic, TypeVar

from binenc.analysis.question import ask, heading, over_states, vector_text, warn_if_constant_root
from binenc.budget import asking
from binenc.display import Block, Grid, Result, Text
from binenc.engine.bdd.compiler import Options, compile_diagram
from binenc.engine.diagram import Diagram
from binenc.engine.points import named_values
from binenc.engine.polarity import plainly_increasing
from binenc.engine.vectors import MinimalVectors, States, monotonicity_witness
from binenc.errors import InputError, located
from binenc.formats.events import Event
from binenc.model.model import Model, check_model
from binenc.model.nodes import Node
from binenc.model.numbers import Number, NumberLike, number_text, ratio_text, to_integer
from binenc.model.systems import FaultTree

T = TypeVar("T")

_FEW_COMPONENTS = 12


class _Listing(Generic[T]):
    """Vectors made one at a time, as often as they are iterated."""

    def __init__(self, family: MinimalVectors, limit: int | None, spell: Callable[[States], T]) -> None:
        self._family, self._limit, self._spell = family, limit, spell

    def __iter__(self) -> Iterator[T]:
        return map(self._spell, islice(self._family, self._limit))

    def __repr__(self) -> str:
        return f"<iterable of {self._family.count} vectors>"


@dataclass(frozen=True)
class Vectors(Result):
    """`paths` and `cuts` are lazy iterables of vectors of values, those with the fewest entries that matter first.

    For a fault tree, `cut_sets` lists the minimal sets of basic events that cause the event.
    """

    event: str
    components: tuple[str, ...]
    path_count: int
    cut_count: int
    paths: Iterable[tuple[Number, ...]]
    cuts: Iterable[tuple[Number, ...]]
    cut_sets: Iterable[tuple[str, ...]] | None
    limit: int | None

    def _body(self) -> Iterator[Block]:
        if self.cut_sets is not None:
            yield Text(self._title("Minimal cut sets", self.path_count), "heading")
            if self.limit != 0:
                yield Grid(["order", "basic events"], ([str(len(s)), ", ".join(s)] for s in self.cut_sets), "><")
            yield Text(f"Number of minimal path sets, whose absence rules the event out: {ratio_text(self.cut_count)}.")
            return
        for title, count, listing in (
            (f"Minimal path vectors ({self.event})", self.path_count, self.paths),
            (f"Maximal cut vectors (not {self.event})", self.cut_count, self.cuts),
        ):
            yield Text(self._title(title, count), "heading")
            if self.limit != 0 and count:
                yield Grid(
                    self.components, (list(map(number_text, row)) for row in listing), ">" * len(self.components)
                )

    def _title(self, title: str, count: int) -> str:
        cut_short = self.limit and self.limit < count
        return f"{title}: {ratio_text(count)}" + (f", of which {self.limit} are shown" if cut_short else "")


@asking(one_event=True)
def vectors(
    model: Model,
    event: Event | None = None,
    *,
    demand: NumberLike | None = None,
    limit: int | None = None,
    encoding: str = "chain",
    backend: str = "auto",
) -> Vectors:
    """The minimal vectors in a monotone event, and the maximal ones outside it. `limit` shortens the listings only."""
    check_model(model)
    options = Options(encoding, backend)
    with located("limit"):
        limit = None if limit is None else to_integer(limit, 0, 10**18)
    question = ask(model, event, demand, options)
    space, root = over_states(model, question.event, options)
    diagram = compile_diagram(space, [root], modular=False, options=options)
    warn_if_constant_root(diagram, question.text)
    if fault := non_monotone(diagram, root):
        raise InputError(
            f"'{question.text}' is not monotone, so it has no path or cut vectors: {fault}",
            "Use 'formula --method abraham' for a non-monotone event.",
        )
    paths, cuts = (MinimalVectors(diagram, int(diagram.roots[0]), dual) for dual in (False, True))
    variables = space.variables
    place = {variable: i for i, variable in enumerate(variables)}
    names = _Listing(paths, limit, lambda states: tuple(v.name for v in sorted(states, key=place.__getitem__)))
    return Vectors(
        question.text,
        tuple(variable.name for variable in variables),
        paths.count,
        cuts.count,
        _Listing(paths, limit, lambda states: tuple(v.values[states.get(v, 0)] for v in variables)),
        _Listing(cuts, limit, lambda states: tuple(v.values[states.get(v, -1)] for v in variables)),
        names if isinstance(model.system, FaultTree) else None,
        limit,
        **heading(model),
    )


def non_monotone(diagram: Diagram, event: Node) -> str | None:
    """A witness in words, if the diagram's one root is not monotone."""
    witness = None if plainly_increasing(event) else monotonicity_witness(diagram, diagram.roots.tolist())
    if witness is None:
        return None
    lower, upper = witness
    raised = next(variable for variable in lower if lower[variable] != upper[variable])
    values = named_values(diagram.space.model, lower)
    if len(values) > _FEW_COMPONENTS:  # the lowest states go without saying
        lowest = {variable.name for variable, state in lower.items() if state == 0 and variable != raised}
        others = {name: value for name, value in values.items() if name not in lowest}
        where = f"{vector_text(others, 2_000)} and the rest lowest"
    else:
        where = vector_text(values)
    return f"it holds at {where}, but not when {raised.name} rises to {number_text(raised.values[upper[raised]])}"
