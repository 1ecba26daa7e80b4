"""Maximum flow as the minimum cut, decided edge by edge without listing paths or cuts.

A colouring puts each node of the frontier on the source's or the sink's side. What is left of a demand is its
residue: for each colouring, how much the cheapest cut of the edges ahead must still carry. Vectors that leave the same
residue have the same future, so the residues form a lattice, as the counts of a k-out-of-n system do.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from binenc.budget import checkpoint, memory_bytes, node_budget, out_of_memory, too_many_nodes
from binenc.engine.diagram import Array
from binenc.engine.references import Indices
from binenc.model.nodes import SINK, SOURCE, Graph, Node
from binenc.model.numbers import Number

_RESIDUES_PER_NODE = 8  # they are light, and many turn out to be one function

_Costs: TypeAlias = frozenset[int]  # in units of the flow's step


class _Step(NamedTuple):
    """One edge. Bit i of a colouring says that the frontier's i-th node is on the source's side."""

    entering: int  # how many nodes join the frontier, at its end
    crosses: Array  # the colourings that cut the edge
    leaving: list[int]  # the positions that it closes, descending


class Lattice(NamedTuple):
    """Cells are numbered in each row. Below the last row, cell 0 is failure and cell 1 success."""

    rows: list[Indices]  # for each edge: where each cell leads at each capacity
    starts: list[int]  # each demand's cell in the first row


def _steps(graph: Graph) -> Iterator[_Step]:
    ahead = Counter(end for edge in graph for end in edge[:2])
    frontier: list[int] = []
    for edge in graph:
        entering = [end for end in edge[:2] if end > SINK and end not in frontier]
        frontier += entering
        colourings = np.arange(1 << len(frontier))
        tail, head = (
            colourings >> frontier.index(end) & 1 == 1 if end > SINK else np.full(len(colourings), end == SOURCE)
            for end in edge[:2]
        )
        ahead.subtract(edge[:2])
        leaving = [i for i, end in enumerate(frontier) if not ahead[end]]
        yield _Step(len(entering), (tail != head) & (tail | edge.two_way), leaving[::-1])
        frontier = [end for end in frontier if ahead[end]]


def _cuts_ahead(steps: Sequence[_Step], capacities: Sequence[_Costs], enough: int) -> Iterator[list[_Costs]]:
    """From the end of the sweep back to its start: what the cheapest cut ahead might cost in each colouring."""
    room = max(node_budget(), 1_000_000)

    @cache
    def plus(costs: _Costs, capacity: _Costs) -> _Costs:
        nonlocal room
        checkpoint()
        if (room := room - len(costs) * len(capacity)) < 0:
            raise too_many_nodes()
        return frozenset(min(cost + more, enough) for cost in costs for more in capacity)

    @cache
    def cheaper(first: _Costs, second: _Costs) -> _Costs:
        highest = min(max(first), max(second))
        return frozenset(cost for cost in first | second if cost <= highest)

    yield (cuts := [frozenset([0])])
    for step, capacity in zip(reversed(steps), reversed(capacities), strict=True):
        checkpoint()
        same = np.arange(len(cuts))
        for position in reversed(step.leaving):
            same = np.repeat(same.reshape(-1, 1, 1 << position), 2, axis=1).ravel()
        pairs = zip(same.tolist(), step.crosses.tolist(), strict=True)
        cuts = [plus(cuts[i], capacity) if crosses else cuts[i] for i, crosses in pairs]
        for _ in range(step.entering):
            cuts = list(map(cheaper, cuts[: len(cuts) // 2], cuts[len(cuts) // 2 :]))
        yield cuts


def flow_values(flow: Node, capacities: Sequence[Iterable[Number]]) -> list[Number]:
    """A superset of the values of a swept flow."""
    unit = flow.step or 1
    whole = [frozenset(v // unit for v in values) for values in capacities]
    ((costs,),) = deque(_cuts_ahead(list(_steps(flow.data)), whole, flow.high // unit), maxlen=1)
    return [cost * unit for cost in costs]


def _settle(residues: Array, cuts: list[_Costs], hopeless: int) -> tuple[Array, Indices]:
    """Raise each entry to a cost that its cut might have, or drop it if it is sure to be met. Merge all failures."""
    colourings: defaultdict[_Costs, list[int]] = defaultdict(list)
    for colouring, costs in enumerate(cuts):
        colourings[costs].append(colouring)
    least, most = np.empty((2, len(cuts)), residues.dtype)
    for costs, columns in colourings.items():
        least[columns], most[columns] = min(costs), max(costs)
        if len(costs) <= max(costs) - min(costs):  # it has gaps
            scale = np.array([*sorted(costs), hopeless], residues.dtype)
            residues[:, columns] = scale[np.searchsorted(scale, residues[:, columns])]
    residues *= residues > least
    residues[(residues > most).any(axis=1)] = hopeless
    return _distinct(residues)


def _distinct(rows: Array) -> tuple[Array, Indices]:
    """The different rows in order of appearance, and each row's number among them."""
    if rows.dtype == object:
        keys = map(tuple, rows.tolist())
    else:
        keys = np.ascontiguousarray(rows).view(f"V{rows[0].nbytes}").ravel().tolist()
    seen: dict[object, int] = {}
    numbers = np.array([seen.setdefault(key, len(seen)) for key in keys], np.int32)
    example = np.empty(len(seen), np.intp)
    example[numbers] = np.arange(len(rows))
    return rows[example], numbers


def lattice(flow: Node, values: Sequence[Sequence[Number]], demands: Sequence[Number]) -> Lattice:
    """Whether a swept flow meets each demand, given the values of each capacity."""
    steps, wanted = list(_steps(flow.data)), [demand // flow.step for demand in demands]
    enough = max(wanted)
    capacities = [[min(v // flow.step, enough) for v in column] for column in values]
    ahead = list(_cuts_ahead(steps, list(map(frozenset, capacities)), enough))
    hopeless, kind = enough + 1, np.min_scalar_type(-enough - 2)
    residues, starts = _settle(np.array(wanted, kind)[:, None], ahead.pop(), hopeless)
    rows, room = [], _RESIDUES_PER_NODE * max(node_budget(), 1_000_000)
    for step, choices in zip(steps, capacities, strict=True):
        checkpoint()
        if (room := room - len(residues)) < 0:
            raise too_many_nodes()
        if len(residues) * len(choices) * (len(step.crosses) * kind.itemsize + 50) * 8 > memory_bytes():
            raise out_of_memory()
        carried = np.array(choices, kind)[:, None] * step.crosses.astype(kind)
        left = (np.tile(residues, 1 << step.entering)[:, None, :] - carried).reshape(-1, len(step.crosses))
        left[np.repeat(residues[:, 0] == hopeless, len(choices))] = hopeless
        for position in step.leaving:
            pairs = left.reshape(len(left), -1, 2, 1 << position)
            left = np.maximum(pairs[:, :, 0], pairs[:, :, 1]).reshape(len(left), -1)
        residues, successors = _settle(left, ahead.pop(), hopeless)
        rows.append(successors.reshape(-1, len(choices)))
    cells = (residues[:, 0] == 0).astype(np.int32)
    for edge in reversed(range(len(rows))):  # residues that differ may still decide alike
        checkpoint()
        rows[edge], cells = _distinct(cells[rows[edge]])
    return Lattice(rows, cells[starts].tolist())
