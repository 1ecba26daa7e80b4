"""Comparisons of two numbers."""

from collections.abc import Collection

from binenc.engine.operations.base import Building, Column, Condition, Facts, Function, Needs, Points, Position
from binenc.engine.operations.sums import Sum
from binenc.engine.operations.trends import Trend, joint, unknown
from binenc.model import nodes
from binenc.model.nodes import FALSE, RELATIONS, TRUE, Node
from binenc.model.numbers import Number

_NEGATIONS = ("<", "<=", "!=")  # of >=, > and ==


class Comparison(Condition):
    def at(self, node: Node, operands: list[Column], points: Points) -> Column:
        holds: Column = RELATIONS[node.data](*operands)
        return holds

    def trend(self, node: Node, trends: list[Trend], facts: Facts) -> Trend:
        if node.data in ("==", "!="):
            return unknown(trends)
        difference = joint([trends[0], trends[1].reversed()])
        return difference if node.data in (">", ">=") else difference.reversed()

    def simplify(self, node: Node, operands: list[Node], facts: Facts) -> Node:
        left, right = map(facts.bounds, operands)
        if left.low > right.high or left.high < right.low:
            return TRUE if RELATIONS[node.data](left.low, right.low) else FALSE
        return nodes.compare(node.data, *operands)

    def arrange(self, node: Node, operands: list[Node], position: Position) -> Node:
        """With a constant on the right, a comparison is one or two rungs of its left side."""
        left, right = operands
        if not right.is_constant:
            terms = [left, nodes.negative(right)]
            left, right = Sum().arrange(nodes.make("sum", terms), terms, position), nodes.const(0)
        return nodes.make(node.op, (left, right), node.data)

    def needs(self, node: Node, thresholds: Collection[Number], facts: Facts) -> Needs:
        return [(node.args[0], _deciding(node, facts))]

    def holds(self, node: Node, builder: Building) -> Function:
        holds, *too_high = builder.rungs(node.args[0], _deciding(node, builder.facts))
        if too_high:
            holds = holds & ~too_high[0]
        return ~holds if node.data in _NEGATIONS else holds


def _deciding(node: Node, facts: Facts) -> list[Number]:
    """The thresholds of the left side that decide the comparison."""
    left, bound = node.args[0], node.args[1].data
    if node.data in (">=", "<"):
        return [bound]
    if node.data in (">", "<="):
        return [facts.above(left, bound)]
    return [bound, facts.above(left, bound)]
