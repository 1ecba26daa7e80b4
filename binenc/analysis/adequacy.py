"""Generation adequacy: how often, and by how much, S falls short of a demand that varies."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate
from operator import mul
from typing import NamedTuple

from binenc.analysis.distribution import analyze
from binenc.analysis.question import Method, heading
from binenc.budget import begin
from binenc.display import Block, Grid, Result, Text
from binenc.errors import InputError, warn
from binenc.model.demand import PERIODS, Demand
from binenc.model.model import Model, check_model
from binenc.model.numbers import Number, common_step, integer_weights, rounded
from binenc.model.probability import Real, real_text, to_real


@dataclass(frozen=True)
class Adequacy(Result):
    """There is a loss when S is below the demand.

    `lole` is the expected time with a loss, and `eens` the expected shortfall summed over time. Both are for the
    whole `duration`, whose unit of time is `unit`. `lolp` is `lole` / `duration`, and `availability` its complement.
    """

    lole: Real
    eens: Real
    lolp: Real
    availability: Real
    duration: Real
    unit: str
    eens_unit: str
    method: Method
    _demand: str = field(repr=False)

    def _body(self) -> Iterator[Block]:
        yield Text(f"Demand: {self._demand}. There is a loss when S is below it.")
        rows = [
            ["loss of load expectation (LOLE)", f"{real_text(self.lole)} {self.unit}"],
            ["expected energy not supplied (EENS)", f"{real_text(self.eens)} {self.eens_unit}"],
            ["loss of load probability (LOLP)", real_text(self.lolp)],
            ["availability (1 - LOLP)", real_text(self.availability)],
        ]
        yield Grid(["index", "value"], rows, "<<")
        if self.unit == PERIODS:
            yield Text("The demand names no unit of time. A period is the time that a duration of 1 stands for.")
        yield Text(str(self.method))


class Capacity(NamedTuple):
    """The distribution of S in whole numbers: it is `multiples[i] * unit` with a probability as `weights[i]`."""

    multiples: Sequence[int]
    unit: Number
    weights: Sequence[int]
    method: Method


def adequacy(
    model: Model, *, exact: bool = False, encoding: str = "chain", engine: str = "auto", backend: str = "auto"
) -> Adequacy:
    """The loss of load under the model's demand: floats with a relative error under 1e-12, or rationals."""
    demand = demand_of(model)
    return adequacy_of(model, demand, capacity_of(model, exact, encoding, engine, backend), exact)


def demand_of(model: Model) -> Demand:
    check_model(model)
    if model.demand is None:
        raise InputError("the model has no demand", "Give a load file with --load, or add [demand] to a model file.")
    return model.demand


def capacity_of(model: Model, exact: bool, encoding: str, engine: str, backend: str) -> Capacity:
    distribution = analyze(model, exact=exact, encoding=encoding, engine=engine, backend=backend)
    unit = common_step(level.value for level in distribution.levels) or 1
    weights = integer_weights(Fraction(level.probability) for level in distribution.levels)
    return Capacity(
        [int(level.value / Fraction(unit)) for level in distribution.levels], unit, weights, distribution.method
    )


def adequacy_of(model: Model, demand: Demand, capacity: Capacity, exact: bool) -> Adequacy:
    """All sums are exact, and each figure adds up masses with factors of one sign, so it keeps their accuracy."""
    begin("meeting the demand")
    below = list(accumulate(capacity.weights, initial=0))
    supplied = list(accumulate(map(mul, capacity.multiples, capacity.weights), initial=0))
    time: Number = 0
    lost: Number = 0
    short: Number = 0
    for (time_scale, load_scale), bands in _bands(demand, capacity).items():
        time += Fraction(sum(duration for duration, _ in bands.values()), time_scale)
        lost += Fraction(sum(duration * below[i] for i, (duration, _) in bands.items()), time_scale)
        short += Fraction(sum(energy * below[i] for i, (_, energy) in bands.items()), time_scale * load_scale)
        short -= Fraction(sum(duration * supplied[i] for i, (duration, _) in bands.items()), time_scale) * capacity.unit
    whole = below[-1]
    if lost == time * whole:
        warn("the demand is always above the highest value of S. Check that both are in the same unit")
    return Adequacy(
        lole=to_real(lost, exact, whole),
        eens=to_real(short, exact, whole),
        lolp=to_real(Fraction(lost) / time, exact, whole),
        availability=to_real(whole - Fraction(lost) / time, exact, whole),
        duration=to_real(time, exact),
        unit=demand.unit,
        eens_unit=_energy_unit(demand),
        method=capacity.method,
        _demand=_in_words(demand, time),
        **heading(model),
    )


def _bands(demand: Demand, capacity: Capacity) -> dict[tuple[int, int], dict[int, list[int]]]:
    """The time and the energy of the loads that lie above the first i levels of S and no more, by i.

    Loads are kept apart by the denominators of their duration and value, so that only whole numbers are added.
    """
    top, bottom = capacity.unit.numerator, capacity.unit.denominator
    bands: dict[tuple[int, int], dict[int, list[int]]] = defaultdict(lambda: defaultdict(lambda: [0, 0]))
    for value, duration in zip(demand.values, demand.durations, strict=True):
        (load, load_scale), (time, time_scale) = value.as_integer_ratio(), duration.as_integer_ratio()
        multiple, rest = divmod(load * bottom, load_scale * top)
        enough = multiple + 1 if rest else multiple  # the lowest multiple that meets the load; a tie does
        band = bands[time_scale, load_scale][bisect_left(capacity.multiples, enough)]
        band[0] += time
        band[1] += time * load
    return bands


def _energy_unit(demand: Demand) -> str:
    if demand.unit == "hours" and demand.load_unit.endswith("W"):
        return f"{demand.load_unit}h"
    return f"{demand.load_unit or '(units of S)'} x {demand.unit}"


def _in_words(demand: Demand, time: Number) -> str:
    peak = f"{rounded(max(demand.values), 10):g} {demand.load_unit}".rstrip()
    return f"{rounded(time, 10):g} {demand.unit}, with a peak of {peak}"
