"""Generation adequacy: how often, and by how much, S falls short of a demand that varies."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate
from operator import mul
from typing import NamedTuple

from binenc.analysis.engines import Precision, Request
from binenc.analysis.levels import LevelTable, solve_levels
from binenc.analysis.question import Method, heading
from binenc.budget import begin, checkpoint
from binenc.display import Block, Grid, Result, Text
from binenc.engine.bdd.compiler import Options
from binenc.errors import InputError, warn
from binenc.model.demand import PERIODS, Demand
from binenc.model.expression import to_node
from binenc.model.model import Model, check_model
from binenc.model.numbers import Number, common_step, integer_weights, rounded
from binenc.model.probability import Real, real_text, to_real
from binenc.model.space import space_for


class Capacity(NamedTuple):
    """The distribution of S in whole numbers: it is `multiples[i] * unit` with the probability `weights[i] / one`."""

    multiples: Sequence[int]
    unit: Number
    weights: Sequence[int]
    one: int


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
    _demand: Demand = field(repr=False, compare=False)
    _capacity: Capacity = field(repr=False, compare=False)

    def _body(self) -> Iterator[Block]:
        peak = f"{rounded(max(self._demand.values), 10):g} {self._demand.load_unit}".rstrip()
        period = f"{real_text(self.duration)} {self.unit}"
        yield Text(f"Demand: {period}, with a peak of {peak}. There is a loss when S is below it.")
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


def adequacy(
    model: Model, *, exact: bool = False, encoding: str = "chain", engine: str = "auto", backend: str = "auto"
) -> Adequacy:
    """The loss of load under the model's demand: floats with a relative error under 1e-12, or rationals."""
    check_model(model)
    demand, request = model.demand, Request(engine, Options(encoding, backend), Precision.of(exact))
    if demand is None:
        raise InputError("the model has no demand", "Give a load file with --load, or add [demand] to a model file.")
    levels = solve_levels(space_for(model, [to_node(model.S)]), request)
    begin("meeting the demand")
    capacity = _in_whole_numbers(levels)
    time, lost, met, short = _totals(demand, capacity)
    if not met:
        warn("the demand is always above the highest value of S. Check that both are in the same unit")
    # Rounding must neither pass the whole duration, nor leave a certainty below it.
    lole = min(lost, time) if met else time
    served = min(met, time) if lost else time
    return Adequacy(
        lole=to_real(lole, exact),
        eens=to_real(short, exact),
        lolp=to_real(lole / time, exact),
        availability=to_real(served / time, exact),
        duration=to_real(time, exact),
        unit=demand.unit,
        eens_unit=_energy_unit(demand),
        method=levels.method,
        _demand=demand,
        _capacity=capacity,
        **heading(model),
    )


def _in_whole_numbers(levels: LevelTable) -> Capacity:
    unit = common_step(levels.values) or 1
    multiples = [value.numerator * unit.denominator // (value.denominator * unit.numerator) for value in levels.values]
    *weights, one = integer_weights([*levels.masses, 1])
    return Capacity(multiples, unit, weights, one)


def _totals(demand: Demand, capacity: Capacity) -> tuple[Fraction, Fraction, Fraction, Fraction]:
    """The whole duration, the expected times with and without a loss, and the expected shortfall over time.

    The sums are exact, and each comes to the masses times factors of one sign, so it keeps their accuracy.
    """
    below = list(accumulate(capacity.weights, initial=0))
    supplied = list(accumulate(map(mul, capacity.multiples, capacity.weights), initial=0))
    time = lost = short = Fraction(0)
    for (time_scale, load_scale), bands in _bands(demand, capacity).items():
        checkpoint()
        time += Fraction(sum(duration for duration, _ in bands.values()), time_scale)
        lost += Fraction(sum(duration * below[i] for i, (duration, _) in bands.items()), time_scale)
        short += Fraction(sum(energy * below[i] for i, (_, energy) in bands.items()), time_scale * load_scale)
        short -= Fraction(sum(duration * supplied[i] for i, (duration, _) in bands.items()), time_scale) * capacity.unit
    return time, lost / capacity.one, (time * below[-1] - lost) / capacity.one, short / capacity.one


def _bands(demand: Demand, capacity: Capacity) -> dict[tuple[int, int], dict[int, list[int]]]:
    """The time and the energy of the loads that lie above the first i levels of S and no more, by i.

    Loads are kept apart by the denominators of their duration and value, so that only whole numbers are added.
    """
    bands: dict[tuple[int, int], dict[int, list[int]]] = defaultdict(lambda: defaultdict(lambda: [0, 0]))
    for value, duration, i in zip(demand.values, demand.durations, _levels_below(demand, capacity), strict=True):
        (load, load_scale), (time, time_scale) = value.as_integer_ratio(), duration.as_integer_ratio()
        band = bands[time_scale, load_scale][i]
        band[0] += time
        band[1] += time * load
    return bands


def _levels_below(demand: Demand, capacity: Capacity) -> Iterator[int]:
    """How many levels of S fall short of each load."""
    unit, unit_scale = capacity.unit.as_integer_ratio()
    for value in demand.values:
        load, load_scale = value.as_integer_ratio()
        multiple, rest = divmod(load * unit_scale, load_scale * unit)
        enough = multiple + 1 if rest else multiple  # the lowest multiple that meets the load; a tie does
        yield bisect_left(capacity.multiples, enough)


def loss_probabilities(demand: Demand, capacity: Capacity) -> list[float]:
    """P(S < load) for each load."""
    below = [weight / capacity.one for weight in accumulate(capacity.weights, initial=0)]
    return [below[i] for i in _levels_below(demand, capacity)]


def _energy_unit(demand: Demand) -> str:
    if demand.unit == "hours" and demand.load_unit.endswith("W"):
        return f"{demand.load_unit}h"
    return f"{demand.load_unit or '(units of S)'} x {demand.unit}"
