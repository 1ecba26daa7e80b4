"""OxiDD's BDDs with complemented edges."""

import os
import tempfile
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError

from binenc.budget import memory_bytes, node_budget
from binenc.engine.bdd.backends.manager import Function, Manager
from binenc.engine.bdd.node_table import TERMINAL_LEVEL, NodeTable
from binenc.engine.references import Indices, reference
from binenc.errors import LimitError

_LEAST_CACHE, _MOST_CACHE = 2**10, 2**22
_MOST_NODES = 2**31 - 2**16
_BYTES_PER_NODE = 64  # with its share of the tables
_FEW_NODES = 300  # for these a walk is quicker than a file
_STACK_SETTING, _STACK_BYTES = "OXIDD_STACK_SIZE", 2**24


class OxiddManager(Manager):
    """Its capacity is fixed when it is made."""

    name = "oxidd"
    speed = 10
    trial_nodes = 40_000  # its nodes are cheap, and it keeps to a budget exactly, which CUDD oversteps

    def __init__(self, size: int, nodes: int) -> None:
        capacity = size + min(nodes, memory_bytes() // _BYTES_PER_NODE, _MOST_NODES)
        self._is_last = nodes >= node_budget()
        cache = min(max(nodes // 2, _LEAST_CACHE), _MOST_CACHE)
        self._bdd = bdd = _new_manager(capacity, cache)
        bdd.add_vars(size)
        self.true, self.false, self.ite = bdd.true(), bdd.false(), BCDDFunction.ite
        self.bits = [bdd.var(level) for level in range(size)]

    def allow(self, nodes: int) -> bool:
        return False

    def is_overflow(self, error: Exception) -> bool:
        return isinstance(error, DDMemoryError)

    def reclaim(self) -> bool:
        return self._is_last and self._bdd.gc() > 0  # a trial budget should just run out

    def live_nodes(self) -> int:
        self._bdd.gc()
        return self._bdd.num_inner_nodes()

    def cofactors(self, function: Function) -> tuple[int, Function, Function]:
        high, low = function.cofactors()
        return function.node_level(), low, high

    def table(self, roots: Sequence[Function]) -> NodeTable:
        """OxiDD's dump is much quicker than a walk, but needs a file. Without room for one, the walk will do."""
        if self._bdd.num_inner_nodes() > _FEW_NODES:
            with suppress(OSError), tempfile.TemporaryDirectory(prefix="binenc-") as folder:
                path = os.path.join(folder, "diagram.dddmp")
                self._bdd.export_dddmp(path, roots, ascii=True)
                return _read_dddmp(path)
        return super().table(roots)


def _new_manager(capacity: int, cache: int) -> BCDDManager:
    # By default OxiDD reserves 1 GiB of stack for each manager's thread, which a limit on address space would refuse.
    # That thread stays idle, since operations run in their caller's.
    is_unset = _STACK_SETTING not in os.environ
    os.environ.setdefault(_STACK_SETTING, str(_STACK_BYTES))
    try:
        return BCDDManager(capacity, cache, 1)
    except BaseException as error:
        if type(error).__module__ != "pyo3_runtime":  # the class of Rust's panics cannot be imported
            raise
        raise LimitError(f"OxiDD could not start ({error}). Raise the limit on processes, or on memory.") from None
    finally:
        if is_unset:
            os.environ.pop(_STACK_SETTING, None)


def _read_dddmp(path: str) -> NodeTable:
    """After a header, each line is a node: its number from 1, its place among the `.ids`, its high and low edges."""
    with open(path, "rb") as file:
        header: dict[bytes, list[bytes]] = {}
        for line in file:
            key, *header[key] = line.split()
            if key == b".nodes":
                break
        file.seek(-len(b".end\n"), os.SEEK_END)
        if file.read().strip() != b".end":
            raise OSError("the dump was cut short")
    count = int(header[b".nnodes"][0]) - 1
    rows = np.empty((0, 3), np.int32)
    if count > 0:  # beside the terminal, which comes first
        rows = np.loadtxt(
            path, np.int32, skiprows=len(header) + 1, max_rows=count, usecols=(1, 2, 3), ndmin=2, comments=None
        )
    place, high, low = rows.T
    levels = np.array(header[b".ids"]).astype(np.int32)[place]
    return NodeTable(
        np.insert(levels, 0, TERMINAL_LEVEL),
        _references(np.insert(low, 0, 1)),
        _references(np.insert(high, 0, 1)),
        _references(np.array(header[b".rootids"]).astype(np.int32)),
    )


def _references(edges: Indices) -> Indices:
    """In the dump a complemented edge is negative."""
    return reference(np.abs(edges) - 1, (edges < 0).astype(np.int32))
