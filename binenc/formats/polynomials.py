"""Claimed reliability polynomials, in p and q = 1 - p."""

import re
from functools import reduce
from itertools import zip_longest
from typing import Any, TypeAlias

from binenc.budget import checkpoint
from binenc.errors import InputError, warn
from binenc.formats.descent import Reader, Rule, Token, Tree, transform
from binenc.formats.grammar import parse
from binenc.formats.names import NUMBER
from binenc.model.numbers import Number, simplest, to_number

Coefficients: TypeAlias = tuple[Number, ...]  # ascending, without trailing zeros

MAX_DEGREE = 2_000
_MAX_BITS = 15_000

_TOKENS = {
    "number": rf"[0-9]+/[0-9]+(?![.0-9])|{NUMBER}",
    "variable": "[pq]",
    "sign": "[-+−]",
    "raised": r"\^|\*\*",
    "times": "[*×·]",
    "open": r"\(",
    "close": r"\)",
    "brace": "{",
    "brace_end": "}",
}
_TYPESET = str.maketrans("𝑝𝑞–", "pq-")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")


def parse_polynomial(text: str) -> Coefficients:
    text = text.translate(_TYPESET)
    # Pasted from a PDF, an exponent loses its height: 3p2 is 3p^2. Nobody writes a factor after the variable.
    text = re.sub(r"(?<=[pq)])(?=[0-9]+(?![0-9./]))|(?<![⁰¹²³⁴-⁹])(?=[⁰¹²³⁴-⁹])", "^", text).translate(_SUPERSCRIPTS)
    if spaced := re.search(r"[pq)]\s+[0-9]+(?![0-9./])", text):
        power = re.sub(r"\s+", "^", spaced[0])
        warn(f"in the polynomial, '{spaced[0]}' is read as a product. For a power, write {power}")
    found: Coefficients = transform(parse(text, _TOKENS, r"\s+", _sum).tree, _Expander())
    return found


def _sum(reader: Reader) -> Rule:
    children: list[Any] = [*reader.maybe("sign"), (yield from _product(reader))]
    while sign := reader.maybe("sign"):
        children += [*sign, (yield from _product(reader))]
    return Tree("start", children)


def _product(reader: Reader) -> Rule:
    factors = [(yield from _power(reader))]
    while reader.maybe("times") or reader.ahead.kind in ("number", "variable", "open"):
        factors.append((yield from _power(reader)))
    return Tree("product", factors)


def _power(reader: Reader) -> Rule:
    """2, p, (1 - p)^2 or q**{3}"""
    if reader.maybe("open"):
        base = yield _sum(reader)
        reader.take("close")
    elif number := reader.maybe("number"):
        base = Tree("number", number)
    else:
        base = Tree(str(reader.take("variable")), [])
    if not reader.maybe("raised"):
        return Tree("power", [base])
    is_braced, exponent = bool(reader.maybe("brace")), reader.take("number")
    if is_braced:
        reader.take("brace_end")
    return Tree("power", [base, exponent])


def trimmed(coefficients: list[Number]) -> Coefficients:
    while coefficients and not coefficients[-1]:
        coefficients.pop()
    return tuple(map(simplest, coefficients))


def _check(degree: int, bits: int) -> None:
    if degree > MAX_DEGREE or bits > _MAX_BITS:
        raise InputError(f"it passes degree {MAX_DEGREE}, or its coefficients are enormous", "Check the exponents.")


def _bits(a: Coefficients) -> int:
    return max((max(abs(c.numerator), c.denominator).bit_length() for c in a), default=0)


def _times(a: Coefficients, b: Coefficients) -> Coefficients:
    _check(len(a) + len(b) - 2, _bits(a) + _bits(b))
    result: list[Number] = [0] * (len(a) + len(b))
    terms = [(j, y) for j, y in enumerate(b) if y]
    for i, x in enumerate(a):
        checkpoint()
        for j, y in terms if x else ():
            result[i + j] += x * y
    return trimmed(result)


class _Expander:
    def start(self, children: list[Any]) -> Coefficients:
        result: Coefficients = ()
        signed: list[Any] = children if len(children) % 2 == 0 else ["+", *children]
        for sign, term in zip(signed[::2], signed[1::2], strict=True):
            result = trimmed([x + y if sign == "+" else x - y for x, y in zip_longest(result, term, fillvalue=0)])
        return result

    def product(self, children: list[Coefficients]) -> Coefficients:
        return reduce(_times, children)

    def power(self, children: list[Any]) -> Coefficients:
        exponent = to_number(str(children[1])) if len(children) > 1 else 1
        if not isinstance(exponent, int):
            raise InputError(f"the exponent {children[1]} is not whole", "Check it.")
        _check(exponent * max(len(children[0]) - 1, 1), exponent * _bits(children[0]))
        result: Coefficients = (1,)
        for bit in f"{exponent:b}":
            result = _times(_times(result, result), children[0] if bit == "1" else (1,))
        return result

    def number(self, children: list[Token]) -> Coefficients:
        return trimmed([to_number(str(children[0]))])

    def p(self, _: list[Any]) -> Coefficients:
        return 0, 1

    def q(self, _: list[Any]) -> Coefficients:
        return 1, -1
