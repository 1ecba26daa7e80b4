"""A component that is a continuous-time Markov chain."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING

from binenc.model.caching import cached_property
from binenc.model.laws.law import Law, Move, needs_time
from binenc.model.laws.long_run import LongRun, closed_classes, long_run, reachable
from binenc.model.laws.precision import Array, Kind, convert, decimals, summing_to_one
from binenc.model.laws.times import STEADY, Time, Times
from binenc.model.numbers import Number

if TYPE_CHECKING:
    from binenc.model.laws.uniformization import Uniformized

MAX_CHAIN_STATES = 300
_DECIMAL_STATES = 24  # a larger chain is solved in long doubles, where they have spare digits
_KEPT_DIGITS = 30
_NEARLY_SETTLED = 0.25


class Chain(Law):
    """States are numbered as `values` lists them, and may share a value."""

    def __init__(self, values: Sequence[Number], rates: Mapping[Move, Number], start: int) -> None:
        self._values, self.start = tuple(values), start
        self._reach = reachable((move for move, rate in rates.items() if rate), len(values))
        self.rates = {move: rate for move, rate in rates.items() if rate and move[0] in self.reached}
        self._solvers: dict[Kind, Uniformized] = {}

    @property
    def states(self) -> int:
        return len(self._values)

    @property
    def values(self) -> tuple[Number, ...]:
        return self._values

    @property
    def reached(self) -> frozenset[int]:
        """The states that it can ever be in."""
        return self._reach[self.start]

    @cached_property
    def _closed_classes(self) -> set[frozenset[int]]:
        return closed_classes(self._reach, self.start)

    @cached_property
    def repaired(self) -> bool:
        """Wherever it ends up, its value goes on changing."""
        return all(len({self._values[state] for state in members}) > 1 for members in self._closed_classes)

    @property
    def forgets(self) -> bool:
        return len(self._closed_classes) == 1

    @cached_property
    def _long_run(self) -> LongRun:
        return long_run(self.rates, self._reach, self.start)

    def at(self, time: Time | None) -> tuple[Fraction, ...]:
        if time is None:
            raise needs_time()
        if time == 0 or not self.rates:
            return tuple(Fraction(state == self.start) for state in range(self.states))
        return self._long_run.probabilities if time == STEADY else _solved(self, time)

    def exact_at(self, time: Time | None) -> bool:
        return time == 0 or not self.rates or (time == STEADY and self._long_run.exact)

    def _solver(self, kind: Kind) -> Uniformized:
        from binenc.model.laws.uniformization import Uniformized

        if kind not in self._solvers:
            self._solvers[kind] = Uniformized(self.rates, self.states, self.start, kind)
        return self._solvers[kind]

    def curve(self, times: Times, kind: Kind) -> Array:
        import numpy as np

        from binenc.model.laws.uniformization import DECIMAL_DIGITS

        with decimals(DECIMAL_DIGITS), np.errstate(under="ignore"):
            solver = self._solver(kind)
            if kind is Decimal or len(times) == 1:  # exactly, since one time may be past the range of floats
                whole, parts = zip(*(divmod(solver.pace * time, 1) for time in times.exact()), strict=True)
                return solver.after(np.array(whole, object), np.array([convert(part, kind) for part in parts]))
            rest, steps = np.modf(convert(solver.pace, kind) * times.since(0, kind))
            is_short = steps.max() < 2**62
            return solver.after(steps.astype(np.int64) if is_short else np.array([*map(int, steps)], object), rest)

    @property
    def roundings(self) -> float:
        return 16 + self.states

    @cached_property
    def moves(self) -> frozenset[Move]:
        return frozenset(self.rates)

    def flows(self, times: Times | None, curve: Array) -> Iterator[tuple[Move, Array]]:
        for move, rate in self.rates.items():
            yield move, curve[move[0]] * convert(rate, curve.dtype.type)

    @cached_property
    def time_scales(self) -> tuple[Number, ...]:
        rates = sorted(self.rates.values())
        return (Fraction(1, rates[-1]), Fraction(1, rates[0])) if rates else ()

    @cached_property
    def duration(self) -> Number:
        """The time when every state is near its long-run probability."""
        import numpy as np

        if not self.rates:
            return 0
        shortest = self.time_scales[0]
        final = np.array([[float(p)] for p in self._long_run.probabilities])
        for first in range(0, 320, 16):
            times = [shortest * 2**k for k in range(first, first + 16)]
            gaps = abs(self.curve(Times.exactly(times), np.float64) - final)
            near = (gaps <= _NEARLY_SETTLED * np.where(final > 0, final, 1)).all(axis=0)
            if near.any():
                break
        settling: Number = times[int(near.argmax())]
        return settling


@lru_cache(maxsize=1024)
def _solved(chain: Chain, time: Number) -> tuple[Fraction, ...]:
    import numpy as np

    from binenc.model.laws.uniformization import has_wide_floats

    kind: Kind = np.longdouble if chain.states > _DECIMAL_STATES and has_wide_floats() else Decimal
    column = chain.curve(Times.exactly([time]), kind)[:, 0]
    return summing_to_one([Decimal(str(p)) for p in column], _KEPT_DIGITS)
