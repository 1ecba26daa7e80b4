"""NOT, AND, OR and XOR."""

import operator
from functools import reduce

import numpy as np

from binenc.engine.operations.base import Building, Column, Condition, Facts, Function, Points
from binenc.engine.operations.trends import Trend, unknown
from binenc.model import nodes
from binenc.model.nodes import FALSE, TRUE, Node


def _bottom_up(node: Node, builder: Building) -> list[Function]:
    return [builder.rung(operand) for operand in reversed(node.args)]


class Not(Condition):
    can_be_module = False  # its operand is as good

    def at(self, node: Node, operands: list[Column], points: Points) -> Column:
        return ~operands[0]

    def trend(self, node: Node, trends: list[Trend], facts: Facts) -> Trend:
        return trends[0].reversed()

    def simplify(self, node: Node, operands: list[Node], facts: Facts) -> Node:
        return nodes.not_(operands[0])

    def holds(self, node: Node, builder: Building) -> Function:
        return ~builder.rung(node.args[0])


class And(Condition):
    associative = commutative = idempotent = is_gate = True

    def at(self, node: Node, operands: list[Column], points: Points) -> Column:
        return reduce(np.logical_and, operands)

    def simplify(self, node: Node, operands: list[Node], facts: Facts) -> Node:
        return FALSE if FALSE in operands else nodes.and_(dict.fromkeys(operands))

    def holds(self, node: Node, builder: Building) -> Function:
        return reduce(operator.and_, _bottom_up(node, builder))


class Or(Condition):
    associative = commutative = idempotent = is_gate = True

    def at(self, node: Node, operands: list[Column], points: Points) -> Column:
        return reduce(np.logical_or, operands)

    def simplify(self, node: Node, operands: list[Node], facts: Facts) -> Node:
        return TRUE if TRUE in operands else nodes.or_(dict.fromkeys(operands))

    def holds(self, node: Node, builder: Building) -> Function:
        return reduce(operator.or_, _bottom_up(node, builder))


class Xor(Condition):
    associative = commutative = True

    def at(self, node: Node, operands: list[Column], points: Points) -> Column:
        return reduce(np.logical_xor, operands)

    def trend(self, node: Node, trends: list[Trend], facts: Facts) -> Trend:
        return unknown(trends)

    def simplify(self, node: Node, operands: list[Node], facts: Facts) -> Node:
        others = nodes.xor(operand for operand in operands if operand is not TRUE)
        return nodes.not_(others) if operands.count(TRUE) % 2 else others

    def holds(self, node: Node, builder: Building) -> Function:
        return reduce(lambda below, operand: builder.ite(operand, ~below, below), _bottom_up(node, builder))
