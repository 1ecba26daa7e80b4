"""Numbers in unary: one gate for each threshold, and arithmetic on them."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from typing import NamedTuple

from binenc.model import nodes
from binenc.model.nodes import FALSE, TRUE, Node, not_
from binenc.model.numbers import Number, simplest


class Unary(NamedTuple):
    values: list[Number]  # ascending; some may be impossible
    gates: list[Node]  # value >= each of them

    def at_least(self, threshold: Number) -> Node:
        return self._gate(bisect_left(self.values, threshold))

    def above(self, threshold: Number) -> Node:
        return self._gate(bisect_right(self.values, threshold))

    def equal(self, value: Number) -> Node:
        return every([self.at_least(value), not_(self.above(value))])

    def _gate(self, index: int) -> Node:
        return self.gates[index] if index < len(self.gates) else FALSE


def every(conditions: Iterable[Node]) -> Node:
    distinct = dict.fromkeys(conditions)
    return FALSE if FALSE in distinct else nodes.and_(distinct)


def some(conditions: Iterable[Node]) -> Node:
    distinct = dict.fromkeys(conditions)
    return TRUE if TRUE in distinct else nodes.or_(distinct)


def differ(a: Node, b: Node) -> Node:
    return FALSE if a is b else some([every([a, not_(b)]), every([not_(a), b])])


def either(test: Node, then: Node, otherwise: Node) -> Node:
    return then if then is otherwise else some([every([test, then]), every([not_(test), otherwise])])


def bit(condition: Node) -> Unary:
    return Unary([0, 1], [TRUE, condition])


def exceeds(a: Unary, b: Unary) -> Node:
    if len(a.values) < len(b.values):
        return some(every([a.at_least(value), not_(b.at_least(value))]) for value in a.values)
    return some(every([a.above(value), not_(b.above(value))]) for value in b.values)


def tabulated(function: Callable[[Number, Number], Number], left: Unary, right: Unary) -> Unary:
    """Any function of two numbers, by listing the pairs that give each result."""
    ways: dict[Number, list[Node]] = {}
    for a in left.values:
        for b in right.values:
            ways.setdefault(simplest(function(a, b)), []).append(every([left.equal(a), right.equal(b)]))
    values = sorted(ways)
    reached, from_the_top = FALSE, []
    for value in reversed(values[1:]):
        reached = some([reached, *ways[value]])
        from_the_top.append(reached)
    return Unary(values, [TRUE, *reversed(from_the_top)])
