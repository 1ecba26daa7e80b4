"""From the syntax of an expression to its meaning."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias

from lark import Token, Transformer_NonRecursive
from lark.exceptions import VisitError

from binenc.budget import checkpoint
from binenc.errors import InputError, shorten, suggest, warn
from binenc.formats.grammar import Source, error_at, parse
from binenc.formats.names import FUNCTIONS, KEYWORDS, quote
from binenc.model import nodes
from binenc.model.component import section_node
from binenc.model.expression import to_count
from binenc.model.nodes import Node
from binenc.model.numbers import Number, number_text, to_number
from binenc.model.symmetric import Symmetric

Scope: TypeAlias = Mapping[str, Node | tuple[Node, ...]]  # a tuple is a group

_SIGNS = {"≥": ">=", "≤": "<=", "≠": "!="}
_CONSTANTS = {"true": nodes.TRUE, "false": nodes.FALSE}


class _Part(NamedTuple):
    """A subexpression: one node, or one for each member of the group that it mentions."""

    members: Sequence[Node]
    token: Token
    group: Token | None = None
    arithmetic: bool = False


def parse_expression(text: str, scope: Scope) -> Node:
    return interpret(parse(text), scope)


def interpret(source: Source, scope: Scope) -> Node:
    try:
        node: Node = _Interpreter(source.text, scope).transform(source.tree)
    except VisitError as error:
        raise error.orig_exc from None
    return node


def names_in(source: Source) -> list[str]:
    return [str(tree.children[0]).strip("`") for tree in source.tree.find_data("name")]


class _Interpreter(Transformer_NonRecursive[Token, Any]):
    """One method for each rule of the grammar."""

    def __init__(self, text: str, scope: Scope) -> None:
        super().__init__(visit_tokens=False)
        self._text = text
        self._scope = scope

    def _error(self, token: Token, cause: str, remedy: str) -> InputError:
        return error_at(self._text, token.start_pos or 0, cause, remedy)

    @contextmanager
    def _at(self, token: Token) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self._error(token, error.cause, error.remedy) from None

    def _each(self, build: Callable[[Sequence[Node]], Node], parts: Sequence[_Part]) -> _Part:
        """Apply an operator, member by member where there are groups."""
        groups = [part for part in parts if part.group]
        size = len(groups[0].members) if groups else 1
        if other := next((part for part in groups if len(part.members) != size), None):
            raise self._error(other.token, "groups of different sizes meet", "Give each as an argument of its own.")
        columns = [part.members if part.group else [part.members[0]] * size for part in parts]
        try:
            members = [build(row) for row in zip(*columns, strict=True)]
        except InputError as error:
            raise self._error(parts[0].token, error.cause, error.remedy) from None
        return _Part(members, parts[0].token, groups[0].group if groups else None)

    def start(self, children: list[_Part]) -> Node:
        (part,) = children
        if name := part.group:
            remedy = f"Use it inside a function, as in sum({name}), or name a member, as in {name}1."
            raise self._error(name, f"'{name}' is a group", remedy)
        return part.members[0]

    def either(self, children: list[Any]) -> _Part:
        return self._each(nodes.or_, children)

    def parity(self, children: list[Any]) -> _Part:
        return self._each(nodes.xor, children)

    def both(self, children: list[Any]) -> _Part:
        return self._each(nodes.and_, children)

    def beside(self, parts: list[_Part]) -> _Part:
        # "2 A" surely means 2 * A, so it must not be read as "2 and A".
        if part := next((part for part in parts if part.arithmetic), None):
            raise self._error(
                part.token, "a number stands beside another term", "Write * to multiply, & for AND and | for OR."
            )
        return self._each(nodes.and_, parts)

    def negation(self, children: list[Any]) -> _Part:
        return self._each(lambda row: nodes.not_(row[0]), children)

    def comparison(self, children: list[Any]) -> _Part:
        relation = _SIGNS.get(children[1], str(children[1]))
        if relation in ("==", "!=") and (right := children[2].members[0]).op == "const":
            _warn_of_strays(children[0], [right.data])
        return self._each(lambda row: nodes.compare(relation, *row), children[::2])

    def total(self, children: list[Any]) -> _Part:
        terms = [children[0], *(self.signed(children[i : i + 2]) for i in range(1, len(children), 2))]
        return self._each(nodes.sum_, terms)._replace(arithmetic=True)

    def product(self, children: list[Any]) -> _Part:
        result: _Part = children[-1]
        for part in children[-3::-2]:
            result = self._each(lambda row: nodes.product(*row), [part, result])
        return result._replace(arithmetic=True)

    def signed(self, children: list[Any]) -> _Part:
        sign, part = children
        return self._each(lambda row: row[0] if sign == "+" else nodes.negative(row[0]), [part])

    def number(self, children: list[Token]) -> _Part:
        return _Part([nodes.const(self.numeral(children))], children[0], arithmetic=True)

    def numeral(self, children: list[Token]) -> Number:
        with self._at(children[-1]):
            return to_number("".join(children))

    def set(self, children: list[Number]) -> tuple[Number, ...]:
        return tuple(children)

    def name(self, children: list[Token]) -> _Part:
        checkpoint()
        (token,) = children
        name = str(token).strip("`")
        meaning = self._scope.get(name) or _CONSTANTS.get(name)
        if meaning is None:
            raise self._error(token, f"unknown name '{shorten(name)}'", self._advice(name, token))
        return _Part(meaning, token, token) if isinstance(meaning, tuple) else _Part([meaning], token)

    def _advice(self, name: str, token: Token) -> str:
        if name == "S":
            return "S is the system's value: only events and claims can use it."
        if name.lower() in KEYWORDS:
            return f"Write '{name.lower()}' in lower case."
        longer = [other for other in self._scope if name in other and self._text.startswith(other, token.start_pos)]
        if longer:
            return f"Write {quote(max(longer, key=len))}, with the backticks."
        known = [quote(other) for other in self._scope]
        return suggest(name, [*FUNCTIONS, *known] if self._text.startswith("(", token.end_pos) else known)

    def bound(self, children: list[Any]) -> _Part:
        part, relation, number = children
        return self.comparison([part, relation, _Part([nodes.const(number)], relation)])

    def member(self, children: list[Any]) -> _Part:
        part, values = children
        _warn_of_strays(part, values)
        return self._each(lambda row: nodes.member(row[0], values), [part])

    def section(self, children: list[Any]) -> _Part:
        part, j = children[0], self.numeral(children[1:])

        def build(row: Sequence[Node]) -> Node:
            variable = row[0].variable
            if not variable or row[0] is not nodes.value(variable) or variable.parent:
                raise InputError(f"'{part.token}' has no sections", "Only a component of two or more states has.")
            return section_node(variable, j)

        return self._each(build, [part])

    def call(self, children: list[Any]) -> _Part:
        function, first, *rest = children
        if isinstance(first, _Part) == (function == "sy"):
            raise self._error(function, "sy alone takes a set, as its first argument", "Write sy({2,3}, A, B, C).")
        if function == "if":
            if len(rest) != 2:
                raise self._error(function, "if takes three arguments", "Write if(condition, then, otherwise).")
            return self._each(lambda row: nodes.if_(*row), children[1:])._replace(token=function)
        with self._at(function):
            return _Part([_call(function, first, [node for part in rest for node in part.members])], function)


def _warn_of_strays(part: _Part, values: Sequence[Number]) -> None:
    variables = [node.variable for node in part.members if node.variable and node is nodes.value(node.variable)]
    if len(variables) == len(part.members):
        for stray in (value for value in values if all(value not in variable.values for variable in variables)):
            warn(f"'{part.token}' never has the value {number_text(stray)}: expressions speak of values, not states")
            return


def _call(function: str, first: Any, rest: list[Node]) -> Node:
    if function in ("min", "max", "sum"):
        return {"min": nodes.min_, "max": nodes.max_, "sum": nodes.sum_}[function]([*first.members, *rest])
    if not rest:
        raise InputError(f"{function} has no conditions", "List them after the count.")
    if function == "sy":
        return nodes.symmetric(Symmetric(len(rest), map(to_count, first)), rest)
    if first.group or first.members[0].op != "const":
        raise InputError(f"{function} needs a whole number first", f"Write {function}(2, A, B, C).")
    k = to_count(first.members[0].data)
    return (
        nodes.atleast(k, rest) if function == "atleast" else nodes.consecutive(k, rest, circular=function == "circular")
    )
