"""The syntax of expressions, and errors that point at the column."""

import re
import unicodedata
from collections.abc import Container
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from binenc.errors import InputError, shorten, suggest
from binenc.formats.names import BARE_NAME, FUNCTIONS, NUMBER

MAX_NESTING = 10_000

_EXPRESSIONS = rf"""
start: either
?either: parity (("|" | "∨" | "or") parity)*
?parity: both (("^" | "⊕" | "xor") both)*
?both: beside (("&" | "∧" | "and") beside)*
?beside: factor+
?factor: negation
    | total RELATION total -> comparison
    | total
!negation: ("~" | "¬" | "not") factor
?total: product (SIGN product)*
?product: signed ((TIMES | OVER) signed)*
?signed: SIGN signed | atom
?atom: NUMBER -> number
    | name
    | name "{{" RELATION numeral SET_END -> bound
    | name set -> member
    | name "[" numeral SECTION_END -> section
    | FUNCTION OPEN (set | either) ("," either)* CLOSE -> call
    | OPEN either CLOSE -> enclosed
name: NAME
set: "{{" (numeral ("," numeral)*)? SET_END
numeral: SIGN? NUMBER (OVER NUMBER)?

FUNCTION.2: /({"|".join(FUNCTIONS)})(?=\s*\()/
RELATION: /[<>=!]=|[<>≥≤≠]/
SIGN: /[-+−]/
TIMES: /[*×]/
OVER: "/"
OPEN: "("
CLOSE: ")"
SET_END: "}}"
SECTION_END: "]"
NUMBER: /{NUMBER}/
NAME: /{BARE_NAME}|`[^`]+`/
%ignore /[\s\u200b]+/
"""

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
    tree: Tree[Token]


def parse_with(text: str, names: Container[str]) -> Source:
    """An expression. `harmonic` is a function unless the model has that name: `harmonic (A | B)` is then an AND."""
    return parse(text, _EXPRESSIONS.replace("|harmonic", "") if "harmonic" in names else _EXPRESSIONS)


def parse(text: str, grammar: str) -> Source:
    text = unicodedata.normalize("NFC", text)
    if not text.strip():
        raise InputError("the expression is empty", "Write one.")
    if text.count("(") > MAX_NESTING:
        depths = accumulate(1 if bracket[0] == "(" else -1 for bracket in re.finditer("[()]", text))
        if any(depth > MAX_NESTING for depth in depths):
            raise InputError(
                f"parentheses nest deeper than the limit of {MAX_NESTING}", "Name inner parts in [define]."
            )
    try:
        return Source(text, _parser(grammar).parse(text))
    except UnexpectedCharacters as error:
        position, found = error.pos_in_stream or 0, error.char
    except UnexpectedToken as error:
        position, found = error.token.start_pos or 0, str(error.token)
        if error.token.type == "$END":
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


@cache
def _parser(grammar: str) -> Lark:
    return Lark(grammar, parser="lalr", lexer="basic")


def error_at(text: str, position: int, cause: str, remedy: str) -> InputError:
    start = text.rfind("\n", 0, position) + 1
    line = f"line {text.count(chr(10), 0, position) + 1}, " if "\n" in text.strip() else ""
    excerpt = text[max(start, position - 25) : position + 25].partition("\n")[0].strip()
    return InputError(cause, remedy, place=f'{line}column {position - start + 1} (in "{excerpt}")')
