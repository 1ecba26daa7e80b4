"""From expressions to a flat diagram: rewrite, choose a variable order under a node budget, build, flatten."""

import traceback
from collections.abc import Sequence
from dataclasses import dataclass

from binenc.budget import begin, default_timeout, node_budget, too_many_nodes
from binenc.engine.bdd.backends import BACKENDS, manager_for
from binenc.engine.bdd.encoding import ENCODINGS
from binenc.engine.bdd.node_table import Bdd
from binenc.engine.diagram import Diagram
from binenc.engine.divisors import refuse_undefined
from binenc.errors import check_choice
from binenc.model.nodes import Node
from binenc.model.space import Space
from binenc.model.variable import Variable

_FEW_BITS = 18  # no operation on so few can be long or deep, so it needs no process of its own
_PATIENCE, _SECONDS_PER_NODE = 600, 4e-5  # at speed 1


@dataclass(frozen=True)
class Options:
    encoding: str = "chain"
    backend: str = "auto"

    def __post_init__(self) -> None:
        check_choice("encoding", self.encoding, list(ENCODINGS))
        check_choice("backend", self.backend, BACKENDS)


DEFAULT = Options()


def compile_diagram(
    space: Space,
    events: Sequence[Node] = (),
    *,
    ladder: Node | None = None,
    disjoint: bool = False,
    modular: bool = True,
    order: Sequence[Variable] | None = None,
    options: Options = DEFAULT,
) -> Diagram:
    """One root for each event, then one for each value v of `ladder`: "at least v", or if `disjoint` "exactly v".

    Without `modular` the diagram has no stand-in variables, so that it can be read path by path.
    """
    check_divisors(space, [*events, ladder] if ladder else events, options.backend)
    return compile_unchecked(
        space, events, ladder=ladder, disjoint=disjoint, modular=modular, order=order, options=options
    )


def check_divisors(space: Space, roots: Sequence[Node], backend: str = "auto") -> None:
    """Raise an InputError if some root has no value in some state."""
    options = Options(backend=backend)
    refuse_undefined(space, roots, lambda faults: compile_unchecked(space, faults, modular=False, options=options))


def compile_unchecked(
    space: Space,
    events: Sequence[Node] = (),
    *,
    ladder: Node | None = None,
    disjoint: bool = False,
    modular: bool = True,
    order: Sequence[Variable] | None = None,
    options: Options = DEFAULT,
) -> Diagram:
    """The same, taking x/0 as 0."""
    # Imported here, so that a question which the direct engine answers starts sooner.
    from binenc.engine.bdd.flatten import flatten
    from binenc.engine.bdd.modules import coalesce, decompose
    from binenc.engine.bdd.ordering import candidates
    from binenc.engine.bdd.plan import prepare
    from binenc.engine.bdd.race import Job, race
    from binenc.isolation import isolated

    begin("building the BDD")
    backend, encoding = manager_for(options.backend), ENCODINGS[options.encoding]
    fixed = ladder.numbered_levels if ladder else None
    bits = sum(variable.states - 1 for variable in space.variables)

    def build() -> Bdd:
        roots = coalesce(prepare(space.express([*events, ladder] if ladder else events)))
        roots, modules = decompose(roots) if modular else (roots, {})
        job = Job(roots[: len(events)], roots[len(events) :], disjoint, fixed, modules, encoding, backend)
        try:
            with backend.recursing(2 * bits):  # stand-ins add to the variables
                return race(job, iter([list(order)]) if order else candidates(roots, modules, space.variables))
        except BaseException as error:
            # Free the diagrams now, and in order. Left to the cycle collector, dd would complain of live nodes.
            traceback.clear_frames(error.__traceback__)
            raise

    # One operation can run for hours within its memory, so nodes alone are no guard against a hang.
    with default_timeout(max(_PATIENCE, node_budget() * _SECONDS_PER_NODE) / backend.speed):
        bdd = build() if bits <= _FEW_BITS else isolated(build, depth=bits)
    if bdd.nodes > node_budget():
        raise too_many_nodes()
    return flatten(bdd, space)
