"""Polynomials in p, as lists of coefficients from the constant up."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import zip_longest

from binenc.checker.basics import DECIMAL, Budget, Number, Tick, TooLarge, Unreadable, to_number
from binenc.checker.solver import Setting, Solver
from binenc.checker.terms import Term, variables_in

Polynomial = list[Number]
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
POLYNOMIAL_SIGNS = str.maketrans(SUPERSCRIPTS + "−–×·\u200b𝑝𝑞", "0123456789--** pq")
# Digits straight after p, q or ")" are a power: that is how a polynomial pastes from a PDF.
POLYNOMIAL_TOKEN = re.compile(
    rf"""(?:\^|\*\*)\s*(?:\{{\s*(?P<braced>{DECIMAL})\s*\}}|(?P<power>{DECIMAL}))
      | (?<=[pq)])(?P<pasted>[0-9]+)(?![0-9./]) | (?P<number>{DECIMAL}(?:/[0-9]+)?) | (?P<sign>\S)""",
    re.VERBOSE,
)


@dataclass
class Bracket:
    """What has been read since a parenthesis opened: whole terms, and the factors of the current one."""

    total: Polynomial = field(default_factory=list)
    factors: list[Polynomial] = field(default_factory=list)


def trimmed(a: Sequence[Number]) -> Polynomial:
    return list(a[: max((i + 1 for i, c in enumerate(a) if c), default=0)])


def multiplied(factors: Sequence[Polynomial], budget: Budget) -> Polynomial:
    result: Polynomial = [1]
    for factor in factors:
        terms = [(j, c) for j, c in enumerate(factor) if c]
        budget.spend(len(result) * len(terms) + 1)
        before, result = result, [0] * (len(result) + max(len(factor) - 1, 0))
        for j, c in terms:
            for i, b in enumerate(before):
                result[i + j] += b * c
    return result


def read_polynomial(typed: object, tick: Tick = None) -> Polynomial:
    if isinstance(typed, list | tuple):
        return trimmed([to_number(c) for c in typed])
    text = re.sub(f"[{SUPERSCRIPTS}]+", r"^{\g<0>}", str(typed)).translate(POLYNOMIAL_SIGNS)
    budget, brackets, after_factor = Budget(30_000_000, tick), [Bracket(), Bracket()], False
    for token in POLYNOMIAL_TOKEN.finditer(text + " )"):
        here, sign, power = brackets[-1], token["sign"], token["braced"] or token["power"] or token["pasted"]
        if after_factor and sign in ("+", "-", ")") and len(brackets) > 1:
            here.total = [a + b for a, b in zip_longest(here.total, multiplied(here.factors, budget), fillvalue=0)]
            here.factors = []
        if token["number"]:
            here.factors.append([to_number(token["number"])])
        elif sign in ("p", "q"):
            here.factors.append([0, 1] if sign == "p" else [1, -1])
        elif power and after_factor and to_number(power) in range(100_001):
            base, n = here.factors.pop(), int(to_number(power))
            here.factors.append([*[0] * n, 1] if base == [0, 1] else multiplied([base] * n, budget))
        elif sign == "(":
            brackets.append(Bracket())
        elif sign == ")" and after_factor and len(brackets) > 1:
            brackets[-2].factors.append(here.total)
            brackets.pop()
        elif sign == "-":
            here.factors.append([-1])
        elif sign != "+" and not (sign == "*" and after_factor):
            raise Unreadable(f"{token[0]!r} is out of place in the polynomial")
        after_factor = sign not in ("(", "+", "-", "*")
    if len(brackets) != 1 or len(brackets[0].factors) != 1:
        raise Unreadable("the polynomial's parentheses do not match")
    return trimmed(brackets[0].factors[0])


def polynomial_of(solver: Solver, event: Term) -> Polynomial:
    """Kronecker's substitution: at p = 1 / base, the coefficients are the digits of the probability.

    With n sections the degree is at most n, and no coefficient is above 3^n in size.
    """
    n = sum(len(x.values) - 1 for x in variables_in(solver.prepared(event)[0]))
    if n > 500:
        raise TooLarge("the polynomial has more than 500 sections")
    base = 2 * 3**n + 1
    value = solver.probability(event, Setting(p=Fraction(1, base)))
    if value.low != value.high:
        raise TooLarge("no exact method reaches the polynomial")
    rest, coefficients = int(value.low * base**n), []
    for _ in range(n + 1):
        rest, digit = divmod(rest + base // 2, base)
        coefficients.append(digit - base // 2)
    return trimmed(coefficients[::-1])
