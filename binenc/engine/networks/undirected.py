"""Seeing a flow network as the links and nodes that it was stated with."""

from collections import Counter
from collections.abc import Sequence

from binenc.model.connectivity import Mesh
from binenc.model.nodes import SINK, SOURCE, Graph, Node


def joined_halves(graph: Graph) -> tuple[dict[int, int], set[int]]:
    """The arcs that stand for a node, and for each of their ends the one vertex that both are halves of.

    Such an arc is the only way out of its tail, and the only way into its head.
    """
    arcs = [arc for edge in graph for arc in ([edge[:2], edge[1::-1]] if edge.two_way else [edge[:2]])]
    ways_out, ways_in = Counter(tail for tail, _ in arcs), Counter(head for _, head in arcs)
    whole: dict[int, int] = {}
    inner_arcs = set()
    for i, (tail, head, two_way) in enumerate(graph):
        is_only = not two_way and ways_out[tail] == ways_in[head] == 1 and tail not in (head, SINK) and head != SOURCE
        if is_only and (tail, head) != (SOURCE, SINK) and tail not in whole and head not in whole:
            whole[tail] = whole[head] = min(tail, head)
            inner_arcs.add(i)
    return whole, inner_arcs


def as_mesh(graph: Graph, capacities: Sequence[Node]) -> tuple[Mesh, list[Node]] | None:
    """A mesh that joins the source to the sink just when some flow can pass, if the arcs' directions allow one.

    Its parts keep the order of the edges, except that a vertex comes before its first link.
    """
    whole, inner_arcs = joined_halves(graph)
    vertices = {whole[graph[i].tail]: capacities[i] for i in inner_arcs}
    parts: list[tuple[tuple[int, ...], Node]] = []
    one_way = set()
    for edge, capacity in zip(graph, capacities, strict=True):
        tail, head = whole.get(edge.tail, edge.tail), whole.get(edge.head, edge.head)
        if tail == head:
            continue
        if not edge.two_way and tail != SOURCE and head != SINK:  # no route needs to enter the one or leave the other
            if tail == SINK or head == SOURCE:
                continue
            one_way.add((tail, head, capacity))
            if (head, tail, capacity) in one_way:
                continue
        parts += [((end,), vertices.pop(end)) for end in (tail, head) if end in vertices]
        parts.append(((tail, head), capacity))
    if any((head, tail, capacity) not in one_way for tail, head, capacity in one_way):
        return None
    return Mesh(tuple(ends for ends, _ in parts), (SOURCE, SINK)), [capacity for _, capacity in parts]
