"""Connectivity as a circuit, by eliminating vertices one at a time. The engine has no such method."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import combinations

from binenc.model.connectivity import Mesh
from binenc.model.nodes import FALSE, TRUE, Node
from binenc.oracles.unary import every, some


def connected(mesh: Mesh, works: Sequence[Node], spend: Callable[[int], None]) -> Node:
    """The condition that the terminals are joined, from the condition that each part works. `spend` counts gates."""
    routes: defaultdict[int, dict[int, Node]] = defaultdict(dict)  # by their two ends, through eliminated vertices

    def add_route(a: int, b: int, condition: Node) -> None:
        routes[a][b] = routes[b][a] = some([routes[a].get(b, FALSE), condition])

    parts = list(zip(mesh.parts, works, strict=True))
    vertex_works = {ends[0]: condition for ends, condition in parts if len(ends) == 1}
    for ends, condition in parts:
        if len(set(ends)) == 2:
            add_route(ends[0], ends[1], every([condition, *(vertex_works.get(end, TRUE) for end in ends)]))

    # Taking the vertex with the fewest neighbours adds the fewest routes.
    origin = mesh.terminals[0]
    eliminated: dict[int, dict[int, Node]] = {}
    queue = sorted((len(onward), vertex) for vertex, onward in routes.items())
    while queue:
        degree, vertex = heapq.heappop(queue)
        if vertex == origin or vertex in eliminated or degree != len(routes[vertex]):
            continue
        onward = eliminated[vertex] = routes[vertex]
        spend(degree * (degree + 1))
        for a, b in combinations(onward, 2):
            add_route(a, b, every([onward[a], onward[b]]))
        for other in onward:
            del routes[other][vertex]
            heapq.heappush(queue, (len(routes[other]), other))

    reached = {origin: TRUE}
    for vertex, onward in reversed(eliminated.items()):
        reached[vertex] = some(every([route, reached[other]]) for other, route in onward.items())
    return every(reached.get(terminal, FALSE) for terminal in mesh.terminals)
