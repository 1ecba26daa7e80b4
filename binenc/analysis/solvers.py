"""One question, compiled by either engine and ready for any number of sets of probabilities."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from binenc.analysis.question import Method, method_of
from binenc.engine.arithmetic import ACCURACY, Measured, approximate, measure
from binenc.engine.diagram import Array, Diagram
from binenc.engine.direct.accuracy import Shares, approximately, exactly
from binenc.engine.direct.plan import Plan
from binenc.engine.direct.stage import Rounded
from binenc.engine.references import Indices
from binenc.model.kofn import KOutOfN
from binenc.model.numbers import Number
from binenc.model.space import Space, Weights
from binenc.model.variable import Variable

_CHEAP_EXACTLY = 2 * 10**10  # references or cell updates, times the bits of a weight
_BITS_OF_OVERHEAD = 1_000  # an operation on a Python integer costs as much as so many of its bits
_CHEAP_IN_WIDE_FLOATS = 10**8  # cell updates
_FORTY_DIGITS = 1e-40


class Precision(Enum):
    PROMISED = auto()  # a relative error under 1e-12
    CLOSE = auto()  # as accurate as is cheap, and exact where that is
    EXACT = auto()

    @staticmethod
    def of(exact: bool) -> "Precision":
        return Precision.EXACT if exact else Precision.PROMISED


class Solver(ABC):
    """It gives one probability for each of its `values`."""

    space: Space
    values: tuple[Number, ...]
    method: Method
    diagram: Diagram | None = None
    cells: int  # about the most that one set of probabilities holds at once
    roundings: int  # about how many a run takes. `run` gives the true number

    @abstractmethod
    def run(self, weights: Mapping[Variable, Array], one: Array) -> Rounded:
        """The arguments are as for `Diagram.evaluate`, except that they cannot be whole numbers."""

    @abstractmethod
    def measure(self, precision: Precision, weights: Weights | None = None) -> Measured:
        """`weights` take the place of the model's probabilities."""


class DiagramSolver(Solver):
    diagram: Diagram

    def __init__(self, diagram: Diagram, refs: Indices, values: Sequence[Number]) -> None:
        self.diagram, self._refs = diagram, refs
        self.space, self.values, self.method = diagram.space, tuple(values), method_of(diagram)
        self.cells, self.roundings = diagram.size, diagram.roundings

    def run(self, weights: Mapping[Variable, Array], one: Array) -> Rounded:
        return Rounded(self.diagram.evaluate(weights, one, self._refs), self.roundings)

    def measure(self, precision: Precision, weights: Weights | None = None) -> Measured:
        weights = weights or self.space.weights()
        if precision is Precision.CLOSE and self.cells * _bits(weights) > _CHEAP_EXACTLY:
            return approximate(lambda w, one: self.run(w, one).values, weights, self.roundings, goal=_FORTY_DIGITS)
        return measure(self.diagram, self._refs, precision is not Precision.PROMISED, weights)


class PlanSolver(Solver):
    """The values are by default the plan's. One that it lacks has probability 0. `goal` bounds the relative error."""

    def __init__(
        self, space: Space, plan: Plan, engine: str, values: Iterable[Number] | None = None, goal: float = ACCURACY
    ) -> None:
        self._plan, self._goal, listed = plan, goal, tuple(plan.scale.numbers())
        self.space, self.values = space, listed if values is None else tuple(values)
        is_counting = engine != "direct" and isinstance(space.model.system, KOutOfN)
        self.method = Method("counting" if is_counting else "direct", None, None, 0)
        self.cells, self.roundings = plan.cells, plan.roundings
        self._rows = list(range(len(listed)))
        if self.values != listed:
            position = dict(zip(listed, self._rows, strict=True))
            self._rows = [position.get(value, len(listed)) for value in self.values]

    def run(self, weights: Mapping[Variable, Array], one: Array) -> Rounded:
        masses, roundings = self._plan.run(weights, one)
        return Rounded(np.concatenate([masses, np.zeros_like(masses[:1])])[self._rows], roundings)

    def measure(self, precision: Precision, weights: Weights | None = None) -> Measured:
        shares = self.shares(precision, weights)
        return Measured(list(shares), shares.error)

    def shares(self, precision: Precision, weights: Weights | None = None) -> Shares:
        """The same numbers, in a form that is quicker for thousands of them."""
        weights = weights or self.space.weights()
        work, is_close = self._plan.work(alike=len(set(weights.values())) == 1), precision is Precision.CLOSE
        if precision is Precision.EXACT or (is_close and work * (_bits(weights) + _BITS_OF_OVERHEAD) <= _CHEAP_EXACTLY):
            shares = exactly(self._plan, weights)
        else:
            shares = approximately(self._plan, weights, self._goal, is_close and work < _CHEAP_IN_WIDE_FLOATS)
        listed = [*shares.weights, 0]
        return replace(shares, weights=[listed[row] for row in self._rows])


def _bits(weights: Weights) -> int:
    return sum(sum(w).bit_length() for w in weights.values())
