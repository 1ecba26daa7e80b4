"""CUDD, through dd."""

import traceback
from collections.abc import Sequence
from contextlib import suppress

import dd.cudd

from binenc.budget import memory_bytes, node_budget
from binenc.engine.bdd.backends import cudd_memory
from binenc.engine.bdd.backends.manager import Function, Manager
from binenc.engine.bdd.node_table import NodeTable
from binenc.errors import ignoring

_BYTES_PER_NODE = 44  # with its share of the unique table
_BYTES_PER_CACHE_ENTRY = 32
_LEAST_CACHE, _MOST_CACHE = 2**16, 2**25
_CACHE_PER_VARIABLE = 1024  # CUDD's own rule: four entries for each of a variable's first 256 slots
_MANY_LEVELS, _THIN = 1000, 6  # the latter in nodes for each level


class CuddManager(Manager):
    name = "cudd"
    speed = 10

    def __init__(self, size: int, nodes: int) -> None:
        self._bdd = bdd = dd.cudd.BDD(memory_estimate=min(2**30, memory_bytes() // 8), initial_cache_size=2**12)
        # Reordering would separate a component's bits. CUDD reads the cache's cap as variables are added.
        bdd.configure(reordering=False, max_cache_hard=_LEAST_CACHE)
        for index in reversed(range(size)):  # last first: CUDD copies its tables each time that the highest index grows
            bdd.add_var(str(index), index)
        self.true, self.false, self.ite = bdd.true, bdd.false, bdd.ite
        self.bits = [bdd.var(str(index)) for index in range(size)]
        self._base = self._statistic("mem")
        self.allow(nodes)

    def _statistic(self, name: str) -> int:
        with ignoring(UserWarning, __name__):  # about the unit of "mem" in older versions of dd
            return int(self._bdd.statistics()[name])

    def allow(self, nodes: int) -> bool:
        # Once nodes outnumber cache entries about two to one, an operation can recompute for minutes.
        # So the cache grows whatever its hit rate, and its cap binds only where many variables would inflate it.
        nodes = min(nodes, memory_bytes())
        cap = min(max(4 * nodes, _LEAST_CACHE), _MOST_CACHE)
        wanted = min(cap, _CACHE_PER_VARIABLE * len(self.bits) + 2 * nodes)
        cache = 2 ** (wanted.bit_length() - 1)  # it only ever doubles
        self._bdd.configure(
            max_memory=self._base + cache * _BYTES_PER_CACHE_ENTRY + nodes * _BYTES_PER_NODE,
            max_cache_hard=cap,
            min_hit=0,
            # Near its ceiling CUDD collects garbage over and over. A trial budget should just run out.
            garbage_collection=nodes >= node_budget(),
            loose_up_to=min(nodes, 2**30),
        )
        return True

    def is_overflow(self, error: Exception) -> bool:
        """CUDD then returns no node. dd has no exception of its own for that, but only there does wrapping one fail."""
        *_, (frame, _) = traceback.walk_tb(error.__traceback__)
        return isinstance(error, ValueError) and frame.f_code.co_name == "dd.cudd.Function.init"

    def live_nodes(self) -> int:
        return self._statistic("n_nodes")

    def cofactors(self, function: Function) -> tuple[int, Function, Function]:
        low, high = function.low, function.high
        return (function.level, ~low, ~high) if function.negated else (function.level, low, high)

    def table(self, roots: Sequence[Function]) -> NodeTable:
        if roots and self.bits and not self._is_long_and_thin(roots) and cudd_memory.is_readable(self.bits[-1]):
            with suppress(cudd_memory.Scattered):
                return cudd_memory.read_table(roots, self.true, len(self.bits))
        return super().table(roots)

    def _is_long_and_thin(self, roots: Sequence[Function]) -> bool:
        """Then each round of reading would find too few nodes to beat a walk."""
        levels = len(self.bits)
        return levels > _MANY_LEVELS and dd.cudd.count_nodes(list(roots)) < _THIN * levels
