"""Quotients and harmonic sums.

Here x/0 is 0. `engine.divisors` makes sure beforehand that no such quotient is ever used.
"""

from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from functools import reduce

import numpy as np

from binenc.engine.operations.arithmetic import Arithmetic, Remainder
from binenc.engine.operations.base import Bounds, Column, Facts, Points, Undefined, Values
from binenc.engine.operations.products import scaled_bounds, scaled_remainder
from binenc.engine.operations.trends import Trend, joint, unknown
from binenc.model import nodes
from binenc.model.nodes import Node, within_digit_limit
from binenc.model.numbers import Number, simplest


def _reciprocal(number: Number) -> Number:
    return simplest(Fraction(1, number)) if number else 0


def _may_be_zero(node: Node, facts: Facts) -> bool:
    return facts.bounds(node).low <= 0 <= facts.bounds(node).high


class Quotient(Arithmetic):
    """The head is the divisor."""

    def combine(self, left: Number, right: Number) -> Number:
        return within_digit_limit(left * _reciprocal(right))

    def bounds(self, node: Node, facts: Facts) -> Bounds:
        dividend, divisor = node.args
        low, high, _ = facts.bounds(divisor)
        divisors = facts.values(divisor) if _may_be_zero(divisor, facts) else [low, high]
        factors = [_reciprocal(value) for value in divisors]
        return scaled_bounds(facts.bounds(dividend), (min(factors), max(factors)), step=0)

    def trend(self, node: Node, trends: list[Trend], facts: Facts) -> Trend:
        if _may_be_zero(node.args[1], facts):
            return unknown(trends)
        dividend, divisor = map(facts.bounds, node.args)
        return joint(
            [trends[0].times(divisor.low, divisor.high), trends[1].reversed().times(dividend.low, dividend.high)]
        )

    def undefined(self, node: Node, facts: Facts) -> Iterable[Undefined]:
        if _may_be_zero(divisor := node.args[1], facts):
            yield Undefined(
                nodes.not_(divisor),
                "a divisor is 0 where its quotient is used",
                "Say what the value is then, as in if(B != 0, C/B, 0), or use harmonic(...) for speeds in series.",
            )

    def simplify(self, node: Node, operands: list[Node], facts: Facts) -> Node:
        return nodes.quotient(*operands)

    def head_and_rest(self, node: Node) -> Sequence[Node]:
        dividend, divisor = node.args
        return divisor, dividend

    def remainder(self, head: Number, rest: Node, thresholds: Collection[Number], facts: Facts) -> Remainder:
        return scaled_remainder(_reciprocal(head), rest, thresholds, facts)


class Harmonic(Arithmetic):
    """Without negative operands it rises with each, and is associative. With them it is written out as quotients."""

    associative = commutative = True

    def combine(self, left: Number, right: Number) -> Number:
        return within_digit_limit(Fraction(left * right, left + right)) if left and right else 0

    def bounds(self, node: Node, facts: Facts) -> Bounds:
        if _is_signed(node, facts):
            return facts.bounds(_written_out(node))
        lows, highs, _ = zip(*map(facts.bounds, node.args), strict=True)
        return Bounds(reduce(self.combine, lows), reduce(self.combine, highs), step=0)

    def values(self, node: Node, parts: Sequence[Values], facts: Facts, most: int) -> Values | None:
        if _is_signed(node, facts):
            return facts.few_values(_written_out(node), most)
        return super().values(node, parts, facts, most)

    def at(self, node: Node, operands: list[Column], points: Points) -> Column:
        vectors = zip(*(operand.tolist() for operand in operands), strict=True)
        return np.array([_harmonic(speeds) for speeds in vectors], object)

    def trend(self, node: Node, trends: list[Trend], facts: Facts) -> Trend:
        return unknown(trends) if _is_signed(node, facts) else joint(trends)

    def undefined(self, node: Node, facts: Facts) -> Iterable[Undefined]:
        if _is_signed(node, facts):
            yield Undefined(
                nodes.and_([*node.args, nodes.not_(_sum_of_reciprocals(node))]),
                "harmonic(...) has a divisor of 0: the reciprocals of its arguments add up to 0",
                "Give it arguments of one sign.",
            )

    def simplify(self, node: Node, operands: list[Node], facts: Facts) -> Node:
        return nodes.const(0) if nodes.const(0) in operands else nodes.harmonic(operands)

    def prepare(self, node: Node, facts: Facts) -> Node:
        return _written_out(node) if _is_signed(node, facts) else node

    def remainder(self, head: Number, rest: Node, thresholds: Collection[Number], facts: Facts) -> Remainder:
        """1/rest may be at most 1/threshold - 1/head. The thresholds are positive, being above the lower bound."""
        never = facts.bounds(rest).high + 1
        return Remainder([Fraction(t * head, head - t) if t < head else never for t in thresholds])


def _harmonic(speeds: Sequence[Number]) -> Number:
    return _reciprocal(sum(map(_reciprocal, speeds))) if all(speeds) else 0


def _is_signed(harmonic: Node, facts: Facts) -> bool:
    return any(facts.bounds(operand).low < 0 for operand in harmonic.args)


def _sum_of_reciprocals(harmonic: Node) -> Node:
    return nodes.sum_(nodes.quotient(nodes.const(1), operand) for operand in harmonic.args)


def _written_out(harmonic: Node) -> Node:
    value = nodes.quotient(nodes.const(1), _sum_of_reciprocals(harmonic))
    return nodes.if_(nodes.and_(harmonic.args), value, nodes.const(0))
