"""From the syntax of an expression to its meaning."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from binenc.budget import checkpoint
from binenc.errors import InputError, shorten, suggest
from binenc.formats.descent import Token, subtrees, transform
from binenc.formats.grammar import Source, error_at, parse_with
from binenc.formats.names import FUNCTIONS, KEYWORDS, NUMBER, quote
from binenc.formats.slips import Form, Part, Slips
from binenc.model import nodes
from binenc.model.component import section_node
from binenc.model.expression import Call, Expression, Scope, TypedText, to_count, to_node
from binenc.model.nodes import Node
from binenc.model.numbers import Number, simplest, to_number
from binenc.model.symmetric import Symmetric

_SIGNS = {"≥": ">=", "≤": "<=", "≠": "!="}
_FRACTION = rf"[-+−\s\u200b]*(?:{NUMBER})\s*/\s*(?:{NUMBER})"  # one number, and no arithmetic
_CONSTANTS = {"true": nodes.TRUE, "false": nodes.FALSE}
_OF_VALUES: dict[str, Callable[[Sequence[Node]], Node]] = {
    "min": nodes.min_,
    "max": nodes.max_,
    "sum": nodes.sum_,
    "harmonic": nodes.harmonic,
}


def parse_expression(text: str, scope: Scope, *, condition: bool = False) -> Expression:
    """`condition` says that only its truth will be used, which makes some spellings harmless."""
    return interpret(parse_with(text, scope), scope, condition=condition)


def interpret(source: Source, scope: Scope, *, condition: bool = False) -> Expression:
    node: Node = transform(source.tree, _Interpreter(source.text, scope, condition))
    return Expression(node, Call("text", (), TypedText(source.text, scope)))


def names_in(source: Source) -> list[str]:
    return [str(tree.children[0]).strip("`") for tree in subtrees(source.tree) if tree.rule == "name"]


def _span(first: Part | Token, last: Part | Token) -> tuple[int, int]:
    start = first.start if isinstance(first, Part) else first.start_pos
    end = last.end if isinstance(last, Part) else last.end_pos
    return start, end


class _Interpreter:
    """One method for each rule of the grammar."""

    def __init__(self, text: str, scope: Scope, condition: bool) -> None:
        self._text, self._scope, self._condition = text, scope, condition
        self._slips = Slips(text)
        self._arithmetic_at: set[int] = set()  # where arithmetic starts with a condition

    def _error(self, at: Part | Token, cause: str, remedy: str) -> InputError:
        return error_at(self._text, _span(at, at)[0], cause, remedy)

    @contextmanager
    def _at(self, at: Part | Token) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self._error(at, error.cause, error.remedy) from None

    def _each(self, build: Callable[[Sequence[Node]], Node], parts: Sequence[Part], form: Form) -> Part:
        """Apply an operator, member by member where there are groups."""
        groups = [part for part in parts if part.group]
        size = len(groups[0].members) if groups else 1
        if other := next((part for part in groups if len(part.members) != size), None):
            raise self._error(other, "groups of different sizes meet", "Give each as an argument of its own.")
        columns = [part.members if part.group else [part.members[0]] * size for part in parts]
        try:
            members = [build(row) for row in zip(*columns, strict=True)]
        except InputError as error:
            raise self._error(parts[0], error.cause, error.remedy) from None
        pooled = next((part.pooled for part in parts if part.pooled), None)
        return Part(members, parts[0].start, parts[-1].end, form, groups[0].group if groups else None, pooled=pooled)

    def _arithmetic(self, build: Callable[[Sequence[Node]], Node], parts: Sequence[Part]) -> Part:
        self._slips.used_as_numbers(parts)
        if parts[0].is_bare("name", "constraint") and parts[0].is_condition:
            self._arithmetic_at.add(parts[0].start)
        return self._each(build, parts, "arithmetic")

    def _logic(self, build: Callable[[Sequence[Node]], Node], parts: Sequence[Part]) -> Part:
        self._slips.logic(parts)
        return self._each(build, parts, "logic")

    def start(self, children: list[Part]) -> Node:
        (part,) = children
        if name := part.group:
            remedy = f"Use it inside a function, as in sum({quote(name)}), or name one of its members."
            raise error_at(self._text, self._text.find(name, part.start), f"'{name}' is a group", remedy)
        if not self._condition:
            self._slips.used_as_numbers(children)
        return part.members[0]

    def enclosed(self, children: list[Any]) -> Part:
        part: Part = children[1]
        start, end = _span(children[0], children[2])
        return part._replace(start=start, end=end, enclosed=True)

    def either(self, children: list[Part]) -> Part:
        return self._logic(nodes.or_, children)

    def parity(self, children: list[Part]) -> Part:
        return self._logic(nodes.xor, children)

    def both(self, children: list[Part]) -> Part:
        return self._logic(nodes.and_, children)

    def beside(self, parts: list[Part]) -> Part:
        # "2 A" surely means 2 * A, so it must not be read as "2 and A".
        if part := next((part for part in parts if part.form in ("number", "arithmetic")), None):
            raise self._error(
                part, "a number stands beside another term", "Write * to multiply, & for AND and | for OR."
            )
        return self._each(nodes.and_, parts, "logic")._replace(doubt=self._slips.side_by_side(parts))

    def negation(self, children: list[Any]) -> Part:
        sign, part = children
        self._slips.negation(str(sign), part, part.start in self._arithmetic_at)
        return self._each(lambda row: nodes.not_(row[0]), [part], "logic")._replace(start=sign.start_pos)

    def comparison(self, children: list[Any]) -> Part:
        left, sign, right = children
        relation = _SIGNS.get(sign, str(sign))
        self._slips.used_as_numbers([left, right])
        if relation in ("==", "!=") and right.members[0].op == "const":
            self._slips.stray_values(left, [right.members[0].data])
        return self._each(lambda row: nodes.compare(relation, *row), [left, right], "comparison")

    def total(self, children: list[Any]) -> Part:
        terms = [children[0], *(self.signed(children[i : i + 2]) for i in range(1, len(children), 2))]
        return self._arithmetic(nodes.sum_, terms)

    def product(self, children: list[Any]) -> Part:
        """A division takes everything to its left as its dividend."""
        factors: list[Part] = [children[0]]
        for sign, operand in zip(children[1::2], children[2::2], strict=True):
            if sign == "/":
                factors = [self._arithmetic(lambda row: nodes.quotient(*row), [self._multiplied(factors), operand])]
            else:
                factors.append(operand)
        result = self._multiplied(factors)
        is_fraction = re.fullmatch(_FRACTION, self._text[result.start : result.end]) if len(children) == 3 else False
        return result._replace(form=children[0].form) if is_fraction else result

    def _multiplied(self, factors: Sequence[Part]) -> Part:
        result = factors[-1]
        for factor in reversed(factors[:-1]):
            result = self._arithmetic(lambda row: nodes.product(*row), [factor, result])
        return result

    def signed(self, children: list[Any]) -> Part:
        sign, part = children
        self._slips.used_as_numbers([part])
        signed = self._each(lambda row: row[0] if sign == "+" else nodes.negative(row[0]), [part], "call")
        return signed._replace(start=sign.start_pos)

    def number(self, children: list[Token]) -> Part:
        return Part([nodes.const(self.numeral(children))], *_span(children[0], children[0]), "number")

    def numeral(self, children: list[Token]) -> Number:
        with self._at(children[-1]):
            top, _, bottom = "".join(children).partition("/")
            if bottom and to_number(bottom) == 0:
                raise InputError(f"'{shorten(top)}/{shorten(bottom)}' divides by zero", "Correct it.")
            return simplest(Fraction(to_number(top), to_number(bottom))) if bottom else to_number(top)

    def set(self, children: list[Any]) -> tuple[tuple[Number, ...], Token]:
        return tuple(children[:-1]), children[-1]

    def name(self, children: list[Token]) -> Part:
        checkpoint()
        (token,) = children
        name, span = str(token).strip("`"), _span(token, token)
        if name not in self._scope and name not in _CONSTANTS:
            raise self._error(token, f"unknown name '{shorten(name)}'", self._advice(name, token))
        if name not in self._scope:
            return Part([_CONSTANTS[name]], *span, "name")
        meaning = self._scope[name]
        if isinstance(meaning, tuple):
            return Part([to_node(member) for member in meaning], *span, "name", name)
        return Part([to_node(meaning)], *span, "name")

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

    def bound(self, children: list[Any]) -> Part:
        part, relation, number, closing = children
        limit = Part([nodes.const(number)], *_span(relation, closing), "number")
        return self.comparison([part, relation, limit])._replace(form="constraint")

    def member(self, children: list[Any]) -> Part:
        part, (values, closing) = children
        self._slips.stray_values(part, values)
        return self._each(lambda row: nodes.member(row[0], values), [part], "constraint")._replace(end=closing.end_pos)

    def section(self, children: list[Any]) -> Part:
        part, j, closing = children

        def build(row: Sequence[Node]) -> Node:
            variable = row[0].variable
            if not variable or row[0] is not nodes.value(variable) or variable.parent:
                name = self._slips.quoted(part)
                raise InputError(f"'{name}' has no sections", "Only a component of two or more states has.")
            return section_node(variable, j)

        return self._each(build, [part], "constraint")._replace(end=closing.end_pos)

    def call(self, children: list[Any]) -> Part:
        function, _, first, *rest, closing = children
        start, end = _span(function, closing)
        if isinstance(first, Part) == (function == "sy"):
            raise self._error(function, "sy alone takes a set, as its first argument", "Write sy({2,3}, A, B, C).")
        if function == "if":
            if len(rest) != 2:
                raise self._error(function, "if takes three arguments", "Write if(condition, then, otherwise).")
            self._slips.used_as_numbers(rest)
            return self._each(lambda row: nodes.if_(*row), [first, *rest], "call")._replace(start=start, end=end)
        arguments = [first, *rest] if function in _OF_VALUES else rest
        operands = [node for part in arguments for node in part.members]
        with self._at(function):
            if function in _OF_VALUES:
                self._slips.used_as_numbers(arguments)
                node = _OF_VALUES[function](operands)
            else:
                node = _counting(function, first, operands)
        part = Part([node], start, end, "call")
        return part._replace(pooled=self._slips.pooled(str(function), part, arguments))


def _counting(function: str, first: Any, conditions: list[Node]) -> Node:
    if not conditions:
        raise InputError(f"{function} has no conditions", "List them after the count.")
    if function == "sy":
        return nodes.symmetric(Symmetric(len(conditions), map(to_count, first[0])), conditions)
    if first.group or first.members[0].op != "const":
        raise InputError(f"{function} needs a whole number first", f"Write {function}(2, A, B, C).")
    k = to_count(first.members[0].data)
    if function == "atleast":
        return nodes.atleast(k, conditions)
    return nodes.consecutive(k, conditions, circular=function == "circular")
