"""What the compiler asks of a BDD package."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, ClassVar, TypeAlias

import numpy as np

from binenc.budget import checkpoint
from binenc.engine.bdd.node_table import TERMINAL_LEVEL, NodeTable
from binenc.engine.references import FALSE_REF, TRUE_REF, complement, reference, sign_of

Function: TypeAlias = Any  # a BDD of the package in use, with the operators ~, & and |


class Manager(ABC):
    """Variables 0, 1, ... in a fixed order, and room for so many nodes."""

    name: ClassVar[str]
    speed: ClassVar[int]  # roughly, relative to pure Python
    trial_nodes: ClassVar[int] = 12_000  # enough to tell a good variable order from a bad one

    true: Function
    false: Function
    bits: list[Function]
    ite: Callable[[Function, Function, Function], Function]

    @abstractmethod
    def __init__(self, size: int, nodes: int) -> None:
        """Beyond about `nodes` nodes, operations fail in a way that `is_overflow` knows."""

    @classmethod
    def recursing(cls, size: int) -> AbstractContextManager[None]:
        """The setting that operations on `size` variables need."""
        return nullcontext()

    @abstractmethod
    def allow(self, nodes: int) -> bool:
        """Raise the room to `nodes`, or return False if that takes a new manager."""

    @abstractmethod
    def is_overflow(self, error: Exception) -> bool: ...

    def reclaim(self) -> bool:
        """After an overflow: free dead nodes, unless the package does that itself. True if another try may succeed."""
        return False

    @abstractmethod
    def live_nodes(self) -> int: ...

    @abstractmethod
    def cofactors(self, function: Function) -> tuple[int, Function, Function]:
        """The level of its first variable, and the function where that is 0 and where it is 1."""

    def table(self, roots: Sequence[Function]) -> NodeTable:
        """By a walk from Python, which a backend replaces if it knows a quicker way."""
        refs = {self.true: TRUE_REF, self.false: FALSE_REF}
        rows = [(TERMINAL_LEVEL, TRUE_REF, TRUE_REF)]
        stack = list(roots)
        while stack:
            checkpoint()
            if (function := stack.pop()) in refs:
                continue
            level, low, high = self.cofactors(function)
            low_ref, high_ref = refs.get(low), refs.get(high)
            if low_ref is None or high_ref is None:
                stack += (function, low, high)
                continue
            sign = sign_of(high_ref)  # a row's high edge is never complemented
            refs[function] = reference(len(rows), sign)
            refs[~function] = complement(refs[function])
            rows.append((level, complement(low_ref), complement(high_ref)) if sign else (level, low_ref, high_ref))
        levels, lows, highs = np.array(rows, np.int32).T
        return NodeTable(levels, lows, highs, np.array([refs[root] for root in roots], np.int32))
