"""A component's identity and states, without its probabilities."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from binenc.model.numbers import Number


@dataclass(frozen=True, slots=True)
class Variable:
    """A component, or one section of a component's chain encoding."""

    name: str
    values: tuple[Number, ...]
    parent: Variable | None = None
    _hash: int = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        # Variables are keys everywhere, and hashing thousands of values at each look-up would be quadratic.
        object.__setattr__(self, "_hash", hash((self.name, len(self.values))))

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return Variable, (self.name, self.values, self.parent)  # another process hashes text differently

    @property
    def states(self) -> int:
        return len(self.values)

    @property
    def all_states(self) -> int:
        """The set of all states. Sets of states are bit masks throughout."""
        return (1 << len(self.values)) - 1

    def section(self, j: int) -> Variable:
        """Y_j of the chain encoding, for j from 1."""
        return Variable(f"{self.name}[{j}]", (0, 1), self)

    def sections(self) -> tuple[Variable, ...]:
        return tuple(self.section(j) for j in range(1, self.states))
