"""The probability of meeting a demand, with the expected shortfall E[max(demand - S, 0)] where that is affordable."""

import math
import time
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise
from operator import mul
from typing import NamedTuple

from binenc.analysis.engines import Request, direct_plan
from binenc.analysis.sides import Sides, solve_event, without_certain
from binenc.analysis.solvers import DiagramSolver, PlanSolver
from binenc.budget import checkpoint, limits
from binenc.engine.arithmetic import ACCURACY
from binenc.engine.bdd.compiler import compile_diagram
from binenc.engine.direct.accuracy import as_shares
from binenc.engine.direct.stage import Window
from binenc.engine.operations import FactCache, bounds
from binenc.engine.references import complement
from binenc.errors import LimitError, warn
from binenc.model import nodes
from binenc.model.expression import to_node
from binenc.model.kofn import KOutOfN
from binenc.model.nodes import Node
from binenc.model.numbers import Number
from binenc.model.space import Space
from binenc.model.walk import support

_EXTRA_SECONDS, _EXTRA_SHARE = 3, 4  # the shortfall may take so long, or so many times as long as the probability
_MANY_STATES = 64


class _Part(NamedTuple):
    """A distribution, in which any value from some cap up may stand for any other."""

    values: Sequence[Number]
    masses: Sequence[Fraction]


_NOTHING = _Part([0], [Fraction(1)])


def solve_demand(space: Space, demand: Number, request: Request) -> tuple[Sides, Number | None]:
    """The sides of S >= demand, and the expected shortfall. The probability is never lost for the shortfall's sake."""
    root = to_node(space.model.S)
    if isinstance(space.model.system, KOutOfN) and (plan := direct_plan(space, root, request)):
        solver = PlanSolver(space, plan, request.engine)  # all its levels cost the same as one
        masses, error = solver.measure(request.precision)
        first = bisect_left(solver.values, demand)
        sides = Sides(sum(masses[first:], Fraction(0)), sum(masses[:first], Fraction(0)), error, solver.method, None)
        return sides, _shortfall(demand, _Part(solver.values, masses))
    started = time.monotonic()
    sides = solve_event(space, nodes.compare(">=", root, nodes.const(demand)), request)
    # Every loss falls short by at least the gap down to the next value. Only the rest needs more work.
    low, _, step = bounds(root)
    lower = (math.ceil(Fraction(demand, step)) - 1) * step if step else demand
    if not sides.outside or lower <= low:
        return sides, (demand - lower) * sides.outside
    if sides.method.engine == "direct":
        request = replace(request, engine="direct")
    try:
        with limits(timeout=max(_EXTRA_SECONDS, _EXTRA_SHARE * (time.monotonic() - started))):
            (root,) = without_certain(space, [root], request)
            return sides, (demand - lower) * sides.outside + _shortfall(lower, *_parts(space, root, lower, request))
    except LimitError:
        checkpoint()  # the user's own timeout still stops everything
    warn("the expected shortfall is left out: the distribution below the demand is too large")
    return sides, None


def _parts(space: Space, root: Node, cap: Number, request: Request) -> list[_Part]:
    """The root's distribution, or those of a load and of the other terms: their sum would have far more values."""
    terms, opened, stack = [], set(), [root]
    while stack:
        if (node := stack.pop()).op == "sum" and node not in opened:
            opened.add(node)
            stack += node.args
        else:
            terms.append(node)
    supports = [[variable.parent or variable for variable in support([term])] for term in terms]
    states = [max((variable.states for variable in own), default=0) for own in supports]
    widest = states.index(max(states))
    load, own = terms.pop(widest), set(supports.pop(widest))
    if not terms or states[widest] < _MANY_STATES or any(own.intersection(other) for other in supports):
        return [_below(space, root, cap, request)]
    rest, facts = nodes.sum_(terms), FactCache()
    return [_below(space, a, cap - facts.bounds(b).low, request) for a, b in ((rest, load), (load, rest))]


def _below(space: Space, root: Node, cap: Number, request: Request) -> _Part:
    if plan := direct_plan(space, root, request, Window(None, cap)):
        solver = PlanSolver(space, plan, request.engine, goal=ACCURACY / 2)
        return _Part(solver.values, solver.shares(request.precision))
    diagram = compile_diagram(space, ladder=nodes.min_([root, nodes.const(cap)]), options=request.options)
    below = DiagramSolver(diagram, complement(diagram.roots), diagram.values).measure(request.precision).values
    # These differences may lose digits, but the shortfall adds them up again into the tails that they came from.
    return _Part(diagram.values, [upper - lower for lower, upper in pairwise([*below, Fraction(1)])])


def _shortfall(demand: Number, first: _Part, second: _Part = _NOTHING) -> Fraction:
    """For the sum of two independent parts. Each value of the second is looked up in running sums of the first."""
    shares, others = as_shares(first.masses), as_shares(second.masses)
    below = list(accumulate(shares.weights, initial=0))
    supplied = list(accumulate(map(mul, first.values, shares.weights), initial=0))
    total: Number = 0
    for value, weight in zip(second.values, others.weights, strict=True):
        checkpoint()
        short = bisect_left(first.values, demand - value)
        total += weight * ((demand - value) * below[short] - supplied[short])
    return Fraction(total, shares.whole * others.whole)
