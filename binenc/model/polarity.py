"""Monotonicity that an expression shows by its form alone."""

from functools import reduce
from operator import or_

from binenc.model.nodes import Node
from binenc.model.walk import fold

_RISES, _FALLS = 1, 2
_EITHER = _RISES | _FALLS


def plainly_increasing(root: Node) -> bool:
    """True if no component's rise can lower the value. False only means that the form does not show it."""
    return not fold([root], _trend)[0] & _FALLS


def _flip(trend: int) -> int:
    return (0, _FALLS, _RISES, _EITHER)[trend]


def _trend(node: Node, below: list[int]) -> int:
    joint = reduce(or_, below, 0)
    if node.op == "value":
        return _RISES
    if node.op == "in":
        variable, states = node.data
        rises, falls = states & ~(states << 1) & ~1, ~states & states << 1 & variable.all_states
        return _RISES * bool(rises) | _FALLS * bool(falls)
    if node.op == "not":
        return _flip(joint)
    if node.op == "compare" and node.data not in ("==", "!="):
        difference = below[0] | _flip(below[1])
        return difference if node.data.startswith(">") else _flip(difference)
    if node.op == "sy" and (node.data.monotone or (~node.data).monotone):
        return joint if node.data.monotone else _flip(joint)
    if node.op == "product":
        left, right = node.args
        return _times(below[0], right) | _times(below[1], left)
    if node.op in ("compare", "sy", "xor", "if"):
        return _EITHER if joint else 0
    return joint


def _times(trend: int, factor: Node) -> int:
    return (trend if factor.high > 0 else 0) | (_flip(trend) if factor.low < 0 else 0)
