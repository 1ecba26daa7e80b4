"""What an expression comes to as a probability: a number, or a law in the mission time."""

from fractions import Fraction
from functools import partial
from math import prod
from typing import TypeAlias

from binenc.errors import InputError
from binenc.formats.openpsa.definitions import Definitions, under
from binenc.formats.openpsa.elements import Element
from binenc.formats.openpsa.expressions import Expressions
from binenc.formats.openpsa.grammar import MISSION_TIME
from binenc.formats.openpsa.laws import BUILT_INS, Computed, Scaled
from binenc.model.laws import Law, Time
from binenc.model.numbers import rounded

Probability: TypeAlias = Fraction | Law

_COMPARISONS = ("lt", "gt", "leq", "geq", "eq", "df")


class Probabilities:
    def __init__(self, definitions: Definitions, mission_time: Time) -> None:
        self.expressions = Expressions(definitions)
        self._definitions = definitions
        self._now = None if isinstance(mission_time, str) else self.expressions.at(Fraction(mission_time))

    def of(self, holder: Element, subject: str) -> Probability:
        """The probability that `holder` has as its one child. Messages call it that of `subject`."""
        holder.check()
        expression = holder.children[0]
        constant = self.expressions.value(expression)
        if constant is not None:
            return _checked(constant, holder, subject)
        return self._plain_law(expression) or self._computed(holder, subject)

    def check_now(self, holder: Element, subject: str) -> None:
        """Try a probability that varies at the mission time, which brings out its faults and warnings."""
        if self._now and (p := self._now.value(holder.children[0])) is not None:
            _checked(p, holder, subject)

    def _plain_law(self, expression: Element) -> Law | None:
        """The law of a built-in whose time is the mission time, or of a fixed share of one."""
        element = self._through_parameters(expression)
        if element.tag != "mul":
            return self._built_in(element)
        values = [self.expressions.value(child) for child in element.children]
        varying = [child for child, value in zip(element.children, values, strict=True) if value is None]
        whole = self._built_in(self._through_parameters(varying[0])) if len(varying) == 1 else None
        if whole is None or not all(value is None or 0 <= value <= 1 for value in values):
            return None
        return Scaled(prod((value for value in values if value is not None), start=Fraction(1)), whole)

    def _built_in(self, element: Element) -> Law | None:
        operands = self.expressions.operands_of.get(element)
        if operands is None or None in operands[:-1] or not self._is_mission_time(element.children[-1]):
            return None
        try:
            return BUILT_INS[element.tag, len(operands)].law(*operands[:-1])
        except InputError as error:
            raise element.error(f"<{element.tag}> {error.cause}", error.remedy) from None

    def _is_mission_time(self, element: Element) -> bool:
        """Whether it is the mission time itself. A parameter in years would multiply it."""
        if element.tag == "parameter" and "years" in (element.get("unit"), self._unit_of(element)):
            return False
        return self._through_parameters(element).tag in MISSION_TIME

    def _unit_of(self, reference: Element) -> str:
        return self._definitions.find(reference).element.get("unit")

    def _through_parameters(self, element: Element) -> Element:
        """What a chain of parameters stands for. It has been evaluated, so it has an end."""
        while element.tag == "parameter":
            element = self._definitions.find(element).element.children[0]
        return element

    def _computed(self, holder: Element, subject: str) -> Law:
        """Any other function of the time, with the times at which it is known to jump."""
        targets = self._definitions.targets
        parameters = under(targets[element] for element in holder.walk() if element in targets)
        parts: list[Law] = []
        switches: set[Fraction] = set()
        for source in (holder, *(parameter.element for parameter in parameters)):
            for element in () if source.fault else source.walk():
                try:
                    if element.tag in _COMPARISONS:
                        switches |= self._compared_times(element)
                    elif (element.tag, len(element.children)) in BUILT_INS:
                        self.expressions.value(element)
                        parts += filter(None, [self._built_in(element)])
                except InputError:  # in a branch that may never be taken
                    continue
        function = partial(_at_time, self.expressions, holder, subject)
        return Computed(function, tuple(dict.fromkeys(parts)), tuple(sorted(switches)))

    def _compared_times(self, comparison: Element) -> set[Fraction]:
        values = [self.expressions.value(child) for child in comparison.children]
        if not any(map(self._is_mission_time, comparison.children)):
            return set()
        return {value for value in values if value is not None}


def _at_time(expressions: Expressions, holder: Element, subject: str, time: Fraction) -> Fraction:
    p = expressions.at(time).value(holder.children[0])
    assert p is not None
    return _checked(p, holder, f"at the time {rounded(time, 6):g}, {subject}")


def _checked(p: Fraction, holder: Element, subject: str) -> Fraction:
    if not 0 <= p.numerator <= p.denominator:
        shown = f"1 + {rounded(p - 1, 3):g}" if rounded(p, 12) == 1 else f"{rounded(p, 12):g}"
        raise holder.error(f"{subject} has the probability {shown}", "Give a number from 0 to 1.")
    return p
