"""One time, and a batch of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Final, Literal, TypeAlias

from binenc.errors import InputError, shorten
from binenc.model.caching import cached_property
from binenc.model.laws.precision import Array, Kind, quotients
from binenc.model.numbers import Number, number_text, to_number

Time: TypeAlias = Number | Literal["steady"]
STEADY: Final = "steady"

_EXACT_IN_FLOATS = 2**52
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

    def in_ticks(self, *others: Number) -> tuple[Array, list[int], int]:
        """The anchors and some other times as whole numbers of one tick, and the ticks in a unit of time."""
        anchors, own, latest = self._ticks
        per_unit = math.lcm(own, *(other.denominator for other in others))
        ticks, factor = [int(other * per_unit) for other in others], per_unit // own
        fits = max(latest * factor, per_unit, *map(abs, ticks)) < _EXACT_IN_FLOATS
        return (anchors if fits else anchors.astype(object)) * factor, ticks, per_unit

    @cached_property
    def _ticks(self) -> tuple[Array, int, int]:
        import numpy as np

        per_unit = math.lcm(*{anchor.denominator for anchor in self.anchors})
        ticks = [anchor.numerator * (per_unit // anchor.denominator) for anchor in self.anchors]
        return np.array(ticks, np.int64 if max(ticks) < _EXACT_IN_FLOATS else object), per_unit, max(ticks)

    def since(self, origin: Number, kind: Kind) -> Array:
        """How long after `origin` each time is: negative before it."""
        if (origin, kind) not in self._since:
            anchors, (start,), per_unit = self.in_ticks(origin)
            self._since[origin, kind] = quotients(anchors - start, per_unit, kind)[self.index] + self.offsets
        return self._since[origin, kind]
