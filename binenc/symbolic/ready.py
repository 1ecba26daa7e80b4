"""Probability-ready expressions (PRE): ORed parts are disjoint and ANDed parts are independent."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from math import prod
from typing import Any

from binenc.budget import checkpoint
from binenc.model.nodes import Node
from binenc.model.variable import Variable
from binenc.model.walk import fold, postorder, support

ARITHMETIC = ("sum", "product")  # a formula that is already written with +, - and *
_READABLE = ("const", "in", "not", "and", "or", *ARITHMETIC)
_PRODUCTS = ("and", "product")


def read_as_ready(
    formulas: Sequence[Node],
    probabilities: Mapping[Variable, Sequence[Fraction]],
    number: Callable[[Any], Any] = Fraction,
) -> list[Any]:
    """The numbers that come from reading OR as +, AND as x and NOT as 1 minus, in the arithmetic of `number`."""

    def visit(node: Node, parts: list[Any]) -> Any:
        checkpoint()
        if node.op == "in":
            variable, states = node.data
            return number(sum(p for state, p in enumerate(probabilities[variable]) if states >> state & 1))
        if node.op == "const":
            return number(node.data)
        return 1 - parts[0] if node.op == "not" else prod(parts) if node.op in _PRODUCTS else sum(parts)

    return fold(formulas, visit)


def unreadable_part(formula: Node) -> Node | None:
    """A part that is no literal, AND, OR, NOT, sum or product, and so has no reading as a probability."""
    return next((node for node in reversed(list(postorder([formula]))) if node.op not in _READABLE), None)


def dependent_factors(formula: Node) -> tuple[Node, Node, str] | None:
    """Two ANDed or multiplied parts that speak of one component, and its name. Distinct sections are independent."""
    variables = support([formula])
    bit = {variable: 1 << i for i, variable in enumerate(variables)}

    @cache
    def footprint(variable: Variable) -> int:
        return sum(bit.get(v, 0) for v in (variable, *variable.sections()))

    found: list[tuple[Node, Node, str]] = []
    prints: dict[Node, int] = {}

    def visit(node: Node, parts: list[int]) -> int:
        seen = footprint(node.variable) if node.variable else 0
        for arg, part in zip(node.args, parts, strict=True):
            if node.op in _PRODUCTS and not found and (shared := seen & part):
                lowest = shared & -shared
                earlier = next(other for other in node.args if prints[other] & lowest)
                found.append((earlier, arg, variables[lowest.bit_length() - 1].name))
            seen |= part
        return seen

    fold([formula], visit, prints)
    return found[0] if found else None
