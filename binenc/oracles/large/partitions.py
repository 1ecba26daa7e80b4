"""The probability that working links join some terminals, from the law of the partition of the open nodes.

The open nodes are listed so that the next to close is the last. A block is named after its first member, which is the
one that closes last. So closing a node never renames a block, and a node that closes under its own name was alone in
its block. A layer is a matrix of bytes, with a row for each open node and a column for each partition.
"""

from bisect import bisect
from collections.abc import Hashable, Mapping, Sequence, Set
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from binenc.checker.basics import Budget
from binenc.oracles.large.link_order import as_wide_to_come
from binenc.oracles.large.memory import require_memory
from binenc.oracles.large.rounding import IMPOSSIBLE, WIDE, Bounds, Floats, enclose, pairwise_sum, rounded

# An entry is FAILED, or twice the place (from 1) of its block's first member, plus 1 if the block has a terminal.
FAILED = 0
# The entries of row r are below 2r + 4, and the product of those bounds must fit in 64 bits.
MAX_WIDTH = 15
_BYTES_PER_PARTITION = 200
_WORK_OF_A_STEP = 500

Entries = NDArray[np.uint8]


class Link(NamedTuple):
    ends: tuple[Hashable, Hashable]
    probability: Fraction


def connection(
    links: Sequence[Link], nodes: Mapping[Hashable, Fraction], terminals: Set[Hashable], budget: Budget
) -> tuple[Bounds, Bounds]:
    """Bounds on the chances that the terminals are joined and that they are not, taking the links in the order given.

    Every terminal is on some link, no link is a loop, and at most MAX_WIDTH nodes are ever open.
    `nodes` has the probability of each node that can fail. No probability is 0.
    """
    last_link = {end: (step, side) for step, link in enumerate(links) for side, end in enumerate(link.ends)}
    as_wide = as_wide_to_come([link.ends for link in links])
    layer, terminals_to_come = _Layer(), len(terminals)
    closing: list[tuple[int, int]] = []
    for step, link in enumerate(links):
        keys = [(-last_link[end][0], -last_link[end][1]) for end in link.ends]
        for end, key in zip(link.ends, keys, strict=True):
            if key not in closing:
                row = bisect(closing, key)
                closing.insert(row, key)
                layer.open(row, nodes.get(end, Fraction(1)), end in terminals)
                terminals_to_come -= int(end in terminals)
        budget.spend(len(layer.mass) + _WORK_OF_A_STEP, foreseen=len(layer.mass) * as_wide[step] // 2)
        require_memory(len(layer.mass) * _BYTES_PER_PARTITION)
        layer.join(closing.index(keys[0]), closing.index(keys[1]), link.probability)
        while closing and closing[-1][0] == -step:
            closing.pop()
            layer.close(terminals_to_come == 0)
        layer.merge()
    return layer.bounds(layer.joined), layer.bounds(layer.apart)


class _Layer:
    def __init__(self) -> None:
        self.entries: Entries = np.zeros((0, 1), np.uint8)
        self.mass: Floats = np.ones(1, WIDE)
        self.joined: list[np.floating] = []
        self.apart: list[np.floating] = []
        self._roundings = self._products = 0

    def bounds(self, parts: list[np.floating]) -> Bounds:
        if not parts:
            return IMPOSSIBLE
        # Two pairwise sums follow the layers: within a part, and over the parts.
        return enclose(pairwise_sum(np.array(parts, WIDE)), self._roundings + 2 * 64, self._products)

    def _times(self, mass: Floats, probability: Fraction) -> Floats:
        self._products += len(mass) + 1
        return np.asarray(mass * rounded(probability, WIDE))

    def open(self, row: int, probability: Fraction, is_terminal: bool) -> None:
        name = 2 * (row + 1)
        moved = self.entries + (self.entries >= name).view(np.uint8) * np.uint8(2)
        self.entries = np.insert(moved, row, name + int(is_terminal), axis=0)
        if probability == 1:
            return
        self._roundings += 2
        working, failed = self._times(self.mass, probability), self._times(self.mass, 1 - probability)
        if is_terminal:
            self.mass = working
            _collect(self.apart, failed)
        else:
            self.entries = np.concatenate([self.entries, np.insert(moved, row, FAILED, axis=0)], axis=1)
            self.mass = np.concatenate([working, failed])

    def join(self, first: int, second: int, probability: Fraction) -> None:
        a, b = self.entries[first], self.entries[second]
        # Elsewhere the link changes nothing, whether it works or not.
        matters = np.flatnonzero((a != b) & (a != FAILED) & (b != FAILED))
        joined, mass = self.entries.take(matters, axis=1), self.mass.take(matters)
        a, b = a.take(matters), b.take(matters)
        name = np.minimum(a, b) | _has_terminal(np.maximum(a, b))
        joined += ((joined == a) | (joined == b)).view(np.uint8) * (name - joined)
        if probability == 1:
            self.entries[:, matters] = joined
            return
        self._roundings += 2
        self.mass[matters] = self._times(mass, 1 - probability)
        self.entries = np.concatenate([self.entries, joined], axis=1)
        self.mass = np.concatenate([self.mass, self._times(mass, probability)])

    def close(self, all_terminals_seen: bool) -> None:
        """Drop the last row. Where a terminal's block closes with it, the outcome is settled."""
        settled = self.entries[-1] == 2 * len(self.entries) + 1
        self.entries = self.entries[:-1]
        if settled.any():
            others = _has_terminal(self.entries.compress(settled, axis=1)).any(axis=0)
            apart = others if all_terminals_seen else np.ones_like(others)
            mass = self.mass[settled]
            _collect(self.apart, mass[apart])
            _collect(self.joined, mass[~apart])
            self.entries, self.mass = self.entries.compress(~settled, axis=1), self.mass[~settled]

    def merge(self) -> None:
        """Add up the columns that are equal."""
        if not len(self.mass):
            return
        keys = np.zeros(len(self.mass), np.uint64)
        for row, entries in enumerate(self.entries):
            keys *= np.uint64(2 * row + 4)
            keys += entries
        order = keys.argsort(kind="stable")
        keys = keys.take(order)
        starts = np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1]]))
        self._roundings += int(np.diff(starts, append=len(keys)).max()) - 1
        self.mass = np.add.reduceat(self.mass.take(order), starts)
        self.entries = self.entries.take(order.take(starts), axis=1)


def _collect(parts: list[np.floating], mass: Floats) -> None:
    if len(mass):
        parts.append(pairwise_sum(mass))


def _has_terminal(entries: Entries) -> Entries:
    return entries & np.uint8(1)
