"""Expressions as a graph of shared, immutable nodes.

Equal expressions are one object, so nothing compares or hashes them recursively.
The constructors keep an expression's shape as typed: whether a formula is probability-ready depends on it.
"""

from __future__ import annotations

import operator
import weakref
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, Literal, NamedTuple, TypeAlias

from binenc.errors import InputError
from binenc.model.numbers import Number, simplest
from binenc.model.symmetric import Symmetric
from binenc.model.variable import Variable

Op: TypeAlias = Literal[
    "const",  # data: the number
    "value",  # data: the variable
    "in",  # data: the variable and a mask of its states
    "not", "and", "or", "xor",
    "sy",  # data: a Symmetric
    "compare",  # data: a key of RELATIONS
    "sum", "product", "quotient", "harmonic", "min", "max", "if",
    "levels",  # how many of its conditions hold; each implies the one before
    "flow",  # data: a Graph; one capacity for each edge
    "connectivity",  # data: the graph and its terminals; one operand for each part that can fail
]  # fmt: skip

RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    ">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt, "==": operator.eq, "!=": operator.ne,
}  # fmt: skip
_CONDITIONS = frozenset(("in", "not", "and", "or", "xor", "sy", "compare"))
_MAX_BITS = 100_000


class Edge(NamedTuple):
    tail: int
    head: int
    two_way: bool


SOURCE, SINK = 0, 1
Graph: TypeAlias = tuple[Edge, ...]  # all sources are merged into SOURCE, and all sinks into SINK


class Node:
    """One operation on its operands. What the engine knows of each is in `engine.operations`."""

    __slots__ = ("__weakref__", "args", "data", "op")

    def __init__(self, op: Op, args: tuple[Node, ...], data: Any) -> None:
        self.op = op
        self.args = args
        self.data = data

    @property
    def is_condition(self) -> bool:
        return self.op in _CONDITIONS or self is TRUE or self is FALSE

    @property
    def is_constant(self) -> bool:
        return self.op == "const"

    @property
    def numbered_levels(self) -> range | None:
        """Conditions and levels have every value from 0, possible or not, since people refer to them by position."""
        if self.is_condition:
            return range(2)
        return range(len(self.args) + 1) if self.op == "levels" else None

    @property
    def variable(self) -> Variable | None:
        """The variable that a leaf reads."""
        if self.op not in ("in", "value"):
            return None
        found: Variable = self.data[0] if self.op == "in" else self.data
        return found

    def with_operands(self, operands: Sequence[Node]) -> Node:
        return self if tuple(operands) == self.args else make(self.op, operands, self.data)

    def __reduce__(self) -> tuple[Any, ...]:
        return make, (self.op, self.args, self.data)


_shared: weakref.WeakValueDictionary[tuple[Op, tuple[Node, ...], Any], Node] = weakref.WeakValueDictionary()


def make(op: Op, args: Iterable[Node] = (), data: Any = None) -> Node:
    key = (op, tuple(args), data)
    node = _shared.get(key)
    if node is None:
        node = _shared[key] = Node(*key)
    return node


def within_digit_limit(number: Number) -> Number:
    """Repeated squaring makes numbers that would fill the memory from a few lines of text."""
    if max(abs(number.numerator), number.denominator).bit_length() > _MAX_BITS:
        raise InputError("a product can grow past 30,000 digits", "Use smaller values or fewer factors.")
    return simplest(number)


def mask_of(chosen: Iterable[bool]) -> int:
    """A set of states as a bit mask, from whether each state is in it."""
    return sum(1 << state for state, inside in enumerate(chosen) if inside)


def states_in(mask: int) -> list[int]:
    return [state for state in range(mask.bit_length()) if mask >> state & 1]


def states_up_to(state: int) -> int:
    return (1 << (state + 1)) - 1


def states_from(variable: Variable, state: int) -> int:
    return variable.all_states & ~states_up_to(state - 1)


def const(number: Number) -> Node:
    return make("const", (), simplest(number))


FALSE, TRUE = const(0), const(1)


def value(variable: Variable) -> Node:
    if variable.states == 1:
        return const(variable.values[0])
    return state_at_least(variable, 1) if variable.values == (0, 1) else make("value", (), variable)


def literal(variable: Variable, states: int) -> Node:
    """The set constraint "the variable is in one of these states"."""
    states &= variable.all_states
    if states in (0, variable.all_states):
        return TRUE if states else FALSE
    return make("in", (), (variable, states))


def state_at_least(variable: Variable, state: int) -> Node:
    return literal(variable, states_from(variable, state))


def leaf_values(node: Node) -> Sequence[Number]:
    """A leaf's value in each state of its variable."""
    if node.op == "value":
        return tuple(node.data.values)
    return [node.data[1] >> state & 1 for state in range(node.data[0].states)]


def compare(relation: str, left: Node, right: Node) -> Node:
    holds = RELATIONS[relation]
    if left.op == "const" and right.op == "const":
        return TRUE if holds(left.data, right.data) else FALSE
    if left.variable and right.op == "const":
        return literal(left.variable, mask_of(holds(v, right.data) for v in leaf_values(left)))
    if right.variable and left.op == "const":
        return literal(right.variable, mask_of(holds(left.data, v) for v in leaf_values(right)))
    if left.is_condition and right.op == "const":
        when_false, when_true = holds(0, right.data), holds(1, right.data)
        if when_false and when_true:
            return TRUE
        if when_true:
            return left
        return not_(left) if when_false else FALSE
    return make("compare", (left, right), relation)


def member(node: Node, values: Sequence[Number]) -> Node:
    """The condition that the node's value is one of `values`."""
    if node.variable:
        return literal(node.variable, mask_of(v in values for v in leaf_values(node)))
    return or_(compare("==", node, const(v)) for v in dict.fromkeys(values))


def condition(node: Node) -> Node:
    """A number used as a condition is true when it is not 0."""
    return node if node.is_condition else compare("!=", node, FALSE)


def not_(node: Node) -> Node:
    node = condition(node)
    if node.op == "const":
        return FALSE if node is TRUE else TRUE
    if node.op == "in":
        return literal(node.data[0], ~node.data[1])
    return node.args[0] if node.op == "not" else make("not", (node,))


def _gate(op: Op, args: Iterable[Node], neutral: Node) -> Node:
    kept = [arg for arg in map(condition, args) if arg is not neutral]
    if not kept:
        return neutral
    return kept[0] if len(kept) == 1 else make(op, kept)


def and_(args: Iterable[Node]) -> Node:
    return _gate("and", args, TRUE)


def or_(args: Iterable[Node]) -> Node:
    return _gate("or", args, FALSE)


def xor(args: Iterable[Node]) -> Node:
    """True when an odd number of the conditions hold."""
    return _gate("xor", args, FALSE)


def symmetric(function: Symmetric, args: Iterable[Node]) -> Node:
    if function.constant is not None:
        return TRUE if function.constant else FALSE
    return make("sy", map(condition, args), function)


def atleast(k: int, args: Sequence[Node]) -> Node:
    return symmetric(Symmetric.at_least(k, len(args)), args)


def consecutive(k: int, args: Sequence[Node], *, circular: bool = False) -> Node:
    """Some k neighbours all hold."""
    if k <= 0 or k > len(args):
        return TRUE if k <= 0 else FALSE
    windows = [*args, *args[: k - 1]] if circular else list(args)
    width = 1
    while width < k:  # Windows double, so there are n log k gates instead of n k operands.
        shift = min(width, k - width)
        windows = [and_(pair) for pair in zip(windows, windows[shift:], strict=False)]
        width += shift
    return or_(windows)


def _fold(op: Op, args: Iterable[Node], constant: Callable[[Iterable[Number]], Number]) -> Node:
    parts = tuple(args)
    if all(part.op == "const" for part in parts):
        return const(constant(part.data for part in parts))
    return parts[0] if len(parts) == 1 else make(op, parts)


def sum_(args: Iterable[Node]) -> Node:
    return _fold("sum", args, sum)


def min_(args: Iterable[Node]) -> Node:
    return _fold("min", args, min)


def max_(args: Iterable[Node]) -> Node:
    return _fold("max", args, max)


def product(left: Node, right: Node) -> Node:
    """A constant factor comes first."""
    if left.is_constant and right.is_constant:
        return const(within_digit_limit(left.data * right.data))
    if const(0) in (left, right):
        return const(0)
    return make("product", (right, left) if right.is_constant else (left, right))


def quotient(dividend: Node, divisor: Node) -> Node:
    """Exact division. Whether the divisor can be 0 where the quotient is used is for `engine.divisors` to say."""
    if divisor.op == "const" and divisor.data != 0:
        return product(const(1 / Fraction(divisor.data)), dividend)
    return make("quotient", (dividend, divisor))


def harmonic(args: Iterable[Node]) -> Node:
    """1/(1/a + 1/b + ...), and 0 if any is 0: speeds in series."""
    parts = tuple(args)
    return parts[0] if len(parts) == 1 else make("harmonic", parts)


def negative(node: Node) -> Node:
    return product(const(-1), node)


def if_(test: Node, then: Node, otherwise: Node) -> Node:
    test = condition(test)
    if test.op == "const" or then is otherwise:
        return then if test is TRUE else otherwise
    return make("if", (test, then, otherwise))
