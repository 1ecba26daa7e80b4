"""Any expression as AND, OR and NOT over set constraints, for truth tables and SAT.

Every number is held in unary, with all its thresholds. This shares no code with the engine's operations.
"""

import operator
from collections.abc import Callable
from fractions import Fraction
from functools import reduce

from binenc.budget import checkpoint
from binenc.model import nodes
from binenc.model.connectivity import Mesh
from binenc.model.nodes import FALSE, TRUE, Node, not_
from binenc.model.numbers import Number
from binenc.model.walk import fold
from binenc.oracles import TooLarge
from binenc.oracles.cuts import over_cuts
from binenc.oracles.routes import connected
from binenc.oracles.unary import Unary, bit, differ, either, every, exceeds, some, tabulated

__all__ = ["MAX_GATES", "Gates", "Unary", "differ", "every", "some"]

MAX_GATES = 300_000


class Gates:
    """Translates expressions, sharing their common parts."""

    def __init__(self, limit: int = MAX_GATES) -> None:
        self._known: dict[Node, Unary] = {}
        self._room = limit

    def number(self, root: Node) -> Unary:
        return fold([root], self._visit, self._known)[0]

    def condition(self, root: Node) -> Node:
        return self.number(root).at_least(1)

    def _spend(self, gates: int) -> None:
        checkpoint()
        self._room -= gates
        if self._room < 0:
            raise TooLarge("the model's circuit has too many gates")

    def _visit(self, node: Node, parts: list[Unary]) -> Unary:
        match node.op:
            case "const":
                return Unary([node.data], [TRUE])
            case "value":
                variable = node.data
                return Unary(list(variable.values), [nodes.state_at_least(variable, s) for s in range(variable.states)])
            case "in":
                return bit(node)
            case "not":
                return bit(not_(parts[0].at_least(1)))
            case "and":
                return bit(every(_bits(parts)))
            case "or":
                return bit(some(_bits(parts)))
            case "xor":
                return bit(reduce(differ, _bits(parts)))
            case "sy":
                return bit(self._count_is_in(set(node.data.counts), _bits(parts)))
            case "compare":
                return bit(self._compare(node.data, *parts))
            case "sum":
                return reduce(self._add, parts)
            case "product":
                return self._tabulate(operator.mul, *parts)
            case "quotient":
                return self._tabulate(_divide, *parts)
            case "harmonic":
                return self._harmonic(parts)
            case "min":
                return self._extreme(parts, min, every)
            case "max":
                return self._extreme(parts, max, some)
            case "if":
                return self._choose(parts[0].at_least(1), *parts[1:])
            case "levels":
                return Unary(list(range(len(parts) + 1)), [TRUE, *_bits(parts)])
            case "flow":
                return self.number(over_cuts(node))
            case "connectivity":
                return self._connectivity(node.data, parts)
        raise TooLarge(f"the operation '{node.op}' has no circuit")

    def _count_is_in(self, counts: set[int], bits: list[Node]) -> Node:
        """The answer flips each time that the count passes the start or the end of a run of `counts`."""
        flips = [c for c in range(1, len(bits) + 1) if (c in counts) != (c - 1 in counts)]
        needed = flips[-1] + 1
        count = Unary([0], [TRUE])
        for condition in reversed(bits):
            count = self._add(count, bit(condition))
            count = Unary(count.values[:needed], count.gates[:needed])
        return reduce(differ, (count.at_least(c) for c in flips), TRUE if 0 in counts else FALSE)

    def _compare(self, relation: str, left: Unary, right: Unary) -> Node:
        self._spend(len(left.values) + len(right.values))
        more, less = exceeds(left, right), exceeds(right, left)
        unequal = some([more, less])
        return {">": more, "<": less, "!=": unequal, "<=": not_(more), ">=": not_(less), "==": not_(unequal)}[relation]

    def _add(self, left: Unary, right: Unary) -> Unary:
        if len(left.values) < len(right.values):
            left, right = right, left
        self._spend(len(left.values) * len(right.values))
        values = sorted({a + b for a in left.values for b in right.values})
        self._spend(max(len(values) - len(left.values), 0) * len(right.values))
        addends = list(zip(right.values, right.gates, strict=True))
        return Unary(values, [some(every([left.at_least(t - b), gate]) for b, gate in addends) for t in values])

    def _tabulate(self, function: Callable[[Number, Number], Number], left: Unary, right: Unary) -> Unary:
        self._spend(len(left.values) * len(right.values))
        return tabulated(function, left, right)

    def _harmonic(self, speeds: list[Unary]) -> Unary:
        one, zero = Unary([1], [TRUE]), Unary([0], [TRUE])
        time, *others = (self._tabulate(_divide, one, speed) for speed in speeds)
        for other in others:
            time = self._tabulate(operator.add, time, other)
        return self._choose(some(speed.equal(0) for speed in speeds), zero, self._tabulate(_divide, one, time))

    def _connectivity(self, mesh: Mesh, parts: list[Unary]) -> Unary:
        levels = sorted({value for part in parts for value in part.values if value > 0})
        gates = [connected(mesh, [part.at_least(level) for part in parts], self._spend) for level in levels]
        return Unary([0, *levels], [TRUE, *gates])

    def _extreme(self, parts: list[Unary], pick: Callable[..., Number], join: Callable[..., Node]) -> Unary:
        low, high = pick(part.values[0] for part in parts), pick(part.values[-1] for part in parts)
        values = sorted({value for part in parts for value in part.values if low <= value <= high})
        self._spend(len(values) * len(parts))
        return Unary(values, [join(part.at_least(t) for part in parts) for t in values])

    def _choose(self, test: Node, then: Unary, otherwise: Unary) -> Unary:
        values = sorted({*then.values, *otherwise.values})
        self._spend(2 * len(values))
        return Unary(values, [either(test, then.at_least(t), otherwise.at_least(t)) for t in values])


def _bits(conditions: list[Unary]) -> list[Node]:
    return [condition.at_least(1) for condition in conditions]


def _divide(dividend: Number, divisor: Number) -> Number:
    """A quotient by 0 is never used, so any value serves."""
    return Fraction(dividend, divisor) if divisor else 0
