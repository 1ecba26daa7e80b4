"""The distribution of S over time, and from it the mean and the chance of meeting a variable demand."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from binenc.analysis.circuits import choose_circuit
from binenc.analysis.engines import Request
from binenc.analysis.levels import level_solver
from binenc.budget import begin
from binenc.engine.diagram import Array
from binenc.engine.time.curves import probabilities
from binenc.engine.time.histories import Histories
from binenc.errors import LimitError
from binenc.model.demand import Demand
from binenc.model.expression import to_node
from binenc.model.laws.times import Times
from binenc.model.model import Model
from binenc.model.numbers import Number
from binenc.model.space import space_for
from binenc.model.walk import support

_MAX_CELLS = 20_000_000
_LARGEST_VALUE = 10**300


@dataclass(frozen=True)
class LevelCurve:
    value: Number
    probability: tuple[float, ...]


class LevelCurves(NamedTuple):
    levels: tuple[LevelCurve, ...] | None = None
    mean: tuple[float, ...] | None = None
    availability: tuple[float, ...] | None = None
    lolp: tuple[float, ...] | None = None


def level_curves(model: Model, request: Request, times: Times) -> LevelCurves:
    root = to_node(model.S)
    space = space_for(model, [root])
    histories = Histories(space, support([root]))
    solver, circuit = choose_circuit(partial(level_solver, space, sets=len(times)), request, histories)
    values = solver.values
    if len(values) * len(times) > _MAX_CELLS:
        raise LimitError(f"there are too many times for {len(values):,} levels. Use fewer, or ask for one --demand.")
    if max(-values[0], values[-1]) > _LARGEST_VALUE:
        raise LimitError("the values of S are too large for a mean in floats. Ask for one --demand.")
    begin("evaluating the levels")
    table = probabilities(circuit, histories, times)
    levels = tuple(LevelCurve(value, tuple(row)) for value, row in zip(values, table.tolist(), strict=True))
    if model.demand is None:
        return LevelCurves(levels, _weighted(values, table))
    met = _shares_met(model.demand, values)
    availability, lolp = (tuple(min(p, 1.0) for p in _weighted(x, table)) for x in (met, [1 - share for share in met]))
    return LevelCurves(levels, _weighted(values, table), availability, lolp)


def _weighted(factors: Sequence[Number], table: Array) -> tuple[float, ...]:
    return tuple((np.array(factors, float) @ table).tolist())


def _shares_met(demand: Demand, values: Sequence[Number]) -> list[Fraction]:
    """For each value of S, the share of the time for which it meets the demand."""
    first_met: list[Number] = [0] * (len(values) + 1)
    for load, duration in zip(demand.values, demand.durations, strict=True):
        first_met[bisect_left(values, load)] += duration
    whole = sum(first_met)
    return [Fraction(met, whole) for met in accumulate(first_met[:-1])]
