"""The maximum flow through a network. Its operands are the capacities of its edges."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np

from binenc.budget import checkpoint
from binenc.engine.networks import residues
from binenc.engine.networks.frontier import sweep
from binenc.engine.operations.base import (
    Bounds,
    Building,
    Column,
    Facts,
    Function,
    Needs,
    Operation,
    Points,
    Undefined,
    Values,
    shared_step,
)
from binenc.model import nodes
from binenc.model.nodes import SINK, SOURCE, Graph, Node
from binenc.model.numbers import Number, common_step, simplest


class Flow(Operation):
    fixes_order = True

    def bounds(self, node: Node, facts: Facts) -> Bounds:
        parts = [facts.bounds(capacity) for capacity in node.args]
        step = shared_step(parts) or common_step(value for capacity in node.args for value in facts.values(capacity))
        return Bounds(0, simplest(sum(max(part.high, 0) for part in parts)), step)

    def values(self, node: Node, parts: Sequence[Values], facts: Facts, most: int) -> Values:
        swept = sweep(node)  # values may be asked for before it is prepared
        return residues.flow_values(_measured(swept, facts), _capacities(swept, facts))

    def at(self, node: Node, operands: list[Column], points: Points) -> Column:
        columns = [operand.tolist() for operand in operands]
        return np.array([maximum_flow(node.data, [c[i] for c in columns]) for i in range(points.size)], object)

    def undefined(self, node: Node, facts: Facts) -> Iterable[Undefined]:
        for capacity in dict.fromkeys(node.args):
            if facts.bounds(capacity).low < 0:
                negative = nodes.compare("<", capacity, nodes.const(0))
                yield Undefined(negative, "a capacity is negative", "Capacities start at 0.")

    def prepare(self, node: Node, facts: Facts) -> Node:
        return sweep(node)

    def needs(self, node: Node, thresholds: Collection[Number], facts: Facts) -> Needs:
        return [(capacity, facts.values(capacity)) for capacity in node.args]

    def build(self, node: Node, thresholds: list[Number], builder: Building) -> list[Function]:
        """The lattice of residues has one row for each edge, and is built from the last up."""
        if node not in builder.unfinished:
            lattice = residues.lattice(_measured(node, builder.facts), _capacities(node, builder.facts), thresholds)
            builder.unfinished[node] = lattice, [builder.false, builder.true]
        (rows, starts), cells = builder.unfinished[node]
        while rows:
            checkpoint()
            cases = ([cells[cell] for cell in row] for row in rows[-1].tolist())
            cells[:] = builder.by_value(node.args[len(rows) - 1], cases)
            rows.pop()
        del builder.unfinished[node]
        return [cells[start] for start in starts]


def _measured(flow: Node, facts: Facts) -> Any:
    """The graph, with the step and upper bound in which `residues` counts."""
    return SimpleNamespace(data=flow.data, **facts.bounds(flow)._asdict())


def _capacities(flow: Node, facts: Facts) -> list[list[Number]]:
    """Each edge's values. A negative one is listed but never occurs, so any capacity may stand for it."""
    return [[max(value, 0) for value in facts.values(capacity)] for capacity in flow.args]


def maximum_flow(graph: Graph, capacities: Sequence[Number]) -> Number:
    """By shortest augmenting paths (Edmonds and Karp). Importing a graph library would take longer than this does."""
    spare: defaultdict[int, defaultdict[int, Number]] = defaultdict(lambda: defaultdict(int))
    for edge, capacity in zip(graph, capacities, strict=True):
        spare[edge.tail][edge.head] += capacity
        spare[edge.head][edge.tail] += capacity if edge.two_way else 0
    flow: Number = 0
    while path := _shortest_path(spare):
        checkpoint()
        more = min(spare[tail][head] for tail, head in path)
        for tail, head in path:
            spare[tail][head] -= more
            spare[head][tail] += more
        flow += more
    return flow


def _shortest_path(spare: defaultdict[int, defaultdict[int, Number]]) -> list[tuple[int, int]]:
    """Arcs with capacity to spare that lead from the source to the sink, or none."""
    came_from, queue = {SOURCE: SOURCE}, deque([SOURCE])
    while queue and SINK not in came_from:
        tail = queue.popleft()
        for head, capacity in spare[tail].items():
            if capacity > 0 and head not in came_from:
                came_from[head] = tail
                queue.append(head)
    path, head = [], SINK
    while head in came_from and head != SOURCE:
        path.append((came_from[head], head))
        head = came_from[head]
    return path
