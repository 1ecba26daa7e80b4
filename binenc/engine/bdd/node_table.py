"""A finished BDD as arrays, which no longer needs the package that built it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from binenc.engine.bdd.encoding import Log
from binenc.engine.references import Indices, node_of, sign_of
from binenc.model.numbers import Number
from binenc.model.variable import Variable

SELECTORS = 24  # levels above the order, which tell the roots apart
TERMINAL_LEVEL = 2**31 - 1


class NodeTable(NamedTuple):
    """One row for each node, children before parents. Only low edges are complemented."""

    level: Indices
    low: Indices
    high: Indices
    root: int

    def branches(self, refs: Indices, level: Indices | int) -> tuple[Indices, Indices]:
        """Where each reference leads when the bit at `level` is 0, and when it is 1."""
        node, sign = node_of(refs), sign_of(refs)
        tests = self.level[node] == level
        return np.where(tests, self.low[node] ^ sign, refs), np.where(tests, self.high[node] ^ sign, refs)


@dataclass(frozen=True)
class Bdd:
    table: NodeTable
    root_count: int
    order: list[Variable]
    stand_ins: list[Variable]  # their values' roots come last, in this sequence
    values: tuple[Number, ...]
    encoding: str
    backend: str

    @property
    def nodes(self) -> int:
        return int(np.count_nonzero(self.table.level >= SELECTORS)) - 1

    def roots(self) -> Indices:
        index = np.arange(self.root_count)
        refs = np.full(self.root_count, self.table.root, np.int32)
        width = Log().width(self.root_count + 2)
        for level in range(width):
            low, high = self.table.branches(refs, level)
            refs = np.where(index >> (width - 1 - level) & 1, high, low)
        return refs
