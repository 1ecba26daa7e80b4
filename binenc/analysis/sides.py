"""The probabilities of an event and of its complement, by whichever engine suits."""

from fractions import Fraction
from typing import NamedTuple

from binenc.analysis.engines import Request, direct_plan
from binenc.analysis.question import Method
from binenc.analysis.solvers import DiagramSolver, PlanSolver, Solver
from binenc.engine.arithmetic import ACCURACY
from binenc.engine.bdd.compiler import compile_diagram
from binenc.engine.diagram import Diagram
from binenc.engine.folding import fold_certain
from binenc.model import nodes
from binenc.model.kofn import KOutOfN
from binenc.model.nodes import Node
from binenc.model.space import Space, Weights

_CONDITION_FAILS = nodes.const(-1)


class Sides(NamedTuple):
    """P(event and condition) and P(not event and condition), each computed on its own."""

    inside: Fraction
    outside: Fraction
    error: float  # a bound on the relative error of each
    method: Method
    diagram: Diagram | None  # its roots are the inside and the outside, at every vector


def solve_event(
    space: Space, event: Node, request: Request, condition: Node = nodes.TRUE, weights: Weights | None = None
) -> Sides:
    """`weights` take the place of the model's probabilities."""
    asked = simplified = [event, condition]
    if weights is None:
        simplified = without_certain(space, asked, request)
    solver = event_solver(space, simplified[0], request, simplified[1])
    (outside, inside), error = solver.measure(request.precision, weights)
    return Sides(inside, outside, error, solver.method, solver.diagram if simplified == asked else None)


def event_solver(space: Space, event: Node, request: Request, condition: Node = nodes.TRUE, sets: int = 1) -> Solver:
    """Its values are 0 for the outside and 1 for the inside. `sets` says about how often it will be run."""
    outcome = nodes.if_(condition, nodes.condition(event), _CONDITION_FAILS)
    if plan := direct_plan(space, outcome, request, sets=sets):
        return PlanSolver(space, plan, request.engine, (0, 1), ACCURACY if condition is nodes.TRUE else ACCURACY / 2)
    sides = [nodes.and_([side, condition]) for side in (event, nodes.not_(event))]
    diagram = compile_diagram(space, sides, options=request.options)
    return DiagramSolver(diagram, diagram.roots[::-1], (0, 1))


def without_certain(space: Space, roots: list[Node], request: Request) -> list[Node]:
    """Fold away the states of probability 0, unless that would hide a k-out-of-n system from the direct engine."""
    if isinstance(space.model.system, KOutOfN) and request.engine != "bdd":
        return roots
    return fold_certain(space, roots)
