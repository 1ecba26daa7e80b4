"""Where the paths of event trees lead, and from where a sequence can be reached."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from binenc.errors import InputError, shorten
from binenc.formats.openpsa.definitions import Definition, Definitions, is_definition, under
from binenc.formats.openpsa.elements import Element
from binenc.formats.openpsa.grammar import UNCHECKED

_ENDS = ("fork", "sequence", "branch")
_STOPS = ("sequence", "branch", "rule", "event-tree")  # the kinds of definition that a walk can go on to


class Start(NamedTuple):
    """Where a walk begins: a tree, after one of its initiating events if it has any."""

    tree: Definition
    initiators: tuple[Definition, ...] = ()  # the event, then the groups that hold it

    @property
    def name(self) -> str:
        return (self.initiators[0] if self.initiators else self.tree).name


class EventTrees:
    def __init__(self, definitions: Definitions) -> None:
        self.faults: list[InputError] = []
        self._definitions = definitions
        self._trees = definitions.of_kind("event-tree")
        self._before: dict[Element, list[Element]] = defaultdict(list)
        self._loose_ends: dict[Definition | None, list[Element]] = defaultdict(list)  # undefined ends, by tree
        self._tree_of = {d.element: d.tree for d in definitions.of_kind("sequence", "branch")}
        self._links: list[tuple[Element, Definition]] = []
        for definition in definitions.of_kind(*_STOPS):
            self._add_steps(definition)
        self._starts = list(self._initiated())

    def _add_steps(self, definition: Definition) -> None:
        pending = [definition.element]
        while pending:
            element = pending.pop()
            inside = [child for child in element.children if not is_definition(child)]
            pending += inside
            stops = self._stops(element, definition)
            self._links += [(element, stop) for stop in stops if stop.kind == "event-tree"]
            for onward in (*inside, *(stop.element for stop in stops)):
                self._before[onward].append(element)
            if element.rule.content == "branch" and not element.fault and (fault := misshapen(element)):
                self.faults.append(fault)

    def _stops(self, element: Element, owner: Definition) -> list[Definition]:
        """The definitions that an element leads to. One that could not be read may mean anything of its name."""
        if element.rule is UNCHECKED:
            scope = (f"{owner.tree.name}.",) if owner.tree else ()
            return [found for kind in _STOPS for found in self._definitions.named(element.get("name"), kind, scope)]
        found = self._definitions.targets.get(element)
        if found is None and element.tag in ("branch", "sequence"):
            self._loose_ends[owner.tree].append(element)
        return [found] if found and found.kind in _STOPS else []

    def _initiated(self) -> Iterator[Start]:
        holders: dict[Definition, list[Definition]] = defaultdict(list)
        for group in self._definitions.of_kind("initiating-event-group"):
            for member in under([group])[1:]:
                holders[member].append(group)
        for event in self._definitions.of_kind("initiating-event"):
            initiators = (event, *holders[event])
            for name in dict.fromkeys(filter(None, (d.element.get("event-tree") for d in initiators))):
                if tree := next(self._definitions.named(name, "event-tree"), None):
                    yield Start(tree, initiators)
                else:
                    cause = f"{event} starts the event tree '{shorten(name)}', which is not defined"
                    self.faults.append(event.element.error(cause, "Define it, or add the file that does."))

    def leading_to(self, sequence: Definition) -> set[Element]:
        """The elements from which a walk may reach the sequence. An undefined end may lead anywhere in its tree."""
        found, pending = {sequence.element}, [sequence.element]
        loose_ends = dict(self._loose_ends)
        while pending:
            element = pending.pop()
            fresh = {*self._before.get(element, ()), *loose_ends.pop(self._tree_of.get(element), ())} - found
            found |= fresh
            pending += fresh
        return found

    def starts_of(self, sequence: Definition) -> list[Start]:
        """Each initiating event that may lead to the sequence, and each such tree that nothing else starts."""
        leading = self.leading_to(sequence)
        starts = [start for start in self._starts if start.tree.element in leading]
        started = {start.tree for start in starts} | {tree for link, tree in self._links if link in leading}
        starts += [Start(tree) for tree in self._trees if tree.element in leading and tree not in started]
        assert sequence.tree
        return starts or [Start(sequence.tree)]


def misshapen(branch: Element) -> InputError | None:
    """A branch is any number of instructions, and then one end."""
    ends = [child for child in branch.children if child.tag in _ENDS]
    if ends == branch.children[-1:]:
        return None
    cause = f"<{branch.tag}> does not end in exactly one <fork>, <sequence> or <branch>"
    return branch.error(cause, "Give its instructions first, and then one of those.")
