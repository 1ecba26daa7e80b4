"""Gates and their Boolean formulas, as expressions."""

from collections import defaultdict
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from binenc.errors import warn
from binenc.formats.openpsa.definitions import Definition, Definitions, cycle_error
from binenc.formats.openpsa.elements import Element
from binenc.formats.openpsa.grammar import GRAMMAR
from binenc.model.caching import cached_property
from binenc.model.expression import Expression, atleast, call, constant, sy
from binenc.model.nodes import Node
from binenc.model.walk import solve

MAX_REBUILT = 1_000_000

# What an event tree has set on the way: a house event's value, or a gate's formula.
Settings: TypeAlias = frozenset[tuple[Definition, bool | Element]]

_CONNECTIVES: dict[str, Callable[[list[Expression]], Expression]] = {
    "and": lambda args: call("and", args),
    "or": lambda args: call("or", args),
    "xor": lambda args: call("xor", args),
    "not": lambda args: ~args[0],
    "nand": lambda args: ~call("and", args),
    "nor": lambda args: ~call("or", args),
    "imply": lambda args: ~args[0] | args[1],
    # The format makes iff associative, so it is a parity and not "all are equal".
    "iff": lambda args: call("xor", args) if len(args) % 2 else ~call("xor", args),
}


@dataclass(eq=False)
class _Variant:
    """The fault trees under one set of settings. An event that they do not affect is shared with the plain trees."""

    settings: dict[Definition, bool | Element] = field(default_factory=dict)
    affected: set[Definition] = field(default_factory=set)
    built: dict[Definition, Expression] = field(default_factory=dict)


_Request: TypeAlias = tuple[Element, _Variant]


class Formulas:
    """Builds the formulas that are asked for, and the events under them."""

    def __init__(self, definitions: Definitions, basic_event: Callable[[Definition], Expression]) -> None:
        self.forms: dict[Definition, dict[Node, Expression]] = {}  # each event that was built, in all its forms
        self._definitions, self._basic_event = definitions, basic_event
        self._plain = _Variant()
        self._variants: dict[Settings, _Variant] = {frozenset(): self._plain}
        self._open: dict[tuple[Definition, _Variant], None] = {}
        self._rebuilt = 0

    def gate(self, gate: Definition) -> Expression:
        gate.check()
        gate.element.check()
        self._open[gate, self._plain] = None
        return self._keep(gate, self._plain, self.formula(gate.element.children[0]))

    def formula(self, element: Element, settings: Settings = frozenset()) -> Expression:
        if settings not in self._variants:
            self._variants[settings] = self._variant(settings, element)
        expression: Expression = solve(self._step, (element, self._variants[settings]), {})
        return expression

    def _step(self, request: _Request) -> Generator[_Request, Any, Expression]:
        element, variant = request
        if element.tag in GRAMMAR["constant"]:
            return constant(int(element.truth()))
        args: list[Expression] = []
        # References are most of a file, so they are looked up here instead of costing a request each.
        for child in element.children or [element]:
            if "name" not in child.rule.required:
                args.append((yield child, variant))
                continue
            event = self._definitions.find(child)
            holder = variant if event in variant.affected else self._plain
            built = holder.built.get(event)
            if built is None:
                source = self._source(event, holder, child)
                built = self._keep(event, holder, (yield source, holder) if isinstance(source, Element) else source)
            args.append(built)
        if not element.children:
            return args[0]
        return _CONNECTIVES[element.tag](args) if element.tag in _CONNECTIVES else _count(element, args)

    def _source(self, event: Definition, variant: _Variant, reference: Element) -> Element | Expression:
        """Start on an event: its expression, or the formula that will give it."""
        if (event, variant) in self._open:
            raise cycle_error([gate for gate, _ in self._open], event, reference)
        self._open[event, variant] = None
        if event.kind == "basic-event":
            return self._basic_event(event)
        if event in variant.settings:
            setting = variant.settings[event]
            return setting if isinstance(setting, Element) else constant(int(setting))
        event.element.check()
        return event.element.children[0] if event.element.children else constant(0)

    def _keep(self, event: Definition, variant: _Variant, expression: Expression) -> Expression:
        del self._open[event, variant]
        kept = variant.built[event] = self.forms.setdefault(event, {}).setdefault(expression._node, expression)
        return kept

    def _variant(self, settings: Settings, formula: Element) -> _Variant:
        values = dict(settings)
        affected, pending = set(values), list(values)
        while pending:
            users = self._users[pending.pop()] - affected
            affected |= users
            pending += users
        self._rebuilt += len(affected)
        if self._rebuilt > MAX_REBUILT:
            cause = f"the settings on the paths to this sequence change more gates than the limit of {MAX_REBUILT:,}"
            raise formula.error(cause, "Split the sequence into several.")
        return _Variant(values, affected)

    @cached_property
    def _users(self) -> dict[Definition, set[Definition]]:
        users: dict[Definition, set[Definition]] = defaultdict(set)
        for gate in self._definitions.of_kind("gate"):
            for event in gate.inputs:
                users[event].add(gate)
        return users


def _count(element: Element, args: list[Expression]) -> Expression:
    n = len(args)
    low = int(element.number("min", whole=True))
    high = min(int(element.number("max", whole=True)), n) if element.tag == "cardinality" else n
    if min(low, high) < 0:
        raise element.error(f"<{element.tag}> has a negative bound", "Give 0 or more.")
    if low > high:
        warn(f"{element.place}: <{element.tag}> is never true, since its min is above {high}")
        return atleast(n + 1, args)
    return atleast(low, args) if high == n else sy(range(low, high + 1), args)
