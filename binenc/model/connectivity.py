"""Two-terminal, k-terminal and all-terminal connectivity, with links and nodes that can fail or degrade."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from binenc.errors import InputError, shorten, warn
from binenc.model.branches import Branch, GraphReader, NodeCapacity, lower_capacities
from binenc.model.expression import Expression
from binenc.model.nodes import Node, make
from binenc.model.systems import System
from binenc.model.variable import Variable
from binenc.model.walk import reachable

ALL = "all"


class Mesh(NamedTuple):
    """The data of a "connectivity" node. Vertices are numbered from 0."""

    parts: tuple[tuple[int, ...], ...]  # for each operand, the two ends of its link or the one vertex that it is
    terminals: tuple[int, ...]


@dataclass(frozen=True, init=False)
class Connectivity(System):
    """S is the highest v at which the links and nodes of value v or more connect all the terminals, or else 0.

    `terminals` lists nodes, or is "all". A link is (one end, the other, its value), where the value is a component,
    its name, a defined name or a number. `nodes` maps a node to its value; any other node is perfect.
    """

    terminals: tuple[str, ...]
    links: tuple[Branch, ...]
    nodes: tuple[NodeCapacity, ...]
    _all: bool = field(compare=False, repr=False)
    _given: tuple[Expression, ...] = field(compare=False, repr=False)

    def __init__(
        self,
        terminals: str | Iterable[str | int],
        links: Iterable[Sequence[object]],
        nodes: Mapping[Any, object] | None = None,
    ) -> None:
        reader = GraphReader("component")
        vars(self).update(links=reader.branches("links", links), _all=isinstance(terminals, str) and terminals == ALL)
        if not self.links:
            raise InputError("the network has no links", "List them as [from, to, component].")
        remedy = 'List two nodes or more, as in ["a", "d"], or write "all".'
        if isinstance(terminals, str) and not self._all:
            raise InputError(f"expected a list, not '{shorten(terminals)}'", remedy, place="terminals")
        vars(self).update(
            terminals=tuple(reader.known) if self._all else reader.terminals("terminals", terminals),
            nodes=reader.node_capacities(nodes),
            _given=tuple(reader.components),
        )
        if len(self.terminals) < 2:
            raise InputError(f"'{shorten(self.terminals[0])}' is the only terminal", remedy, place="terminals")

    def _lower(self, variables: Sequence[Variable], define: Mapping[str, Node] | None = None) -> Node:
        operands = lower_capacities({"links": self.links}, self.nodes, variables, define or {})
        self._warn_of_gaps()
        index = {name: i for i, name in enumerate(dict.fromkeys(end for link in self.links for end in link[:2]))}
        parts = [*((index[a], index[b]) for a, b, _ in self.links), *((index[name],) for name, _ in self.nodes)]
        return make("connectivity", operands, Mesh(tuple(parts), tuple(index[name] for name in self.terminals)))

    def _warn_of_gaps(self) -> None:
        first = self.terminals[0]
        reached = reachable([first], [step for a, b, _ in self.links for step in ((a, b), (b, a))])
        if lost := [name for name in self.terminals if name not in reached]:
            warn(f"no route joins the terminals '{first}' and '{lost[0]}', so S is 0. Check the nodes' spelling")

    def _definition(self) -> str:
        joined = f"all {len(self.terminals)} nodes" if self._all else shorten(", ".join(self.terminals), 200)
        return (
            f"S says whether the links and nodes that work connect {joined} "
            f"(links: {len(self.links)}, nodes that can fail: {len(self.nodes)}). "
            "It is 0 if not, and otherwise the highest v such that those of value v or more are enough."
        )

    def _keys(self) -> dict[str, object]:
        keys: dict[str, object] = {
            "kind": "connectivity",
            "terminals": ALL if self._all else list(self.terminals),
            "links": list(map(list, self.links)),
        }
        if self.nodes:
            keys["nodes"] = dict(self.nodes)
        return keys

    def _expressions(self) -> Iterable[Expression]:
        return self._given
