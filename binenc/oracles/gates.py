"""Any expression as AND, OR and NOT over set constraints, for truth tables and SAT.

Every number is held in unary, with all its thresholds. This shares no code with the engine's plan.
"""

from bisect import bisect_left
from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

from binenc.budget import checkpoint
from binenc.model import nodes
from binenc.model.nodes import FALSE, TRUE, Node, not_
from binenc.model.numbers import Number
from binenc.model.walk import fold
from binenc.oracles import TooLarge
from binenc.oracles.cuts import over_cuts

MAX_GATES = 300_000


class Unary(NamedTuple):
    values: list[Number]  # ascending; some may be impossible
    gates: list[Node]  # value >= each of them

    def at_least(self, threshold: Number) -> Node:
        index = bisect_left(self.values, threshold)
        return self.gates[index] if index < len(self.gates) else FALSE

    def above(self, threshold: Number) -> Node:
        index = bisect_left(self.values, threshold)
        index += index < len(self.values) and self.values[index] == threshold
        return self.gates[index] if index < len(self.gates) else FALSE

    def equal(self, value: Number) -> Node:
        return every([self.at_least(value), not_(self.above(value))])


def every(conditions: Iterable[Node]) -> Node:
    distinct = dict.fromkeys(conditions)
    return FALSE if FALSE in distinct else nodes.and_(distinct)


def some(conditions: Iterable[Node]) -> Node:
    distinct = dict.fromkeys(conditions)
    return TRUE if TRUE in distinct else nodes.or_(distinct)


def differ(a: Node, b: Node) -> Node:
    return FALSE if a is b else some([every([a, not_(b)]), every([not_(a), b])])


def _bit(condition: Node) -> Unary:
    return Unary([0, 1], [TRUE, condition])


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
        op, data = node.op, node.data
        if op == "const":
            return Unary([data], [TRUE])
        if op == "value":
            return Unary(list(data.values), [nodes.state_at_least(data, s) for s in range(data.states)])
        if op == "flow":
            return self.number(over_cuts(node))
        if op == "sum":
            return reduce(self._add, parts)
        if op == "levels":
            return Unary(list(range(len(parts) + 1)), [TRUE, *(part.at_least(1) for part in parts)])
        if op == "product":
            return self._multiply(*parts)
        if op in ("min", "max", "if"):
            return self._rung_by_rung(node, parts)
        return _bit(self._condition(node, parts))

    def _condition(self, node: Node, parts: list[Unary]) -> Node:
        if node.op == "in":
            return node
        if node.op == "compare":
            return self._compare(node.data, *parts)
        bits = [part.at_least(1) for part in parts]
        if node.op == "sy":
            counts = set(node.data.counts)
            changes = [c for c in range(1, len(bits) + 1) if (c in counts) != (c - 1 in counts)]
            count = Unary([0], [TRUE])
            for bit in reversed(bits):
                count = self._add(count, _bit(bit))
                count = Unary(count.values[: changes[-1] + 1], count.gates[: changes[-1] + 1])
            return reduce(differ, (count.at_least(c) for c in changes), TRUE if 0 in counts else FALSE)
        if node.op == "xor":
            return reduce(differ, bits)
        return not_(bits[0]) if node.op == "not" else every(bits) if node.op == "and" else some(bits)

    def _add(self, left: Unary, right: Unary) -> Unary:
        if len(left.values) < len(right.values):
            left, right = right, left
        self._spend(len(left.values) * len(right.values))
        values = sorted({a + b for a in left.values for b in right.values})
        self._spend(max(len(values) - len(left.values), 0) * len(right.values))
        return Unary(
            values, [some(every([left.at_least(t - b), g]) for b, g in zip(*right, strict=True)) for t in values]
        )

    def _multiply(self, left: Unary, right: Unary) -> Unary:
        self._spend(len(left.values) * len(right.values))
        ways: dict[Number, list[Node]] = {}
        for a in left.values:
            for b in right.values:
                ways.setdefault(a * b, []).append(every([left.equal(a), right.equal(b)]))
        values, gates = sorted(ways), [FALSE]
        for value in values[:0:-1]:
            gates.append(some([gates[-1], *ways[value]]))
        return Unary(values, [TRUE, *gates[:0:-1]])

    def _rung_by_rung(self, node: Node, parts: list[Unary]) -> Unary:
        test = parts.pop(0).at_least(1) if node.op == "if" else TRUE
        values = sorted({v for part in parts for v in part.values if node.low <= v <= node.high})
        self._spend(len(values) * len(parts))
        columns = [[part.at_least(t) for part in parts] for t in values]
        if node.op == "if":
            return Unary(
                values, [a if a is b else some([every([test, a]), every([not_(test), b])]) for a, b in columns]
            )
        return Unary(values, list(map(every if node.op == "min" else some, columns)))

    def _compare(self, relation: str, left: Unary, right: Unary) -> Node:
        self._spend(len(left.values) + len(right.values))

        def exceeds(a: Unary, b: Unary) -> Node:
            if len(a.values) < len(b.values):
                return some(every([gate, not_(b.at_least(v))]) for v, gate in zip(*a, strict=True))
            return some(every([a.above(v), not_(b.above(v))]) for v in b.values)

        more, less = exceeds(left, right), exceeds(right, left)
        unequal = {">": more, "<=": more, "<": less, ">=": less}.get(relation) or some([more, less])
        return unequal if relation in (">", "<", "!=") else not_(unequal)
