"""Networks taken one edge at a time, remembering only what matters about the frontier.

The frontier is the nodes that have some edges behind them and some ahead. No paths or cuts are listed.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import count, groupby, islice
from typing import Any, NamedTuple

from binenc.checker.basics import Number, TooLarge
from binenc.checker.definitions import one_way_arcs
from binenc.checker.terms import Graph, Term, number


class Fold(NamedTuple):
    """A term worked out one part at a time: `step(i, summary, value of parts[i])` gives the next summary."""

    parts: Sequence[Term]
    start: Any
    step: Callable[[int, Any, Number], Any]
    finish: Callable[[Any], Number] = lambda summary: summary


def node_order(graph: Graph) -> dict[str, int]:
    """Each node's place. Greedy: next comes the node that widens the frontier least. The best of a few starts wins."""
    merged = set(graph.sources + graph.sinks) - set(graph.nodes)  # these are never on the frontier
    neighbours: dict[str, list[str]] = {node: [] for edge in graph.edges for node in edge[:2]}
    neighbours |= {node: [] for node in graph.nodes + graph.terminals}
    for a, b in dict.fromkeys((min(edge[:2]), max(edge[:2])) for edge in graph.edges):
        if a != b and a not in merged and b not in merged:
            neighbours[a].append(b)
            neighbours[b].append(a)

    def grow(first: str) -> tuple[int, dict[str, int]]:
        place = dict.fromkeys(merged, -1)
        ahead = {node: len(others) for node, others in neighbours.items()}
        candidates, unplaced, width, cost = {first: None}, iter(neighbours), 0, 0

        def widening(node: str) -> int:
            return (ahead[node] > 0) - sum(other in place and ahead[other] == 1 for other in neighbours[node])

        while candidates or (candidates := dict.fromkeys(islice((n for n in unplaced if n not in place), 1))):
            node = min(islice(candidates, 40), key=widening)
            width += widening(node)
            cost += 4**width
            place[node] = len(place)
            del candidates[node]
            for other in neighbours[node]:
                ahead[other] -= 1
                if other not in place:
                    candidates[other] = None
        return cost, place

    starts = sorted(neighbours.keys() - merged, key=lambda node: (len(neighbours[node]), node))
    tries = [grow(start) for start in starts[: 1 + 4000 // len(neighbours)]] or [(0, dict.fromkeys(merged, -1))]
    tries += [grow(list(tries[0][1])[-1])] if starts else []  # the far end of the first try
    return min(tries, key=lambda found: found[0])[1]


def flow_fold(term: Term, cap: Number | None) -> Fold:
    """The maximum flow, or `cap` if that is less. It equals the minimum cut.

    A cut puts each frontier node on the source's side or the sink's. Number the ways to do so, with bit s set
    if the node in slot s is on the source's side; a set of ways is then an integer with one bit for each way.
    The summary lists (capacity, ways): the ways whose cheapest cut through the edges so far has that capacity.
    """
    graph, arcs = term.data, one_way_arcs(term.data)
    place = node_order(graph)
    ends = [edge[:2] for edge in graph.edges] + [(node, node) for node in graph.nodes]
    order = sorted(range(len(arcs)), key=lambda i: sorted((place[node] for node in ends[i]), reverse=True))
    runs = [(part, [arc for i in run for arc in arcs[i]]) for part, run in groupby(order, lambda i: term.args[i])]
    last = {node: i for i, (_, run) in enumerate(runs) for arc in run for node in arc if isinstance(node, tuple)}
    slot: dict[object, int] = {}
    closing: list[list[int]] = []
    taken: set[int] = set()
    for i, (_, run) in enumerate(runs):
        touched = dict.fromkeys(node for arc in run for node in arc if node in last)
        for node in touched:
            if node not in slot:
                slot[node] = next(s for s in count() if s not in taken)
                taken.add(slot[node])
        closing.append([slot[node] for node in touched if last[node] == i])
        taken.difference_update(closing[-1])
    width = max(slot.values(), default=-1) + 1
    if width > 14:
        raise TooLarge(f"the frontier has {width} nodes")
    every_way = 2**2**width - 1
    in_slot = [sum(1 << way for way in range(2**width) if way >> s & 1) for s in range(width)]
    source_side = {"source": every_way, "sink": 0} | {node: in_slot[s] for node, s in slot.items()}
    crossing = [[source_side[tail] & ~source_side[head] for tail, head in run] for _, run in runs]

    def step(i: int, summary: tuple[tuple[Number, int], ...], capacity: Number) -> object:
        cuts = dict(summary)
        for crossed in crossing[i] if capacity else []:
            before, cuts = cuts, defaultdict(int)
            for cut, ways in before.items():
                cuts[cut] |= ways & ~crossed
                cuts[cut + capacity] |= ways & crossed
        cheapest, seen = [], 0
        for cut in sorted(cut for cut in cuts if cap is None or cut < cap):
            ways = cuts[cut]
            for s in closing[i]:  # a node that leaves the frontier may take either side
                ways |= (ways & in_slot[s]) >> 2**s | (ways & ~in_slot[s]) << 2**s
            if ways & ~seen:
                cheapest.append((cut, ways & ~seen))
                seen |= ways
        return tuple(cheapest)

    return Fold([part for part, _ in runs], ((0, every_way),), step, lambda cuts: cuts[0][0] if cuts else cap or 0)


def connection_fold(term: Term, v: Number) -> Fold:
    """1 if the links and nodes of value v or more connect the terminals.

    The summary is True or False once that is settled. Until then it is the frontier's blocks of joined nodes, and
    its failed nodes. A set of nodes is an integer with a bit for each, and bit 0 marks a block that has a terminal.
    """
    graph, place = term.data, node_order(term.data)
    terminals = set(graph.terminals)
    at_node = dict.fromkeys(graph.terminals, number(v)) | dict(
        zip(graph.nodes, term.args[len(graph.edges) :], strict=True)
    )
    items = [((node,), part) for node, part in at_node.items()]
    items += [(edge[:2], part) for edge, part in zip(graph.edges, term.args, strict=False)]
    items.sort(key=lambda item: sorted((place[node] for node in item[0]), reverse=True))
    last = {node: i for i, (nodes, _) in enumerate(items) for node in nodes}
    bits = [[2 << place[node] for node in nodes] for nodes, _ in items]
    closing = [sum({2 << place[node] for node in nodes if last[node] == i}) for i, (nodes, _) in enumerate(items)]
    terminal_steps = {i for i, (nodes, _) in enumerate(items) if len(nodes) == 1 and nodes[0] in terminals}
    last_terminal = max(terminal_steps)

    def step(i: int, summary: Any, value: Number) -> object:
        if isinstance(summary, bool):
            return summary
        blocks, failed = summary
        ends = bits[i][0] | bits[i][-1]
        if i in terminal_steps:
            if value < v:
                return False
            blocks = [*blocks, ends | 1]
        elif len(bits[i]) == 1:
            failed |= ends if value < v else 0
        elif value >= v and not ends & failed:
            joined, others = ends, []
            for block in blocks:
                if block & ends:
                    joined |= block
                else:
                    others.append(block)
            blocks = [*others, joined]
        if i >= last_terminal and sum([block & 1 for block in blocks]) == 1:
            return True
        staying = ~closing[i]
        blocks = [block & staying for block in blocks]
        if 1 in blocks:  # a terminal is cut off
            return False
        return tuple(sorted([block for block in blocks if block.bit_count() > 1])), failed & staying

    return Fold([part for _, part in items], ((), 0), step, lambda summary: int(summary is True))
