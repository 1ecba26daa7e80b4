"""if(test, then, otherwise)."""

from collections.abc import Collection, Sequence

import numpy as np

from binenc.engine.operations.base import (
    Bounds,
    Building,
    Column,
    Facts,
    Function,
    Needs,
    Operation,
    Points,
    Values,
    shared_step,
)
from binenc.engine.operations.trends import Trend, joint
from binenc.model import nodes
from binenc.model.nodes import Node
from binenc.model.numbers import Number


class If(Operation):
    def bounds(self, node: Node, facts: Facts) -> Bounds:
        _, then, otherwise = map(facts.bounds, node.args)
        return Bounds(min(then.low, otherwise.low), max(then.high, otherwise.high), shared_step([then, otherwise]))

    def values(self, node: Node, parts: Sequence[Values], facts: Facts, most: int) -> Values:
        _, then, otherwise = parts
        return {*then, *otherwise}

    def at(self, node: Node, operands: list[Column], points: Points) -> Column:
        test, then, otherwise = operands
        return np.where(test.astype(bool), then, otherwise)

    def trend(self, node: Node, trends: list[Trend], facts: Facts) -> Trend:
        """When the test comes to hold, the value jumps by `then` less `otherwise`."""
        _, then, otherwise = map(facts.bounds, node.args)
        return joint([trends[0].times(then.low - otherwise.high, then.high - otherwise.low), *trends[1:]])

    def guards(self, node: Node) -> Sequence[Node]:
        return nodes.TRUE, node.args[0], nodes.not_(node.args[0])

    def simplify(self, node: Node, operands: list[Node], facts: Facts) -> Node:
        return nodes.if_(*operands)

    def needs(self, node: Node, thresholds: Collection[Number], facts: Facts) -> Needs:
        test, then, otherwise = node.args
        return [(test, [1]), (then, thresholds), (otherwise, thresholds)]

    def build(self, node: Node, thresholds: list[Number], builder: Building) -> list[Function]:
        test, then, otherwise = node.args
        return [builder.ite(builder.rung(test), builder.rung(then, t), builder.rung(otherwise, t)) for t in thresholds]
