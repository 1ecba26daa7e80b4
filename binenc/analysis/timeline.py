"""A model over time: an event's probability, its average, its failure frequency and its MTTF."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import numpy as np

from binenc.analysis.engines import Request
from binenc.analysis.failures import INFINITE_RATE, Failures, NoFigure
from binenc.analysis.level_curves import LevelCurve, LevelCurves, level_curves
from binenc.analysis.question import Method, ask
from binenc.analysis.time_grid import asked_times, default_times
from binenc.budget import begin
from binenc.display import Block, Grid, Result, Text
from binenc.engine.bdd.compiler import Options
from binenc.engine.time.curves import evaluate, probabilities
from binenc.engine.time.integrals import OutOfReach, averages
from binenc.errors import InputError, shorten
from binenc.formats.events import Event
from binenc.model.laws.law import needs_time
from binenc.model.laws.times import Times
from binenc.model.model import Model, check_model
from binenc.model.numbers import Number, NumberLike, number_text
from binenc.model.probability import real_text
from binenc.model.systems import FaultTree

T = TypeVar("T")

_SHOWN_LEVELS = 6
_INTEGRAL_DIGITS = 9
_TIMELESS = "no component changes in time"
_NAMES = {
    "frequency": "failure frequency",
    "average": "average",
    "mttf": "MTTF",
    "mean_up_time": "mean up and down times",
}


class Figure(NamedTuple):
    """A number, or None and the reason why there is none."""

    value: float | None
    reason: str = ""


@dataclass(frozen=True)
class Timeline(Result):
    """Curves over `times`, and figures that sum them up. One that does not apply is None, and `reasons` says why.

    `frequency`, `mttf` and the mean times are about the event's failures; in a fault tree, about its occurrences.
    `levels` and `mean` are given when no event is named, and then `availability` and `lolp` if there is a demand.
    """

    event: str
    times: tuple[float, ...]
    probability: tuple[float, ...]
    complement: tuple[float, ...]
    frequency: tuple[float | None, ...] | None
    average: float | None  # of the probability, from 0 to the latest time
    average_complement: float | None
    mttf: float | None
    long_run_frequency: float | None
    mean_up_time: float | None  # in the long run
    mean_down_time: float | None
    levels: tuple[LevelCurve, ...] | None = field(repr=False)
    mean: tuple[float, ...] | None
    availability: tuple[float, ...] | None  # the probability that S meets the variable demand
    lolp: tuple[float, ...] | None
    reasons: dict[str, str] = field(hash=False)
    method: Method
    _is_failure: bool = field(default=False, repr=False)

    def _columns(self) -> dict[str, Sequence[float | None]]:
        """The curves by heading, as CSV has them."""
        curves = {key: getattr(self, key) for key in ("probability", "complement", "frequency")}
        curves |= {key: curve for key in ("mean", "availability", "lolp") if (curve := getattr(self, key))}
        curves |= {f"P(S = {number_text(level.value)})": level.probability for level in self.levels or ()}
        return {"time": self.times} | {key: curve or (None,) * len(self.times) for key, curve in curves.items()}

    def _body(self) -> Iterator[Block]:
        curves: dict[str, Sequence[float | None]] = {
            f"P({shorten(self.event)})": self.probability,
            "complement": self.complement,
        }
        if self.frequency:
            curves["failure frequency"] = self.frequency
        yield self._grid(curves, {"failure frequency": _INTEGRAL_DIGITS})
        if rows := list(self._figures()):
            yield Grid(["quantity", "value"], rows, "<<")
        if self._is_failure:
            yield Text("A failure is an occurrence of the event.")
        for key, name in _NAMES.items():
            if key in self.reasons:
                yield Text(f"No {name}: {self.reasons[key]}.")
        yield from self._level_blocks()
        yield Text(str(self.method))

    def _figures(self) -> Iterator[list[str]]:
        span = f"from 0 to {real_text(max(self.times))}"
        figures = {
            f"average probability {span}": self.average,
            f"average complement {span}": self.average_complement,
            "MTTF": self.mttf,
            "failure frequency in the long run": self.long_run_frequency,
            "mean up time": self.mean_up_time,
            "mean down time": self.mean_down_time,
        }
        return ([name, real_text(value, _INTEGRAL_DIGITS)] for name, value in figures.items() if value is not None)

    def _level_blocks(self) -> Iterator[Block]:
        if self.levels is None or self.mean is None:
            return
        curves: dict[str, Sequence[float | None]] = {"mean of S": self.mean}
        if self.availability and self.lolp:
            curves |= {"P(demand is met)": self.availability, "LOLP": self.lolp}
            yield self._grid(curves, {})
            curves = {}
        shown = likeliest(self.levels, _SHOWN_LEVELS)
        curves |= {f"P(S = {number_text(level.value)})": level.probability for level in shown}
        yield self._grid(curves, dict.fromkeys(curves, 6))
        if len(shown) < len(self.levels):
            yield Text(
                f"These are the likeliest {len(shown)} of {len(self.levels):,} levels. --json and --csv give all."
            )

    def _grid(self, curves: Mapping[str, Sequence[float | None]], digits: Mapping[str, int]) -> Grid:
        rows = (
            [real_text(time), *(real_text(curve[i], digits.get(key, 12)) for key, curve in curves.items())]
            for i, time in enumerate(self.times)
        )
        return Grid(["time", *curves], rows, ">" + "<" * len(curves))


def likeliest(levels: Sequence[LevelCurve], count: int) -> list[LevelCurve]:
    """The levels that reach the highest probabilities, in the order of their values."""
    return sorted(sorted(levels, key=lambda level: -max(level.probability))[:count], key=lambda level: level.value)


def timeline(
    model: Model,
    event: Event | None = None,
    *,
    demand: NumberLike | None = None,
    times: Iterable[NumberLike] | None = None,
    until: NumberLike | None = None,
    points: int | None = None,
    encoding: str = "chain",
    engine: str = "auto",
    backend: str = "auto",
) -> Timeline:
    """An event at the given `times`, or at `points` even steps from 0 to `until`.

    With neither, the times run to the model's own, or else far enough to show the curve's course.
    With no event or demand, the event is S at its highest value, and every level's curve is given too.
    """
    check_model(model)
    request = Request(engine, Options(encoding, backend))
    grid = asked_times(model, times, until, points)
    if not model._timed_laws():
        raise InputError(_TIMELESS, "Give some a rate, mttf, weibull or states; or use 'analyze'.")
    question = ask(model, event, demand, request.options)
    failures = Failures(model, question.event, request, len(grid) if grid else points or 1)
    reasons: dict[str, str] = {}

    def attempt(key: str, compute: Callable[[], T]) -> T | None:
        try:
            return compute()
        except (NoFigure, OutOfReach) as reason:
            reasons[key] = str(reason)
            return None

    mean_life = attempt("mttf", failures.mttf)
    grid = grid or default_times(failures.histories, mean_life, points)
    batch = Times.exactly(grid)
    rates, in_doubles = attempt("frequency", lambda: failures.frequencies(batch)) or (None, None)
    begin("evaluating the times")
    outcomes = probabilities(failures.circuit, failures.histories, batch, in_doubles)
    if rates is not None and np.isnan(rates).any():
        reasons["frequency"] = f"at time {real_text(float(grid[np.isnan(rates).argmax()]))}, {INFINITE_RATE}"
    means = attempt("average", lambda: _averages(failures, max(grid)) if any(grid) else outcomes[:, 0].tolist())
    cycle = attempt("mean_up_time", failures.cycle)
    wants_levels = event is None and demand is None and not isinstance(model.system, FaultTree)
    levels = level_curves(model, request, batch) if wants_levels else LevelCurves()
    holds, fails = (0, 1) if failures.is_failure else (1, 0)
    return Timeline(
        event=question.text,
        times=tuple(map(float, grid)),
        probability=tuple(outcomes[holds].tolist()),
        complement=tuple(outcomes[fails].tolist()),
        frequency=None if rates is None else tuple(None if math.isnan(rate) else rate for rate in rates.tolist()),
        average=means[holds] if means else None,
        average_complement=means[fails] if means else None,
        mttf=mean_life,
        long_run_frequency=cycle.frequency if cycle else None,
        mean_up_time=cycle.mean_up_time if cycle else None,
        mean_down_time=cycle.mean_down_time if cycle else None,
        **levels._asdict(),
        reasons=reasons,
        method=failures.method,
        _is_failure=failures.is_failure,
        model=model.name,
        definition=model.system._definition(),
    )


def _averages(failures: Failures, until: Number) -> list[float]:
    begin("averaging over time")
    means = averages(lambda times: evaluate(failures.circuit, failures.histories, times), failures.histories, until)
    return [min(mean, 1.0) for mean in means.tolist()]


def frequency(model: Model, event: Event | None = None) -> Figure:
    """The event's failure frequency at the model's time."""

    def compute(failures: Failures) -> float:
        if model.time is None:
            raise needs_time()
        return failures.frequency(model.time)

    return _figure(model, event, compute)


def mttf(model: Model, event: Event | None = None) -> Figure:
    """The mean time until the event first fails; in a fault tree, until it first occurs."""
    return _figure(model, event, Failures.mttf)


def cycle(model: Model, event: Event | None = None, *, key: str) -> Figure:
    """The long run's "frequency", "mean_up_time" or "mean_down_time"."""
    return _figure(model, event, lambda failures: getattr(failures.cycle(), key))


def average(model: Model, event: Event | None = None, *, holds: bool) -> Figure:
    """From 0 to the model's time, the mean probability that the event holds, or else that it does not."""

    def compute(failures: Failures) -> float:
        if model.time is None:
            raise needs_time()
        if isinstance(model.time, str) or model.time == 0:
            raise NoFigure("an average runs from 0 to a later time, so give one")
        down, up = _averages(failures, model.time)
        return up if holds != failures.is_failure else down

    return _figure(model, event, compute)


def _figure(model: Model, event: Event | None, compute: Callable[[Failures], float]) -> Figure:
    if not model._timed_laws():
        return Figure(None, _TIMELESS)
    try:
        return Figure(compute(Failures(model, ask(model, event, None).event, Request())))
    except (NoFigure, OutOfReach) as reason:
        return Figure(None, str(reason))
