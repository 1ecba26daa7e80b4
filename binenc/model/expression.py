"""Expressions built in Python with ordinary operators."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, NoReturn, TypeAlias

from binenc.errors import InputError, warn
from binenc.model import nodes
from binenc.model.nodes import Node
from binenc.model.numbers import NumberLike, to_integer, to_number, to_numbers
from binenc.model.symmetric import Symmetric

MAX_COMPONENTS = 1_000_000


class Call(NamedTuple):
    """What made an expression, unsimplified, so that it can be written as text for the checker and for files.

    `name` is an operator or a function of the expression language, or one of these:
    "name" (a component), "number", "section", "in", "text" (as typed in a file) and "system" (a model's S).
    """

    name: str
    operands: tuple[Expression, ...] = ()
    detail: Any = None


class TypedText(NamedTuple):
    """An expression as it was typed, and what its names meant there."""

    text: str
    scope: Scope


class Expression:
    """A value or a condition over components. Combine with `+ - * /`, comparisons and `& | ^ ~`."""

    __slots__ = ("_call", "_node")
    __array_ufunc__ = None  # NumPy scalars then defer to our reflected operators.
    _node: Node
    _call: Call

    def __init__(self, node: Node, call: Call = Call("node")) -> None:  # noqa: B008
        object.__setattr__(self, "_node", node)
        object.__setattr__(self, "_call", call)

    @property
    def _text(self) -> str:
        """As typed in a model file, on one line; empty if it was built in Python."""
        return " ".join(self._call.detail.text.split()) if self._call.name == "text" else ""

    def __add__(self, other: Operand) -> Expression:
        return call("+", (self, other))

    def __sub__(self, other: Operand) -> Expression:
        return call("-", (self, other))

    def __rsub__(self, other: Operand) -> Expression:
        return call("-", (other, self))

    def __mul__(self, other: Operand) -> Expression:
        return call("*", (self, other))

    def __truediv__(self, other: Operand) -> Expression:
        return call("/", (self, other))

    def __rtruediv__(self, other: Operand) -> Expression:
        return call("/", (other, self))

    def __neg__(self) -> Expression:
        return call("negative", (self,))

    def __and__(self, other: Operand) -> Expression:
        return call("and", (self, other))

    def __or__(self, other: Operand) -> Expression:
        return call("or", (self, other))

    def __xor__(self, other: Operand) -> Expression:
        return call("xor", (self, other))

    def __invert__(self) -> Expression:
        return call("not", (self,))

    __radd__, __rmul__, __rand__, __ror__, __rxor__ = __add__, __mul__, __and__, __or__, __xor__

    def __ge__(self, other: Operand) -> Expression:
        return call(">=", (self, other))

    def __gt__(self, other: Operand) -> Expression:
        return call(">", (self, other))

    def __le__(self, other: Operand) -> Expression:
        return call("<=", (self, other))

    def __lt__(self, other: Operand) -> Expression:
        return call("<", (self, other))

    def __eq__(self, other: Operand) -> Expression:  # type: ignore[override]
        return call("==", (self, other))

    def __ne__(self, other: Operand) -> Expression:  # type: ignore[override]
        return call("!=", (self, other))

    __hash__ = object.__hash__

    def isin(self, *values: NumberLike) -> Expression:
        """The set constraint X{v1, v2, ...}."""
        return Expression(nodes.member(self._node, to_numbers(values)), Call("in", (self,), values))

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


Scope: TypeAlias = Mapping[str, Expression | tuple[Expression, ...]]  # a tuple is a group
Operand: TypeAlias = Expression | NumberLike
Operands: TypeAlias = Operand | Iterable[Operand]

_BUILDERS: dict[str, Callable[[Sequence[Node]], Node]] = {
    "+": nodes.sum_,
    "-": lambda args: nodes.sum_((args[0], nodes.negative(args[1]))),
    "*": lambda args: nodes.product(*args),
    "/": lambda args: nodes.quotient(*args),
    "negative": lambda args: nodes.negative(*args),
    "and": nodes.and_,
    "or": nodes.or_,
    "xor": nodes.xor,
    "not": lambda args: nodes.not_(*args),
    "min": nodes.min_,
    "max": nodes.max_,
    "sum": nodes.sum_,
    "harmonic": nodes.harmonic,
    "if": lambda args: nodes.if_(*args),
}


def call(name: str, operands: Iterable[Operand]) -> Expression:
    """An operator or a function that has no parameter but its operands."""
    parts = tuple(map(to_expression, operands))
    args = [part._node for part in parts]
    node = nodes.compare(name, *args) if name in nodes.RELATIONS else _BUILDERS[name](args)
    return Expression(node, Call(name, parts))


def constant(number: NumberLike) -> Expression:
    return Expression(
        nodes.const(int(number) if isinstance(number, bool) else to_number(number)), Call("number", (), number)
    )


def to_expression(operand: Operand) -> Expression:
    return operand if isinstance(operand, Expression) else constant(operand)


def to_node(operand: Operand) -> Node:
    return to_expression(operand)._node


def _spread(operands: Iterable[Operands]) -> tuple[Expression, ...]:
    """As in a model file, a group stands for each of its members."""
    spread: list[Operand] = []
    for item in operands:
        spread += item if isinstance(item, Iterable) and not isinstance(item, str) else [item]
    if not spread:
        raise InputError("a function has no operands", "Give at least one.")
    if len(spread) == 1 and isinstance(spread[0], bool):
        warn(
            f"a function's only operand is the constant {spread[0]}, as when a list is compared with a number. "
            "Compare each member, as in [pump == 100 for pump in pumps]"
        )
    return tuple(map(to_expression, spread))


def minimum(*operands: Operands) -> Expression:
    """The smallest of the values."""
    return call("min", _spread(operands))


def maximum(*operands: Operands) -> Expression:
    """The largest of the values."""
    return call("max", _spread(operands))


def harmonic(*operands: Operands) -> Expression:
    """1/(1/a + 1/b + ...), and 0 if any is 0: processing speeds in series."""
    return call("harmonic", _spread(operands))


def where(condition: Operand, then: Operand, otherwise: Operand) -> Expression:
    """`if(condition, then, otherwise)`."""
    return call("if", (condition, then, otherwise))


def atleast(k: int, *conditions: Operands) -> Expression:
    """At least k of the conditions hold."""
    parts = _spread(conditions)
    return Expression(nodes.atleast(to_count(k), _nodes(parts)), Call("atleast", parts, k))


def sy(counts: Iterable[int], *conditions: Operands) -> Expression:
    """The number of conditions that hold is one of `counts`."""
    parts, listed = _spread(conditions), tuple(counts)
    function = Symmetric(len(parts), map(to_count, listed))
    return Expression(nodes.symmetric(function, _nodes(parts)), Call("sy", parts, listed))


def consecutive(k: int, *conditions: Operands) -> Expression:
    """Some k neighbours in a line all hold."""
    parts = _spread(conditions)
    return Expression(nodes.consecutive(to_count(k), _nodes(parts)), Call("consecutive", parts, k))


def circular(k: int, *conditions: Operands) -> Expression:
    """Some k neighbours in a ring all hold."""
    parts = _spread(conditions)
    return Expression(nodes.consecutive(to_count(k), _nodes(parts), circular=True), Call("circular", parts, k))


def _nodes(parts: Iterable[Expression]) -> list[Node]:
    return [part._node for part in parts]


def to_count(raw: object) -> int:
    return to_integer(raw, 0, MAX_COMPONENTS + 1)
