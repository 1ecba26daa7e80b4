"""Sums."""

from collections.abc import Collection, Sequence
from functools import reduce

import numpy as np

from binenc.engine.operations.arithmetic import Arithmetic, Remainder
from binenc.engine.operations.base import Bounds, Column, Facts, Points, shared_step
from binenc.model import nodes
from binenc.model.nodes import Node
from binenc.model.numbers import Number, simplest


class Sum(Arithmetic):
    associative = commutative = True

    def combine(self, left: Number, right: Number) -> Number:
        return left + right

    def bounds(self, node: Node, facts: Facts) -> Bounds:
        parts = [facts.bounds(term) for term in node.args]
        low, high = sum(part.low for part in parts), sum(part.high for part in parts)
        return Bounds(simplest(low), simplest(high), shared_step(parts))

    def at(self, node: Node, operands: list[Column], points: Points) -> Column:
        return reduce(np.add, operands)

    def simplify(self, node: Node, operands: list[Node], facts: Facts) -> Node:
        terms = [term for term in operands if not term.is_constant]
        offset = sum(term.data for term in operands if term.is_constant)
        return nodes.sum_([*terms, nodes.const(offset)] if offset else terms)

    def operand_order(self, node: Node, facts: Facts) -> Sequence[Node]:
        """A sum of units has its widest first: the small ones below then have few different totals."""
        if not all(map(_is_unit, node.args)):
            return node.args
        return sorted(node.args, key=lambda unit: facts.bounds(unit).high - facts.bounds(unit).low, reverse=True)

    def remainder(self, head: Number, rest: Node, thresholds: Collection[Number], facts: Facts) -> Remainder:
        return Remainder([threshold - head for threshold in thresholds])


def _is_unit(node: Node) -> bool:
    """A leaf, or one operation on a leaf and constants."""
    varying = [operand for operand in node.args if not operand.is_constant]
    return len(varying) <= 1 and not any(operand.args for operand in varying)
