"""Polarity: the ways in which a value may move when some component rises."""

from collections.abc import Sequence
from typing import NamedTuple

from binenc.model.numbers import Number


class Trend(NamedTuple):
    may_rise: bool
    may_fall: bool

    def reversed(self) -> "Trend":
        return Trend(self.may_fall, self.may_rise)

    def times(self, low: Number, high: Number) -> "Trend":
        """The trend once multiplied by a factor that lies between these bounds."""
        return joint([self if high > 0 else STEADY, self.reversed() if low < 0 else STEADY])


STEADY, RISING, EITHER = Trend(False, False), Trend(True, False), Trend(True, True)


def joint(trends: Sequence[Trend]) -> Trend:
    """The trend of a value that rises with each of its operands."""
    distinct = set(trends)
    return Trend(any(trend.may_rise for trend in distinct), any(trend.may_fall for trend in distinct))


def unknown(trends: Sequence[Trend]) -> Trend:
    """The trend of a value that may move either way with its operands."""
    return STEADY if joint(trends) == STEADY else EITHER
