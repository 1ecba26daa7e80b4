"""Monotonicity that an expression shows by its form alone."""

from binenc.engine.operations import FactCache, operation_of
from binenc.engine.operations.trends import Trend
from binenc.model.nodes import Node
from binenc.model.walk import fold


def trend_of(root: Node) -> Trend:
    """The ways in which the value may move when a component rises. It need not really do so."""
    facts = FactCache()

    def visit(node: Node, trends: list[Trend]) -> Trend:
        return operation_of(node).trend(node, trends, facts)

    return fold([root], visit)[0]


def plainly_increasing(root: Node) -> bool:
    """True if no component's rise can lower the value. False only means that the form does not show it."""
    return not trend_of(root).may_fall
