"""A narrow order in which to pass over a network's edges.

The frontier is the set of vertices with edges both behind and ahead, and its size is the width. The work is
exponential in the width, so a good order matters more than anything else.
"""

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from binenc.budget import checkpoint

Ends: TypeAlias = tuple[int, ...]  # the vertices that one part of a network touches: two, one or none
_Neighbours: TypeAlias = dict[int, list[int]]

HOPELESS_WIDTH = 40
_GROWTH = 3.5  # about how much each open vertex multiplies the work
_WORK_PER_PART = 1_000  # trying one order takes as long as this much work, for each part
_STARTS = 8
_BEAM, _BEAM_VERTICES = 60, 1_000
_BEAM_WIDTH = 28  # no better order brings a network that is wider than this within reach


def narrow_order(parts: Sequence[Ends], anchors: Sequence[int] = (), effort: int = 1) -> list[int]:
    """The parts' positions, in the best order found. The search stops when it would cost more than it can save.

    A pass has fewer states if it starts at one of the `anchors`. `effort` is what a state costs, beside a partition.
    """
    neighbours = _neighbours(parts)
    best = _part_order(parts, list(neighbours))  # as listed
    least = _work([parts[i] for i in best], anchors)
    spent = 0

    def consider(vertices: Sequence[int]) -> None:
        nonlocal best, least
        order = _part_order(parts, vertices)
        if (work := _work([parts[i] for i in order], anchors)) < least:
            best, least = order, work

    for vertices in _vertex_orders(neighbours, anchors):
        consider(vertices)
        spent += _WORK_PER_PART * len(parts)
        if least * effort < spent or (spent > 5 * 10**7 and least >= _GROWTH**HOPELESS_WIDTH):
            return best
    is_worth_a_beam = _BEAM * _WORK_PER_PART * len(neighbours) < least * effort and least < _GROWTH**_BEAM_WIDTH
    if is_worth_a_beam and len(neighbours) <= _BEAM_VERTICES:
        consider(_beam_search(neighbours))
    return best


def widths(parts: Sequence[Ends]) -> list[int]:
    """The size of the frontier after each part."""
    ahead = Counter(end for ends in parts for end in ends)
    frontier: set[int] = set()
    sizes = []
    for ends in parts:
        for end in ends:
            ahead[end] -= 1
            if ahead[end]:
                frontier.add(end)
            else:
                frontier.discard(end)
        sizes.append(len(frontier))
    return sizes


def _work(parts: Sequence[Ends], anchors: Sequence[int]) -> float:
    sizes = widths(parts)
    widest = max(sizes, default=0)
    if widest > HOPELESS_WIDTH:
        return _GROWTH**HOPELESS_WIDTH * len(parts) * widest
    wanted = set(anchors)
    unanchored = next((i for i, ends in enumerate(parts) if not wanted.isdisjoint(ends)), 0)
    penalty = _GROWTH ** min(max(sizes[:unanchored], default=0) / 3, 2)  # the wider it has grown by then, the worse
    return float(penalty * sum(_GROWTH**size for size in sizes))


def _neighbours(parts: Sequence[Ends]) -> _Neighbours:
    found: dict[int, dict[int, None]] = {}
    for ends in parts:
        for end in ends:
            found.setdefault(end, {}).update((other, None) for other in ends if other != end)
    return {vertex: sorted(others, key=lambda other: len(found[other])) for vertex, others in found.items()}


def _part_order(parts: Sequence[Ends], vertices: Sequence[int]) -> list[int]:
    """A part comes with the later of its vertices, and a vertex's own part before its links."""
    rank = {vertex: i for i, vertex in enumerate(vertices)}
    keys = [sorted({rank[end] for end in ends}, reverse=True) for ends in parts]
    return sorted(range(len(parts)), key=keys.__getitem__)


def _vertex_orders(neighbours: _Neighbours, anchors: Sequence[int]) -> Iterator[list[int]]:
    """Orders that suit meshes, and others that suit trees, from vertices on the rim."""
    if not neighbours:
        return
    by_degree = sorted(neighbours, key=lambda vertex: len(neighbours[vertex]))
    far = list(_spanning_tree(neighbours, by_degree[0]))[-1]
    opposite = list(_spanning_tree(neighbours, far))[-1]
    wanted = set(anchors)
    anchored = [vertex for vertex in by_degree if vertex in wanted][: _STARTS // 2]
    for start in list(dict.fromkeys([*anchored, far, opposite, *by_degree]))[:_STARTS]:
        parents = _spanning_tree(neighbours, start)
        yield _greedy(neighbours, list(parents))
        yield list(parents)
        yield _greedy(neighbours, _small_branches_first(parents))


def _spanning_tree(neighbours: _Neighbours, start: int) -> dict[int, int | None]:
    """Each vertex's parent, breadth first. Other pieces of the graph follow as trees of their own."""
    parents: dict[int, int | None] = {}
    for root in [start, *neighbours]:
        if root in parents:
            continue
        parents[root] = None
        queue = [root]
        for vertex in queue:
            for other in neighbours[vertex]:
                if other not in parents:
                    parents[other] = vertex
                    queue.append(other)
    return parents


def _small_branches_first(parents: dict[int, int | None]) -> list[int]:
    """Depth first. In a tree, this leaves only a logarithmic number of vertices open."""
    size = Counter(dict.fromkeys(parents, 1))
    children: dict[int | None, list[int]] = {}
    for vertex, parent in reversed(parents.items()):
        children.setdefault(parent, []).append(vertex)
        if parent is not None:
            size[parent] += size[vertex]
    order, stack = [], children[None]
    while stack:
        order.append(vertex := stack.pop())
        stack += sorted(children.get(vertex, ()), key=size.__getitem__, reverse=True)
    return order


def _greedy(neighbours: _Neighbours, preferred: list[int]) -> list[int]:
    """Always take the vertex that leaves the smallest frontier. `preferred` breaks ties."""
    checkpoint()
    preference = {vertex: i for i, vertex in enumerate(preferred)}
    unplaced = {vertex: len(others) for vertex, others in neighbours.items()}  # how many of its neighbours are
    closes: Counter[int] = Counter()  # how many open vertices wait for this one alone
    placed: dict[int, None] = {}
    candidates: list[tuple[int, int, int]] = []  # a heap. Growth only falls, so a vertex's newest entry comes first

    def offer(vertex: int) -> None:
        growth = (1 if unplaced[vertex] else 0) - closes[vertex]
        heapq.heappush(candidates, (growth, preference[vertex], vertex))

    for root in preferred:
        offer(root)
        while candidates:
            if (vertex := heapq.heappop(candidates)[2]) in placed:
                continue
            placed[vertex] = None
            for other in neighbours[vertex]:
                unplaced[other] -= 1
            for other in [vertex, *neighbours[vertex]]:
                if other not in placed:
                    offer(other)
                elif unplaced[other] == 1:
                    last = next(waiting for waiting in neighbours[other] if waiting not in placed)
                    closes[last] += 1
                    offer(last)
    return list(placed)


class _Prefix(NamedTuple):
    """The start of an order. Sets of vertices are bit masks."""

    work: float
    placed: int
    frontier: int
    adjacent: int  # the unplaced neighbours of the frontier
    order: tuple[int, ...]

    def outlook(self) -> float:
        """Lower is better: the work so far, and a guess at the work of closing the frontier."""
        return self.work + _states(self.frontier) * self.adjacent.bit_count()


def _states(frontier: int) -> float:
    return _GROWTH ** min(frontier.bit_count(), 2 * HOPELESS_WIDTH)


def _beam_search(neighbours: _Neighbours) -> list[int]:
    """Grow several orders side by side, keeping the most promising at each length."""
    vertices = list(neighbours)
    index = {vertex: i for i, vertex in enumerate(vertices)}
    around = [sum(1 << index[other] for other in neighbours[vertex]) for vertex in vertices]
    everything = (1 << len(vertices)) - 1
    beam = [_Prefix(0, 0, 0, 0, ())]
    for _ in vertices:
        checkpoint()
        longer: dict[int, _Prefix] = {}
        for prefix in beam:
            for i in _members(prefix.adjacent or everything & ~prefix.placed):
                placed = prefix.placed | 1 << i
                if placed in longer:
                    continue
                frontier = prefix.frontier | 1 << i
                for j in _members(frontier & (around[i] | 1 << i)):
                    if not around[j] & ~placed:
                        frontier ^= 1 << j
                work = prefix.work + _states(frontier)
                adjacent = (prefix.adjacent | around[i]) & ~placed
                longer[placed] = _Prefix(work, placed, frontier, adjacent, (*prefix.order, i))
        beam = heapq.nsmallest(_BEAM, longer.values(), key=_Prefix.outlook)
    return [vertices[i] for i in beam[0].order]


def _members(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
