"""Connectivity, decided link by link without listing paths or cuts.

All that matters of the links behind is which vertices of the frontier they join into blocks, and which blocks hold
a terminal. A layer of such partitions is a matrix of bytes, with a row for each open vertex and a column for each
partition. The vertex that stays open longest comes first, and a block is labelled by its first row. So a partition has
one spelling, and a vertex that leaves takes its block's label with it only if it is the last member.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np

from binenc.budget import checkpoint, node_budget
from binenc.engine.diagram import Array
from binenc.engine.networks.lattice import FAILURE, FIRST_STATE, SUCCESS, Lattice, Row, too_wide
from binenc.engine.networks.order import HOPELESS_WIDTH, narrow_order, widths
from binenc.model.connectivity import Mesh
from binenc.model.nodes import Node
from binenc.model.numbers import Number
from binenc.model.walk import reachable

# A label is twice (the block's first row + 1), plus _TERMINAL if the block holds one.
_FAILED, _TERMINAL = np.uint8(0), np.uint8(1)
_TELLING_LAYER = 30_000  # partitions: enough to show how fast they multiply


def useful_order(mesh: Mesh) -> list[int]:
    """The parts that can help to join the terminals, in a narrow order."""
    links = [part for part in mesh.parts if len(set(part)) == 2]
    vertices = reachable(mesh.terminals, [step for a, b in links for step in ((a, b), (b, a))])
    neighbours: dict[int, set[int]] = {vertex: set() for vertex in vertices}
    for a, b in links:
        if a in vertices:
            neighbours[a].add(b)
            neighbours[b].add(a)
    terminals, suspects = set(mesh.terminals), list(vertices)
    while suspects:  # dead ends, and then the vertices that led only to them
        vertex = suspects.pop()
        if vertex in vertices and vertex not in terminals and len(ways := neighbours[vertex] & vertices) < 2:
            vertices.remove(vertex)
            suspects += ways
    useful = [i for i, part in enumerate(mesh.parts) if vertices.issuperset(part) and len(set(part)) == len(part)]
    return [useful[i] for i in narrow_order([mesh.parts[i] for i in useful], mesh.terminals)]


def lattice(mesh: Mesh, operands: Sequence[Node], values: Sequence[Sequence[Number]], threshold: Number) -> Lattice:
    """Whether the parts of value `threshold` or more join the terminals. They must be in their `useful_order`."""
    if not {end for part in mesh.parts for end in part}.issuperset(mesh.terminals):
        return Lattice([FAILURE], [], [], 0)
    holds = [[value >= threshold for value in column] for column in values]
    sizes = widths(mesh.parts)
    if max(sizes) > HOPELESS_WIDTH:
        raise too_wide(max(sizes))
    return Lattice([FIRST_STATE], operands, _rows(mesh, operands, holds, sizes), sum(3**size for size in sizes))


def _rows(mesh: Mesh, operands: Sequence[Node], holds: Sequence[list[bool]], sizes: list[int]) -> Iterator[Row]:
    widest_ahead = list(accumulate(reversed(sizes), max))[::-1]
    last_use = {end: i for i, part in enumerate(mesh.parts) for end in part}
    terminals = set(mesh.terminals)
    unseen = set(terminals)
    frontier: list[int] = []
    blocks = np.empty((0, 1), np.uint8)
    for i, part in enumerate(mesh.parts):
        checkpoint()
        for vertex in part:
            if vertex not in frontier:
                row = bisect_left(frontier, -last_use[vertex], key=lambda other: -last_use[other])
                frontier.insert(row, vertex)
                blocks = _with_vertex(blocks, row, vertex in terminals)
                unseen.discard(vertex)
        rows = [frontier.index(vertex) for vertex in part]
        del frontier[sizes[i] :]
        outcomes = sorted(set(holds[i]))
        after = [_decide(blocks, rows, works, sizes[i], not unseen) for works in outcomes]
        cells = np.concatenate([verdicts for _, verdicts in after])
        undecided = np.flatnonzero(cells == FIRST_STATE)
        blocks, numbers = _distinct(np.concatenate([staying for staying, _ in after], axis=1), undecided)
        if _expected_peak(blocks.shape[1], sizes[i], widest_ahead[i]) > node_budget():
            raise too_wide(widest_ahead[0], is_beyond_any_limit=False)
        successors = cells.astype(np.intp)
        successors[undecided] = numbers
        yield Row(operands[i], [outcomes.index(works) for works in holds[i]], successors.reshape(len(outcomes), -1).T)


def _expected_peak(states: int, width: int, widest: int) -> float:
    """Each further vertex multiplies the partitions by more than those so far did, on average."""
    if states < _TELLING_LAYER or width == widest:
        return states
    return 2 * float(states ** (widest / width))


def _label(row: int) -> int:
    return 2 * (row + 1)


def _with_vertex(blocks: Array, row: int, is_terminal: bool) -> Array:
    """A new vertex, in a block of its own. The rows from its own on move down, and so their labels grow."""
    grown = np.empty((len(blocks) + 1, blocks.shape[1]), np.uint8)
    grown[:row] = blocks[:row]
    grown[row] = _label(row) + (1 if is_terminal else 0)
    grown[row + 1 :] = blocks[row:] + np.uint8(2) * (blocks[row:] >= _label(row))
    return grown


def _decide(blocks: Array, rows: list[int], works: bool, staying: int, all_seen: bool) -> tuple[Array, Array]:
    """The first `staying` rows after one link or vertex works or fails, and each partition's verdict if it has one."""
    verdicts = np.full(blocks.shape[1], FIRST_STATE, np.uint8)
    is_link = len(rows) == 2
    if is_link and works:
        blocks = _joined(blocks, *rows)
    elif not is_link and not works:  # a vertex comes before its links, so it is still alone
        verdicts[(blocks[rows[0]] & _TERMINAL) != 0] = FAILURE
        blocks = blocks.copy()
        blocks[rows[0]] = _FAILED
    for row in range(staying, len(blocks)):
        verdicts[blocks[row] == _label(row) + 1] = FAILURE  # a block with a terminal closes
    if is_link and works and all_seen:
        with_terminal = np.arange(_label(0) + 1, _label(len(blocks)), 2, dtype=np.uint8)[:, None]
        verdicts[(blocks == with_terminal).sum(axis=0, dtype=np.uint8) == 1] = SUCCESS
    return blocks[:staying], verdicts


def _joined(blocks: Array, first: int, second: int) -> Array:
    a, b = blocks[first], blocks[second]
    lower = np.minimum(a, b)
    label = lower | ((a | b) & _TERMINAL)
    members = ((blocks == a) | (blocks == b)) & (lower != _FAILED)
    joined: Array = blocks + members * (label - blocks)  # np.where(members, label, blocks), many times faster
    return joined


def _distinct(blocks: Array, chosen: Array) -> tuple[Array, Array]:
    """The different partitions among the chosen columns, and the cell of each of those columns."""
    keys = _keys(blocks)[chosen]
    order = np.argsort(keys, kind="stable")  # they come in long ascending runs, which this sort merges
    keys = keys[order]
    is_first = np.ones(len(keys), bool)
    np.not_equal(keys[1:], keys[:-1], out=is_first[1:])
    cells = np.empty(len(keys), np.intp)
    cells[order] = np.cumsum(is_first) + (FIRST_STATE - 1)
    return blocks.take(chosen[order[is_first]], axis=1), cells


def _keys(blocks: Array) -> Array:
    """One number for each partition, with its labels as digits."""
    keys, size = np.zeros(blocks.shape[1], np.uint64), 1
    for row, labels in enumerate(blocks):
        radix = _label(row + 1)
        if size * radix > 2**64:
            different, ranks = np.unique(keys, return_inverse=True)
            keys, size = ranks.astype(np.uint64), len(different)
        keys *= np.uint64(radix)
        keys += labels
        size *= radix
    return keys
