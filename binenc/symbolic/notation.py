"""Formulas of set constraints as text that parses back, as LaTeX, and as SymPy objects."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

from binenc.errors import NotInstalled, missing_extra
from binenc.formats.names import quote
from binenc.model.nodes import Node
from binenc.model.numbers import Number, number_text
from binenc.model.variable import Variable
from binenc.model.walk import fold

_LATEX_SPECIALS = {
    **{c: "\\" + c for c in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
_LOOSEST_FIRST = ["or", "and", "not", "compare", "sum", "product"]
_WHEN_0, _WHEN_1 = 0b01, 0b10  # sets of a two-state variable's states
_LATEX_RELATIONS = {">=": r"\geq ", "<": "<", "!=": r"\neq ", "": ""}


class _Style(NamedTuple):
    literal: Callable[[Variable, int], str]
    times: str
    plus: str
    negation: tuple[str, str]


def _constraint(variable: Variable, states: int) -> tuple[str, list[Number]]:
    """The shortest way to name a set of states: a relation, or none, and its values."""
    inside = [v for state, v in enumerate(variable.values) if states >> state & 1]
    outside = [v for v in variable.values if v not in inside]
    if outside[-1] < inside[0]:
        return ">=", inside[:1]
    if len(inside) > 1 and inside[-1] < outside[0]:
        return "<", outside[:1]
    return ("!=", outside) if len(outside) == 1 < len(inside) else ("", inside)


def _section_number(variable: Variable) -> str:
    return variable.name.rpartition("[")[2][:-1]


def _text_literal(variable: Variable, states: int) -> str:
    name = f"{quote(variable.parent.name)}[{_section_number(variable)}]" if variable.parent else quote(variable.name)
    if variable.values == (0, 1):
        return name if states == _WHEN_1 else f"~{name}"
    relation, values = _constraint(variable, states)
    return f"{name}{{{relation}{','.join(map(number_text, values))}}}"


def _latex_literal(variable: Variable, states: int) -> str:
    plain = (variable.parent or variable).name
    indexed = re.fullmatch(r"([A-Za-z])([0-9]*)", plain)
    stem = indexed[1] if indexed else rf"\text{{{''.join(_LATEX_SPECIALS.get(c, c) for c in plain)}}}"
    name = f"{stem}_{{{indexed[2]}}}" if indexed and indexed[2] else stem
    name += f"[{_section_number(variable)}]" if variable.parent else ""
    if variable.values == (0, 1):
        return name if states == _WHEN_1 else rf"\overline{{{name}}}"
    relation, values = _constraint(variable, states)
    return rf"{name}\{{{_LATEX_RELATIONS[relation]}{','.join(map(number_text, values))}\}}"


def to_text(formula: Node, limit: int | None = None) -> str:
    """With `limit`, about so many characters, for messages."""
    pieces: list[str] = []
    length = 0
    for piece in _pieces(formula, _Style(_text_literal, " ", " | ", ("~(", ")"))):
        if limit is not None and length > limit:
            return "".join(pieces) + " ..."
        pieces.append(piece)
        length += len(piece)
    return "".join(pieces)


def to_latex(formula: Node) -> str:
    return "".join(_pieces(formula, _Style(_latex_literal, r"\, ", r" \vee ", (r"\overline{", "}"))))


def _pieces(formula: Node, style: _Style) -> Iterator[str]:
    literal = cache(style.literal)
    signs = {"and": style.times, "or": style.plus, "sum": " + ", "product": "*"}
    stack: list[Node | str] = [formula]
    while stack:
        node = stack.pop()
        if isinstance(node, str):
            yield node
        elif node.op == "in":
            yield literal(*node.data)
        elif node.op == "const":
            yield str(node.data)
        elif node.op == "not":
            stack += [style.negation[1], node.args[0], style.negation[0]]
        else:
            sign = f" {node.data} " if node.op == "compare" else signs[node.op]
            for operand in reversed(node.args):
                stack += [")", operand, "("] if _needs_brackets(operand, node) else [operand]
                stack.append(sign)
            stack.pop()


def _needs_brackets(operand: Node, parent: Node) -> bool:
    if operand.op == "compare":
        return parent.op != "or"
    is_negated = operand.op == "in" and operand.data[0].values == (0, 1) and operand.data[1] == _WHEN_0
    op = "not" if is_negated else operand.op
    return op in _LOOSEST_FIRST[: _LOOSEST_FIRST.index(parent.op)]


def to_sympy(formula: Node) -> Any:
    """Two-state variables become Boolean symbols, and the others real symbols in relations."""
    try:
        import sympy
    except ImportError:
        raise NotInstalled("SymPy is not installed", missing_extra("sympy", "sympy")) from None

    def visit(node: Node, args: list[Any]) -> Any:
        if node.op == "const":
            return sympy.true if node.data else sympy.false
        if node.op != "in":
            return {"and": sympy.And, "or": sympy.Or, "not": sympy.Not}[node.op](*args)
        variable, states = node.data
        symbol = sympy.Symbol(variable.name)
        if variable.values == (0, 1):
            return symbol if states == _WHEN_1 else ~symbol
        relation, values = _constraint(variable, states)
        return sympy.Or(
            *(sympy.Rel(symbol, sympy.Rational(v.numerator, v.denominator), relation or "==") for v in values)
        )

    return fold([formula], visit)[0]
