"""Numeric expressions: parameters, probabilities, and the conditions in event trees."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Generator
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias

from binenc.errors import InputError
from binenc.formats.openpsa.definitions import Definition, Definitions, cycle_error
from binenc.formats.openpsa.elements import Element, afresh
from binenc.formats.openpsa.functions import FUNCTIONS, bounded, mean, need
from binenc.formats.openpsa.grammar import MISSION_TIME
from binenc.formats.openpsa.laws import BUILT_INS, HOURS_PER_YEAR
from binenc.model.numbers import MAX_EXPONENT, rounded
from binenc.model.walk import solve

Value: TypeAlias = Fraction | None  # None if it depends on a mission time that is left open
_Evaluating: TypeAlias = Generator[Element, Value, Value]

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
    """Evaluates what is asked for, and nothing else.

    `test` answers <test-initiating-event> and <test-functional-event> on one path of an event tree.
    """

    def __init__(self, definitions: Definitions, test: Callable[[Element], bool] | None = None) -> None:
        self.notes: dict[str, str] = {}  # each warning, with the first place that called for it
        self.operands_of: dict[Element, list[Value]] = {}  # of each built-in that was evaluated, in hours
        self._definitions = definitions
        self._test = test
        self._time: Value = None
        self._memo: dict[Element, Value] = {}
        self._constants: dict[Element, Value] = {}  # the memo with the time left open
        self._latest: Expressions | None = None
        self._open: dict[Definition, None] = {}
        self._failed: dict[Definition, InputError] = {}

    def at(self, time: Fraction) -> Expressions:
        """The same expressions at a mission time. Only what depends on it is evaluated again."""
        timed = self._latest
        if timed is None or timed._time != time:  # all events are asked about one time in turn, and share parameters
            timed = self._latest = Expressions(self._definitions, self._test)
            timed.notes, timed._constants, timed._time = self.notes, self._memo, time
        return timed

    @property
    def evaluated(self) -> int:
        return len(self._memo)

    def value(self, element: Element) -> Value:
        if element.tag == "float":  # nearly every probability of a large model
            return Fraction(element.number("value"))
        try:
            value: Value = solve(self._step, element, self._memo)
        except InputError as fault:
            self._failed |= dict.fromkeys(self._open, afresh(fault))  # many events may share a faulty parameter
            self._open.clear()
            raise
        return value

    def _step(self, element: Element) -> _Evaluating:
        tag, children = element.tag, element.children
        if (known := self._constants.get(element)) is not None:
            return known
        if tag in ("float", "int", "bool"):
            return Fraction(element.truth() if tag == "bool" else element.number("value", whole=tag == "int"))
        if tag == "parameter" or tag in MISSION_TIME:
            if (unit := self._unit(element)) in _CONVERSIONS:
                # Whether the arithmetic around it already converts it cannot be told.
                raise element.error(
                    f"a value in {unit} is converted only as a direct operand of a built-in such as <exponential>",
                    f"Restate it in {_CONVERSIONS[unit][0]}, or remove its unit to have the number used as written.",
                )
            return (yield from self._named(element))
        if tag.startswith("test-"):
            if self._test is None:
                raise element.error(f"<{tag}> in a probability is not supported", "Use it only in an <if>.")
            return Fraction(self._test(element))
        if tag in ("ite", "switch"):
            return (yield from self._choose(element))
        if tag == "histogram":
            bins = _pairs(element, children[1:], children[0], "bin")
            children = [children[0], *(part for pair in bins for part in pair)]
        is_built_in = (tag, len(children)) in BUILT_INS
        operands = []
        for child in children:
            operands.append((yield from self._named(child)) if is_built_in and self._unit(child) else (yield child))
        if is_built_in:
            operands = self._in_hours(element, operands)
            self.operands_of[element] = operands
        return None if any(operand is None for operand in operands) else self._calculate(element, operands)

    def _choose(self, element: Element) -> _Evaluating:
        """Only the branch that is taken is evaluated: the others may divide by 0."""
        *cases, otherwise = element.children
        for test, then in [cases] if element.tag == "ite" else _pairs(element, cases, otherwise, "case"):
            holds = yield test
            if holds is None:
                return None
            if holds:
                return (yield then)
        return (yield otherwise)

    def _named(self, element: Element) -> _Evaluating:
        if element.tag in MISSION_TIME:
            in_years = element.get("unit") == "years"
            return self._time / HOURS_PER_YEAR if in_years and self._time is not None else self._time
        parameter = self._definitions.find(element)
        parameter.element.check()
        if parameter in self._failed:
            raise afresh(self._failed[parameter])
        if parameter in self._open:
            raise cycle_error(list(self._open), parameter, element)
        self._open[parameter] = None
        value = yield parameter.element.children[0]
        del self._open[parameter]
        return value

    def _unit(self, element: Element) -> str:
        stated = element.get("unit")
        if element.tag in MISSION_TIME:
            if stated not in ("", "hours", "years"):
                raise element.error(f"the mission time cannot be in {stated}", "Use hours or years.")
            return stated or "hours"
        if element.tag != "parameter":
            return ""
        parameter = self._definitions.find(element)
        parameter.element.check()
        defined = parameter.element.get("unit")
        if stated and defined and stated != defined:
            raise element.error(f"{parameter} is defined in {defined} but used in {stated}", "Use one unit for it.")
        return stated or defined

    def _in_hours(self, built_in: Element, values: list[Value]) -> list[Value]:
        """A built-in's operands, converted to the units that it expects."""
        tag, converted = built_in.tag, []
        units = [self._unit(child) for child in built_in.children]
        in_years = any(unit.startswith("years") for unit in units)
        expected_units = BUILT_INS[tag, len(values)].units
        for child, value, unit, expected in zip(built_in.children, values, units, expected_units, strict=True):
            base, factor = _CONVERSIONS.get(unit, (unit, 1))
            if unit in _TIME_UNITS and base != expected:
                wanted = f"a value in {expected}" if expected else "a plain number"
                raise child.error(f"<{tag}> needs {wanted} here, not one in {unit}", "Check the operands' order.")
            if in_years and expected and value and unit not in _TIME_UNITS:
                cause = f"this operand of <{tag}> has no unit, while another is in years"
                raise child.error(cause, "Make it a parameter with a unit.")
            if factor != 1:
                note = f"years and fit are converted to hours (a year is {HOURS_PER_YEAR} hours, a fit 1e-9 per hour)"
                self.notes.setdefault(note, child.place)
            converted.append(None if value is None else value * factor)
        return converted

    def _calculate(self, element: Element, operands: list[Any]) -> Fraction:
        tag = element.tag
        try:
            if tag in _OPERATIONS:
                return bounded(Fraction(_OPERATIONS[tag](*operands)))
            if built_in := BUILT_INS.get((tag, len(operands))):
                law, time = built_in.law(*operands[:-1]), operands[-1]
                need(time >= 0, "a time of 0 or more")
                failed = law.at(time)[0]
                if failed == 1 and tag != "GLM":
                    self.notes.setdefault(f"a probability within 1e-{MAX_EXPONENT} of 1 is taken as 1", element.place)
                return failed
            self.notes.setdefault("each random deviate stands for its mean", element.place)
            if tag == "histogram":
                note = "a bin is read as an upper bound and a value, not as SCRAM's upper bound and weight"
                self.notes.setdefault(note, element.place)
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
