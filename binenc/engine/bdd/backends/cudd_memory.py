"""Reading a diagram straight from CUDD's memory, many nodes at a time.

CUDD's own way out is a text dump, which costs as much as building the diagram. Here nothing is written, and only
nodes below live roots are read. A node (DdNode in cuddInt.h) is four 64-bit words: its variable in the low half of
the first, a link, and the pointers to its high and low children. A pointer's lowest bit marks a complemented edge.
"""

import struct
import sys
from collections.abc import Sequence
from types import SimpleNamespace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from binenc.budget import checkpoint, memory_bytes
from binenc.engine.bdd.backends.manager import Function
from binenc.engine.bdd.node_table import TERMINAL_LEVEL, NodeTable
from binenc.engine.references import Indices, reference

Words: TypeAlias = NDArray[np.int64]

_NODE_BYTES = 32
_VARIABLE, _HIGH, _LOW = 0, 2, 3  # words of a node
_LOW_HALF = 2**32 - 1
_DD_OFFSET = 2  # dd adds this to a pointer, to keep 0 and 1 for the constants
_FIRST_PAGE = 4096
_MARGIN = 2**20  # cells


class Scattered(Exception):
    """The nodes lie too far apart for a table with an entry for each place between them."""


def _pointer(function: Function) -> int:
    return int(function) - _DD_OFFSET


def _read(cells: Words) -> Words:
    """The node in each cell, which is an address in units of nodes."""
    first, last = int(cells.min()), int(cells.max())
    layout = {"version": 3, "data": (first * _NODE_BYTES, True), "typestr": "<i8", "shape": (last - first + 1, 4)}
    # This view must not outlive the line: what lies between the nodes is not ours to read.
    return np.asarray(SimpleNamespace(__array_interface__=layout)).take(cells - first, axis=0)


def is_readable(bit: Function) -> bool:
    """Whether this build of CUDD lays out nodes as described above, judged by a variable's own node."""
    pointer = _pointer(bit)
    if struct.calcsize("P") != 8 or sys.byteorder != "little" or pointer < _FIRST_PAGE or pointer % _NODE_BYTES:
        return False
    (node,) = _read(np.array([pointer // _NODE_BYTES])).tolist()
    found = node[_VARIABLE] & _LOW_HALF, node[_LOW], node[_HIGH]
    return found == (bit.level, _pointer(bit.low), _pointer(bit.high))


class _Numbering:
    """Numbers from 1, for cells in the order in which they are met."""

    def __init__(self, cell: int) -> None:
        self._first, self._numbers = cell, np.zeros(0, np.int32)
        self._count = 0

    def meet(self, cells: Words) -> tuple[Indices, Words]:
        """Each cell's number, and the cells that are new, in the order of theirs."""
        self._cover(int(cells.min()), int(cells.max()) + 1)
        numbers, places = self._numbers, cells - self._first
        new = places[numbers[places] == 0]
        turns = np.arange(len(new), dtype=np.int32)
        numbers[new] = turns
        new = new[numbers[new] == turns]  # of the mentions of one cell, exactly one was written last
        numbers[new] = turns[: len(new)] + self._count + 1
        self._count += len(new)
        return numbers[places], new + self._first

    def _cover(self, start: int, stop: int) -> None:
        first, old = self._first, self._numbers
        if first <= start and stop <= first + len(old):
            return
        margin = max(len(old) // 2, _MARGIN)
        start = start - margin if start < first else first
        stop = stop + margin if stop > first + len(old) else first + len(old)
        if (stop - start) * old.itemsize > memory_bytes() // 8:
            raise Scattered
        self._first, self._numbers = start, np.zeros(stop - start, np.int32)
        self._numbers[first - start : first - start + len(old)] = old


def read_table(roots: Sequence[Function], true: Function, size: int) -> NodeTable:
    """Breadth first: each round reads the nodes that the last round's edges were the first to reach."""
    numbering = _Numbering(_pointer(true) // _NODE_BYTES)
    numbering.meet(np.array([_pointer(true) // _NODE_BYTES]))
    heights = [np.zeros(1, np.int64)]  # levels counted from the terminal up
    targets, signs = [], []  # of the roots, and then of each node's high edge and low edge
    pointers = np.array([_pointer(root) for root in roots])
    while True:
        checkpoint()
        numbers, new = numbering.meet(pointers // _NODE_BYTES)
        targets.append(numbers)
        signs.append((pointers & 1).astype(np.int8))
        if not len(new):
            break
        nodes = _read(new)
        heights.append(size - (nodes[:, _VARIABLE] & _LOW_HALF))
        pointers = nodes[:, _HIGH : _LOW + 1].ravel()

    # Children must come before their parents.
    height = np.concatenate(heights, dtype=np.min_scalar_type(size), casting="unsafe")
    order = np.argsort(height, kind="stable")
    row_of = np.zeros(len(order) + 1, np.int32)
    row_of[order + 1] = np.arange(len(order), dtype=np.int32)
    refs = reference(row_of[np.concatenate(targets)], np.concatenate(signs, dtype=np.int32))
    edges = np.concatenate([np.zeros(2, np.int32), refs[len(roots) :]]).reshape(-1, 2)  # the terminal has none
    high, low = edges.take(order, axis=0).T
    level = size - height[order].astype(np.int32)
    level[0] = TERMINAL_LEVEL
    return NodeTable(level, low.copy(), high.copy(), refs[: len(roots)].copy())
