"""How many of a list of conditions hold, where each implies the one before. So the j-th is the rung at j."""

from collections.abc import Collection, Sequence
from functools import reduce

import numpy as np

from binenc.engine.operations.base import Bounds, Building, Column, Facts, Function, Needs, Operation, Points, Values
from binenc.model.nodes import Node
from binenc.model.numbers import Number


class Levels(Operation):
    can_be_module = False

    def bounds(self, node: Node, facts: Facts) -> Bounds:
        return Bounds(0, len(node.args), 1)

    def values(self, node: Node, parts: Sequence[Values], facts: Facts, most: int) -> Values:
        return range(len(node.args) + 1)

    def at(self, node: Node, operands: list[Column], points: Points) -> Column:
        return reduce(np.add, operands)

    def needs(self, node: Node, thresholds: Collection[Number], facts: Facts) -> Needs:
        return [(node.args[int(level) - 1], [1]) for level in thresholds]

    def build(self, node: Node, thresholds: list[Number], builder: Building) -> list[Function]:
        return [builder.rung(node.args[int(level) - 1]) for level in thresholds]
