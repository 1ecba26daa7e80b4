"""The probability of each value of S, by whichever engine suits."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import compress
from typing import NamedTuple

import numpy as np

from binenc.analysis.engines import COUNTING, Precision, Request, counting_for, measure_refs
from binenc.analysis.question import Method, method_of
from binenc.engine.arithmetic import ACCURACY, Measured
from binenc.engine.bdd.compiler import Options, compile_diagram
from binenc.engine.diagram import Diagram
from binenc.model.expression import to_node
from binenc.model.numbers import Number
from binenc.model.space import Space, Weights


class LevelTable(NamedTuple):
    values: Sequence[Number]  # ascending
    masses: Sequence[Fraction]
    error: float  # a bound on each mass's relative error
    method: Method
    diagram: Diagram | None  # with one root for each value, if such a diagram was built


def solve_levels(space: Space, request: Request, weights: Weights | None = None) -> LevelTable:
    """`weights` take the place of the model's probabilities."""
    root = to_node(space.model.S)
    if counting := counting_for(space.model, request.engine, request.options):
        masses, error = counting.levels(weights or space.weights(), request.precision is Precision.EXACT)
        return LevelTable(range(len(masses)), masses, error, COUNTING, None)
    is_worth_trying = root.op in ("levels", "flow") and request.precision is not Precision.CLOSE
    if is_worth_trying and (table := _from_rungs(space, request, weights)):
        return table
    diagram = level_diagram(space, request.options)
    masses, error = measure_refs(diagram, diagram.roots, request.precision, weights)
    return LevelTable(diagram.values, masses, error, method_of(diagram), diagram)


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
    """The rungs of levels and flows are half the diagram. Their differences serve if they keep enough digits."""
    root = to_node(space.model.S)
    diagram = compile_diagram(space, ladder=root, options=request.options)
    tails = measure_refs(diagram, np.concatenate([diagram.roots, diagram.roots ^ 1]), request.precision, weights)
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
