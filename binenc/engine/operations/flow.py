"""The maximum flow through a network. Its operands are the capacities of its edges."""

import math
from collections import defaultdict, deque
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from binenc.budget import checkpoint
from binenc.engine.networks import partitions, residues
from binenc.engine.networks.lattice import Lattice
from binenc.engine.networks.undirected import as_mesh
from binenc.engine.operations.base import Bounds, Column, Facts, Points
from binenc.engine.operations.network import NetworkOperation
from binenc.model import nodes
from binenc.model.nodes import SINK, SOURCE, Graph, Node
from binenc.model.numbers import Number, simplest


class Flow(NetworkOperation):
    def bounds(self, node: Node, facts: Facts) -> Bounds:
        """No more can pass than can leave the source, or enter the sink."""
        edges = list(zip(node.data, node.args, strict=True))
        beside = ([capacity for edge, capacity in edges if end in edge[:2]] for end in (SOURCE, SINK))
        cuts = [sum(max(facts.bounds(capacity).high, 0) for capacity in cut) for cut in beside]
        return Bounds(0, simplest(min(cuts)), self.step(node, facts))

    def capped_values(self, node: Node, cap: Number, facts: Facts) -> list[Number]:
        if cap <= _least_positive(node, facts):
            return sorted({0, cap})
        prepared, step = self.prepare(node, facts), facts.bounds(node).step
        if prepared.is_constant:
            return [0]
        multiples = residues.flow_values(prepared, _capacities(prepared, step, facts), _in_steps(cap, step))
        return [min(simplest(multiple * step), cap) for multiple in multiples]

    def at(self, node: Node, operands: list[Column], points: Points) -> Column:
        columns = [operand.tolist() for operand in operands]
        return np.array([maximum_flow(node.data, [c[i] for c in columns]) for i in range(points.size)], object)

    def prepare(self, node: Node, facts: Facts) -> Node:
        kept = [i for i, capacity in enumerate(node.args) if facts.bounds(capacity).high > 0]
        order = [kept[i] for i in residues.useful_order(tuple(node.data[i] for i in kept))]
        if not order:
            return nodes.const(0)
        return nodes.make(node.op, (node.args[i] for i in order), tuple(node.data[i] for i in order))

    def lattices(self, node: Node, thresholds: Sequence[Number], facts: Facts) -> list[Lattice]:
        """A demand that any working route meets is a question of connectivity, which has far fewer states."""
        if thresholds[-1] <= _least_positive(node, facts) and (found := as_mesh(node.data, node.args)):
            mesh, operands = found
            values = [facts.values(operand) for operand in operands]
            return [partitions.lattice(mesh, operands, values, threshold) for threshold in thresholds]
        step = facts.bounds(node).step
        return [residues.lattice(node, _capacities(node, step, facts), [_in_steps(t, step) for t in thresholds])]


def _least_positive(flow: Node, facts: Facts) -> Number:
    return min((value for capacity in set(flow.args) for value in facts.values(capacity) if value > 0), default=0)


def _in_steps(amount: Number, step: Number) -> int:
    return math.ceil(Fraction(amount, step))


def _capacities(flow: Node, step: Number, facts: Facts) -> residues.Capacities:
    """A negative value is listed but never occurs, so any capacity may stand for it."""
    return {capacity: [max(value, 0) // step for value in facts.values(capacity)] for capacity in set(flow.args)}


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
