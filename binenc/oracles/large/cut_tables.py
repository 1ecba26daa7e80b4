"""The law of a maximum flow, which equals the least cut.

A cut puts each node on the source's side or the sink's. For the edges taken so far, a table holds the least cut for
each way to place the open nodes. Outcomes of the edges that give the same table have the same future, so a layer is
the law of the table: an array with an axis of two sides for each open node, and a last axis for the tables.
"""

from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from binenc.checker.basics import Budget
from binenc.oracles.large.link_order import as_wide_to_come
from binenc.oracles.large.memory import require_memory
from binenc.oracles.large.rounding import WIDE, Bounds, Floats, enclose, rounded

SOURCE_SIDE, SINK_SIDE = 0, 1
_FIXED: dict[Hashable, int] = {"source": SOURCE_SIDE, "sink": SINK_SIDE}
MAX_WIDTH = 18
_WORK_OF_A_ROW = 1_000
_WORK_OF_A_TABLE = 30
_HASH_FACTOR = np.uint64(0x9E3779B97F4A7C15)

Tables = NDArray[np.unsignedinteger[Any]]


class Edge(NamedTuple):
    """Arcs that share one capacity. The nodes "source" and "sink" are the network's ends."""

    arcs: Sequence[tuple[Hashable, Hashable]]
    capacities: Mapping[int, Fraction]


def flow_law(edges: Sequence[Edge], cap: int, budget: Budget) -> dict[int, Bounds]:
    """Bounds on the probability of each value that min(flow, cap) can take, with the edges taken in the order given."""
    ends = [list(dict.fromkeys(end for arc in edge.arcs for end in arc)) for edge in edges]
    last_edge = {end: step for step, each in enumerate(ends) for end in each}
    as_wide = as_wide_to_come([[end for end in each if end not in _FIXED] for each in ends])
    tables: Tables = np.zeros(1, np.min_scalar_type(cap * (1 + max(len(edge.arcs) for edge in edges))))
    mass: Floats = np.ones(1, WIDE)
    open_nodes: list[Hashable] = []
    roundings = products = 0
    for step, edge in enumerate(edges):
        open_nodes = [end for end in ends[step] if end not in _FIXED and end not in open_nodes] + open_nodes
        rows, count = 2 ** len(open_nodes), len(mass) * len(edge.capacities)
        cost = rows * (count + _WORK_OF_A_ROW) + count * _WORK_OF_A_TABLE
        budget.spend(cost, foreseen=cost * as_wide[step] // 2)
        require_memory(count * (4 * rows * tables.itemsize + 100))
        crossed = _crossed(edge, open_nodes).astype(tables.dtype)
        closing = tuple(axis for axis, node in enumerate(open_nodes) if last_edge[node] == step)
        open_nodes = [node for node in open_nodes if last_edge[node] > step]
        outcomes = [
            (tables + crossed * tables.dtype.type(min(capacity, cap))).min(axis=closing) for capacity in edge.capacities
        ]
        tables = np.minimum(np.concatenate(outcomes, axis=-1), cap)
        for end, far_side in (("source", SINK_SIDE), ("sink", SOURCE_SIDE)):
            if last_edge.get(end, 0) <= step:
                # No later edge crosses the cut that puts every other node on the far side, so none above it matters.
                tables = np.minimum(tables, tables[(far_side,) * len(open_nodes)])
        mass = np.concatenate([mass * rounded(probability, WIDE) for probability in edge.capacities.values()])
        tables, mass, most_merged = _merged(tables, mass)
        roundings += 2 + most_merged
        products += 2 * count
    return {int(flow): enclose(part, roundings, products) for flow, part in zip(tables, mass, strict=True)}


def _crossed(edge: Edge, open_nodes: Sequence[Hashable]) -> NDArray[np.int64]:
    """How many of the edge's arcs cross the cut, for each way to place the open nodes; shaped to add to a layer."""
    shape = [2] * len(open_nodes) + [1]
    sides = _FIXED | dict(zip(open_nodes, np.indices(shape, sparse=True), strict=False))
    crossed = np.zeros(shape, np.int64)
    for tail, head in edge.arcs:
        crossed += (sides[tail] == SOURCE_SIDE) & (sides[head] == SINK_SIDE)
    return crossed


def _merged(tables: Tables, mass: Floats) -> tuple[Tables, Floats, int]:
    """Add up equal tables. A hash only brings them together, so a collision can cost time but never change a result."""
    rows = tables.reshape(-1, len(mass))
    hashes = np.zeros(len(mass), np.uint64)
    for row in rows:
        hashes += row
        hashes *= _HASH_FACTOR
    order = hashes.argsort()
    rows = rows.take(order, axis=1)
    starts = np.flatnonzero(np.concatenate([[True], (rows[:, 1:] != rows[:, :-1]).any(axis=0)]))
    merged = rows.take(starts, axis=1).reshape(*tables.shape[:-1], len(starts))
    return merged, np.add.reduceat(mass.take(order), starts), int(np.diff(starts, append=len(mass)).max())
