"""The joint law of counts of identical components, by exponential generating functions.

The chance of n_0, n_1, ... components in the classes 0, 1, ... is n! times the product of p_c^n_c / n_c!. So it is
enough to multiply the series of exp(p_c z), from the highest class down, and strike out after each product the counts
that break a criterion. The coefficient of z^n is divided by the one found with nothing struck out, so the series may
have any scale; each is scaled to a Poisson law, which keeps it in range.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from binenc.checker.basics import Budget
from binenc.oracles.large.halves import Criterion, by_class
from binenc.oracles.large.rounding import WIDE, Bounds, Floats, enclose, negligible, rounded

_PRODUCT_COST = 2


class _Series(NamedTuple):
    """The coefficients of z^start, z^(start + 1), ...; all others are 0, or negligible."""

    start: int
    coefficients: Floats

    def between(self, low: int, high: int) -> "_Series":
        low = max(low, self.start)
        return _Series(low, self.coefficients[low - self.start : max(high + 1 - self.start, 0)])

    def trimmed(self) -> "_Series":
        kept = np.flatnonzero(self.coefficients >= rounded(negligible(WIDE), WIDE))
        return self.between(self.start + int(kept[0]), self.start + int(kept[-1])) if len(kept) else self.between(0, -1)


class Identical:
    def __init__(self, component: Sequence[Fraction], n: int, criteria: Sequence[Criterion], budget: Budget) -> None:
        self._n, self._criteria, self._budget = n, criteria, budget
        self._series = [_poisson(n * probability, n) for probability in by_class(component, criteria)]

    def probability(self, holds: Sequence[bool]) -> Bounds:
        """That the first criteria hold or fail as listed, whatever the others do."""
        (low, high), (least, most) = self._coefficient(holds), self._whole
        return low / most, min(high / least, Fraction(1))

    @cached_property
    def _whole(self) -> Bounds:
        return self._coefficient([])

    def _coefficient(self, holds: Sequence[bool]) -> Bounds:
        n, product = self._n, self._series[-1]
        for c in reversed(range(len(self._criteria))):
            if c < len(holds):
                k = self._criteria[c].k
                product = product.between(k, n) if holds[c] else product.between(0, k - 1)
            product = self._times(product, self._series[c]).between(0, n).trimmed()
        # A coefficient of a series takes three roundings for each step from its mode, and one to be scaled. Those
        # steps are 2n at most for the terms of z^n. Each product of series sums n + 1 terms at most.
        roundings = 6 * n + len(self._series) * (n + 2)
        value = product.between(n, n).coefficients.sum()
        return enclose(value, roundings, 5 * len(self._series) * (n + 1) ** 2)

    def _times(self, left: _Series, right: _Series) -> _Series:
        if not len(left.coefficients):
            return left
        self._budget.spend(_PRODUCT_COST * len(left.coefficients) * len(right.coefficients))
        return _Series(left.start + right.start, np.convolve(left.coefficients, right.coefficients))


def _poisson(mean: Fraction, n: int) -> _Series:
    """mean^i / i! for i up to n, scaled to sum to 1. Away from the mode each term is the last times a ratio below 1."""
    mode, rate = int(mean), rounded(mean, WIDE)
    below = np.cumprod(np.arange(mode, 0, -1, dtype=WIDE) / rate)
    above = np.cumprod(rate / np.arange(mode + 1, n + 1, dtype=WIDE))
    terms = np.concatenate([below[::-1], np.ones(1, WIDE), above])
    return _Series(0, terms / terms.sum()).trimmed()
