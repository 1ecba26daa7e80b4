"""A component's identity and states, without its probabilities."""

from __future__ import annotations

from typing import NamedTuple

from binenc.model.numbers import Number


class Variable(NamedTuple):
    """A component, or one section of a component's chain encoding."""

    name: str
    values: tuple[Number, ...]
    parent: Variable | None = None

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
