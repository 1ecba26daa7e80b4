"""A finished BDD as arrays, which no longer needs the package that built it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from binenc.engine.references import Indices, node_of, sign_of, signed
from binenc.model.numbers import Number
from binenc.model.variable import Variable

TERMINAL_LEVEL = 2**31 - 1


class NodeTable(NamedTuple):
    """One row for each node, children before parents. Only low edges are complemented."""

    level: Indices
    low: Indices
    high: Indices
    roots: Indices

    def branches(self, refs: Indices, level: Indices | int) -> tuple[Indices, Indices]:
        """Where each reference leads when the bit at `level` is 0, and when it is 1."""
        node, sign = node_of(refs), sign_of(refs)
        tests = self.level[node] == level
        low, high = signed(self.low[node], sign), signed(self.high[node], sign)
        return np.where(tests, low, refs), np.where(tests, high, refs)


@dataclass(frozen=True)
class Bdd:
    table: NodeTable
    order: list[Variable]
    stand_ins: list[Variable]  # their values' roots come last, in this sequence
    values: tuple[Number, ...]
    encoding: str
    backend: str

    @property
    def nodes(self) -> int:
        return len(self.table.level) - 1
