"""Two-state laws with a closed form. Each formula is written once, for Decimals and for arrays alike.

Both probabilities are sums of terms that are not negative, so neither is ever taken as 1 less the other.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal, Overflow
from fractions import Fraction
from functools import lru_cache
from itertools import count, takewhile
from typing import Any

from binenc.errors import InputError
from binenc.model.laws.law import FAILED, FAILURE, REPAIR, WORKING, Law, Move, needs_time
from binenc.model.laws.precision import Array, Kind, convert, decay, decimals, quotients, rise, summing_to_one
from binenc.model.laws.times import STEADY, Time, Times
from binenc.model.numbers import Number

_STEEP_SHAPE = 8


class _Formula(Law):
    def at(self, time: Time | None) -> tuple[Fraction, ...]:
        if time is None:
            raise needs_time()
        if (failed := self._rational(time)) is not None:
            return Fraction(failed), 1 - Fraction(failed)
        return _rounded(self, time)

    def exact_at(self, time: Time | None) -> bool:
        return time is not None and self._rational(time) is not None

    def curve(self, times: Times, kind: Kind) -> Array:
        import numpy as np

        return super().curve(times, kind) if kind is Decimal else np.array(self._at_many(times, kind))

    @abstractmethod
    def _rational(self, time: Time) -> Number | None:
        """The probability of being failed, where it needs no rounding."""

    @abstractmethod
    def _at_one(self, time: Number) -> tuple[Decimal, Decimal]: ...

    @abstractmethod
    def _at_many(self, times: Times, kind: Kind) -> tuple[Array, Array]: ...


@lru_cache(maxsize=1024)
def _rounded(law: _Formula, time: Number) -> tuple[Fraction, ...]:
    with decimals() as context:
        context.traps[Overflow] = False  # a steep wear-out may pass any exponent, and then has surely happened
        return summing_to_one(law._at_one(time))


@dataclass(frozen=True)
class Exponential(_Formula):
    """Constant rates of failure and of repair, from a start at which it may already be failed."""

    rate: Number
    repair_rate: Number = 0
    failed_at_start: Number = 0

    @property
    def repaired(self) -> bool:
        return self.repair_rate > 0

    @property
    def forgets(self) -> bool:
        return bool(self.moves) or self.failed_at_start in (0, 1)

    def _rational(self, time: Time) -> Number | None:
        total = self.rate + self.repair_rate
        if time == 0 or total == 0 or self.failed_at_start * total == self.rate:
            return self.failed_at_start
        return Fraction(self.rate, total) if time == STEADY else None

    def _formula(self, time: Any, kind: Kind) -> tuple[Any, Any]:
        total = self.rate + self.repair_rate
        in_the_end = Fraction(self.rate, total) if total else 0
        exposure = convert(total, kind) * time
        remembered, forgotten = decay(exposure), rise(exposure)
        return (
            convert(self.failed_at_start, kind) * remembered + convert(in_the_end, kind) * forgotten,
            convert(1 - self.failed_at_start, kind) * remembered + convert(1 - in_the_end, kind) * forgotten,
        )

    def _at_one(self, time: Number) -> tuple[Decimal, Decimal]:
        return self._formula(convert(time, Decimal), Decimal)

    def _at_many(self, times: Times, kind: Kind) -> tuple[Array, Array]:
        return self._formula(times.since(0, kind), kind)

    @property
    def roundings(self) -> float:
        return 6

    @property
    def moves(self) -> frozenset[Move]:
        return frozenset(move for move, rate in ((FAILURE, self.rate), (REPAIR, self.repair_rate)) if rate)

    def flows(self, times: Times | None, curve: Array) -> Iterator[tuple[Move, Array]]:
        yield FAILURE, curve[WORKING] * convert(self.rate, curve.dtype.type)
        yield REPAIR, curve[FAILED] * convert(self.repair_rate, curve.dtype.type)

    @property
    def time_scales(self) -> tuple[Number, ...]:
        return tuple(Fraction(1, rate) for rate in (self.rate, self.repair_rate) if rate)

    @property
    def duration(self) -> Number:
        return Fraction(1, self.rate + self.repair_rate) if self.moves else 0


@dataclass(frozen=True)
class Weibull(_Formula):
    """Never repaired. It starts to age at the time `shift`."""

    scale: Number
    shape: Number
    shift: Number = 0

    def _rational(self, time: Time) -> Number | None:
        if isinstance(time, str):
            return 1
        return 0 if time <= self.shift else None

    def _hazard(self, age: Any, kind: Kind) -> Any:
        """The cumulative hazard."""
        return (age / convert(self.scale, kind)) ** convert(self.shape, kind)

    def _at_one(self, time: Number) -> tuple[Decimal, Decimal]:
        hazard = self._hazard(convert(time - self.shift, Decimal), Decimal)
        return rise(hazard), decay(hazard)

    def _at_many(self, times: Times, kind: Kind) -> tuple[Array, Array]:
        hazard = self._hazard(times.since(self.shift, kind).clip(min=0), kind)
        return rise(hazard), decay(hazard)

    @property
    def roundings(self) -> float:
        return 6 + 3 * float(min(self.shape, 10**300))

    @property
    def moves(self) -> frozenset[Move]:
        return frozenset([FAILURE])

    def flows(self, times: Times | None, curve: Array) -> Iterator[tuple[Move, Array]]:
        import numpy as np

        if times is not None:
            kind = curve.dtype.type
            age, scale = times.since(self.shift, kind), convert(self.scale, kind)
            rate = convert(self.shape, kind) / scale * (age.clip(min=0) / scale) ** convert(self.shape - 1, kind)
            yield FAILURE, np.where((age >= 0) & (curve[WORKING] > 0), rate * curve[WORKING], 0)

    def breaks(self, until: Number) -> Iterable[Number]:
        return (self.shift, self.shift + self.scale) if self.shape > _STEEP_SHAPE else (self.shift,)

    @property
    def time_scales(self) -> tuple[Number, ...]:
        return self.scale, self.scale + max(self.shift, 0)


@dataclass(frozen=True)
class Tested(_Formula):
    """A failure stays hidden until the next test. A test that is due at the very time is still to be made.

    The first test is at `first`, by default after one interval. With no `repair_rate`, repair takes no time.
    """

    rate: Number
    interval: Number
    first: Number | None = None
    repair_rate: Number | None = None

    @property
    def _first(self) -> Number:
        return self.interval if self.first is None else self.first

    def _rational(self, time: Time) -> Number | None:
        if time == 0 or self.rate == 0:
            return 0
        if time == STEADY:
            raise InputError("it is tested at intervals, so it never settles", "Give a number as the time.")
        return None

    def _tests_made(self, time: Number) -> int:
        return max(math.ceil(Fraction(time - self._first, self.interval)), 0)

    def _since_test(self, time: Number, tests: int) -> Number:
        return time - self._first - (tests - 1) * self.interval if tests else time

    def _formula(self, in_repair: Any, working: Any, elapsed: Any, kind: Kind) -> tuple[Any, Any]:
        """The probabilities, `elapsed` after a test that left it `in_repair` or `working`."""
        exposure = convert(self.rate, kind) * elapsed
        if self.repair_rate is None:
            return rise(exposure), decay(exposure)
        repair = convert(self.repair_rate, kind)
        slower = min(convert(self.rate, kind), repair)
        gap = abs(convert(self.rate - self.repair_rate, kind))
        # The convolution of exp(-rate t) with exp(-repair_rate t).
        overlap = decay(slower * elapsed) * (rise(gap * elapsed) / gap if gap else elapsed)
        failed_again = rise(slower * elapsed) - slower * overlap  # cancels only while the next term outweighs it
        still_down = failed_again + decay(repair * elapsed)
        back_up = repair * overlap
        return working * rise(exposure) + in_repair * still_down, working * decay(exposure) + in_repair * back_up

    def _after(self, tests: int) -> tuple[Decimal, Decimal]:
        """The probabilities of being in repair and of working, just after so many tests."""
        zero, one = Decimal(0), Decimal(1)
        if not tests or self.repair_rate is None:
            return zero, one
        state = self._formula(zero, one, convert(self._first, Decimal), Decimal)
        interval = convert(self.interval, Decimal)
        step = self._formula(one, zero, interval, Decimal), self._formula(zero, one, interval, Decimal)
        for bit in reversed(f"{tests - 1:b}"):
            if bit == "1":
                state = _advance(state, step)
            step = _advance(step[0], step), _advance(step[1], step)
        return state

    def _at_one(self, time: Number) -> tuple[Decimal, Decimal]:
        tests = self._tests_made(time)
        return self._formula(*self._after(tests), convert(self._since_test(time, tests), Decimal), Decimal)

    def _last_test(self, times: Times, kind: Kind) -> tuple[Array, Array, Array]:
        """For each time, the two probabilities that the last test left, and how long ago it was."""
        import numpy as np

        anchors, (first, interval), per_unit = times.in_ticks(self._first, self.interval)
        # By anchor, a row for the very time and a row for just after it, when a test that was due has been made.
        late = np.array([anchors - first - 1, anchors - first])
        tests = np.where(late < 0, 0, late // interval + 1)
        elapsed = quotients(np.where(tests > 0, anchors - first - (tests - 1) * interval, anchors), per_unit, kind)
        chosen = (times.offsets > 0).astype(int), times.index
        if self.repair_rate is None:
            return kind(0), kind(1), elapsed[chosen] + times.offsets
        counts, index = np.unique(tests[chosen], return_inverse=True)
        with decimals():
            left = np.array([[kind(str(p)) for p in self._after(made)] for made in counts.tolist()])
        return left[index, 0], left[index, 1], elapsed[chosen] + times.offsets

    def _at_many(self, times: Times, kind: Kind) -> tuple[Array, Array]:
        return self._formula(*self._last_test(times, kind), kind)

    @property
    def roundings(self) -> float:
        return 6 if self.repair_rate is None else 30

    @property
    def moves(self) -> frozenset[Move]:
        if not self.rate:
            return frozenset()
        return frozenset([FAILURE] if self.repair_rate == 0 else [FAILURE, REPAIR])

    @property
    def jumps(self) -> frozenset[Move]:
        return self.moves & {REPAIR} if self.repair_rate is None else frozenset()

    def flows(self, times: Times | None, curve: Array) -> Iterator[tuple[Move, Array]]:
        kind = curve.dtype.type
        yield FAILURE, curve[WORKING] * convert(self.rate, kind)
        if self.repair_rate and times is not None:
            in_repair, _, elapsed = self._last_test(times, kind)
            repair = convert(self.repair_rate, kind)
            yield REPAIR, in_repair * repair * decay(repair * elapsed)

    def breaks(self, until: Number) -> Iterable[Number]:
        return takewhile(lambda test: test < until, (self._first + k * self.interval for k in count()))

    @property
    def time_scales(self) -> tuple[Number, ...]:
        return self.interval, *(Fraction(1, rate) for rate in (self.rate, self.repair_rate) if rate)

    @property
    def duration(self) -> Number:
        return max(self.interval, self._first)


def _advance(state: tuple[Decimal, Decimal], step: tuple[tuple[Decimal, Decimal], ...]) -> tuple[Decimal, Decimal]:
    """A row times a 2 x 2 stochastic matrix, rescaled so that repeated squaring does not grow the rounding."""
    down, up = (state[0] * step[0][j] + state[1] * step[1][j] for j in (FAILED, WORKING))
    return down / (down + up), up / (down + up)
