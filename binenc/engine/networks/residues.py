"""Maximum flow as the minimum cut, decided edge by edge without listing paths or cuts.

A *colouring* puts each vertex of the frontier on the source's or the sink's side of a cut. What is left of a demand is
its *residue*: for each colouring, how much the cheapest cut of the edges ahead must still carry. Vectors that leave the
same residue have the same future. Capacities and demands here are whole numbers.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import accumulate
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from binenc.budget import checkpoint, node_budget, too_many_nodes
from binenc.engine.diagram import Array
from binenc.engine.networks.lattice import FAILURE, FIRST_STATE, SUCCESS, Lattice, Numbering, Row, too_wide
from binenc.engine.networks.order import narrow_order, widths
from binenc.engine.networks.undirected import joined_halves
from binenc.model.nodes import SINK, SOURCE, Edge, Graph, Node
from binenc.model.walk import reachable

_MAX_COLOURINGS = 4_000_000  # over all the steps
_TELLING_DEMAND = 6
_TELLING_LAYER = 5_000  # residues: enough to show how fast they multiply
_EFFORT = 100  # a flow's pass takes about so many times as long as that of connectivity
_CHUNK_BYTES = 2**19  # small enough for the processor's cache
_BYTES_PER_NODE = 100  # of residues that are worked on; it takes as long as building a node

Capacities: TypeAlias = Mapping[Node, Sequence[int]]  # each operand's values, ascending
_Costs: TypeAlias = frozenset[int]


class _Step(NamedTuple):
    """Neighbouring edges of one capacity. Bit i of a colouring puts the frontier's i-th vertex on the source's side."""

    capacity: Node
    entering: int  # how many vertices join the frontier, at its end
    crossings: Array  # for each colouring, how many of the edges it cuts
    leaving: list[int]  # the positions that they close, descending

    @property
    def width(self) -> int:
        return len(self.crossings).bit_length() - 1


def useful_order(graph: Graph) -> list[int]:
    """The edges that lie on some walk from the source to the sink, in a narrow order."""
    arcs = [(i, edge.tail, edge.head) for i, edge in enumerate(graph)]
    arcs += [(i, edge.head, edge.tail) for i, edge in enumerate(graph) if edge.two_way]
    arcs = [(i, a, b) for i, a, b in arcs if a not in (b, SINK) and b != SOURCE]
    ahead = reachable([SOURCE], [(a, b) for _, a, b in arcs])
    behind = reachable([SINK], [(b, a) for _, a, b in arcs])
    useful = sorted({i for i, a, b in arcs if a in ahead and b in behind})
    halves, _ = joined_halves(graph)
    whole = {half: vertex for half, vertex in halves.items() if vertex > SINK}  # keeps a link's two arcs together
    parts = [tuple(whole.get(end, end) for end in _inner(graph[i])) for i in useful]
    beside_terminals = [ends[0] for ends in parts if len(ends) == 1]
    return [useful[i] for i in narrow_order(parts, beside_terminals, _EFFORT)]


def _inner(edge: Edge) -> tuple[int, ...]:
    """The source and the sink have only one side each, so they cost nothing to keep open."""
    return tuple(end for end in (edge.tail, edge.head) if end > SINK)


def _width(graph: Graph) -> int:
    return max(widths(list(map(_inner, graph))), default=0)


def _steps(flow: Node) -> Iterator[_Step]:
    ahead = Counter(end for edge in flow.data for end in _inner(edge))
    frontier: list[int] = []
    room = _MAX_COLOURINGS
    for edges, capacity in _twins(flow):
        entering = [end for end in dict.fromkeys(end for edge in edges for end in _inner(edge)) if end not in frontier]
        frontier += entering
        if (room := room - 2 ** len(frontier)) < 0:
            raise too_wide(_width(flow.data))
        colourings = np.arange(2 ** len(frontier))
        with_source = {SOURCE: np.True_, SINK: np.False_}
        with_source |= {end: (colourings >> frontier.index(end)) % 2 == 1 for edge in edges for end in _inner(edge)}
        crossings = np.zeros(len(colourings), np.int8)
        for edge in edges:
            tail, head = with_source[edge.tail], with_source[edge.head]
            crossings += tail != head if edge.two_way else tail & ~head
            ahead.subtract(_inner(edge))
        leaving = [i for i, end in enumerate(frontier) if not ahead[end]]
        yield _Step(capacity, len(entering), crossings, leaving[::-1])
        frontier = [end for end in frontier if ahead[end]]


def _twins(flow: Node) -> list[tuple[list[Edge], Node]]:
    """The edges in turn, with two arcs in a row of one capacity taken together, as a link's two directions are."""
    groups: list[tuple[list[Edge], Node]] = []
    previous = None
    for edge, capacity in zip(flow.data, flow.args, strict=True):
        if capacity is previous and not capacity.is_constant and not edge.two_way:
            groups[-1][0].append(edge)
            previous = None
        else:
            groups.append(([edge], capacity))
            previous = None if edge.two_way else capacity
    return groups


def _cuts_ahead(steps: Sequence[_Step], capacities: Capacities, enough: int) -> Iterator[list[_Costs]]:
    """From the last step back to the first: what the cheapest cut ahead might cost in each colouring."""
    room = max(node_budget(), 1_000_000)

    @cache
    def plus(costs: _Costs, capacity: _Costs, times: int) -> _Costs:
        nonlocal room
        checkpoint()
        if (room := room - len(costs) * len(capacity)) < 0:
            raise too_many_nodes()
        return frozenset(min(cost + times * more, enough) for cost in costs for more in capacity)

    @cache
    def cheaper(first: _Costs, second: _Costs) -> _Costs:
        highest = min(max(first), max(second))
        return frozenset(cost for cost in first | second if cost <= highest)

    yield (cuts := [frozenset([0])])
    for step in reversed(steps):
        checkpoint()
        capacity = frozenset(min(value, enough) for value in capacities[step.capacity])
        same = np.arange(len(cuts))
        for position in reversed(step.leaving):
            same = np.repeat(same.reshape(-1, 1, 2**position), 2, axis=1).ravel()
        pairs = zip(same.tolist(), step.crossings.tolist(), strict=True)
        cuts = [plus(cuts[i], capacity, times) if times else cuts[i] for i, times in pairs]
        for _ in range(step.entering):
            cuts = list(map(cheaper, cuts[: len(cuts) // 2], cuts[len(cuts) // 2 :]))
        yield cuts


def flow_values(flow: Node, capacities: Capacities, enough: int) -> list[int]:
    """A superset of the values of the flow, or of `enough` where that is less. The edges must be in `useful_order`."""
    ((costs,),) = deque(_cuts_ahead(list(_steps(flow)), capacities, enough), maxlen=1)
    return sorted(costs)


def lattice(flow: Node, capacities: Capacities, demands: Sequence[int]) -> Lattice:
    """Whether the flow meets each demand. The edges must be in `useful_order`."""
    steps, enough = list(_steps(flow)), max(demands)
    ahead = list(_cuts_ahead(steps, capacities, enough))
    kind = np.min_scalar_type(-2 * enough - 2)
    first, starts = _settle([np.array(demands, kind)[:, None]], ahead.pop(), kind)
    widest_ahead = list(accumulate((step.width for step in reversed(steps)), max))[::-1]

    def rows(residues: Array) -> Iterator[Row]:
        peaks: Counter[int] = Counter()  # the most residues at each width
        for step, widest in zip(steps, widest_ahead, strict=True):
            capped = [min(value, enough) for value in capacities[step.capacity]]
            choices = {value: column for column, value in enumerate(dict.fromkeys(capped))}
            expected = max(len(residues), _expected_peak(peaks, step.width, widest))
            nodes_each = 1 + len(choices) * 2**widest * kind.itemsize / _BYTES_PER_NODE
            if expected * nodes_each > max(node_budget(), 1_000_000):
                raise too_wide(_width(flow.data), is_beyond_any_limit=False)
            residues, cells = _settle(_after(step, residues, np.array(list(choices), kind)), ahead.pop(), kind)
            peaks[step.width] = max(peaks[step.width], len(residues))
            yield Row(step.capacity, [choices[value] for value in capped], cells.reshape(-1, len(choices)))

    growth = min(enough, _TELLING_DEMAND) + 2  # for each open vertex, as measured on grids
    expected_states = sum(growth**step.width for step in steps) * enough
    return Lattice(starts.tolist(), [step.capacity for step in steps], rows(first), expected_states)


def _expected_peak(peaks: Mapping[int, int], width: int, widest: int) -> float:
    """While the frontier grows, each further vertex multiplies the residues about as the last one did.

    The very last does less, since it is open only for a moment.
    """
    if width in peaks or (states := peaks.get(width - 1, 0)) < _TELLING_LAYER or width == 1:
        return 0
    growth = min(states / max(peaks.get(width - 2, 1), 1), 2 * states ** (1 / (width - 1)))
    return float(states * growth ** (widest - width + 0.3))


def _after(step: _Step, residues: Array, choices: Array) -> Iterator[Array]:
    """In chunks: what each residue leaves, for each capacity that the step's edges can have."""
    carried = choices[:, None] * step.crossings.astype(choices.dtype)
    chunk = max(1, _CHUNK_BYTES // carried.nbytes)
    for first in range(0, len(residues), chunk):
        checkpoint()
        left = np.tile(residues[first : first + chunk], 2**step.entering)[:, None, :] - carried
        left = left.reshape(-1, len(step.crossings))
        for position in step.leaving:
            pairs = left.reshape(len(left), -1, 2, 2**position)
            left = np.maximum(pairs[:, :, 0], pairs[:, :, 1]).reshape(len(left), -1)
        yield left


def _settle(chunks: Iterable[Array], cuts: list[_Costs], kind: np.dtype[Any]) -> tuple[Array, Array]:
    """The different residues that are still undecided, and the cell of each that was given.

    An entry is raised to a cost that its cut might have, or becomes 0 if it is sure to be met.
    """
    colourings: defaultdict[_Costs, list[int]] = defaultdict(list)
    for colouring, costs in enumerate(cuts):
        colourings[costs].append(colouring)
    least, most = np.empty((2, len(cuts)), kind)
    with_gaps = []
    for costs, columns in colourings.items():
        least[columns], most[columns] = min(costs), max(costs)
        if len(costs) <= max(costs) - min(costs):
            with_gaps.append((columns, np.array([*sorted(costs), max(costs) + 1], kind)))
    numbering, found = Numbering(), [np.empty(0, np.int32)]
    for residues in chunks:
        for columns, scale in with_gaps:
            residues[:, columns] = scale[np.searchsorted(scale[:-1], residues[:, columns])]
        residues *= residues > least
        cells = np.full(len(residues), FIRST_STATE, np.int32)
        cells[~residues.any(axis=1)] = SUCCESS
        cells[(residues > most).any(axis=1)] = FAILURE
        undecided = cells == FIRST_STATE
        cells[undecided] += numbering.add(residues[undecided])
        found.append(cells)
    return numbering.rows(like=least[None]), np.concatenate(found)
