"""The syntax of expressions, and errors that point at the column."""

import re
import unicodedata
from collections.abc import Callable, Container, Mapping
from itertools import accumulate
from typing import Any, NamedTuple

from binenc.errors import InputError, shorten, suggest
from binenc.formats.descent import END, Reader, Rule, Tree, Unexpected
from binenc.formats.names import BARE_NAME, FUNCTIONS, KEYWORDS, NUMBER

MAX_NESTING = 10_000

_TOKENS = {
    "or": "[|∨]",
    "xor": "[⊕^]",
    "and": "[&∧]",
    "not": "[~¬]",
    "name": f"{BARE_NAME}|`[^`]+`",
    "number": NUMBER,
    "relation": "[<>=!]=|[<>≥≤≠]",
    "sign": "[-+−]",
    "times": "[*×]",
    "over": "/",
    "comma": ",",
    "open": r"\(",
    "close": r"\)",
    "set": "{",
    "set_end": "}",
    "section": r"\[",
    "section_end": "]",
}
_GATES = (("either", "or"), ("parity", "xor"), ("both", "and"))  # each rule and its operator, the loosest first
_STARTS_A_FACTOR = ("name", "number", "function", "open", "not")

_HINTS = {
    "=": "Write == to compare.",
    "!": "Write ~ or 'not' to negate.",
    "'": "Write ~ before a condition to negate it.",
    "&": "Write one & between two conditions.",
    "|": "Write one | between two conditions.",
    "~": "Put the negation in parentheses.",
}


class Source(NamedTuple):
    """An expression's text and its syntax tree."""

    text: str
    tree: Tree


def parse_with(text: str, names: Container[str]) -> Source:
    """An expression. `harmonic` is a function unless the model has that name: `harmonic (A | B)` is then an AND."""
    functions = "|".join(name for name in FUNCTIONS if name != "harmonic" or name not in names)
    return parse(text, {"function": rf"(?:{functions})(?=\s*\()", **_TOKENS}, r"[\s\u200b]+", _start)


def _start(reader: Reader) -> Rule:
    return Tree("start", [(yield from _gate(reader))])


def _gate(reader: Reader, level: int = 0) -> Rule:
    """Operands joined by one of the _GATES."""
    if level == len(_GATES):
        return (yield from _beside(reader))
    rule, operator = _GATES[level]
    operands = [(yield from _gate(reader, level + 1))]
    while reader.maybe(operator):
        operands.append((yield from _gate(reader, level + 1)))
    return _unless_single(rule, operands)


def _beside(reader: Reader) -> Rule:
    """A B"""
    factors = [(yield from _factor(reader))]
    while reader.ahead.kind in _STARTS_A_FACTOR:
        factors.append((yield from _factor(reader)))
    return _unless_single("beside", factors)


def _factor(reader: Reader) -> Rule:
    """not A, or A + B >= C"""
    if negation := reader.maybe("not"):
        return Tree("negation", [*negation, (yield _factor(reader))])
    left = yield from _total(reader)
    if relation := reader.maybe("relation"):
        return Tree("comparison", [left, *relation, (yield from _total(reader))])
    return left


def _total(reader: Reader) -> Rule:
    children: list[Any] = [(yield from _product(reader))]
    while sign := reader.maybe("sign"):
        children += [*sign, (yield from _product(reader))]
    return _unless_single("total", children)


def _product(reader: Reader) -> Rule:
    children: list[Any] = [(yield from _atom(reader))]
    while operator := reader.maybe("times") or reader.maybe("over"):
        children += [*operator, (yield from _atom(reader))]
    return _unless_single("product", children)


def _atom(reader: Reader) -> Rule:
    """A, 2, -A, (A | B) or sy({1, 2}, A, B)"""
    if reader.ahead.kind == "name":
        return _named(reader)
    if number := reader.maybe("number"):
        return Tree("number", number)
    if sign := reader.maybe("sign"):
        return Tree("signed", [*sign, (yield _atom(reader))])
    if opening := reader.maybe("open"):
        return Tree("enclosed", [*opening, (yield _gate(reader)), reader.take("close")])
    children: list[Any] = [reader.take("function"), reader.take("open")]
    children.append(_set(reader) if reader.maybe("set") else (yield _gate(reader)))
    while reader.maybe("comma"):
        children.append((yield _gate(reader)))
    return Tree("call", [*children, reader.take("close")])


def _named(reader: Reader) -> Tree:
    """X, X[2], X{>=1} or X{0, 2}"""
    name = Tree("name", [reader.take("name")])
    if reader.maybe("section"):
        return Tree("section", [name, _numeral(reader), reader.take("section_end")])
    if not reader.maybe("set"):
        return name
    if relation := reader.maybe("relation"):
        return Tree("bound", [name, *relation, _numeral(reader), reader.take("set_end")])
    return Tree("member", [name, _set(reader)])


def _set(reader: Reader) -> Tree:
    """What follows an opening brace."""
    numerals = [] if reader.ahead.kind == "set_end" else [_numeral(reader)]
    while reader.maybe("comma"):
        numerals.append(_numeral(reader))
    return Tree("set", [*numerals, reader.take("set_end")])


def _numeral(reader: Reader) -> Tree:
    """-1/2"""
    tokens = [*reader.maybe("sign"), reader.take("number")]
    if over := reader.maybe("over"):
        tokens += [*over, reader.take("number")]
    return Tree("numeral", tokens)


def _unless_single(rule: str, children: list[Any]) -> Tree:
    only: Tree = children[0]
    return only if len(children) == 1 else Tree(rule, children)


def parse(text: str, tokens: Mapping[str, str], spaces: str, start: Callable[[Reader], Rule]) -> Source:
    """`tokens` has a pattern for each kind, in the order in which they are tried."""
    text = unicodedata.normalize("NFC", text)
    if not text.strip():
        raise InputError("the expression is empty", "Write one.")
    if text.count("(") > MAX_NESTING:
        depths = accumulate(1 if bracket[0] == "(" else -1 for bracket in re.finditer("[()]", text))
        if any(depth > MAX_NESTING for depth in depths):
            raise InputError(
                f"parentheses nest deeper than the limit of {MAX_NESTING}", "Name inner parts in [define]."
            )
    pattern = "|".join([*(f"(?P<{kind}>{spelling})" for kind, spelling in tokens.items()), spaces])
    reader = Reader(text, pattern, KEYWORDS)
    try:
        return Source(text, reader.whole(start(reader)))
    except Unexpected as error:
        position, found = error.token.start_pos, str(error.token)
        if error.token.kind == END:
            remedy = "Close the parenthesis." if text.count("(") > text.count(")") else "Complete it."
            raise error_at(text, len(text.rstrip()), "the expression ends too soon", remedy) from None
    if found == "," and (call := _open_call(text, position)) and call[1] not in FUNCTIONS:
        raise error_at(text, call.start(), f"unknown function '{shorten(call[1])}'", suggest(call[1], FUNCTIONS))
    chained = "Join comparisons with &, as in (1 <= A) & (A <= 2)." if found[0] in "<>≥≤" else "Check the syntax there."
    raise error_at(text, position, f"unexpected '{shorten(found)}'", _HINTS.get(found, chained))


def _open_call(text: str, position: int) -> re.Match[str] | None:
    """The name before the innermost parenthesis that is open at `position`."""
    opened: list[int] = []
    for bracket in re.finditer("[()]", text[:position]):
        if bracket[0] == "(":
            opened.append(bracket.start())
        elif opened:
            opened.pop()
    return re.compile(r"(\w+)$").search(text, max(0, opened[-1] - 100), opened[-1]) if opened else None


def error_at(text: str, position: int, cause: str, remedy: str) -> InputError:
    start = text.rfind("\n", 0, position) + 1
    line = f"line {text.count(chr(10), 0, position) + 1}, " if "\n" in text.strip() else ""
    excerpt = text[max(start, position - 25) : position + 25].partition("\n")[0].strip()
    return InputError(cause, remedy, place=f'{line}column {position - start + 1} (in "{excerpt}")')
