"""The highest value at which a network's parts join its terminals. Its operands are its links and failing nodes."""

import heapq
from collections import defaultdict, deque
from collections.abc import Sequence

import numpy as np

from binenc.budget import checkpoint
from binenc.engine.networks import partitions
from binenc.engine.networks.lattice import Lattice
from binenc.engine.operations.base import Bounds, Column, Facts, Points
from binenc.engine.operations.network import NetworkOperation
from binenc.model import nodes
from binenc.model.connectivity import Mesh
from binenc.model.nodes import Node
from binenc.model.numbers import Number

_MANY_POINTS = 30  # from so many on, whole columns are quicker than one point at a time


class Connectivity(NetworkOperation):
    def bounds(self, node: Node, facts: Facts) -> Bounds:
        return Bounds(0, max([0, *(facts.bounds(operand).high for operand in set(node.args))]), self.step(node, facts))

    def capped_values(self, node: Node, cap: Number, facts: Facts) -> list[Number]:
        columns = [facts.values(operand) for operand in node.args]
        low, high = (bottleneck(node.data, [column[end] for column in columns]) for end in (0, -1))
        values = {low, *(value for column in columns for value in column if low < value <= high)}
        return sorted({min(value, cap) for value in values})

    def at(self, node: Node, operands: list[Column], points: Points) -> Column:
        if points.size >= _MANY_POINTS and operands:
            return _bottlenecks(node.data, operands)
        columns = [operand.tolist() for operand in operands]
        return np.array([bottleneck(node.data, [c[i] for c in columns]) for i in range(points.size)], object)

    def prepare(self, node: Node, facts: Facts) -> Node:
        mesh: Mesh = node.data
        # A link that never works is no link, but a node that never works is not a perfect one.
        kept = [i for i, part in enumerate(mesh.parts) if len(part) == 1 or facts.bounds(node.args[i]).high > 0]
        order = [kept[i] for i in partitions.useful_order(mesh._replace(parts=tuple(mesh.parts[i] for i in kept)))]
        if not order:
            return nodes.const(0)
        ordered = mesh._replace(parts=tuple(mesh.parts[i] for i in order))
        return nodes.make(node.op, (node.args[i] for i in order), ordered)

    def lattices(self, node: Node, thresholds: Sequence[Number], facts: Facts) -> list[Lattice]:
        values = [facts.values(operand) for operand in node.args]
        return [partitions.lattice(node.data, node.args, values, threshold) for threshold in thresholds]


def _adjacency(mesh: Mesh) -> tuple[dict[int, list[tuple[int, int]]], dict[int, int]]:
    """Each vertex's neighbours with the link that leads there, and the part that a failing vertex is."""
    links, own = defaultdict(list), {}
    for i, part in enumerate(mesh.parts):
        if len(part) == 1:
            own[part[0]] = i
        else:
            links[part[0]].append((part[1], i))
            links[part[1]].append((part[0], i))
    return links, own


def bottleneck(mesh: Mesh, values: Sequence[Number]) -> Number:
    """Grow a tree from one terminal, always by the best link (Prim), until it holds the others."""
    links, own = _adjacency(mesh)
    missing, reached = set(mesh.terminals), set()
    level = max([0, *values])
    offers = [(-level, mesh.terminals[0])]  # a heap, so the values are negated
    while missing and offers:
        offer, vertex = heapq.heappop(offers)
        if vertex in reached:
            continue
        level = min(level, -offer)
        reached.add(vertex)
        missing.discard(vertex)
        if vertex == mesh.terminals[0] and vertex in own:
            level = min(level, values[own[vertex]])
        for other, link in links[vertex]:
            if other not in reached:
                heapq.heappush(offers, (-min(values[link], values[own.get(other, link)]), other))
    return 0 if missing else max(level, 0)


def _bottlenecks(mesh: Mesh, columns: Sequence[Column]) -> Column:
    """The same at many points: the best route to each vertex is improved until none can be (Bellman and Ford)."""
    links, own = _adjacency(mesh)
    first, nothing = mesh.terminals[0], np.zeros_like(columns[0])
    best = {first: np.maximum(columns[own[first]] if first in own else np.max(columns, axis=0), nothing)}
    queue, waiting = deque([first]), {first}
    while queue:
        checkpoint()
        waiting.remove(vertex := queue.popleft())
        for other, link in links[vertex]:
            offer = np.minimum(best[vertex], columns[link])
            if other in own:
                offer = np.minimum(offer, columns[own[other]])
            if (offer > best.get(other, nothing)).any():
                best[other] = np.maximum(offer, best.get(other, nothing))
                if other not in waiting:
                    waiting.add(other)
                    queue.append(other)
    worst: Column = np.min([best.get(terminal, nothing) for terminal in mesh.terminals], axis=0)
    return worst
