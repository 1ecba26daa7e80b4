"""An order of a graph's links that keeps few nodes open at once. A node is open from its first link to its last."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Sequence

from binenc.checker.basics import Budget, TooLarge

Ends = tuple[Hashable, Hashable]
_Neighbours = dict[int, set[int]]

# Orders are tried from as many first nodes as keep the links visited under this.
_EFFORT = 40_000
# Each open node multiplies the number of partitions by about this.
_GROWTH = 4


def narrow_order(links: Sequence[Ends], widest: int, budget: Budget) -> list[int]:
    """The places of a connected graph's links, in an order that opens at most `widest` nodes at once."""
    numbers: dict[Hashable, int] = {}
    pairs = [(numbers.setdefault(a, len(numbers)), numbers.setdefault(b, len(numbers))) for a, b in links]
    neighbours: _Neighbours = defaultdict(set)
    for a, b in pairs:
        neighbours[a].add(b)
        neighbours[b].add(a)
    # A node far from some other is at an end of a long graph, and a node of few links is often a corner.
    starts = [
        numbers[reached_from(links[0][0], links)[-1]],
        *sorted(neighbours, key=lambda node: len(neighbours[node])),
    ]
    orders = [
        _link_order(pairs, nodes)
        for start in starts[: max(2, _EFFORT // len(links) // 4)]
        for oldest_first in (True, False)
        if (nodes := _node_order(neighbours, start, oldest_first, widest, budget))
    ]
    scored = [(_widths([pairs[place] for place in order]), order) for order in orders]
    costs = [(sum(_GROWTH**width for width in each), order) for each, order in scored if max(each) <= widest]
    if not costs:
        raise TooLarge(f"no order was found that keeps the frontier to {widest} nodes")
    return min(costs)[1]


def _widths(links: Sequence[Collection[Hashable]]) -> list[int]:
    """How many nodes are open while each link is taken."""
    last = {end: step for step, ends in enumerate(links) for end in ends}
    open_nodes: set[Hashable] = set()
    counts = []
    for step, ends in enumerate(links):
        open_nodes.update(ends)
        counts.append(len(open_nodes))
        open_nodes.difference_update(end for end in ends if last[end] == step)
    return counts


def as_wide_to_come(links: Sequence[Collection[Hashable]]) -> list[int]:
    """For each step, how many from there on are as wide. They will cost about as much, so a hopeless run ends early."""
    each = _widths(links)
    to_come, counts = Counter(each), []
    for width in each:
        counts.append(sum(count for other, count in to_come.items() if other >= width))
        to_come[width] -= 1
    return counts


def reached_from(start: Hashable, links: Sequence[Ends]) -> list[Hashable]:
    """The nodes that the links join to `start`, the nearest first."""
    neighbours = defaultdict(list)
    for a, b in links:
        neighbours[a].append(b)
        neighbours[b].append(a)
    queue, seen = [start], {start}
    for node in queue:
        for other in neighbours[node]:
            if other not in seen:
                seen.add(other)
                queue.append(other)
    return queue


def _node_order(
    neighbours: _Neighbours, start: int, oldest_first: bool, widest: int, budget: Budget
) -> list[int] | None:
    """Always take the node that leaves the fewest open. Ties go to the oldest candidate, which sweeps a mesh, or to
    the newest, which follows a branch to its end."""
    order: list[int] = []
    # The neighbours still to come of each open node, and when each candidate was first met.
    awaited: _Neighbours = {}
    candidates = {start: 0}
    taken: set[int] = set()

    def growth(node: int) -> tuple[int, int]:
        closed = sum(len(others) == 1 and node in others for others in awaited.values())
        opened = int(not neighbours[node] <= taken)
        return opened - closed, candidates[node] if oldest_first else -candidates[node]

    while candidates:
        budget.spend(0)
        node = min(candidates, key=growth)
        del candidates[node]
        order.append(node)
        taken.add(node)
        for others in awaited.values():
            others.discard(node)
        awaited[node] = neighbours[node] - taken
        for other in sorted(awaited[node]):
            candidates.setdefault(other, len(order))
        awaited = {open_node: others for open_node, others in awaited.items() if others}
        if len(awaited) > widest:
            return None
    return order


def _link_order(pairs: Sequence[tuple[int, int]], nodes: Sequence[int]) -> list[int]:
    """Each node brings its links to the earlier nodes, the earliest first, since that is the likeliest to close."""
    rank = {node: place for place, node in enumerate(nodes)}
    return sorted(range(len(pairs)), key=lambda place: sorted((rank[end] for end in pairs[place]), reverse=True))
