"""The probabilities of an event and of its complement, by whichever engine suits."""

from fractions import Fraction
from itertools import compress
from typing import NamedTuple

from binenc.analysis.engines import COUNTING, Precision, Request, counting_for, measure_refs
from binenc.analysis.question import Method, method_of
from binenc.engine.bdd.compiler import compile_diagram
from binenc.engine.diagram import Diagram
from binenc.engine.points import levels_in
from binenc.model import nodes
from binenc.model.expression import to_node
from binenc.model.nodes import Node
from binenc.model.space import Space, Weights


class Sides(NamedTuple):
    """P(event and condition) and P(not event and condition), each computed on its own."""

    inside: Fraction
    outside: Fraction
    error: float  # a bound on the relative error of each
    method: Method
    diagram: Diagram | None  # its roots are the inside and the outside


def solve_event(
    space: Space, event: Node, request: Request, condition: Node = nodes.TRUE, weights: Weights | None = None
) -> Sides:
    """`weights` take the place of the model's probabilities."""
    root = to_node(space.model.S)
    sides = [nodes.and_([side, condition]) for side in (event, nodes.not_(event))]
    members = [levels_in(side, root, levels) for side in sides] if (levels := root.numbered_levels) else [None]
    if counting := counting_for(space.model, request.engine, request.options, levels_suffice=None not in members):
        exact = request.precision is Precision.EXACT
        masses, error = counting.levels(weights or space.weights(), exact, ratio=condition is not nodes.TRUE)
        inside, outside = (sum(compress(masses, side or ()), Fraction(0)) for side in members)
        return Sides(inside, outside, error, COUNTING, None)
    diagram = compile_diagram(space, sides, options=request.options)
    (inside, outside), error = measure_refs(diagram, diagram.roots, request.precision, weights)
    return Sides(inside, outside, error, method_of(diagram), diagram)
