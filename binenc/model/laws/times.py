"""One time, and a batch of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Final, Literal, TypeAlias

from binenc.errors import InputError, shorten
from binenc.model.laws.precision import Array, Kind, convert
from binenc.model.numbers import Number, number_text, to_number

Time: TypeAlias = Number | Literal["steady"]
STEADY: Final = "steady"

_HOW = 'Give a number of 0 or more, or "steady" for the long run.'


def to_time(raw: object) -> Time:
    if isinstance(raw, str) and raw.strip().casefold() == STEADY:
        return STEADY
    try:
        time = to_number(raw)
    except InputError as error:
        raise InputError(error.cause, _HOW) from None
    if time < 0:
        raise InputError(f"the time {shorten(number_text(time))} is negative", _HOW)
    return time


class Times:
    """A batch of times. Each is an exact anchor plus a float offset, which is 0 or more.

    The time since a late test would lose its digits in one float. No test lies between an anchor and its
    time; one at the anchor itself has been made if the offset is above 0.
    """

    def __init__(self, anchors: Sequence[Number], index: Array, offsets: Array) -> None:
        self.anchors, self.index, self.offsets = anchors, index, offsets
        self._since: dict[tuple[Number, Kind], Array] = {}

    @classmethod
    def exactly(cls, times: Sequence[Number]) -> Times:
        import numpy as np

        return cls(times, np.arange(len(times)), np.zeros(len(times)))

    def __len__(self) -> int:
        return len(self.index)

    def select(self, which: Array | slice) -> Times:
        import numpy as np

        if len(self.index[which]) == len(self) and isinstance(which, slice):
            return self
        used, index = np.unique(self.index[which], return_inverse=True)
        return Times([self.anchors[i] for i in used], index, self.offsets[which])

    def exact(self) -> list[Number]:
        pairs = zip(self.index.tolist(), self.offsets.tolist(), strict=True)
        return [self.anchors[i] + Fraction(offset) if offset else self.anchors[i] for i, offset in pairs]

    def by_anchor(self, function: Callable[[Number], Number], kind: Kind) -> Array:
        """For each time, an exact function of its anchor."""
        import numpy as np

        return np.array([convert(function(anchor), kind) for anchor in self.anchors], kind)[self.index]

    def since(self, origin: Number, kind: Kind) -> Array:
        """How long after `origin` each time is: negative before it."""
        if (origin, kind) not in self._since:
            self._since[origin, kind] = self.by_anchor(lambda anchor: anchor - origin, kind) + self.offsets
        return self._since[origin, kind]
