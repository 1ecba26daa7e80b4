"""What every law provides. A subclass needs only `at`; the rest makes a timeline quicker and fuller."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from binenc.budget import checkpoint
from binenc.errors import InputError
from binenc.model.laws.precision import Array, Kind, convert
from binenc.model.laws.times import Time, Times
from binenc.model.numbers import Number

Move: TypeAlias = tuple[int, int]  # from one state to another

FAILED, WORKING = 0, 1
FAILURE: Move = (WORKING, FAILED)
REPAIR: Move = (FAILED, WORKING)


class Law(ABC):
    """The probabilities of a component's states, as a function of time."""

    @property
    def states(self) -> int:
        return 2

    @property
    def values(self) -> tuple[Number, ...] | None:
        """Each state's value, if the law has its own. Otherwise the states are (failed, working)."""
        return None

    @property
    def timed(self) -> bool:
        return True

    @property
    def repaired(self) -> bool:
        """Whether it fails and is repaired for ever, so that the long run is the natural time to ask about."""
        return False

    @property
    def forgets(self) -> bool:
        """Whether its long run is the same whatever happened before."""
        return True

    @abstractmethod
    def at(self, time: Time | None) -> tuple[Fraction, ...]:
        """The states' probabilities. They sum to exactly 1, and the smallest keeps its digits too."""

    def exact_at(self, time: Time | None) -> bool:
        """Whether `at` rounded nothing."""
        return False

    def curve(self, times: Times, kind: Kind) -> Array:
        """The probabilities by state and time."""
        import numpy as np

        columns = []
        for time in times.exact():
            checkpoint()
            columns.append([convert(p, kind) for p in self.at(time)])
        return np.array(columns, object if kind is Decimal else kind).T

    @property
    def roundings(self) -> float:
        """A probability p from `curve` has a relative error of about (1 + |ln p|) times so many roundings."""
        return 1

    @property
    def resolution(self) -> float:
        """A probability of working that is below this may be given as 0."""
        return 0

    @property
    def moves(self) -> frozenset[Move] | None:
        """The changes of state that can happen, or None if the law gives probabilities alone."""
        return None

    @property
    def jumps(self) -> frozenset[Move]:
        """Those of the moves that happen at set times, and so have no rate."""
        return frozenset()

    @property
    def has_rates(self) -> bool:
        """Whether `flows` is known."""
        return self.moves is not None

    def flows(self, times: Times | None, curve: Array) -> Iterator[tuple[Move, Array]]:
        """How often each move but the jumps happens, per unit of time. `times` is None for the long run."""
        return iter(())

    def breaks(self, until: Number) -> Iterable[Number]:
        """The times, ascending, at which the curve jumps or turns sharply. Any past `until` may be left out.

        A law that may jump at times which it cannot tell raises InputError.
        """
        return ()

    @property
    def time_scales(self) -> tuple[Number, ...]:
        """Lengths of time over which the curve changes: at least the shortest, if it is known."""
        return ()

    @property
    def duration(self) -> Number:
        """About how long the curve takes to show its course."""
        return max(self.time_scales, default=0)


def needs_time() -> InputError:
    return InputError("it changes with time, and no time is given", "Give one with --time, or set `time` in the model.")
