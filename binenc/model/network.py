"""Flow networks with multi-state capacities."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from binenc.errors import InputError, located, shorten, suggest, warn
from binenc.model import nodes
from binenc.model.component import Component, clean_name
from binenc.model.nodes import SINK, SOURCE, Edge, Node
from binenc.model.numbers import Number, describe, to_list, to_number
from binenc.model.systems import System
from binenc.model.variable import Variable
from binenc.model.walk import reachable

Branch: TypeAlias = tuple[str, str, str | Number]


@dataclass(frozen=True, init=False)
class Network(System):
    """S is the maximum flow from the sources to the sinks.

    `arcs` run one way and `links` either way. Each is (from, to, capacity), where the capacity is a
    component, a component's name or a number.
    """

    sources: tuple[str, ...]
    sinks: tuple[str, ...]
    arcs: tuple[Branch, ...]
    links: tuple[Branch, ...]

    def __init__(
        self,
        source: str | int | Iterable[str | int],
        sink: str | int | Iterable[str | int],
        arcs: Iterable[Sequence[object]] = (),
        links: Iterable[Sequence[object]] = (),
    ) -> None:
        object.__setattr__(self, "arcs", tuple(_branches("arcs", arcs)))
        object.__setattr__(self, "links", tuple(_branches("links", links)))
        if not self.arcs and not self.links:
            raise InputError("the network has no arcs and no links", "List them as [from, to, capacity].")
        known = dict.fromkeys(end for branch in self.arcs + self.links for end in branch[:2])
        object.__setattr__(self, "sources", _terminals("source", source, known))
        object.__setattr__(self, "sinks", _terminals("sink", sink, known))
        if both := set(self.sources) & set(self.sinks):
            raise InputError(f"node '{min(both)}' is both a source and a sink", "Make it one or the other.")

    def _lower(self, variables: Sequence[Variable]) -> Node:
        by_name = {variable.name: variable for variable in variables}
        index = dict.fromkeys(self.sources, SOURCE) | dict.fromkeys(self.sinks, SINK)
        edges, capacities = [], []
        for key, branches in (("arcs", self.arcs), ("links", self.links)):
            for number, (tail, head, capacity) in enumerate(branches, 1):
                with located(f"{key}, entry {number}"):
                    capacities.append(_capacity(capacity, by_name))
                edges.append(
                    Edge(index.setdefault(tail, len(index)), index.setdefault(head, len(index)), key == "links")
                )
        steps = [(a, b) for a, b, _ in self.arcs + self.links] + [(b, a) for a, b, _ in self.links]
        reached = reachable(self.sources, steps)
        if lost := [sink for sink in self.sinks if sink not in reached]:
            outcome = "the flow is 0" if len(lost) == len(self.sinks) else "it receives no flow"
            warn(f"no route leads from a source to the sink '{lost[0]}', so {outcome}")
        elif (node := self._dead_end()) is not None:
            warn(f"no flow can pass through the node '{node}'. Check its spelling and its arcs' directions")
        named = {capacity for _, _, capacity in self.arcs + self.links}
        if unused := [name for name in by_name if name not in named]:
            warn(f"the component '{unused[0]}' is the capacity of no arc or link")
        return nodes.make("flow", capacities, tuple(edges))

    def _dead_end(self) -> str | None:
        """An inner node that flow cannot enter by one branch and leave by another, as a mistyped one."""
        branches = self.arcs + self.links
        degree = Counter(end for branch in branches for end in branch[:2])
        linked = {end for link in self.links for end in link[:2]}
        passable = linked | ({arc[0] for arc in self.arcs} & {arc[1] for arc in self.arcs})
        inner = (node for node in degree if node not in self.sources and node not in self.sinks)
        return next((node for node in inner if degree[node] == 1 or node not in passable), None)

    def _definition(self) -> str:
        return (
            f"S is the maximum flow from {', '.join(self.sources)} to {', '.join(self.sinks)} "
            f"(one-way arcs: {len(self.arcs)}, two-way links: {len(self.links)})."
        )


def _node_name(raw: object) -> str:
    if isinstance(raw, bool) or not isinstance(raw, str | int):
        raise InputError(f"expected a node, not {describe(raw)}", "Name a node with text or a whole number.")
    return clean_name(str(raw))


def _terminals(key: str, raw: object, known: dict[str, None]) -> tuple[str, ...]:
    with located(key):
        names = [
            _node_name(item) for item in (raw if isinstance(raw, Iterable) and not isinstance(raw, str) else [raw])
        ]
        if not names:
            raise InputError("the list is empty", "Name at least one node.")
        for name in names:
            if name not in known:
                raise InputError(f"no arc or link touches the node '{shorten(name)}'", suggest(name, known))
    return tuple(dict.fromkeys(names))


def _branches(key: str, raw: object) -> Iterator[Branch]:
    with located(key):
        entries = to_list(raw, ordered=False)
    for number, entry in enumerate(entries, 1):
        with located(f"{key}, entry {number}"):
            parts = to_list(entry)
            if len(parts) != 3:
                raise InputError(f"has {len(parts)} parts", "Write [from, to, capacity].")
            capacity = parts[2].name if isinstance(parts[2], Component) else parts[2]
            branch = (
                _node_name(parts[0]),
                _node_name(parts[1]),
                clean_name(capacity) if isinstance(capacity, str) else to_number(capacity),
            )
        yield branch


def _capacity(capacity: str | Number, by_name: dict[str, Variable]) -> Node:
    if isinstance(capacity, str) and capacity in by_name:
        node = nodes.value(by_name[capacity])
    else:
        try:
            node = nodes.const(to_number(capacity))
        except InputError:
            raise InputError(f"unknown component '{shorten(capacity)}'", suggest(str(capacity), by_name)) from None
    if node.low < 0:
        raise InputError(f"the capacity '{shorten(capacity)}' can be negative", "Capacities start at 0.")
    return node
