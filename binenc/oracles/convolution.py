"""Distributions of sums, minima, maxima and gates whose operands are independent, in exact integers."""

import operator
from collections import Counter
from collections.abc import Callable
from functools import reduce
from typing import Any, TypeAlias

import numpy as np

from binenc.budget import checkpoint
from binenc.model.nodes import RELATIONS, Node
from binenc.model.numbers import Number, simplest
from binenc.model.space import Space, Weights, total
from binenc.model.variable import Variable
from binenc.model.walk import postorder
from binenc.oracles import TooLarge
from binenc.oracles.plain import evaluate

MAX_STEPS = 3 * 10**7

_Law: TypeAlias = dict[Any, int]

_BINARY: dict[str, Callable[[Any, Any], Any]] = {
    "and": min, "min": min, "or": max, "max": max, "xor": operator.xor, "product": operator.mul,
    "sum": operator.add, "levels": operator.add, "sy": operator.add,
}  # fmt: skip


def distribution(space: Space, root: Node, weights: Weights) -> dict[Number, int]:
    """The exact weight of each value of `root`."""
    (root,) = space.express([root])
    lone = _lone_variables(root)
    laws: dict[Node, _Law] = {}
    steps = 0

    def convolve(combine: Callable[[Any, Any], Any], left: _Law, right: _Law) -> _Law:
        nonlocal steps
        steps += len(left) * len(right) * (1 + max(map(int.bit_length, left.values())) // 20_000)
        if steps > MAX_STEPS:
            raise TooLarge("the distributions grow too long")
        result: _Law = {}
        for b, y in right.items():
            checkpoint()
            for a, x in left.items():
                value = combine(a, b)
                result[value] = result.get(value, 0) + x * y
        return result

    def law_of(node: Node) -> _Law:
        if node not in lone:
            return laws.pop(node)
        variable = lone[node] or Variable("", (0,))
        law: _Law = Counter()
        values = evaluate([], [node], {variable: np.arange(variable.states)})[0].tolist()
        for value, weight in zip(values, weights.get(variable, (1,)), strict=True):
            law[value + 0] += weight
        return law

    for node in postorder([root], lone):
        parts = [law_of(arg) for arg in node.args]
        if node.op == "not":
            law = {1 - value: weight for value, weight in parts[0].items()}
        elif node.op == "compare":
            law = convolve(RELATIONS[node.data], *parts)
        elif node.op == "if":
            law = convolve(lambda pair, test: pair[not test], convolve(lambda *pair: pair, *parts[1:]), parts[0])
        else:
            law = reduce(lambda a, b, op=node.op: convolve(_BINARY[op], a, b), parts)  # type: ignore[misc]
        if node.op == "sy":
            law = convolve(lambda count, counts: count in counts, law, {frozenset(node.data.counts): 1})
        laws[node] = law
    law = law_of(root)
    unmentioned = total(weights) // sum(law.values())
    return {simplest(value + 0): weight * unmentioned for value, weight in law.items()}


def _lone_variables(root: Node) -> dict[Node, Variable | None]:
    """The subexpressions of at most one variable. Above them, no variable may be used twice."""
    lone: dict[Node, Variable | None] = {}
    used: Counter[Node | Variable] = Counter()
    for node in postorder([root]):
        if node.op == "flow":
            raise TooLarge("it does not apply to networks")
        inside = {node.variable, *(lone.get(arg) for arg in node.args)} - {None}
        if len(inside) <= 1 and all(arg in lone for arg in node.args):
            lone[node] = inside.pop() if inside else None
        else:
            used.update(part for arg in node.args if (part := lone.get(arg, arg)))
    if any(count > 1 for count in used.values()):
        raise TooLarge("a component is used more than once, so the operands are not independent")
    return lone
