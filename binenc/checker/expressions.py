"""The expression language, read by operator precedence with two stacks (Dijkstra's shunting yard)."""

import re
import unicodedata
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass

from binenc.checker.basics import DECIMAL, Unreadable, to_number
from binenc.checker.components import Component
from binenc.checker.definitions import COMPARISONS, operate
from binenc.checker.terms import Term, compare, number

# A list is a group, or an expression that has one: a term for each member.
Operand = Term | list[Term]

SIGNS = str.maketrans({"≥": ">=", "≤": "<=", "≠": "!=", "−": "-"})
SPELLINGS = {"~": "not", "¬": "not", "&": "and", "∧": "and", "^": "xor", "⊕": "xor", "|": "or", "∨": "or", "×": "*"}
LETTER = r"(?:[A-Za-z_]|[^\x00-\x7f\s\u200b≥≤≠−¬∧⊕∨×])"
TOKEN = re.compile(
    rf"""(?P<function>min|max|sum|harmonic|if|atleast|sy|consecutive|circular)[\s\u200b]*\(
      | (?P<keyword>not|and|xor|or|true|false)(?!{LETTER}|[0-9])
      | (?P<number>{DECIMAL}) | (?P<name>{LETTER}(?:{LETTER}|[0-9])*) | `(?P<quoted>[^`]*)`
      | \{{(?P<set>[^}}]*)\}} | \[(?P<section>[^\]]*)\] | (?P<sign>[<>=!]=|[^\s\u200b])""",
    re.VERBOSE,
)
PRECEDENCE = {"or": 1, "xor": 2, "and": 3, "not": 4, **dict.fromkeys(COMPARISONS, 5)}
PRECEDENCE |= {"sum": 6, "product": 7, "negative": 8, "reciprocal": 8}
# a - b is read as a + (-b), and a / b as a * (1/b).
INFIX = {"+": ["sum"], "-": ["sum", "negative"], "*": ["product"], "/": ["product", "reciprocal"]}
INFIX |= {op: [op] for op in ["or", "xor", "and", *COMPARISONS]}
PREFIX = {"+": [], "-": ["negative"], "not": ["not"]}


@dataclass
class Pending:
    """An operator, or with precedence 0 an open parenthesis, and how many operands it has."""

    op: str
    precedence: int
    count: int = 1


def tokens_of(text: str, names: Container[str] = ()) -> list[tuple[str, str]]:
    tokens = []
    for match in TOKEN.finditer(unicodedata.normalize("NFC", text)):
        kind = str(match.lastgroup)
        word = match[kind] if kind == "quoted" else match[kind].translate(SIGNS)
        if word in ("true", "false") and kind == "keyword":
            tokens.append(("number", "1" if word == "true" else "0"))
        elif kind == "function" and word == "harmonic" and word in names:  # the model's own name comes first
            tokens += [("name", word), ("sign", "(")]
        elif kind in ("keyword", "sign"):
            tokens.append(("sign", SPELLINGS.get(word, word)))
        else:
            tokens.append(("name" if kind == "quoted" else kind, word))
    return tokens


def parse(text: str, names: Mapping[str, Operand]) -> Term:
    operands: list[Operand] = []
    pending = [Pending("(", 0)]

    def close(precedence: int) -> None:
        while pending[-1].precedence > precedence:
            done = pending.pop()
            operands[-done.count :] = [member_by_member(done.op, operands[-done.count :])]

    def infix(op: str, *prefixes: str) -> None:
        close(PRECEDENCE[op])
        if pending[-1].precedence < PRECEDENCE[op]:
            pending.append(Pending(op, PRECEDENCE[op]))
        elif op in COMPARISONS:
            raise Unreadable(f"comparisons do not chain, in {text[:80]!r}")
        pending[-1].count += 1
        pending.extend(Pending(prefix, PRECEDENCE[prefix]) for prefix in prefixes)

    after_operand = False
    for kind, word in [*tokens_of(text, names), ("sign", ")")]:
        sign = word if kind == "sign" else None
        if not pending:
            raise Unreadable(f"a parenthesis closes too early, in {text[:80]!r}")
        if after_operand and kind in ("set", "section"):
            last = operands.pop()
            operands.append(
                [suffixed(m, kind, word) for m in last] if isinstance(last, list) else suffixed(last, kind, word)
            )
        elif after_operand and sign in INFIX:
            infix(*INFIX[word])
            after_operand = False
        elif after_operand and sign == ",":
            close(0)
            pending[-1].count += 1
            after_operand = False
        elif after_operand and sign == ")":
            close(0)
            call = pending.pop()
            operands[-call.count :] = [function(call.op, operands[-call.count :])]
        else:
            if after_operand:  # conditions side by side
                infix("and")
            after_operand = kind in ("number", "name", "set")
            if sign in PREFIX:
                pending.extend(Pending(op, PRECEDENCE[op]) for op in PREFIX[word])
            elif sign == "(" or kind == "function":
                pending.append(Pending(word, 0))
            elif kind == "number":
                operands.append(number(to_number(word)))
            elif kind == "set" and pending[-1] == Pending("sy", 0):
                operands.append(Term("set", data=read_set(word)))
            elif kind == "name" and word in names:
                operands.append(names[word])
            else:
                raise Unreadable(f"{word!r} is unknown or out of place, in {text[:80]!r}")
    if pending or isinstance(operands[0], list):
        raise Unreadable(f"a parenthesis is left open, or a group is outside any function, in {text[:80]!r}")
    return operands[0]


def read_set(text: str) -> frozenset[object]:
    return frozenset(to_number(entry) for entry in text.split(",") if entry.strip())


def suffixed(term: Term, kind: str, inside: str) -> Term:
    """X[2], X{>=2} or X{1,3}."""
    inside = inside.replace("\u200b", "")
    if kind == "section":
        j = to_number(inside)
        if not isinstance(term, Component) or j not in range(1, len(term.values)):
            raise Unreadable(f"there is no section [{inside}]")
        return term.sections[int(j) - 1]
    if bound := re.fullmatch(r"\s*([<>=!]=|[<>])(.*)", inside, re.DOTALL):
        return compare(term, bound[1], to_number(bound[2]))
    return applied("in", [term], read_set(inside))


def applied(op: str, args: Sequence[Term], data: object = None) -> Term:
    """Constants are worked out at once, so that the k of atleast(k, ...) may be any constant expression."""
    term = Term(op, args, data)
    if all(arg.op == "number" for arg in args) and not (op == "reciprocal" and args[0].data == 0):
        return number(operate(term, [arg.data for arg in args]))
    return term


def member_by_member(op: str, operands: Sequence[Operand]) -> Operand:
    sizes = {len(operand) for operand in operands if isinstance(operand, list)}
    if len(sizes) > 1:
        raise Unreadable("groups of different sizes cannot pair up")
    rows = [[x[i] if isinstance(x, list) else x for x in operands] for i in range(max(sizes, default=1))]
    return [applied(op, row) for row in rows] if sizes else applied(op, rows[0])


def function(name: str, operands: Sequence[Operand]) -> Operand:
    if name == "(" and len(operands) == 1:
        return operands[0]
    if name == "if" and len(operands) == 3:
        return member_by_member("if", operands)
    args = [term for operand in operands for term in (operand if isinstance(operand, list) else [operand])]
    if name in ("min", "max", "sum", "harmonic"):
        return applied(name, args)
    if name == "sy" and args[0].op == "set":
        return applied(name, args[1:], args[0].data)
    if name in ("atleast", "consecutive", "circular") and type(args[0].data) is int and args[0].op == "number":
        return applied(name, args[1:], args[0].data)
    raise Unreadable(f"{name!r} cannot take these arguments")
