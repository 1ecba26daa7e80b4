"""Flow networks with multi-state capacities."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from binenc.errors import InputError, warn
from binenc.model.branches import Branch, GraphReader, NodeCapacity, lower_capacities
from binenc.model.expression import Expression
from binenc.model.nodes import SINK, SOURCE, Edge, Node, make
from binenc.model.systems import System
from binenc.model.variable import Variable
from binenc.model.walk import reachable


@dataclass(frozen=True, init=False)
class Network(System):
    """S is the maximum flow from the sources to the sinks, all added together.

    `arcs` run one way and `links` either way. Each is (from, to, capacity), where the capacity is a component,
    its name, a defined name or a number. `nodes` maps a node to the capacity that limits the flow through it.
    """

    sources: tuple[str, ...]
    sinks: tuple[str, ...]
    arcs: tuple[Branch, ...]
    links: tuple[Branch, ...]
    nodes: tuple[NodeCapacity, ...]
    _given: tuple[Expression, ...] = field(compare=False, repr=False)

    def __init__(
        self,
        source: str | int | Iterable[str | int],
        sink: str | int | Iterable[str | int],
        arcs: Iterable[Sequence[object]] = (),
        links: Iterable[Sequence[object]] = (),
        nodes: Mapping[Any, object] | None = None,
    ) -> None:
        reader = GraphReader("capacity")
        vars(self).update(arcs=reader.branches("arcs", arcs), links=reader.branches("links", links))
        if not self.arcs and not self.links:
            raise InputError("the network has no arcs and no links", "List them as [from, to, capacity].")
        vars(self).update(
            sources=reader.terminals("source", source),
            sinks=reader.terminals("sink", sink),
            nodes=reader.node_capacities(nodes),
            _given=tuple(reader.components),
        )
        if both := set(self.sources) & set(self.sinks):
            raise InputError(f"node '{min(both)}' is both a source and a sink", "Make it one or the other.")

    def _lower(self, variables: Sequence[Variable], define: Mapping[str, Node] | None = None) -> Node:
        capacities = lower_capacities({"arcs": self.arcs, "links": self.links}, self.nodes, variables, define or {})
        self._warn_of_gaps()
        groups = self._edges()
        operands = [capacity for capacity, group in zip(capacities, groups, strict=True) for _ in group]
        return make("flow", operands, tuple(edge for group in groups for edge in group))

    def _edges(self) -> list[list[Edge]]:
        """The edges that stand for each arc, link and limited node in turn.

        A limited node is split into an entrance and an exit, with an arc between them. A link at such a node becomes
        two opposite arcs: that allows no more flow, since opposite flows cancel.
        """
        limited = {name for name, _ in self.nodes}
        index = {(name, "entrance"): SOURCE for name in self.sources}
        index |= {(name, "exit" if name in limited else "entrance"): SINK for name in self.sinks}

        def entrance(name: str) -> int:
            return index.setdefault((name, "entrance"), len(index))

        def exit_(name: str) -> int:
            return index.setdefault((name, "exit"), len(index)) if name in limited else entrance(name)

        def arc(tail: str, head: str) -> Edge:
            return Edge(exit_(tail), entrance(head), two_way=False)

        groups = [[arc(tail, head)] for tail, head, _ in self.arcs]
        for a, b, _ in self.links:
            if a in limited or b in limited:
                groups.append([arc(a, b), arc(b, a)])
            else:
                groups.append([Edge(entrance(a), entrance(b), two_way=True)])
        return groups + [[Edge(entrance(name), exit_(name), two_way=False)] for name, _ in self.nodes]

    def _warn_of_gaps(self) -> None:
        steps = [(a, b) for a, b, _ in self.arcs + self.links] + [(b, a) for a, b, _ in self.links]
        reached = reachable(self.sources, steps)
        if lost := [sink for sink in self.sinks if sink not in reached]:
            outcome = "the flow is 0" if len(lost) == len(self.sinks) else "it receives no flow"
            warn(f"no route leads from a source to the sink '{lost[0]}', so {outcome}")
        elif (node := self._dead_end()) is not None:
            warn(f"no flow can pass through the node '{node}'. Check its spelling and its arcs' directions")

    def _dead_end(self) -> str | None:
        """An inner node that flow cannot enter by one branch and leave by another, as a mistyped one."""
        branches = self.arcs + self.links
        degree = Counter(end for branch in branches for end in branch[:2])
        linked = {end for link in self.links for end in link[:2]}
        passable = linked | ({arc[0] for arc in self.arcs} & {arc[1] for arc in self.arcs})
        inner = (node for node in degree if node not in self.sources and node not in self.sinks)
        return next((node for node in inner if degree[node] == 1 or node not in passable), None)

    def _definition(self) -> str:
        limited = f", nodes of limited capacity: {len(self.nodes)}" if self.nodes else ""
        return (
            f"S is the maximum flow from {', '.join(self.sources)} to {', '.join(self.sinks)} "
            f"(one-way arcs: {len(self.arcs)}, two-way links: {len(self.links)}{limited})."
        )

    def _keys(self) -> dict[str, object]:
        optional = {"arcs": list(map(list, self.arcs)), "links": list(map(list, self.links)), "nodes": dict(self.nodes)}
        given = {key: entries for key, entries in optional.items() if entries}
        return {"kind": "network", "source": list(self.sources), "sink": list(self.sinks), **given}

    def _expressions(self) -> Iterable[Expression]:
        return self._given
