"""Constants, a variable's value, and the condition that it is in a set of states."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from binenc.engine.operations.base import (
    Bounds,
    Building,
    Column,
    Condition,
    Facts,
    Function,
    Operation,
    Points,
    Values,
)
from binenc.engine.operations.trends import RISING, Trend
from binenc.model.nodes import Node, leaf_values
from binenc.model.numbers import Number, common_step


class Constant(Operation):
    def bounds(self, node: Node, facts: Facts) -> Bounds:
        return Bounds(node.data, node.data, abs(node.data))

    def values(self, node: Node, parts: Sequence[Values], facts: Facts, most: int) -> Values:
        return (node.data,)

    def at(self, node: Node, operands: list[Column], points: Points) -> Column:
        return np.full(points.size, node.data, object)

    def build(self, node: Node, thresholds: list[Number], builder: Building) -> list[Function]:
        return [builder.true if node.data >= t else builder.false for t in thresholds]


class Value(Operation):
    def bounds(self, node: Node, facts: Facts) -> Bounds:
        values = node.data.values
        return Bounds(values[0], values[-1], common_step(values))

    def values(self, node: Node, parts: Sequence[Values], facts: Facts, most: int) -> Values:
        return leaf_values(node)

    def at(self, node: Node, operands: list[Column], points: Points) -> Column:
        return np.array(node.data.values, object).take(points.states[node.data])

    def trend(self, node: Node, trends: list[Trend], facts: Facts) -> Trend:
        return RISING

    def build(self, node: Node, thresholds: list[Number], builder: Building) -> list[Function]:
        variable, true, false = node.data, builder.true, builder.false
        return [builder.by_state(variable, [true if v >= t else false for v in variable.values]) for t in thresholds]


class Literal(Condition):
    def at(self, node: Node, operands: list[Column], points: Points) -> Column:
        return np.array(leaf_values(node), bool).take(points.states[node.data[0]])

    def trend(self, node: Node, trends: list[Trend], facts: Facts) -> Trend:
        steps = set(pairwise(leaf_values(node)))
        return Trend(may_rise=(0, 1) in steps, may_fall=(1, 0) in steps)

    def holds(self, node: Node, builder: Building) -> Function:
        cases = [builder.true if inside else builder.false for inside in leaf_values(node)]
        return builder.by_state(node.data[0], cases)
