"""dd's pure-Python manager: the last resort."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import dd.autoref
import dd.bdd

from binenc.budget import checkpoint
from binenc.engine.bdd.backends.manager import Function, Manager


class _Full(Exception):
    """There is no room for another node."""


class _Core(dd.bdd.BDD):  # type: ignore[misc]
    room = sys.maxsize

    def find_or_add(self, level: int, low: int, high: int) -> Any:
        checkpoint()
        # dd's own `max_nodes` fails halfway through making a node, and the manager could not go on.
        if len(self) > self.room:
            raise _Full
        return super().find_or_add(level, low, high)

    def __del__(self) -> None:
        """dd would print its whole node table here, whenever an error's traceback still holds a node."""


class _RecursionLimit:
    """Python has one limit for all threads. It is raised while any of them needs that, and then put back."""

    def __init__(self) -> None:
        self._pid, self._lock, self._needs, self._usual = os.getpid(), threading.Lock(), list[int](), 0

    @contextmanager
    def raised_by(self, frames: int) -> Iterator[None]:
        if self._pid != os.getpid():  # in a child process, where no other thread will release the lock
            self._pid, self._lock = os.getpid(), threading.Lock()
        with self._lock:
            if not self._needs:
                self._usual = sys.getrecursionlimit()
            self._needs.append(frames)
            sys.setrecursionlimit(self._usual + max(self._needs))
        try:
            yield
        finally:
            with self._lock:
                self._needs.remove(frames)
                sys.setrecursionlimit(self._usual + max(self._needs, default=0))


_recursion_limit = _RecursionLimit()


class PythonManager(Manager):
    name = "python"
    speed = 1

    def __init__(self, size: int, nodes: int) -> None:
        self._core, bdd = _Core(), dd.autoref.BDD()
        bdd._bdd, bdd.vars = self._core, self._core.vars
        bdd.configure(reordering=False)  # it would separate a component's bits
        names = [str(level) for level in range(size)]
        bdd.declare(*names)
        self.true, self.false, self.ite = bdd.true, bdd.false, bdd.ite
        self.bits = [bdd.var(name) for name in names]
        self.allow(nodes)

    @classmethod
    def recursing(cls, size: int) -> AbstractContextManager[None]:
        return _recursion_limit.raised_by(2 * size)

    def allow(self, nodes: int) -> bool:
        self._core.collect_garbage()
        self._core.room = len(self.bits) + nodes
        return True

    def is_overflow(self, error: Exception) -> bool:
        return isinstance(error, _Full)

    def live_nodes(self) -> int:
        self._core.collect_garbage()
        return len(self._core)

    def cofactors(self, function: Function) -> tuple[int, Function, Function]:
        low, high = function.low, function.high
        return (function.level, ~low, ~high) if function.negated else (function.level, low, high)
