"""Exact numbers, intervals, and the two ways in which the checker gives up."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from math import lcm

Number = int | Fraction
Tick = Callable[[], object] | None
DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"


class CheckerError(Exception):
    """The checker has no answer. The message says why."""


class Unreadable(CheckerError):
    """The text has no meaning, or asks for something that does not exist."""


class TooLarge(CheckerError):
    """A method would take more steps than it is allowed."""


class NotApplicable(TooLarge):
    """A method does not serve this kind of model at any size."""


class Budget:
    """Counts steps, never seconds, so that an answer does not depend on the machine."""

    def __init__(self, steps: int, tick: Tick) -> None:
        self.allowed, self.spent, self.tick = steps, 0, tick

    def spend(self, steps: int, foreseen: int = 0) -> None:
        self.spent += steps
        if self.spent + foreseen > self.allowed:
            raise TooLarge(f"it would take more than {self.allowed:,} steps")
        if self.tick:
            self.tick()


@dataclass(frozen=True)
class Interval:
    """The true value lies from `low` to `high`. They are equal when it is exact."""

    low: Fraction
    high: Fraction

    def __add__(self, other: "Interval") -> "Interval":
        return Interval(self.low + other.low, self.high + other.high)

    def __sub__(self, other: "Interval") -> "Interval":
        return Interval(self.low - other.high, self.high - other.low)

    def __mul__(self, other: "Interval") -> "Interval":
        corners = [a * b for a in {self.low, self.high} for b in {other.low, other.high}]
        return Interval(min(corners), max(corners))

    def __truediv__(self, other: "Interval") -> "Interval":
        if other.low <= 0 <= other.high:
            raise TooLarge("a divisor cannot be told from 0")
        return self * Interval(1 / other.high, 1 / other.low)


def exactly(value: Number) -> Interval:
    return Interval(Fraction(value), Fraction(value))


def simplest(value: Number) -> Number:
    """Whole numbers are kept as `int`, which is many times quicker."""
    return value.numerator if value.denominator == 1 else value


def number_text(raw: object) -> str:
    """A number as it was typed, without spaces."""
    if isinstance(raw, Fraction):
        return fraction_text(raw)
    return "".join(str(Decimal(raw) if type(raw) is int else raw).replace("−", "-").split())


def to_number(raw: object) -> Number:
    """Exactly the decimal, percentage or fraction that was typed."""
    if type(raw) is int:
        return raw
    sides = []
    for side in number_text(raw).split("/"):
        digits = side.removesuffix("%")
        if not re.fullmatch(f"[-+]?{DECIMAL}", digits) or re.search(r"[eE][-+]?0*([2-9]|1[0-9])[0-9]{6}", digits):
            raise Unreadable(f"{raw!r} is not a number")
        sides.append(Fraction(Decimal(digits)) / (100 if side.endswith("%") else 1))
    if len(sides) > 2 or 0 in sides[1:]:
        raise Unreadable(f"{raw!r} is not a number")
    return simplest(sides[0] / sides[1] if sides[1:] else sides[0])


def to_name(raw: object) -> str:
    return unicodedata.normalize("NFC", str(raw)).strip()


def fraction_text(value: Number) -> str:
    """In full. Decimal prints integers of any length, which `str` refuses."""
    top = str(Decimal(value.numerator))
    return top if value.denominator == 1 else f"{top}/{Decimal(value.denominator)}"


def to_decimal(value: Number, digits: int) -> Decimal:
    return decimal_context(digits).divide(Decimal(value.numerator), Decimal(value.denominator))


def decimal_context(digits: int) -> Context:
    return Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)


def over_one_denominator(fractions: Sequence[Fraction]) -> tuple[list[int], int]:
    """Numerators and their denominator. Sums and products of integers need no reducing, and so are quick."""
    denominator = lcm(*(p.denominator for p in fractions))
    return [p.numerator * (denominator // p.denominator) for p in fractions], denominator
