"""Numeric expressions: parameters, and the probabilities of basic events."""

import math
import operator
from collections.abc import Callable, Generator
from fractions import Fraction
from functools import reduce
from typing import Any

from binenc.errors import InputError, warn
from binenc.formats.openpsa.definitions import Definition, Definitions, Request
from binenc.formats.openpsa.elements import Element
from binenc.formats.openpsa.functions import FUNCTIONS, bounded
from binenc.formats.openpsa.laws import LAWS, mean
from binenc.model.numbers import MAX_EXPONENT, rounded
from binenc.model.walk import solve

HOURS_PER_YEAR = 8760
_CONVERSIONS = {
    "years": ("hours", Fraction(HOURS_PER_YEAR)),
    "years-1": ("hours-1", Fraction(1, HOURS_PER_YEAR)),
    "fit": ("hours-1", Fraction(1, 10**9)),
}
_TIME_UNITS = ("hours", "hours-1", *_CONVERSIONS)


def _chain(step: Callable[[Fraction, Fraction], Fraction]) -> Callable[..., Fraction]:
    return lambda *x: reduce(lambda a, b: bounded(step(a, b)), x)


_OPERATIONS: dict[str, Callable[..., Fraction | int]] = {
    "add": _chain(operator.add), "sub": _chain(operator.sub),
    "mul": _chain(operator.mul), "div": _chain(operator.truediv),
    "min": _chain(min), "max": _chain(max), "mean": lambda *x: _chain(operator.add)(*x) / len(x),
    "neg": operator.neg, "abs": abs, "ceil": math.ceil, "floor": math.floor,
    "mod": lambda a, b: a - b * math.trunc(a / b),
    "not": operator.not_, "and": lambda *x: all(x), "or": lambda *x: any(x),
    "eq": operator.eq, "df": operator.ne, "lt": operator.lt, "gt": operator.gt, "leq": operator.le, "geq": operator.ge,
    **FUNCTIONS,
}  # fmt: skip


class Expressions:
    """Evaluates what the probabilities asked for need, and nothing else."""

    def __init__(self, definitions: Definitions, mission_time: Fraction) -> None:
        self._definitions = definitions
        self._mission_time = mission_time
        self._memo: dict[Request, Fraction] = {}
        self._notes: dict[str, str] = {}  # each warning, with the first place that called for it

    def probability(self, event: Definition) -> Fraction:
        if not event.element.children:
            raise event.element.error(f"{event} has no probability", 'Give it one, such as <float value="0.01"/>.')
        p: Fraction = solve(self._step, (event.element.children[0], event), self._memo)
        if not 0 <= p <= 1:
            shown = f"1 + {rounded(p - 1, 3):g}" if rounded(p, 12) == 1 else f"{rounded(p, 12):g}"
            raise event.element.error(f"{event} has the probability {shown}", "Give a number from 0 to 1.")
        return p

    def warn(self) -> None:
        for note, place in self._notes.items():
            warn(f"{place}: {note}")

    def _step(self, request: Request) -> Generator[Request, Any, Any]:
        element, owner = request
        tag, children = element.tag, element.children
        if tag in ("float", "int", "bool"):
            return Fraction(element.truth() if tag == "bool" else element.number("value", whole=tag == "int"))
        if tag in ("parameter", "system-mission-time"):
            if (unit := self._unit(element, owner)) in _CONVERSIONS:
                # Whether the arithmetic around it already converts it cannot be told.
                raise element.error(
                    f"a value in {unit} is converted only as a direct operand of <exponential>, <Weibull> or <GLM>",
                    f"Restate it in {_CONVERSIONS[unit][0]}, or remove its unit to have the number used as written.",
                )
            return (yield from self._named(element, owner))
        if tag in ("ite", "switch"):  # only the branch that is taken is evaluated: the others may divide by 0
            for test, then in [children[:2]] if tag == "ite" else _pairs(element, children[:-1], children[-1], "case"):
                if (yield test, owner):
                    return (yield then, owner)
            return (yield children[-1], owner)
        if tag in LAWS:
            return self._calculate(element, (yield from self._in_hours(element, owner)))
        if tag == "histogram":
            bins = _pairs(element, children[1:], children[0], "bin")
            children = [children[0], *(part for pair in bins for part in pair)]
        operands = []
        for child in children:
            operands.append((yield child, owner))
        return self._calculate(element, operands)

    def _named(self, element: Element, owner: Definition) -> Generator[Request, Any, Any]:
        if element.tag == "parameter":
            return (yield from self._definitions.enter(self._definitions.find(element, owner), element))
        return self._mission_time / (HOURS_PER_YEAR if element.get("unit") == "years" else 1)

    def _unit(self, element: Element, owner: Definition) -> str:
        stated = element.get("unit")
        if element.tag == "system-mission-time":
            if stated not in ("", "hours", "years"):
                raise element.error(f"the mission time cannot be in {stated}", "Use hours or years.")
            return stated or "hours"
        if element.tag != "parameter":
            return ""
        parameter = self._definitions.find(element, owner)
        defined = parameter.element.get("unit")
        if stated and defined and stated != defined:
            raise element.error(f"{parameter} is defined in {defined} but used in {stated}", "Use one unit for it.")
        return stated or defined

    def _in_hours(self, law: Element, owner: Definition) -> Generator[Request, Any, list[Fraction]]:
        """A law's operands, converted to the units that it expects."""
        operands = []
        units = [self._unit(child, owner) for child in law.children]
        in_years = any(unit.startswith("years") for unit in units)
        for child, unit, expected in zip(law.children, units, LAWS[law.tag][1], strict=True):
            value = (yield from self._named(child, owner)) if unit else (yield child, owner)
            base, factor = _CONVERSIONS.get(unit, (unit, 1))
            if unit in _TIME_UNITS and base != expected:
                wanted = f"a value in {expected}" if expected else "a plain number"
                raise child.error(f"<{law.tag}> needs {wanted} here, not one in {unit}", "Check the operands' order.")
            if in_years and expected and value and unit not in _TIME_UNITS:
                raise child.error(
                    f"this operand of <{law.tag}> has no unit, while another is in years",
                    "Make it a parameter with a unit.",
                )
            if factor != 1:
                note = f"years and fit are converted to hours (a year is {HOURS_PER_YEAR} hours, a fit 1e-9 per hour)"
                self._notes.setdefault(note, child.place)
            operands.append(value * factor)
        return operands

    def _calculate(self, element: Element, operands: list[Fraction]) -> Fraction:
        tag = element.tag
        try:
            if tag in _OPERATIONS:
                return bounded(Fraction(_OPERATIONS[tag](*operands)))
            if tag in LAWS:
                p = LAWS[tag][0](*operands)
                if p == 1 and tag != "GLM":
                    self._notes.setdefault(f"a probability within 1e-{MAX_EXPONENT} of 1 is taken as 1", element.place)
                return p
            self._notes.setdefault("each random deviate stands for its mean", element.place)
            if tag == "histogram":
                note = "a bin is read as an upper bound and a value, not as SCRAM's upper bound and weight"
                self._notes.setdefault(note, element.place)
            return bounded(mean(tag, operands))
        except InputError as error:
            raise element.error(f"<{tag}> {error.cause}", error.remedy) from None
        except OverflowError:
            cause = f"<{tag}> goes past the limit of 30,000 digits and exponent ±{MAX_EXPONENT}"
            raise element.error(cause, "Check its operands.") from None
        except (ArithmeticError, ValueError):
            shown = ", ".join(f"{rounded(x, 6):g}" for x in operands[:6])
            raise element.error(f"<{tag}> is undefined for {shown}", "Check its operands.") from None


def _pairs(element: Element, pairs: list[Element], single: Element, tag: str) -> list[list[Element]]:
    if single.tag == tag or any(pair.tag != tag for pair in pairs):
        order = "each <case>, then the default value" if tag == "case" else "the lower bound, then each <bin>"
        raise element.error(f"the parts of <{element.tag}> are missing or out of order", f"Give {order}.")
    return [pair.children for pair in pairs]
