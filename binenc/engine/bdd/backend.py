"""dd's two BDD managers behind one interface, each with a node ceiling and a way out to arrays."""

import importlib
import io
import math
import os
import warnings
from typing import Any, TypeAlias

import numpy as np

from binenc.budget import memory_bytes, node_budget
from binenc.engine.bdd.node_table import TERMINAL_LEVEL, NodeTable
from binenc.errors import NotInstalled, check_choice, warn

Function: TypeAlias = Any  # a dd.cudd.Function or a dd.autoref.Function


class Manager:
    """A BDD manager on `dd.autoref`, with variables 0, 1, ... in a fixed order."""

    name = "python"
    speed = 1  # roughly, relative to this one

    def __init__(self, size: int) -> None:
        self.bdd = self._create()
        self.bdd.configure(reordering=False)  # it would separate a component's bits
        names = [str(level) for level in range(size)]
        self._declare(names)
        self.bits = [self.bdd.var(name) for name in names]

    def _create(self) -> Any:
        bdd = importlib.import_module("dd.autoref").BDD()
        core, make_node = bdd._bdd, bdd._bdd.find_or_add
        self._room = room = [math.inf]

        def make_node_if_room(level: int, low: int, high: int) -> Any:
            # dd's own `max_nodes` fails halfway through making a node, and the manager could not go on.
            if len(core) > room[0]:
                raise RuntimeError("out of memory")
            return make_node(level, low, high)

        core.find_or_add = make_node_if_room
        return bdd

    def _declare(self, names: list[str]) -> None:
        self.bdd.declare(*names)

    def allow(self, nodes: int) -> None:
        """Make operations fail, in a way that `is_overflow` knows, beyond about so many nodes."""
        self.bdd.collect_garbage()
        self._room[0] = len(self.bits) + nodes

    def live_nodes(self) -> int:
        self.bdd.collect_garbage()
        return len(self.bdd)

    def is_overflow(self, error: Exception) -> bool:
        return "NULL" in str(error) or "out of memory" in str(error)  # dd has no exception of its own for this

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
    _LEAST_CACHE = 2**18
    _CACHE_PER_VARIABLE = 1024  # CUDD's own rule: four entries for each of a variable's first 256 slots

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._base = self._statistic("mem")

    def _statistic(self, name: str) -> int:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about the unit of "mem" in older versions of dd
            return int(self.bdd.statistics()[name])

    def live_nodes(self) -> int:
        return self._statistic("n_nodes")

    def _create(self) -> Any:
        cudd = importlib.import_module("dd.cudd")
        bdd = cudd.BDD(memory_estimate=min(2**30, memory_bytes() // 8), initial_cache_size=2**12)
        bdd.configure(max_cache_hard=self._LEAST_CACHE)  # CUDD reads this as variables are added
        return bdd

    def allow(self, nodes: int) -> None:
        # Once nodes outnumber cache entries about two to one, an operation can recompute for minutes.
        # So the cache grows whatever its hit rate, and its cap binds only where many variables would inflate it.
        nodes = min(nodes, memory_bytes())
        cap = min(max(4 * nodes, self._LEAST_CACHE), 2**25)
        cache = min(cap, max(nodes, self._CACHE_PER_VARIABLE * len(self.bits), self._LEAST_CACHE))
        self.bdd.configure(
            max_memory=self._base + cache * self._BYTES_PER_CACHE_ENTRY + nodes * self._BYTES_PER_NODE,
            max_cache_hard=cap,
            min_hit=0,
            # Near its ceiling CUDD collects garbage over and over. A trial budget should just run out.
            garbage_collection=nodes >= node_budget(),
            loose_up_to=min(nodes, 2**30),
        )

    def _declare(self, names: list[str]) -> None:
        # Last first: CUDD copies its tables each time that the highest index grows.
        for index in reversed(range(len(names))):
            self.bdd.add_var(names[index], index)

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
                raise NotInstalled("dd.cudd is not installed on this platform", remedy) from None
            warn("dd.cudd is not installed, so the slower pure-Python backend is used")
        else:
            return CuddManager
    importlib.import_module("dd.autoref")
    return Manager
