"""A flow as the minimum over its network's minimal cuts: the classical method, which the engine avoids."""

from binenc.budget import checkpoint
from binenc.model import nodes
from binenc.model.nodes import SINK, SOURCE, Graph, Node
from binenc.model.walk import reachable
from binenc.oracles import TooLarge

MAX_CUTS = 10_000


def over_cuts(flow: Node) -> Node:
    graph: Graph = flow.data
    arcs = [(edge.tail, edge.head, i) for i, edge in enumerate(graph)]
    arcs += [(edge.head, edge.tail, i) for i, edge in enumerate(graph) if edge.two_way]
    arcs.sort(key=lambda arc: arc[2])

    def sink_side(banned: set[int]) -> set[int]:
        return reachable([SINK], [(b, a) for a, b, _ in arcs if a not in banned])

    cuts = []
    stack = [(sink_side({SOURCE}), {SINK})]
    while stack:  # Each vertex beside the source's side either joins it or is pinned to the sink's (Provan and Shier).
        checkpoint()
        far, pinned = stack.pop()
        near = reachable([SOURCE], [(a, b) for a, b, _ in arcs if b not in far])
        crossing = [(b, i) for a, b, i in arcs if a in near and b in far]
        for vertex in dict.fromkeys(b for b, _ in crossing if b not in pinned):
            if pinned <= (smaller := sink_side(near | {vertex})):
                stack.append((smaller, pinned))
            pinned = pinned | {vertex}
        cuts.append(nodes.sum_(flow.args[i] for _, i in crossing))
        if len(cuts) > min(MAX_CUTS, 2_000_000 // len(arcs)):
            raise TooLarge("the network has too many minimal cuts to list")
    return nodes.min_(cuts)
