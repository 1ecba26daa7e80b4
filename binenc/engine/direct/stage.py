"""One stage of a plan: the distribution of an expression, from those of its independent operands.

A distribution is an array with a row for each value and a column for each set of probabilities. One column stands
for them all where the sets agree. Stages only add and multiply, so one code serves every arithmetic.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from binenc.budget import advice
from binenc.engine.diagram import Array
from binenc.engine.operations.facts import MAX_VALUES
from binenc.errors import LimitError
from binenc.model.numbers import Number, common_step, simplest
from binenc.model.variable import Variable

MAX_WORK = 5 * 10**10  # cell updates: some minutes
_MACHINE_RANGE = 2**40  # leaves room for the sum of millions of terms


class Rounded(NamedTuple):
    """Computed values, and the most roundings that any has met: one number, or one for each set."""

    values: Array
    roundings: Any


class Scale(NamedTuple):
    """Ascending values, as whole multiples of one unit."""

    multiples: Array
    unit: Number

    def numbers(self) -> list[Number]:
        multiples: list[Number] = self.multiples.tolist()
        return multiples if self.unit == 1 else [simplest(multiple * self.unit) for multiple in multiples]

    def in_unit(self, unit: Number) -> Array:
        """The multiples of a unit that divides this one."""
        if unit == self.unit:
            return self.multiples
        factor = self.unit // unit
        reach = max(-int(self.multiples[0]), int(self.multiples[-1]), 1) * factor
        return whole_numbers(self.multiples, reach) * factor


def whole_numbers(numbers: Array, reach: int) -> Array:
    """The numbers in a type in which they can safely meet others as large as `reach`."""
    return numbers if reach < _MACHINE_RANGE else numbers.astype(object)


def scale_of(values: Sequence[Number]) -> Scale:
    unit = common_step(values) or 1
    multiples = [value // unit for value in values]
    return Scale(np.array(multiples, np.int64 if max(-multiples[0], multiples[-1]) < _MACHINE_RANGE else object), unit)


ZERO_AND_ONE = scale_of([0, 1])


def common_unit(stages: Iterable[Stage]) -> Number:
    return common_step({stage.scale.unit for stage in stages})


class Window(NamedTuple):
    """The values that a question tells apart. A stage may report any value below it for another, and likewise above."""

    low: Number | None = None
    high: Number | None = None
    includes_high: bool = False

    def ends(self, unit: Number, lowest: int, highest: int) -> tuple[int, int]:
        """The multiples of the unit that can stand for all below and all above, for multiples in the given range."""
        floor = lowest if self.low is None else math.ceil(Fraction(self.low, unit)) - 1
        if self.high is None:
            return floor, max(floor, highest)
        ceiling = self.high // unit + 1 if self.includes_high else math.ceil(Fraction(self.high, unit))
        return min(floor, ceiling), ceiling


EVERY_VALUE = Window()


class Inputs(NamedTuple):
    weights: Mapping[Variable, Array]  # by state and set
    one: Array  # of one entry; it sets the arithmetic

    @property
    def is_exact(self) -> bool:
        return isinstance(self.one[0], int | Fraction)


class Stage(ABC):
    operands: Sequence[Stage] = ()
    scale: Scale
    cells = 0  # about how many cells it updates, for one set
    widest = 0  # the most that it holds at once, beyond its result
    roundings = 0  # about how many it adds to its operands'. `run` gives the true number
    bdd_nodes = 0  # about how many a diagram would need for it

    @abstractmethod
    def run(self, operands: Sequence[Rounded], inputs: Inputs) -> Rounded: ...

    @property
    def size(self) -> int:
        return len(self.scale.multiples)

    @property
    def cells_if_alike(self) -> int:
        """Its `cells` when all the components have the same probabilities."""
        return self.cells


def sets_in(arrays: Iterable[Array]) -> int:
    return max((array.shape[-1] for array in arrays), default=1)


def too_many_values() -> LimitError:
    return LimitError(
        f"an expression can take more than {MAX_VALUES:,} different values. "
        f"Round the components' values to a coarser unit. {advice()}"
    )


def ascending(numbers: Array) -> Array:
    """The different numbers. np.unique would import numpy.ma, which takes longer than most plans."""
    ordered = np.sort(numbers, kind="stable")
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])
