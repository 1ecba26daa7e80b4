"""A law taken from any object with `sf` and `cdf`, such as a frozen SciPy distribution."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from binenc.errors import InputError, shorten
from binenc.model.caching import cached_property
from binenc.model.laws.law import FAILURE, Law, Move, needs_time
from binenc.model.laws.precision import Array, Kind
from binenc.model.laws.times import Time, Times
from binenc.model.numbers import Number

_SUM_TOLERANCE = 1e-9
_LATEST = 1e300
_HOW = "Give an object whose sf(t) and cdf(t) are the probabilities of surviving past t and of failing by t."


class Lifetime(Law):
    """Never repaired, and as accurate as the object's own functions. Its `pdf`, if any, gives frequencies."""

    def __init__(self, distribution: object) -> None:
        if not all(callable(getattr(distribution, name, None)) for name in ("sf", "cdf")):
            raise InputError(f"the lifetime {shorten(repr(distribution))} lacks sf or cdf", _HOW)
        self.distribution = distribution

    def at(self, time: Time | None) -> tuple[Fraction, ...]:
        if time is None:
            raise needs_time()
        return _at(self, math.inf if isinstance(time, str) or time > _LATEST else float(time))

    def curve(self, times: Times, kind: Kind) -> Array:
        if kind is Decimal:
            return super().curve(times, kind)
        return self._tails(times.since(0, float), kind)

    def _tails(self, times: Array, kind: Kind = float) -> Array:
        import numpy as np

        failed, working = self._call("cdf", times), self._call("sf", times)
        working = np.where(np.isnan(working) & (failed == 1), 0, working)  # as some of SciPy's do, far out
        sound = (failed >= 0) & (working >= 0) & (abs(failed + working - 1) <= _SUM_TOLERANCE)
        if not sound.all():
            i = int(sound.argmin())
            raise InputError(f"at the time {times[i]:g} the lifetime has cdf {failed[i]:g} and sf {working[i]:g}", _HOW)
        failed, working = failed.astype(kind), working.astype(kind)
        return np.where(failed <= working, [failed, 1 - failed], [1 - working, working])

    def _call(self, name: str, times: Array) -> Array:
        """One call for all the times, or one for each if the function takes no arrays."""
        import numpy as np

        function = getattr(self.distribution, name)
        with np.errstate(all="ignore"):
            try:
                return np.asarray(function(times.copy()), float).reshape(times.shape)
            except (TypeError, ValueError, AttributeError):
                pass
            try:
                return np.array([function(time) for time in times.tolist()], float).reshape(times.shape)
            except (TypeError, ValueError, ArithmeticError) as error:
                raise InputError(f"the lifetime's {name} failed: {shorten(error)}", _HOW) from error

    @property
    def resolution(self) -> float:
        return 1e-12  # many an sf is 1 - cdf

    @property
    def moves(self) -> frozenset[Move]:
        return frozenset([FAILURE])

    @property
    def has_rates(self) -> bool:
        return callable(getattr(self.distribution, "pdf", None))

    def flows(self, times: Times | None, curve: Array) -> Iterator[tuple[Move, Array]]:
        if times is not None:
            yield FAILURE, self._call("pdf", times.since(0, float)).astype(curve.dtype)

    def breaks(self, until: Number) -> Iterable[Number]:
        return self.time_scales

    @cached_property
    def time_scales(self) -> tuple[Number, ...]:
        """The median, unless it is 0 or out of sight."""
        import numpy as np

        def mostly_failed(time: float) -> bool:
            return bool(self._call("cdf", np.array([time]))[0] >= 0.5)

        if mostly_failed(0.0):
            return ()
        early, late = 0.0, 1.0
        while not mostly_failed(late):
            early, late = late, late * 4
            if late > 1e50:
                return ()
        for _ in range(50):
            middle = (early + late) / 2
            early, late = (early, middle) if mostly_failed(middle) else (middle, late)
        return (Fraction(late),)


@lru_cache(maxsize=64)
def _at(law: Lifetime, time: float) -> tuple[Fraction, ...]:
    import numpy as np

    failed, working = map(Fraction, law._tails(np.array([time]))[:, 0].tolist())
    return (failed, 1 - failed) if failed <= working else (1 - working, working)
