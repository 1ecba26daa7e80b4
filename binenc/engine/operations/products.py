"""Products of two numbers."""

from collections.abc import Collection, Iterable
from fractions import Fraction

from binenc.engine.operations.arithmetic import Arithmetic, Remainder
from binenc.engine.operations.base import Bounds, Column, Facts, Points
from binenc.engine.operations.trends import Trend, joint
from binenc.model import nodes
from binenc.model.nodes import Node, within_digit_limit
from binenc.model.numbers import Number


class Product(Arithmetic):
    commutative = True

    def combine(self, left: Number, right: Number) -> Number:
        return left * right

    def bounds(self, node: Node, facts: Facts) -> Bounds:
        left, right = map(facts.bounds, node.args)
        return scaled_bounds(left, (right.low, right.high), left.step * right.step)

    def at(self, node: Node, operands: list[Column], points: Points) -> Column:
        product: Column = operands[0] * operands[1]
        return product

    def trend(self, node: Node, trends: list[Trend], facts: Facts) -> Trend:
        left, right = map(facts.bounds, node.args)
        return joint([trends[0].times(right.low, right.high), trends[1].times(left.low, left.high)])

    def simplify(self, node: Node, operands: list[Node], facts: Facts) -> Node:
        left, right = operands
        if left is nodes.const(1):
            return right
        return left if right is nodes.const(1) else nodes.product(left, right)

    def remainder(self, head: Number, rest: Node, thresholds: Collection[Number], facts: Facts) -> Remainder:
        return scaled_remainder(head, rest, thresholds, facts)


def scaled_bounds(part: Bounds, factors: Iterable[Number], step: Number) -> Bounds:
    corners = [within_digit_limit(factor * end) for factor in factors for end in (part.low, part.high)]
    return Bounds(min(corners), max(corners), within_digit_limit(step))


def scaled_remainder(factor: Number, rest: Node, thresholds: Collection[Number], facts: Facts) -> Remainder:
    """When factor * rest reaches each threshold."""
    if factor > 0:
        return Remainder([Fraction(threshold, factor) for threshold in thresholds])
    if factor < 0:
        return Remainder([facts.above(rest, Fraction(threshold, factor)) for threshold in thresholds], negated=True)
    always, never = facts.bounds(rest).low, facts.bounds(rest).high + 1
    return Remainder([always if threshold <= 0 else never for threshold in thresholds])
