"""The joint law of counts of components, by generating functions of two halves.

A component's generating function has one term for each state, and one variable for each count that the state adds
to. The product over a half of the components holds that half's joint law. The probability that the whole counts meet
some criteria is then the sum, over the first half's counts, of their probability times the second half's tail.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from math import prod
from typing import NamedTuple

import numpy as np

from binenc.checker.basics import Budget
from binenc.oracles.large.memory import require_memory
from binenc.oracles.large.rounding import WIDE, Bounds, Floats, Precision, enclose, pairwise_sum, rounded, unit_roundoff

# Work is in terms of doubles. A long double costs about this many, and a step in Python this many.
_LONG_DOUBLE_COST = 6
_STEP_COST = 4_000
# Long double is used when it costs less than this, or when doubles would leave a bound looser than that.
_CHEAP = 300_000_000
_TIGHT = Fraction(45, 10**14)
_NEAR_UNDERFLOW = Fraction(1, 10**280)


class Criterion(NamedTuple):
    """At least `k` components are in `state` or above."""

    state: int
    k: int


def by_class(probabilities: Sequence[Fraction], criteria: Sequence[Criterion]) -> list[Fraction]:
    """For c = 0, 1, ...: the probability that a component counts for the first c criteria, and no more."""
    ends = [0, *(criterion.state for criterion in criteria), None]
    return [sum(probabilities[start:end], Fraction(0)) for start, end in pairwise(ends)]


class Halves:
    """Each criterion is an axis. It counts the components that reach its state, or those that do not if fewer of them
    settle it, and its last place stands for 'enough to settle it, or more'."""

    def __init__(self, components: Sequence[Sequence[Fraction]], criteria: Sequence[Criterion], budget: Budget) -> None:
        n = len(components)
        self._components, self._criteria, self._budget = components, criteria, budget
        self._counts_reaching = [k <= n - k + 1 for _, k in criteria]
        self._enough = [min(k, n - k + 1) for _, k in criteria]
        self._laws: dict[Precision, tuple[Floats, Floats]] = {}

    def _size(self, components: int) -> int:
        return prod(min(components, enough) + 1 for enough in self._enough)

    @cached_property
    def cost(self) -> int:
        """The work that the two laws need in doubles. No answer takes four times as many products."""
        n, terms = len(self._components), len(self._criteria) + 1
        if len(self._criteria) == 1:
            return n * min(n, 4 * self._enough[0] + 4) // 4 + 5 * n * _STEP_COST
        return 2 * terms * sum(self._size(done) + _STEP_COST for done in range((n + 1) // 2 + 1))

    @cached_property
    def _roundings(self) -> int:
        n, axes = len(self._components), len(self._criteria)
        # A component's probability is rounded, and so is its product. Then come the sum of its terms and a fold on
        # each axis; or, on a single axis, its share of the sums and folds at each depth of the tree of products.
        each = 2 + (n.bit_length() if axes == 1 else 2 * axes)
        # Last: a running sum along each axis, the product of the halves, and their pairwise sum.
        return n * each + sum(self._enough) + 65

    def probability(self, holds: Sequence[bool]) -> Bounds:
        """That the first criteria hold or fail as listed, whatever the others do."""
        loose = self._roundings * unit_roundoff(np.float64) > _TIGHT
        if not (self._can_afford_wide() and (loose or self.cost * _LONG_DOUBLE_COST < _CHEAP)):
            bounds = self._pair(holds, np.float64)
            if bounds[0] > _NEAR_UNDERFLOW or not self._can_afford_wide():
                return bounds
        return self._pair(holds, WIDE)

    def _can_afford_wide(self) -> bool:
        return WIDE in self._laws or self._budget.spent + self.cost * _LONG_DOUBLE_COST <= self._budget.allowed

    def _pair(self, holds: Sequence[bool], precision: Precision) -> Bounds:
        if precision not in self._laws:
            middle = len(self._components) // 2
            require_memory(6 * np.dtype(precision).itemsize * self._size(middle + 2))
            self._budget.spend(self.cost * (1 if precision is np.float64 else _LONG_DOUBLE_COST))
            self._laws[precision] = (
                self._law(self._components[:middle], precision),
                self._law(self._components[middle:], precision),
            )
        first, tails = self._laws[precision]
        for axis, enough in enumerate(self._enough):
            missing = enough - np.arange(first.shape[axis])
            if axis >= len(holds):
                tails = _below(tails, axis, np.full_like(missing, enough + 1))
            elif holds[axis] == self._counts_reaching[axis]:
                tails = _below(np.flip(tails, axis), axis, tails.shape[axis] - missing)
            else:
                tails = _below(tails, axis, missing)
        return enclose(pairwise_sum(first * tails), self._roundings, 4 * self.cost)

    def _law(self, components: Sequence[Sequence[Fraction]], precision: Precision) -> Floats:
        factors = [[rounded(p, precision) for p in by_class(component, self._criteria)] for component in components]
        if len(self._criteria) == 1 and factors:
            lines = [np.array(factor if self._counts_reaching[0] else factor[::-1]) for factor in factors]
            return _product_of_lines(lines, self._enough[0], self._budget)
        powers = [
            [int((c > axis) == reaching) for axis, reaching in enumerate(self._counts_reaching)]
            for c in range(len(self._criteria) + 1)
        ]
        law = np.ones([1] * len(self._criteria), precision)
        for factor in factors:
            self._budget.spend(0)
            product = np.zeros([size + 1 for size in law.shape], precision)
            term = np.empty(law.shape, precision)
            for probability, power in zip(factor, powers, strict=True):
                shifted = tuple(slice(start, start + size) for start, size in zip(power, law.shape, strict=True))
                product[shifted] += np.multiply(law, probability, out=term)
            for axis, enough in enumerate(self._enough):
                product = _folded(product, axis, enough)
            law = product
        return law


def _product_of_lines(factors: Sequence[Floats], enough: int, budget: Budget) -> Floats:
    """The product of polynomials in one variable, by halves again."""
    if len(factors) == 1:
        return _folded(factors[0], 0, enough)
    middle = len(factors) // 2
    left, right = (
        _product_of_lines(factors[:middle], enough, budget),
        _product_of_lines(factors[middle:], enough, budget),
    )
    budget.spend(0)
    return _folded(np.convolve(left, right), 0, enough)


def _folded(law: Floats, axis: int, enough: int) -> Floats:
    """The law with the counts beyond `enough` added to that one."""
    if law.shape[axis] <= enough + 1:
        return law
    along = np.moveaxis(law, axis, 0)
    along[enough] = along[enough:].sum(axis=0)
    return np.moveaxis(along[: enough + 1], 0, axis)


def _below(law: Floats, axis: int, limits: np.ndarray) -> Floats:
    """For each limit, the sum over the places before it along one axis."""
    nothing = np.zeros_like(law.take([0], axis))
    return np.concatenate([nothing, law.cumsum(axis)], axis).take(limits, axis, mode="clip")
