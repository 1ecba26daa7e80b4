"""The order in which to sweep a network's edges.

The frontier is the set of nodes with edges both behind and ahead of the sweep. The work doubles with each of them.
"""

from collections import Counter
from collections.abc import Iterable

from binenc.budget import checkpoint
from binenc.errors import LimitError
from binenc.model import nodes
from binenc.model.nodes import SINK, SOURCE, Edge, Graph, Node
from binenc.model.walk import reachable

MAX_CELLS = 2_000_000
_STARTS = 12

_Neighbours = dict[int, set[int]]


def sweep(flow: Node) -> Node:
    """The same flow without its useless edges, and with the others in the order of the sweep."""
    graph: Graph = flow.data
    useful = _useful(graph)
    neighbours: _Neighbours = {}
    for i in useful:
        inner = {graph[i].tail, graph[i].head} - {SOURCE, SINK}
        for vertex in inner:
            neighbours.setdefault(vertex, set()).update(inner - {vertex})
    beside_terminals = [max(graph[i][:2]) for i in useful if min(graph[i][:2]) <= SINK < max(graph[i][:2])]
    starts = list(
        dict.fromkeys([*beside_terminals[: _STARTS // 2], *sorted(neighbours, key=lambda v: len(neighbours[v]))])
    )
    orders = [_edge_order(graph, useful, _vertex_order(neighbours, start)) for start in starts[:_STARTS]] or [useful]
    best = min(orders, key=lambda order: _cells(graph[i] for i in order))
    if _cells(graph[i] for i in best) > MAX_CELLS:
        raise LimitError(
            "the network is too densely meshed: every sweep across it meets too many nodes at once. "
            "Merge nodes that perfect links join, or analyse parts of it apart."
        )
    return nodes.make("flow", (flow.args[i] for i in best), tuple(graph[i] for i in best))


def _useful(graph: Graph) -> list[int]:
    """The edges that lie on some walk from the source to the sink."""
    arcs = [(i, a, b) for i, e in enumerate(graph) for a, b in [e[:2], e[1::-1]][: 1 + e.two_way]]
    arcs = [(i, a, b) for i, a, b in arcs if a not in (b, SINK) and b != SOURCE]
    ahead = reachable([SOURCE], [(a, b) for _, a, b in arcs])
    behind = reachable([SINK], [(b, a) for _, a, b in arcs])
    return sorted({i for i, a, b in arcs if a in ahead and b in behind})


def _vertex_order(neighbours: _Neighbours, start: int) -> dict[int, int]:
    """Greedily take the vertex that leaves the smallest frontier, then the one that was met first."""
    rank: dict[int, int] = {}
    unplaced = {vertex: len(others) for vertex, others in neighbours.items()}
    waiting = {start: None}
    rest = iter(neighbours)

    def growth(vertex: int) -> tuple[int, int]:
        behind = [other for other in neighbours[vertex] if other in rank]
        return bool(unplaced[vertex]) - sum(unplaced[other] == 1 for other in behind), -len(behind)

    while len(rank) < len(neighbours):
        checkpoint()
        vertex = min(waiting, key=growth) if waiting else next(v for v in rest if v not in rank)
        waiting.pop(vertex, None)
        rank[vertex] = len(rank)
        for other in sorted(neighbours[vertex], key=unplaced.__getitem__):
            unplaced[other] -= 1
            if other not in rank:
                waiting.setdefault(other)
    return rank


def _edge_order(graph: Graph, edges: list[int], rank: dict[int, int]) -> list[int]:
    return sorted(edges, key=lambda i: sorted((rank.get(end, -1) for end in graph[i][:2]), reverse=True))


def _cells(edges: Iterable[Edge]) -> int:
    """How many two-colourings of its frontiers a sweep in this order meets."""
    ends = [[end for end in edge[:2] if end > SINK] for edge in edges]
    ahead = Counter(end for pair in ends for end in pair)
    frontier: set[int] = set()
    cells = 0
    for pair in ends:
        frontier.update(pair)
        cells += 1 << len(frontier)
        ahead.subtract(pair)
        frontier.difference_update(end for end in pair if not ahead[end])
    return cells
