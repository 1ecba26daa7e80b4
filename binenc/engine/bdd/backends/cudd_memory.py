"""Reading a diagram straight from CUDD's memory, a level at a time.

That is ten times quicker than CUDD's text dump. Nothing is written, and only nodes below live roots are read.
A node (DdNode in cuddInt.h) is four 64-bit words: its variable in the low half of the first, a link,
and the pointers to its high and low children. A pointer's lowest bit says that the edge is complemented.
"""

import struct
import sys
from collections.abc import Sequence
from itertools import pairwise
from types import SimpleNamespace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from binenc.budget import checkpoint
from binenc.engine.bdd.backends.manager import Function
from binenc.engine.bdd.node_table import TERMINAL_LEVEL, NodeTable
from binenc.engine.references import FALSE_REF, TRUE_REF, reference

Words: TypeAlias = NDArray[np.int64]

_NODE_BYTES = 32
_VARIABLE, _HIGH, _LOW = (0, "<u4"), (16, "<i8"), (24, "<i8")  # each field's offset and type
_DD_OFFSET = 2  # dd adds this to a pointer, to keep 0 and 1 for the constants
_FIRST_PAGE = 4096


def _pointer(function: Function) -> int:
    return int(function) - _DD_OFFSET


def _gather(pointers: Words, offset: int, kind: str) -> Words:
    """The field at `offset` of each node. The view of the memory must not leave here: most of it is not ours."""
    first, last = int(pointers.min()), int(pointers.max())
    start = first - first % _NODE_BYTES
    interface = {
        "version": 3,
        "data": (start + offset, True),
        "typestr": kind,
        "shape": ((last - start) // _NODE_BYTES + 1,),
        "strides": (_NODE_BYTES,),
    }
    return np.asarray(SimpleNamespace(__array_interface__=interface))[(pointers - start) // _NODE_BYTES]


def is_readable(bit: Function) -> bool:
    """Whether this build of CUDD lays out nodes as described above, judged by a variable's own node."""
    pointer = _pointer(bit)
    if struct.calcsize("P") != 8 or sys.byteorder != "little" or pointer < _FIRST_PAGE or pointer % _NODE_BYTES:
        return False
    node = np.array([pointer])
    found = [int(_gather(node, *field)[0]) for field in (_VARIABLE, _LOW, _HIGH)]
    return found == [bit.level, _pointer(bit.low), _pointer(bit.high)]


def read_table(roots: Sequence[Function], size: int) -> NodeTable:
    """From the top down: once the levels above are read, every edge into a level is known, and its nodes with them.

    Edges are numbered as they are found: the roots, and then each node's low edge and high edge.
    """
    waiting: list[list[tuple[Words, Words]]] = [[] for _ in range(size + 1)]  # by level: edges and their pointers

    def file_by_level(first_edge: int, pointers: Words) -> None:
        levels = np.minimum(_gather(pointers, *_VARIABLE), size)  # the terminal's is the largest number
        order = np.argsort(levels.astype(np.min_scalar_type(size)), kind="stable")
        levels, pointers, edges = levels[order], pointers[order], order + first_edge
        cuts = [0, *(np.flatnonzero(levels[1:] != levels[:-1]) + 1).tolist(), len(levels)]
        for start, stop in pairwise(cuts):
            waiting[levels[start]].append((edges[start:stop], pointers[start:stop]))

    file_by_level(0, np.array([_pointer(root) for root in roots]))
    widths, targets, count = [0] * size, [], 0
    for level in range(size):
        checkpoint()
        if waiting[level]:
            edges, pointers = map(np.concatenate, zip(*waiting[level], strict=True))
            waiting[level].clear()
            signs = pointers % 2
            nodes, places = np.unique(pointers - signs, return_inverse=True)
            targets.append((edges.astype(np.int32), (count + places).astype(np.int32), signs.astype(np.int32)))
            children = np.stack([_gather(nodes, *_LOW), _gather(nodes, *_HIGH)], axis=1)
            file_by_level(len(roots) + 2 * count, children.ravel())
            widths[level] = len(nodes)
            count += len(nodes)

    # Rows are numbered from the bottom up, so the node that was found first comes last.
    refs = np.empty(len(roots) + 2 * count, np.int32)
    for edges, from_top, complemented in targets:
        refs[edges] = reference(count - from_top, complemented)
    for edges, pointers in waiting[size]:
        refs[edges] = np.where(pointers % 2, FALSE_REF, TRUE_REF)
    levels = np.repeat(np.arange(size, dtype=np.int32), widths)
    low, high = refs[len(roots) :].reshape(-1, 2).T
    columns = ((TERMINAL_LEVEL, levels), (TRUE_REF, low), (TRUE_REF, high))
    level_of, lows, highs = (np.insert(column[::-1], 0, terminal) for terminal, column in columns)
    return NodeTable(level_of, lows, highs, refs[: len(roots)].copy())
