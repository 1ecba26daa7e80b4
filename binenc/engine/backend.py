"""dd's two BDD managers behind one interface, each with a node ceiling and a way out to arrays."""

import importlib
import io
import os
import warnings
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from binenc.budget import memory_bytes, node_budget
from binenc.errors import InputError, check_choice, warn

Function: TypeAlias = Any  # a dd.cudd.Function or a dd.autoref.Function
Indices: TypeAlias = NDArray[np.int32]

# A reference is twice a node's number, plus 1 for its complement. Node 0 is the terminal.
TRUE_REF, FALSE_REF = 0, 1
TERMINAL_LEVEL = 2**31 - 1


class NodeTable(NamedTuple):
    """A BDD as arrays, children before parents."""

    level: Indices
    low: Indices
    high: Indices
    root: int


class Manager:
    """A BDD manager on `dd.autoref`, with variables 0, 1, ... in a fixed order."""

    name = "python"
    speed = 1  # roughly, relative to this one

    def __init__(self, size: int) -> None:
        self.bdd = self._create(size)
        self.bdd.configure(reordering=False)  # it would separate a component's bits
        names = [str(level) for level in range(size)]
        self.bdd.declare(*names)
        self.bits = [self.bdd.var(name) for name in names]

    def _create(self, size: int) -> Any:
        return importlib.import_module("dd.autoref").BDD()

    def allow(self, nodes: int) -> None:
        """Make operations fail, in a way that `is_overflow` knows, beyond about so many nodes."""
        self.bdd.collect_garbage()
        self.bdd._bdd.max_nodes = len(self.bits) + nodes + 2

    def live_nodes(self) -> int:
        self.bdd.collect_garbage()
        return len(self.bdd)

    def is_overflow(self, error: Exception) -> bool:
        return "max_nodes" in str(error)

    def table(self, root: Function) -> NodeTable:
        number = {int(self.bdd.true): 0}
        rows = [(TERMINAL_LEVEL, 0, 0)]
        stack = [~root if root.negated else root]
        while stack:
            node = stack[-1]
            if int(node) in number:
                stack.pop()
                continue
            low, high = node.low, node.high  # dd complements low edges only
            plain_low = ~low if low.negated else low
            if waiting := [child for child in (plain_low, high) if int(child) not in number]:
                stack += waiting
            else:
                number[int(node)] = len(rows)
                rows.append((node.level, 2 * number[int(plain_low)] + low.negated, 2 * number[int(high)]))
        level, lows, highs = np.array(rows, np.int32).T
        return NodeTable(level, lows, highs, 2 * (len(rows) - 1) + root.negated)


class CuddManager(Manager):
    """The same on `dd.cudd`."""

    name = "cudd"
    speed = 10
    _BYTES_PER_NODE = 44  # with its share of the unique table
    _BYTES_PER_CACHE_ENTRY = 32

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._base = self._statistic("mem")

    def _statistic(self, name: str) -> int:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about the unit of "mem" in older versions of dd
            return int(self.bdd.statistics()[name])

    def live_nodes(self) -> int:
        return self._statistic("n_nodes")

    def _create(self, size: int) -> Any:
        cudd = importlib.import_module("dd.cudd")
        return cudd.BDD(memory_estimate=min(2**30, memory_bytes() // 8), initial_cache_size=2**12)

    def allow(self, nodes: int) -> None:
        # With too small a cache one operation can recompute for minutes, so it may always grow, and soon.
        nodes, cache = min(nodes, memory_bytes()), min(max(nodes // 8, 2**18), 2**22)
        self.bdd.configure(
            max_memory=self._base + cache * self._BYTES_PER_CACHE_ENTRY + nodes * self._BYTES_PER_NODE,
            max_cache_hard=cache,
            min_hit=0,
            # Near its ceiling CUDD collects garbage over and over. A trial budget should just run out.
            garbage_collection=nodes >= node_budget(),
            loose_up_to=min(nodes, 2**30),
        )

    def is_overflow(self, error: Exception) -> bool:
        return "NULL" in str(error) or "out of memory" in str(error)

    def table(self, root: Function) -> NodeTable:
        """CUDD's own dump is three times faster than walking from Python. It goes to memory, not to disk."""
        if not hasattr(os, "memfd_create") or not os.path.isdir("/proc/self/fd"):
            return super().table(root)
        with open(os.memfd_create("binenc"), "rb") as file:
            self.bdd.dump(f"/proc/self/fd/{file.fileno()}", [root], filetype="dddmp")
            dump = file.read()
        start = dump.index(b"\n", dump.index(b"\n.nodes\n") + 8) + 1  # past the terminal, which comes first
        body = io.BytesIO(dump[start : dump.rindex(b".end")])
        rows = np.loadtxt(body, np.int32, usecols=(1, 3, 4), ndmin=2, comments=None)
        level, high, low = np.vstack([np.array([[TERMINAL_LEVEL, 1, 1]], np.int32), rows]).T
        return NodeTable(level.copy(), 2 * (abs(low) - 1) + (low < 0), 2 * (high - 1), 2 * len(rows) + root.negated)


def manager_for(backend: str) -> type[Manager]:
    """The backend to use. `auto` is CUDD where it is installed."""
    check_choice("backend", backend, ("auto", "cudd", "python"))
    if backend != "python":
        try:
            importlib.import_module("dd.cudd")
        except ImportError:
            remedy = "Use --backend python, or build dd with CUDD as its documentation describes."
            if backend == "cudd":
                raise InputError("dd.cudd is not installed on this platform", remedy) from None
            warn("dd.cudd is not installed, so the slower pure-Python backend is used")
        else:
            return CuddManager
    importlib.import_module("dd.autoref")
    return Manager
