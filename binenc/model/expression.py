"""Expressions built in Python with ordinary operators."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NoReturn, TypeAlias

from binenc.errors import InputError
from binenc.model import nodes
from binenc.model.nodes import Node
from binenc.model.numbers import NumberLike, to_integer, to_number, to_numbers
from binenc.model.symmetric import Symmetric

MAX_COMPONENTS = 1_000_000


class Expression:
    """A value or a condition over components. Combine with `+ - *`, comparisons and `& | ^ ~`."""

    __slots__ = ("_node", "_text")
    __array_ufunc__ = None  # NumPy scalars then defer to our reflected operators.
    _node: Node
    _text: str  # as typed in a model file

    def __init__(self, node: Node, text: str = "") -> None:
        object.__setattr__(self, "_node", node)
        object.__setattr__(self, "_text", " ".join(text.split()))

    def __add__(self, other: Operand) -> Expression:
        return Expression(nodes.sum_((self._node, to_node(other))))

    def __sub__(self, other: Operand) -> Expression:
        return Expression(nodes.sum_((self._node, nodes.negative(to_node(other)))))

    def __rsub__(self, other: Operand) -> Expression:
        return -self + other

    def __mul__(self, other: Operand) -> Expression:
        return Expression(nodes.product(self._node, to_node(other)))

    def __neg__(self) -> Expression:
        return Expression(nodes.negative(self._node))

    def __and__(self, other: Operand) -> Expression:
        return Expression(nodes.and_((self._node, to_node(other))))

    def __or__(self, other: Operand) -> Expression:
        return Expression(nodes.or_((self._node, to_node(other))))

    def __xor__(self, other: Operand) -> Expression:
        return Expression(nodes.xor((self._node, to_node(other))))

    def __invert__(self) -> Expression:
        return Expression(nodes.not_(self._node))

    __radd__, __rmul__, __rand__, __ror__, __rxor__ = __add__, __mul__, __and__, __or__, __xor__

    def _compare(self, relation: str, other: Operand) -> Expression:
        return Expression(nodes.compare(relation, self._node, to_node(other)))

    def __ge__(self, other: Operand) -> Expression:
        return self._compare(">=", other)

    def __gt__(self, other: Operand) -> Expression:
        return self._compare(">", other)

    def __le__(self, other: Operand) -> Expression:
        return self._compare("<=", other)

    def __lt__(self, other: Operand) -> Expression:
        return self._compare("<", other)

    def __eq__(self, other: Operand) -> Expression:  # type: ignore[override]
        return self._compare("==", other)

    def __ne__(self, other: Operand) -> Expression:  # type: ignore[override]
        return self._compare("!=", other)

    __hash__ = object.__hash__

    def isin(self, *values: NumberLike) -> Expression:
        """The set constraint X{v1, v2, ...}."""
        return Expression(nodes.member(self._node, to_numbers(values)))

    def __bool__(self) -> NoReturn:
        # `a and b`, `min(a, b)` and `1 <= a <= 2` would otherwise drop an operand silently.
        raise InputError(
            "an expression has no truth value in Python",
            "Use & | ~ with each comparison in parentheses, and binenc.minimum and binenc.maximum.",
        )

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __setstate__(self, state: tuple[None, dict[str, object]]) -> None:
        for name, value in state[1].items():
            object.__setattr__(self, name, value)


Operand: TypeAlias = Expression | NumberLike
Operands: TypeAlias = Operand | Iterable[Operand]


def to_node(operand: Operand) -> Node:
    if isinstance(operand, Expression):
        return operand._node
    return nodes.const(int(operand) if isinstance(operand, bool) else to_number(operand))


def _spread(operands: Iterable[Operands]) -> list[Node]:
    """As in a model file, a group stands for each of its members."""
    spread: list[Node] = []
    for item in operands:
        spread += map(to_node, item) if isinstance(item, Iterable) and not isinstance(item, str) else [to_node(item)]
    if not spread:
        raise InputError("a function has no operands", "Give at least one.")
    return spread


def minimum(*operands: Operands) -> Expression:
    """The smallest of the values."""
    return Expression(nodes.min_(_spread(operands)))


def maximum(*operands: Operands) -> Expression:
    """The largest of the values."""
    return Expression(nodes.max_(_spread(operands)))


def where(condition: Operand, then: Operand, otherwise: Operand) -> Expression:
    """`if(condition, then, otherwise)`."""
    return Expression(nodes.if_(to_node(condition), to_node(then), to_node(otherwise)))


def atleast(k: int, *conditions: Operands) -> Expression:
    """At least k of the conditions hold."""
    return Expression(nodes.atleast(to_count(k), _spread(conditions)))


def sy(counts: Iterable[int], *conditions: Operands) -> Expression:
    """The number of conditions that hold is one of `counts`."""
    args = _spread(conditions)
    return Expression(nodes.symmetric(Symmetric(len(args), map(to_count, counts)), args))


def consecutive(k: int, *conditions: Operands) -> Expression:
    """Some k neighbours in a line all hold."""
    return Expression(nodes.consecutive(to_count(k), _spread(conditions)))


def circular(k: int, *conditions: Operands) -> Expression:
    """Some k neighbours in a ring all hold."""
    return Expression(nodes.consecutive(to_count(k), _spread(conditions), circular=True))


def to_count(raw: object) -> int:
    return to_integer(raw, 0, MAX_COMPONENTS + 1)
