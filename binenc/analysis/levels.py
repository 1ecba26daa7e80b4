"""The probability of each value of S, by whichever engine suits."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import compress
from typing import NamedTuple

import numpy as np

from binenc.analysis.engines import Precision, Request, direct_plan
from binenc.analysis.question import Method, method_of
from binenc.analysis.sides import solve_event
from binenc.analysis.solvers import DiagramSolver, PlanSolver, Solver
from binenc.engine.arithmetic import ACCURACY, Measured
from binenc.engine.bdd.compiler import Options, compile_diagram
from binenc.engine.diagram import Diagram
from binenc.engine.direct.accuracy import possible_values
from binenc.engine.direct.plan import Plan
from binenc.engine.references import complement
from binenc.model.expression import to_node
from binenc.model.numbers import Number
from binenc.model.space import Space, Weights

_BY_RUNGS = ("levels", "flow", "connectivity")


class LevelTable(NamedTuple):
    values: Sequence[Number]  # ascending
    masses: Sequence[Fraction]
    error: float  # a bound on each mass's relative error
    method: Method
    diagram: Diagram | None  # with one root for each value, if such a diagram was built


def solve_levels(space: Space, request: Request, weights: Weights | None = None) -> LevelTable:
    """`weights` take the place of the model's probabilities."""
    root = to_node(space.model.S)
    if root.is_condition:
        sides = solve_event(space, root, request, weights=weights)
        diagram = sides.diagram and replace(sides.diagram, roots=sides.diagram.roots[::-1], values=(0, 1))
        return LevelTable((0, 1), [sides.outside, sides.inside], sides.error, sides.method, diagram)
    if plan := direct_plan(space, root, request):
        return _from_plan(space, plan, request, weights)
    is_worth_trying = root.op in _BY_RUNGS and request.precision is not Precision.CLOSE
    if is_worth_trying and (table := _from_rungs(space, request, weights)):
        return table
    solver = _diagram_solver(space, request.options)
    return LevelTable(solver.values, *solver.measure(request.precision, weights), solver.method, solver.diagram)


def level_solver(space: Space, request: Request, sets: int = 1) -> Solver:
    """Its values are those that S takes. `sets` says about how often it will be run."""
    root = to_node(space.model.S)
    if plan := direct_plan(space, root, request, sets=sets):
        values = root.numbered_levels or compress(plan.scale.numbers(), possible_values(plan, space.unit_weights()))
        return PlanSolver(space, plan, request.engine, values)
    return _diagram_solver(space, request.options)


def _diagram_solver(space: Space, options: Options) -> Solver:
    diagram = level_diagram(space, options)
    return DiagramSolver(diagram, diagram.roots, diagram.values)


def _from_plan(space: Space, plan: Plan, request: Request, weights: Weights | None) -> LevelTable:
    numbered = to_node(space.model.S).numbered_levels
    solver = PlanSolver(space, plan, request.engine, numbered)
    values, masses = solver.values, solver.shares(request.precision, weights)
    if not numbered and not all(masses.weights):  # a value of probability 0 is still a level, if S can take it
        real = possible_values(plan, space.unit_weights())
        values, masses = tuple(compress(values, real)), replace(masses, weights=list(compress(masses.weights, real)))
    return LevelTable(values, masses, masses.error, solver.method, None)


def level_diagram(space: Space, options: Options) -> Diagram:
    """One root for each value that S takes."""
    diagram = compile_diagram(space, ladder=to_node(space.model.S), disjoint=True, options=options)
    real = real_levels(diagram)
    return replace(diagram, roots=diagram.roots[real], values=tuple(compress(diagram.values, real)))


def real_levels(diagram: Diagram) -> list[bool]:
    """Which of a diagram's disjoint levels to list. A module's stand-in can have values that the module never takes."""
    if to_node(diagram.space.model.S).numbered_levels:
        return [True] * len(diagram.values)
    return diagram.possible(diagram.level_roots)


def _from_rungs(space: Space, request: Request, weights: Weights | None) -> LevelTable | None:
    """The rungs of levels and networks are half the diagram. Their differences serve if they keep enough digits."""
    root = to_node(space.model.S)
    diagram = compile_diagram(space, ladder=root, options=request.options)
    both_tails = DiagramSolver(diagram, np.concatenate([diagram.roots, complement(diagram.roots)]), 2 * diagram.values)
    tails = both_tails.measure(request.precision, weights)
    masses = _differences(tails)
    if masses is None or (0 in masses and diagram.bdd.stand_ins and not root.numbered_levels):
        return None
    return LevelTable(diagram.values, masses, ACCURACY if tails.error else 0.0, method_of(diagram), None)


def _differences(tails: Measured) -> list[Fraction] | None:
    count = len(tails.values) // 2
    at_least, below = [*tails.values[:count], Fraction(0)], [*tails.values[count:], Fraction(1)]
    masses = []
    for j in range(count):
        larger, smaller = min((at_least[j], at_least[j + 1]), (below[j + 1], below[j]))
        if (larger + smaller) * Fraction(tails.error) > (larger - smaller) * Fraction(ACCURACY):
            return None
        masses.append(larger - smaller)
    return masses
