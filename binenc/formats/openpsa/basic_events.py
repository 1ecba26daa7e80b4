"""Basic events as components, made when a formula first needs them. State 1 means that the event occurs."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from binenc.errors import InputError, warn
from binenc.formats.openpsa.common_causes import CommonCause, Subset
from binenc.formats.openpsa.definitions import Definition, Definitions
from binenc.formats.openpsa.elements import Element
from binenc.formats.openpsa.laws import Scaled, Unknown
from binenc.formats.openpsa.probabilities import Probabilities, Probability
from binenc.model.component import Component, renamed
from binenc.model.expression import Expression, call
from binenc.model.laws import Exponential, Tested, Time, Weibull

MAX_SUBSETS_IN_ALL = 100_000

_FAILED_IS_ONE = (1, 0)  # the values of a law's states, which are (failed, working)


class _Group(NamedTuple):
    cause: CommonCause
    positions: dict[Definition, int]
    by_size: dict[int, Probability]
    events: dict[Subset, Component]


class BasicEvents:
    """`name_of` gives a definition's name in the model, and `spare_name` one that nothing else has."""

    def __init__(
        self,
        definitions: Definitions,
        mission_time: Time,
        name_of: Callable[[Definition], str],
        spare_name: Callable[[str], str],
    ) -> None:
        self.faults: list[InputError] = []  # in probabilities, which only some questions need
        self.probabilities = Probabilities(definitions, mission_time)
        self._definitions, self._name_of, self._spare_name = definitions, name_of, spare_name
        self._independent: dict[Definition, Component] = {}
        self._groups: dict[Definition, _Group] = {}
        self._subsets = 0
        self._first_with: dict[str | Probability, Component] = {}  # a probability, or a <float>'s text

    def expression(self, event: Definition) -> Expression:
        if event.group is None:
            component = self._independent[event] = self._own_component(event)
            return component
        if event.element.children:
            warn(f"{event.element.place}: {event} takes its probability from {event.group}, so its own is not used")
        if event.group not in self._groups:
            self._groups[event.group] = self._read_group(event.group)
        group = self._groups[event.group]
        return call("or", [self._shared(group, subset) for subset in group.cause.subsets_with(group.positions[event])])

    def components(self) -> list[Component]:
        """Those that were needed, in the order of their definitions. A group's come by size."""
        found = []
        for definition in self._definitions.all:
            if definition in self._independent:
                found.append(self._independent[definition])
            elif definition in self._groups:
                events = self._groups[definition].events
                found += [events[subset] for subset in sorted(events, key=lambda subset: (len(subset), subset))]
        return found

    def _own_component(self, event: Definition) -> Component:
        """Large models repeat a few generic figures, so each is read once."""
        name, element = self._name_of(event), event.element
        if element.fault or not element.children or element.children[0].tag != "float":
            return self._component(name, self._own_probability(event))
        text = element.children[0].attributes["value"]
        if text in self._first_with:
            return renamed(self._first_with[text], name)
        component = _new_component(name, self._own_probability(event))
        if component._law is None:  # a faulty figure has a message for each place
            self._first_with[text] = component
        return component

    def _component(self, name: str, probability: Probability) -> Component:
        """Events of one law share its solution."""
        if probability in self._first_with:
            return renamed(self._first_with[probability], name)
        return self._first_with.setdefault(probability, _new_component(name, probability))

    def _own_probability(self, event: Definition) -> Probability:
        element = event.element
        if element.tag != "define-basic-event":
            return Unknown(element.error(f"{event} is not defined", "Define it, or add the file that does."))
        if not element.children and not element.fault:
            return Unknown(element.error(f"{event} has no probability", 'Give it one, such as <float value="0.01"/>.'))
        return self._probability(element, str(event))

    def _probability(self, holder: Element, subject: str) -> Probability:
        try:
            probability = self.probabilities.of(holder, subject)
        except InputError as fault:
            self.faults.append(fault)
            return Unknown(fault)
        if not isinstance(probability, Fraction):
            try:
                self.probabilities.check_now(probability, holder, subject)
            except InputError as fault:  # it may still have a value at other times
                self.faults.append(fault)
        return probability

    def _read_group(self, definition: Definition) -> _Group:
        cause = CommonCause(definition, self._definitions)
        self._subsets += cause.subsets
        if self._subsets > MAX_SUBSETS_IN_ALL:
            raise definition.element.error(
                f"with {definition}, the groups have more subsets in all than the limit of {MAX_SUBSETS_IN_ALL:,}",
                "Give factors only for the low levels, or use the beta-factor model.",
            )
        by_size: dict[int, Probability]
        try:
            whole = self._probability(cause.part("distribution"), str(definition))
            shares = cause.shares(self.probabilities.expressions)
            by_size = {size: _share_of(whole, share) for size, share in shares.items()}
        except InputError as fault:
            self.faults.append(fault)
            by_size = dict.fromkeys(cause.sizes, Unknown(fault))
        return _Group(cause, {member: i for i, member in enumerate(cause.members)}, by_size, {})

    def _shared(self, group: _Group, subset: Subset) -> Component:
        if subset not in group.events:
            name = self._spare_name(group.cause.name_of(subset))
            group.events[subset] = self._component(name, group.by_size[len(subset)])
        return group.events[subset]


def _share_of(whole: Probability, share: Fraction) -> Probability:
    if isinstance(whole, Fraction):
        return share * whole
    if isinstance(whole, Unknown) or share == 1:
        return whole
    return Scaled(share, whole) if share else share


def _new_component(name: str, probability: Probability) -> Component:
    """With a model file's keys wherever they say the same, since the checker can then solve the law itself."""
    match probability:
        case Fraction():
            return Component(name, probability)
        case Exponential(rate, repair_rate, failed_at_start=0):
            return Component(name, rate=rate, repair_rate=repair_rate or None, values=_FAILED_IS_ONE)
        case Weibull(scale, shape, shift=0):
            return Component(name, weibull={"scale": scale, "shape": shape}, values=_FAILED_IS_ONE)
        case Tested(rate, interval, first, repair_rate=None) if first in (0, interval):
            return Component(name, rate=rate, test_interval=interval, values=_FAILED_IS_ONE)
    return Component(name, lifetime=probability, values=_FAILED_IS_ONE)
