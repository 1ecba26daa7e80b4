"""What an expression comes to as a probability: a number, or a law in the mission time."""

from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import permutations
from math import prod
from typing import NamedTuple, TypeAlias

from binenc.errors import InputError
from binenc.formats.openpsa.definitions import Definition, Definitions, under
from binenc.formats.openpsa.elements import Element
from binenc.formats.openpsa.expressions import Expressions
from binenc.formats.openpsa.grammar import MISSION_TIME
from binenc.formats.openpsa.laws import BUILT_INS, Computed, Scaled
from binenc.model.laws import Law, Time
from binenc.model.numbers import rounded

Probability: TypeAlias = Fraction | Law

_COMPARISONS = ("lt", "gt", "leq", "geq", "eq", "df")
_MAY_JUMP = (*_COMPARISONS, "floor", "ceil", "mod", "periodic-test")
_BUILT_IN_TAGS = {tag for tag, _ in BUILT_INS}


class _Shape(NamedTuple):
    """What is known of how a formula changes in time."""

    laws: set[Law]
    switches: set[Fraction | None]  # None stands for jumps at unknown times


class Probabilities:
    def __init__(self, definitions: Definitions, mission_time: Time) -> None:
        self.expressions = Expressions(definitions)
        self._definitions = definitions
        self._meanings: dict[Element, Element] = {}
        self._shapes: dict[frozenset[Definition], _Shape] = {}  # of the parameters that a formula names
        self._now = None if isinstance(mission_time, str) else Fraction(mission_time)

    def of(self, holder: Element, subject: str) -> Probability:
        """The probability that `holder` has as its one child. Messages call it that of `subject`."""
        holder.check()
        expression = holder.children[0]
        constant = self.expressions.value(expression)
        if constant is not None:
            return _checked(constant, holder, subject)
        return self._plain_law(expression) or self._computed(holder, subject)

    def check_now(self, law: Law, holder: Element, subject: str) -> None:
        """Try the law of `holder` at the mission time, which brings out its faults and warnings."""
        if self._now is None:
            return
        if not isinstance(law, Computed) and all(self._now < scale for scale in law.time_scales):
            return  # a built-in can only warn of being taken as 1, and is still far from that
        if (p := self.expressions.at(self._now).value(holder.children[0])) is not None:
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
        passed = []
        while element.tag == "parameter":
            passed.append(element)
            element = self._meanings.get(element) or self._definitions.find(element).element.children[0]
        self._meanings |= dict.fromkeys(passed, element)
        return element

    def _computed(self, holder: Element, subject: str) -> Law:
        """Any other function of the time, with the times at which it is known to jump."""
        targets = self._definitions.targets
        named = frozenset(targets[element] for element in holder.walk() if element in targets)
        if named not in self._shapes:
            self._shapes[named] = self._shape(parameter.element for parameter in under(named))
        own, shared = self._shape([holder]), self._shapes[named]
        switches = own.switches | shared.switches
        known = None if None in switches else tuple(sorted(time for time in switches if time is not None))
        return Computed(partial(_at_time, self.expressions, holder, subject), tuple(own.laws | shared.laws), known)

    def _shape(self, sources: Iterable[Element]) -> _Shape:
        shape = _Shape(set(), set())
        for element in (element for source in sources if not source.fault for element in source.walk()):
            may_jump = element.tag in _MAY_JUMP
            with suppress(InputError):  # in a branch that may never be taken
                if (may_jump or element.tag in _BUILT_IN_TAGS) and self.expressions.value(element) is None:
                    if law := self._built_in(element):
                        shape.laws.add(law)
                    elif may_jump:
                        shape.switches.add(self._compared_time(element))
        return shape

    def _compared_time(self, element: Element) -> Fraction | None:
        """The number that it compares the mission time itself with, if that is what it does."""
        if element.tag not in _COMPARISONS:
            return None
        for time, other in permutations(element.children):
            if self._is_mission_time(time):
                return self.expressions.value(other)
        return None


def _at_time(expressions: Expressions, holder: Element, subject: str, time: Fraction) -> Fraction:
    p = expressions.at(time).value(holder.children[0])
    assert p is not None
    return _checked(p, holder, f"at the time {rounded(time, 6):g}, {subject}")


def _checked(p: Fraction, holder: Element, subject: str) -> Fraction:
    if not 0 <= p.numerator <= p.denominator:
        shown = f"1 + {rounded(p - 1, 3):g}" if rounded(p, 12) == 1 else f"{rounded(p, 12):g}"
        raise holder.error(f"{subject} has the probability {shown}", "Give a number from 0 to 1.")
    return p
