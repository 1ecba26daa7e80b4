"""A sequence of an event tree as an event: some path to it is taken, and all that this path collects holds."""

from collections.abc import Generator, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from binenc.errors import shorten, suggest
from binenc.formats.openpsa.definitions import Definition, Definitions, cycle_error, under
from binenc.formats.openpsa.elements import Element
from binenc.formats.openpsa.event_trees import Start, misshapen
from binenc.formats.openpsa.expressions import Expressions
from binenc.formats.openpsa.formulas import Formulas, Settings
from binenc.formats.openpsa.grammar import INSTRUCTIONS
from binenc.model.expression import Expression, call, constant
from binenc.model.walk import solve

MAX_STEPS = 200_000

_REACHED = constant(1)


class _History(NamedTuple):
    """All that the rest of a path can depend on. Paths with one history share what follows."""

    settings: Settings = frozenset()
    states: frozenset[tuple[str, str]] = frozenset()  # of the functional events that some <if> tests


@dataclass
class _Stretch:
    """What a run of instructions did."""

    history: _History
    collected: list[tuple[Element, Settings]] = field(default_factory=list)
    links: list[Element] = field(default_factory=list)


_Request: TypeAlias = tuple[Element, _History]
_Walking: TypeAlias = Generator[_Request, Any, Expression | None]  # None if no path from here reaches the sequence


class Walk:
    """Walks the paths from one start to one sequence. `leading` holds the elements that may lie on them."""

    def __init__(
        self, definitions: Definitions, formulas: Formulas, start: Start, sequence: Definition, leading: set[Element]
    ) -> None:
        self.used: set[Definition] = {sequence, *start.initiators}  # apart from what the formulas use
        self.skipped: dict[Element, Definition] = {}  # settings that are not supported, and what each sets
        self.notes: dict[str, str] = {}
        self._definitions, self._formulas = definitions, formulas
        self._start, self._sequence, self._leading = start, sequence, leading
        self._open: dict[Definition, None] = {}
        self._steps = 0
        self._tested = self._names("test-functional-event", "name")
        self._states = self._names("path", "state")
        self._forked = self._names("fork", "functional-event") | self._names("define-functional-event", "name")

    def _names(self, tag: str, key: str) -> set[str]:
        holders = self._definitions.of_kind("event-tree", "rule", "parameter")
        return {element.get(key) for holder in holders for element in holder.element.walk() if element.tag == tag}

    def expression(self) -> Expression:
        tree = self._start.tree
        self._check_is_first()
        paths = solve(self._step, (self._enter(tree, tree.element), _History()), {})
        if paths is None:
            cause = f"no path from '{shorten(self._start.name)}' leads to {self._sequence}"
            raise self._sequence.element.error(cause, "Choose another sequence with --top.")
        return _all([*self._initiation(), paths])

    def _check_is_first(self) -> None:
        """A tree that nothing starts may be the one that a misspelt link was meant for."""
        if self._start.initiators:
            return
        elsewhere = [d for d in self._definitions.of_kind("sequence") if d.tree is not self._start.tree]
        for holder in under(elsewhere):
            if holder.kind in ("sequence", "rule"):
                holder.element.check()
                for element in holder.element.walk():
                    if element.tag in ("event-tree", "rule") and element in self._definitions.undefined:
                        raise self._definitions.why_undefined(element)

    def _initiation(self) -> Iterable[Expression]:
        for initiator in self._start.initiators:
            initiator.check()
            initiator.element.check()
        for item in self._start.initiators[0].element.children if self._start.initiators else ():
            if item.tag == "parameter":
                note = f"the result is conditional on '{shorten(self._start.name)}': its frequency is left out"
                self.notes[note] = item.place
            elif item.tag.startswith("consequence"):
                cause = "a consequence as an initiating event is not supported"
                raise item.error(cause, "Link the trees with <event-tree> in a <define-sequence>.")
            else:
                yield self._formulas.formula(item)

    def _enter(self, definition: Definition, reference: Element) -> Element:
        """Open a tree, a branch or a rule, and give the element to go on with."""
        definition.check()
        element = definition.element
        element.check()
        if definition in self._open:
            raise cycle_error(list(self._open), definition, reference)
        self._open[definition] = None
        self.used.add(definition)
        if definition.kind != "event-tree":
            return element
        initial = [child for child in element.children if child.tag == "initial-state"]
        if len(initial) != 1:
            raise element.error(f"{definition} has {len(initial)} of <initial-state>", "Give it one.")
        return initial[0]

    def _go_to(self, reference: Element, history: _History) -> _Walking:
        definition = self._definitions.find(reference)
        onward: Expression | None = yield self._enter(definition, reference), history
        del self._open[definition]
        return onward

    def _step(self, request: _Request) -> _Walking:
        branch, history = request
        branch.check()
        options: list[Expression | None] = []
        if branch.tag == "define-sequence":
            stretch = self._run(branch.children, history, may_link=True)
            if branch is self._sequence.element:
                options.append(_REACHED)
            for link in stretch.links if not options else ():
                if link in self._leading:  # functional events belong to one tree, and settings go on to the next
                    options.append((yield from self._go_to(link, _History(stretch.history.settings))))
        else:
            if fault := misshapen(branch):
                raise fault
            *instructions, end = branch.children
            stretch = self._run(instructions, history, may_link=False)
            if end.tag != "fork" and end in self._leading:
                options.append((yield from self._go_to(end, stretch.history)))
            for path in end.children:
                if path in self._leading:
                    options.append((yield path, self._after(end, path, stretch.history)))
        onward = [option for option in options if option is not None]
        if not onward:
            return None
        collected = [self._collect(instruction, settings) for instruction, settings in stretch.collected]
        return _all([*collected, onward[0] if len(onward) == 1 else call("or", onward)])

    def _after(self, fork: Element, path: Element, history: _History) -> _History:
        self._count(path)
        event = fork.get("functional-event")
        if event not in self._tested:
            return history
        return _History(history.settings, frozenset((dict(history.states) | {event: path.get("state")}).items()))

    def _collect(self, instruction: Element, settings: Settings) -> Expression:
        if instruction.tag == "collect-expression":
            raise instruction.error(
                f"a path to {self._sequence} has a <collect-expression>, which is not supported",
                "Make the number a basic event, and collect that with <collect-formula>.",
            )
        instruction.check()
        return self._formulas.formula(instruction.children[0], settings)

    def _run(self, instructions: list[Element], history: _History, may_link: bool) -> _Stretch:
        stretch = _Stretch(history)
        pending: list[Element | Definition] = [*reversed(instructions)]  # a definition marks the end of that rule
        while pending:
            item = pending.pop()
            if isinstance(item, Definition):
                del self._open[item]
                continue
            self._count(item)
            if item.tag == "block":
                pending += reversed(item.children)
            elif item.tag == "if":
                pending += self._chosen(item, stretch.history)
            elif item.tag == "rule":
                rule = self._definitions.find(item)
                pending += [rule, *reversed(self._enter(rule, item).children)]
            elif (item.tag == "event-tree" and not may_link) or (item.tag != "event-tree" and stretch.links):
                cause = "a link to an event tree is not the last instruction of a sequence"
                raise item.error(cause, "Move it to the end of a <define-sequence>.")
            elif item.tag == "event-tree":
                stretch.links.append(item)
            elif item.tag.startswith("collect-"):
                stretch.collected.append((item, stretch.history.settings))
            else:
                stretch.history = self._set(item, stretch.history)
        return stretch

    def _set(self, instruction: Element, history: _History) -> _History:
        instruction.check()
        target, value = self._definitions.find(instruction), instruction.children[0]
        if target.kind in ("basic-event", "parameter") or instruction.get("direction") in ("backward", "both"):
            self.skipped[instruction] = target
            return history
        settings = dict(history.settings) | {target: value if target.kind == "gate" else value.truth()}
        self._count(instruction, len(settings) // 20)
        return _History(frozenset(settings.items()), history.states)

    def _chosen(self, choice: Element, history: _History) -> list[Element]:
        condition, *options = choice.children
        if condition.tag in INSTRUCTIONS or any(option.tag not in INSTRUCTIONS for option in options):
            raise choice.error("the parts of <if> are out of order", "Give a condition, then one or two instructions.")
        targets = self._definitions.targets
        self.used.update(targets[e] for e in condition.walk() if e.tag == "parameter" and e in targets)
        expressions = Expressions(self._definitions, partial(self._test, history))
        expressions.notes = self.notes
        holds = expressions.value(condition)
        self._count(choice, expressions.evaluated)
        if holds is None:
            raise condition.error("an <if> that depends on the mission time is not supported", "Use a parameter.")
        return options[:1] if holds else options[1:]

    def _test(self, history: _History, test: Element) -> bool:
        if test.tag == "test-functional-event":
            if (name := test.get("name")) not in self._forked:
                raise test.error(f"there is no functional event '{shorten(name)}'", suggest(name, sorted(self._forked)))
            if (state := test.get("state")) not in self._states:
                self.notes.setdefault(f"no path has the state '{shorten(state)}', so this test never holds", test.place)
            return (name, state) in history.states
        initiator = self._definitions.find(test)
        if not self._start.initiators:
            raise test.error(f"no initiating event starts {self._start.tree}", "Name it in an event-tree attribute.")
        return initiator in self._start.initiators

    def _count(self, element: Element, steps: int = 1) -> None:
        self._steps += steps
        if self._steps > MAX_STEPS:
            cause = f"the paths to {self._sequence} take more steps than the limit of {MAX_STEPS:,}"
            raise element.error(cause, "Split the sequence into several.")


def _all(conditions: list[Expression]) -> Expression:
    """Their conjunction, without the "true" at the end of a path."""
    kept = [condition for condition in conditions if condition is not _REACHED] or [_REACHED]
    return kept[0] if len(kept) == 1 else call("and", kept)
