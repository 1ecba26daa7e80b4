"""The state probabilities of a question's variables over time, and the flows between their states."""

import math
from collections.abc import Collection, Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from heapq import merge
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np

from binenc.budget import checkpoint
from binenc.engine.diagram import Array
from binenc.engine.sections import by_section
from binenc.errors import InputError, located, shorten
from binenc.model.laws import STEADY, Law, Time
from binenc.model.laws.law import Move
from binenc.model.laws.precision import Kind, convert
from binenc.model.laws.times import Times
from binenc.model.numbers import Number
from binenc.model.space import Space
from binenc.model.variable import Variable

LONGEST = 10**100  # and 1 / LONGEST the shortest, so that floats have room for products of times and rates
_MOST_ROUNDINGS = 400_000  # in a law's floats; more would spoil an integral


class Process(NamedTuple):
    """A law as its components see it: `state_of` gives the component's state for each of the law's."""

    law: Law
    state_of: tuple[int, ...]

    def between_states(self, moves: Iterable[Move]) -> set[Move]:
        """The law's moves as the component's. One between states of equal value is none."""
        pairs = ((self.state_of[source], self.state_of[target]) for source, target in moves)
        return {(source, target) for source, target in pairs if source != target}

    def is_ever_repaired(self, worse_is_higher: bool) -> bool:
        return any((target < source) == worse_is_higher for source, target in self.between_states(self.law.moves or ()))

    def possible(self, time: Time | None) -> list[bool]:
        if time is not None:
            return [p > 0 for p in self.law.at(time)]
        if self.law.moves is None:
            return [True] * self.law.states
        entered = {target for _, target in self.law.moves}
        return [p > 0 or state in entered for state, p in enumerate(self.law.at(0))]

    def merged(self, curve: Array) -> Array:
        if self.state_of == tuple(range(len(curve))):
            return curve
        states = np.zeros((max(self.state_of) + 1, curve.shape[1]), curve.dtype)
        for row, state in zip(curve, self.state_of, strict=True):
            states[state] += row
        return states

    def flows(self, times: Times | None, curve: Array, wanted: Collection[Move]) -> dict[Move, Array]:
        flows: dict[Move, Array] = {}
        for (source, target), flow in self.law.flows(times, curve):
            if (move := (self.state_of[source], self.state_of[target])) in wanted:
                flows[move] = flows[move] + flow if move in flows else flow
        return flows


class Histories:
    """Components with equal laws are one process, solved once. A `times` of None is the long run."""

    def __init__(self, space: Space, used: Collection[Variable]) -> None:
        self._space = space
        self._latest: tuple[Times | None, Kind, dict[Process, Array]] | None = None
        self.processes: dict[Process, list[Variable]] = {}
        self.fixed: dict[Variable, tuple[Number, ...]] = {  # one that is not used may have no probabilities
            variable: (1, *[0] * (variable.states - 1)) for variable in space.variables
        }
        needed = {variable.parent or variable for variable in used}
        for component in space.model.components:
            variable, law = component._variable, component._law
            if variable not in needed:
                continue
            if law is not None and law.timed:
                self.processes.setdefault(Process(law, tuple(component._state_of)), []).append(variable)
            elif variable in space.split:
                self.fixed.update(zip(variable.sections(), ((1 - p, p) for p in component.sections), strict=True))
            else:
                self.fixed[variable] = component.probabilities
        for process, name in self.named():
            if not all(Fraction(1, LONGEST) <= scale <= LONGEST for scale in process.law.time_scales):
                raise InputError(
                    "it changes over times outside the limits of 1e-100 and 1e100",
                    "Use another unit of time.",
                    place=f"component '{name}'",
                )
            if process.law.roundings > _MOST_ROUNDINGS:
                raise InputError(
                    "it wears out too steeply for a timeline",
                    "Give a shape of at most 100,000.",
                    place=f"component '{name}'",
                )

    def named(self) -> Iterator[tuple[Process, str]]:
        """Each process, and for messages the name of its first component."""
        return ((process, shorten(variables[0].name)) for process, variables in self.processes.items())

    def curves(self, times: Times | None, kind: Kind) -> dict[Process, Array]:
        """The probabilities by the law's state and time."""
        if self._latest and self._latest[:2] == (times, kind):  # the probabilities follow the frequencies
            return self._latest[2]
        curves = {}
        for process, name in self.named():
            checkpoint()
            with located(f"component '{name}'"), np.errstate(over="ignore", under="ignore"):
                law = process.law
                curves[process] = _column(law.at(STEADY), kind) if times is None else law.curve(times, kind)
        self._latest = times, kind, curves
        return curves

    def weights(self, curves: dict[Process, Array], kind: Kind) -> dict[Variable, Array]:
        """The probabilities by variable, state and time. Those that never change have no axis of time."""
        columns = {fixed: _column(fixed, kind)[:, 0] for fixed in set(self.fixed.values())}
        weights = {variable: columns[fixed] for variable, fixed in self.fixed.items()}
        for process, variables in self.processes.items():
            states = process.merged(curves[process])
            for variable in variables:
                weights |= by_section(variable, states) if variable in self._space.split else {variable: states}
        return weights

    def possible(self, time: Time | None = None) -> dict[Variable, Array]:
        """Which states have a probability above 0 at the time. With none, which may have one at some time."""
        curves = {}
        for process, name in self.named():
            with located(f"component '{name}'"):
                curves[process] = np.array(process.possible(time), float)[:, None]
        weights = self.weights(curves, np.float64)
        # A fixed probability may be too small for a float.
        return {v: w > 0 if w.ndim > 1 else np.array([p > 0 for p in self.fixed[v]]) for v, w in weights.items()}

    @property
    def components(self) -> int:
        """How many change in time."""
        return sum(map(len, self.processes.values()))

    @property
    def cells(self) -> int:
        """About how many numbers the laws hold for one time."""
        return 1 + sum(process.law.states for process in self.processes) // 2

    def roundings(self, outcomes: Array) -> Array:
        """About how many roundings the laws bring into outcomes of these probabilities.

        A state's share grows with its |ln p|. Over the vectors of an outcome, the sum of those averages at most
        the outcome's own |ln p| and the logarithm of the number of vectors.
        """
        own = sum(len(vs) * p.law.roundings * (1 + math.log(p.law.states)) for p, vs in self.processes.items())
        worst = max((process.law.roundings for process in self.processes), default=0)
        return np.asarray(own - worst * np.log(outcomes))

    def time_scales(self) -> list[Number]:
        return [scale for process in self.processes for scale in process.law.time_scales]

    def breaks(self, until: Number, most: int) -> list[Number] | None:
        """The times between 0 and `until` where some curve jumps or turns, or None if there are more than `most`."""
        ascending = merge(*(process.law.breaks(until) for process in self.processes))
        distinct = (time for time, _ in groupby(ascending) if 0 < time < until)
        breaks = list(islice(distinct, most + 1))
        return breaks if len(breaks) <= most else None


def _column(probabilities: Iterable[Number], kind: Kind) -> Array:
    return np.array([[convert(p, kind)] for p in probabilities], object if kind is Decimal else kind)
