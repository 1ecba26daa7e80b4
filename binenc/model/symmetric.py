"""Symmetric switching functions Sy(A; x), after Rushdi (2019)."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from binenc.errors import InputError


@dataclass(frozen=True, slots=True, init=False, repr=False)
class Symmetric:
    """Sy(A; x_1, ..., x_n): true when the number of true inputs is in the set A.

    `&`, `|` and `~` act on functions of the same inputs.
    """

    n: int
    _mask: int

    def __init__(self, n: int, counts: Iterable[int]) -> None:
        n = _inputs(n)
        object.__setattr__(self, "n", n)
        object.__setattr__(self, "_mask", sum(1 << count for count in set(map(_whole, counts)) if 0 <= count <= n))

    @classmethod
    def _of(cls, n: int, mask: int) -> Symmetric:
        function = object.__new__(cls)
        object.__setattr__(function, "n", n)
        object.__setattr__(function, "_mask", mask & ((2 << n) - 1))
        return function

    @classmethod
    def at_least(cls, k: int, n: int) -> Symmetric:
        """The k-out-of-n:G function."""
        n = _inputs(n)
        return cls._of(n, -1 << min(max(_whole(k), 0), n + 1))

    @property
    def counts(self) -> tuple[int, ...]:
        """The characteristic set A, ascending."""
        return tuple(count for count, bit in enumerate(f"{self._mask:b}"[::-1]) if bit == "1")

    @property
    def constant(self) -> bool | None:
        """The function's value if it does not depend on its inputs, else None."""
        return {0: False, self.n + 1: True}.get(self._mask.bit_count())

    @property
    def monotone(self) -> bool:
        return self == Symmetric.at_least(self.n + 1 - self._mask.bit_count(), self.n)

    def __call__(self, *inputs: bool) -> bool:
        self._check(len(inputs))
        return bool(self._mask >> sum(map(bool, inputs)) & 1)

    def __and__(self, other: Symmetric) -> Symmetric:
        self._check(other.n)
        return self._of(self.n, self._mask & other._mask)

    def __or__(self, other: Symmetric) -> Symmetric:
        self._check(other.n)
        return self._of(self.n, self._mask | other._mask)

    def __invert__(self) -> Symmetric:
        return self._of(self.n, ~self._mask)

    def of_complements(self) -> Symmetric:
        """The same function, written over the complemented inputs."""
        return Symmetric(self.n, (self.n - count for count in self.counts))

    def expand(self) -> tuple[Symmetric, Symmetric]:
        """The Boole-Shannon quotients over the other inputs, when one input is false and when it is true."""
        if self.n == 0:
            raise InputError("a function of no inputs cannot be expanded", "Read its `constant`.")
        return self._of(self.n - 1, self._mask), self._of(self.n - 1, self._mask >> 1)

    def _check(self, n: int) -> None:
        if n != self.n:
            raise InputError(f"a function of {self.n} inputs met {n} inputs", "Use the same inputs throughout.")

    def __repr__(self) -> str:
        return f"Symmetric({self.n}, {list(self.counts)})"


def _whole(number: int) -> int:
    """A Python integer, since NumPy's would overflow in a mask."""
    try:
        return operator.index(number)
    except TypeError:
        raise InputError(f"expected a whole number, not {number!r}", "Count the inputs.") from None


def _inputs(n: int) -> int:
    if _whole(n) < 0:
        raise InputError(f"a symmetric function cannot have {n} inputs", "Give 0 or more.")
    return _whole(n)


def lattice(function: Symmetric) -> Iterator[list[tuple[int, int]]]:
    """The lattice of counts that repeated expansion gives, one row for each input from the first.

    A row lists the distinct quotients so far, each as the positions of its own two in the next row.
    Positions 0 and 1 stand for false and true, so a row's cells count from 2.
    """
    row = [function]
    for _ in range(function.n):
        n = row[0].n - 1
        below = {Symmetric._of(n, 0): 0, Symmetric._of(n, -1): 1}
        quotients = (cell.expand() for cell in row)
        yield [(below.setdefault(low, len(below)), below.setdefault(high, len(below))) for low, high in quotients]
        row = list(below)[2:]
