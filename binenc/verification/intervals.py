"""A true value that is known exactly, or to lie between two rationals."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from binenc.model.numbers import Number, rounded
from binenc.model.probability import OutOfRange, Real


class Estimate(NamedTuple):
    low: Fraction
    high: Fraction

    @classmethod
    def around(cls, value: Real | Number, error: float = 0.0, scale: Real | None = None) -> Estimate:
        """Within `error` times `scale`, which is by default the value's own size."""
        middle = Fraction(value.decimal if isinstance(value, OutOfRange) else value)
        margin = Fraction(error) * (abs(middle) if scale is None else Fraction(scale))
        return cls(middle - margin, middle + margin)

    @property
    def value(self) -> Fraction:
        return (self.low + self.high) / 2

    @property
    def error(self) -> float:
        """Relative."""
        if self.low == self.high:
            return 0.0
        return float(rounded((self.high - self.low) / (2 * max(abs(self.low), abs(self.high))), 3)) or math.ulp(0)

    @property
    def may_be_zero(self) -> bool:
        """It is not exact, and 0 is within its bounds. Its relative error then says nothing."""
        return self.low <= 0 <= self.high and self.low != self.high

    def shared_with(self, other: Estimate) -> Estimate | None:
        """What both allow, if anything."""
        low, high = max(self.low, other.low), min(self.high, other.high)
        return Estimate(low, high) if low <= high else None


Truth = Estimate | float  # a float only for infinity
ZERO = Estimate(Fraction(0), Fraction(0))


def weighted_sum(factors: Iterable[Number], estimates: Iterable[Estimate]) -> Estimate:
    ends = [sorted((factor * low, factor * high)) for factor, (low, high) in zip(factors, estimates, strict=True)]
    return Estimate(sum((low for low, _ in ends), Fraction(0)), sum((high for _, high in ends), Fraction(0)))
