"""The format's built-in distributions as binenc's laws, and the laws that only a fault tree has.

Rates are per hour and times are in hours.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from heapq import merge
from itertools import chain
from typing import NamedTuple

from binenc.errors import InputError
from binenc.formats.openpsa.elements import afresh
from binenc.formats.openpsa.functions import need
from binenc.model.laws import STEADY, Exponential, Law, Tested, Time, Weibull
from binenc.model.laws.law import Move, needs_time
from binenc.model.laws.precision import Array, Kind, convert
from binenc.model.laws.times import Times
from binenc.model.numbers import Number

HOURS_PER_YEAR = 8760
# Nothing tells how fast a formula changes, so an integral looks at every scale, after the start and each switch.
_DELAYS = tuple(Fraction(8) ** k for k in range(-10, 8))


def _exponential(rate: Fraction) -> Law:
    need(rate >= 0, "a rate of 0 or more")
    return Exponential(rate)


def _weibull(scale: Fraction, shape: Fraction, shift: Fraction) -> Law:
    need(min(scale, shape) > 0, "a scale and a shape above 0")
    return Weibull(scale, shape, shift)


def _repairable(on_demand: Fraction, rate: Fraction, repair_rate: Fraction) -> Law:
    need(0 <= on_demand <= 1 and min(rate, repair_rate) >= 0, "a probability, then two rates of 0 or more")
    return Exponential(rate, repair_rate, on_demand)


def _tested(rate: Fraction, interval: Fraction, first: Fraction) -> Law:
    need(min(rate, first) >= 0 and interval > 0, "a rate of 0 or more, an interval above 0, and a first test from 0 on")
    return Tested(rate, interval, first)


def _tested_then_repaired(rate: Fraction, repair_rate: Fraction, interval: Fraction, first: Fraction) -> Law:
    need(
        min(rate, repair_rate, first) >= 0 and interval > 0,
        "two rates of 0 or more, an interval above 0, and a first test from 0 on",
    )
    return Tested(rate, interval, first, repair_rate)


class BuiltIn(NamedTuple):
    law: Callable[..., Law]  # of all the operands but the last, which is the time
    units: tuple[str, ...]


# By tag and number of operands.
BUILT_INS = {
    ("exponential", 2): BuiltIn(_exponential, ("hours-1", "hours")),
    ("Weibull", 4): BuiltIn(_weibull, ("hours", "", "hours", "hours")),
    ("GLM", 4): BuiltIn(_repairable, ("", "hours-1", "hours-1", "hours")),
    ("periodic-test", 4): BuiltIn(_tested, ("hours-1", "hours", "hours", "hours")),
    ("periodic-test", 5): BuiltIn(_tested_then_repaired, ("hours-1", "hours-1", "hours", "hours", "hours")),
}


@dataclass(frozen=True, eq=False)
class Unknown(Law):
    """Stands for a probability that is missing or faulty, so that only a question that needs it fails."""

    fault: InputError

    @property
    def timed(self) -> bool:
        return False

    def at(self, time: Time | None) -> tuple[Fraction, ...]:
        raise afresh(self.fault)


@dataclass(frozen=True)
class Scaled(Law):
    """A fixed share of another law's failures, as the event of a common cause is."""

    share: Fraction
    whole: Law

    @property
    def repaired(self) -> bool:
        return self.whole.repaired

    @property
    def forgets(self) -> bool:
        return False  # the format does not say whether each failure, or the whole history, is drawn with that share

    def at(self, time: Time | None) -> tuple[Fraction, ...]:
        failed = self.share * self.whole.at(time)[0]
        return failed, 1 - failed

    def exact_at(self, time: Time | None) -> bool:
        return self.whole.exact_at(time)

    def curve(self, times: Times, kind: Kind) -> Array:
        import numpy as np

        failed, working = self.whole.curve(times, kind)
        share = convert(self.share, kind)
        return np.array([share * failed, convert(1 - self.share, kind) + share * working])

    @property
    def roundings(self) -> float:
        return self.whole.roundings + 3

    @property
    def moves(self) -> frozenset[Move] | None:
        return self.whole.moves

    @property
    def jumps(self) -> frozenset[Move]:
        return self.whole.jumps

    def flows(self, times: Times | None, curve: Array) -> Iterator[tuple[Move, Array]]:
        import numpy as np

        kind = curve.dtype.type
        if times is None:
            whole = np.array([[convert(p, kind)] for p in self.whole.at(STEADY)])
        else:
            whole = self.whole.curve(times, kind)
        return ((move, convert(self.share, kind) * flow) for move, flow in self.whole.flows(times, whole))

    def breaks(self, until: Number) -> Iterable[Number]:
        return self.whole.breaks(until)

    @property
    def time_scales(self) -> tuple[Number, ...]:
        return self.whole.time_scales

    @property
    def duration(self) -> Number:
        return self.whole.duration


@dataclass(frozen=True, eq=False)
class Computed(Law):
    """Failed with a probability that is any function of the mission time."""

    probability: Callable[[Fraction], Fraction]
    parts: tuple[Law, ...]  # the built-ins inside it
    switches: tuple[Number, ...] | None  # the times that it compares the mission time with; None if it jumps elsewhere

    def at(self, time: Time | None) -> tuple[Fraction, ...]:
        if time is None:
            raise needs_time()
        if isinstance(time, str):
            raise InputError("it is a formula in the mission time, with no known long run", "Give the time in hours.")
        failed = self.probability(Fraction(time))
        return failed, 1 - failed

    def breaks(self, until: Number) -> Iterable[Number]:
        if self.switches is None:
            cause = "a probability is a formula that jumps at unknown times"
            raise InputError(cause, "Compare the mission time itself with a number, or use <periodic-test>.")
        soon_after = (switch + delay for switch in self.switches for delay in _DELAYS)
        own = sorted(time for time in chain(self.switches, soon_after) if 0 < time < until)
        return merge(own, *(part.breaks(until) for part in self.parts))

    @property
    def time_scales(self) -> tuple[Number, ...]:
        return _DELAYS[0], *(scale for part in self.parts for scale in part.time_scales)

    @property
    def duration(self) -> Number:
        return max([*(part.duration for part in self.parts), *(self.switches or ())], default=HOURS_PER_YEAR)
