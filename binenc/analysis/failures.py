"""An event's failures: how often they come, how long it is up and down, and the mean time to the first.

Each figure rests on assumptions. Where one does not hold there is no figure, and the reason is given instead.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from binenc.analysis.circuits import choose_circuit
from binenc.analysis.engines import Request
from binenc.analysis.question import over_states
from binenc.analysis.sides import event_solver
from binenc.budget import begin, limits, node_budget
from binenc.engine.arithmetic import DOUBLE, WIDE, working
from binenc.engine.bdd.compiler import compile_diagram
from binenc.engine.diagram import Array
from binenc.engine.polarity import trend_of
from binenc.engine.time.circuit import during, pieces
from binenc.engine.time.crossings import Crossings
from binenc.engine.time.curves import SMALLEST, evaluate
from binenc.engine.time.derivative import Flows, net_rate
from binenc.engine.time.histories import Histories, Process
from binenc.engine.time.integrals import OutOfReach, area_to_infinity
from binenc.engine.time.quadrature import ACCURACY
from binenc.errors import InputError, LimitError, TimeLimitError, shorten
from binenc.model import nodes
from binenc.model.caching import cached_property
from binenc.model.laws import STEADY, Time
from binenc.model.laws.law import Move
from binenc.model.laws.times import Times
from binenc.model.model import Model
from binenc.model.nodes import Node
from binenc.model.systems import FaultTree
from binenc.model.variable import Variable
from binenc.model.walk import support

INFINITE_RATE = "a component's failure rate is infinite at that time"

_CROSSING_NODES = 3_000_000
_RUNS_PER_TIME, _INTEGRAL_POINTS = 4, 300  # about so many evaluations, to choose an engine by
_FAINT = 1e-250  # below this, a figure may have lost terms to underflow
_TOO_SMALL = "it is too small to compute in floats"


class NoFigure(Exception):
    """The figure does not apply, or cannot be had. The message says why."""


@dataclass(frozen=True)
class Cycle:
    """The long run of an event that fails and is restored for ever."""

    frequency: float
    mean_up_time: float
    mean_down_time: float


class Frequencies(NamedTuple):
    rates: Array  # by time; NaN where a component's rate is infinite
    outcomes: Array | None  # down and up by time, in plain floats, if they came as a by-product


class _Moves(NamedTuple):
    """The changes of state that may take the event down, and those that may bring it up."""

    failing: set[Move]
    restoring: set[Move]


class Failures:
    """An event, compiled once. It is *up* while it holds; but in a fault tree, an event that holds is a failure."""

    def __init__(self, model: Model, event: Node, request: Request, times: int = 1) -> None:
        self._request = request
        self._space, event = over_states(model, event, request.options)
        trend = trend_of(event)
        self.is_failure = isinstance(model.system, FaultTree) and (trend.may_rise or not trend.may_fall)
        self._up, self._trend = (nodes.not_(event), trend.reversed()) if self.is_failure else (event, trend)
        self.histories = Histories(self._space, support([event]))
        compile_with = partial(event_solver, self._space, self._up, sets=_RUNS_PER_TIME * times + _INTEGRAL_POINTS)
        solver, self.circuit = choose_circuit(compile_with, request, self.histories)  # down, then up
        self.method = solver.method

    def frequencies(self, times: Times | None) -> Frequencies:
        """The rate of going down at each time, or in the long run."""
        begin("computing the failure frequency")
        for process, name in self._known_processes():
            if not process.law.has_rates:
                raise NoFigure(f"the lifetime of '{name}' has no pdf")
            if process.between_states(process.law.jumps) & self._moves(process).failing:
                raise NoFigure(f"a test of '{name}' may end the event, and does so at a set time and not at a rate")
        if self.histories.roundings(np.array([SMALLEST]))[0] * DOUBLE.unit > ACCURACY / 2:
            raise NoFigure("a component wears out too steeply for its rate to keep the promised digits")
        if times is None:
            return self._frequencies(None, 1)
        parts = [self._frequencies(times.select(piece), n) for piece, n in pieces(len(times), self.histories.cells)]
        return parts[0] if len(parts) == 1 else Frequencies(np.concatenate([part.rates for part in parts]), None)

    def frequency(self, time: Time) -> float:
        """At one time. A 0 is a true one."""
        rate = float(self.frequencies(None if isinstance(time, str) else Times.exactly([time])).rates[0])
        if np.isnan(rate):
            raise NoFigure(INFINITE_RATE)
        if rate < _FAINT and time != 0 and self._may_fail(time):
            raise NoFigure(_TOO_SMALL)
        return rate

    def mttf(self) -> float:
        """While nothing can bring the event up again, its probability is the survival function."""
        begin("computing the MTTF")
        self._check_never_restored()
        try:
            if self._may_be_up(STEADY):
                raise NoFigure(f"{self._failure} may never come, so the mean time to it is infinite")
            area = area_to_infinity(lambda times: evaluate(self.circuit, self.histories, times)[1:], self.histories)
        except (OutOfReach, InputError) as error:
            raise NoFigure(_reason(error)) from None
        if area < _FAINT and self._may_be_up(0):
            raise NoFigure(_TOO_SMALL)
        return area

    def cycle(self) -> Cycle:
        """Each mean time is a long-run probability over the frequency, provided that every history is alike."""
        if not any(process.law.repaired or process.law.jumps for process in self.histories.processes):
            raise NoFigure("no component goes on being repaired")
        for variable, chances in self.histories.fixed.items():
            if 1 not in chances:
                raise NoFigure(f"'{shorten(variable.name)}' has fixed probabilities, and so no up and down times")
        for process, name in self.histories.named():
            if not process.law.forgets:
                raise NoFigure(f"where '{name}' ends up is a matter of chance, so there is no one long run")
        try:
            (frequency,) = self.frequencies(None).rates.tolist()
        except InputError as error:
            raise NoFigure(_reason(error)) from None
        weights = self.histories.weights(self.histories.curves(None, np.float64), np.float64)
        down, up = self.circuit.evaluate(weights, 1, 1.0)[:, 0].tolist()
        if min(frequency, down, up) < _FAINT:
            raise NoFigure("in the long run the event never changes, or too seldom for a float")
        return Cycle(frequency, up / frequency, down / frequency)

    @property
    def _failure(self) -> str:
        return "the event" if self.is_failure else "the event's failure"

    @property
    def _is_monotone(self) -> bool:
        return not (self._trend.may_rise and self._trend.may_fall)

    def _may_be_up(self, time: Time) -> bool:
        return bool(self.circuit.evaluate(self.histories.possible(time), 1, True)[1, 0])

    def _may_fail(self, time: Time) -> bool:
        moves: dict[Variable, set[Move]] = {}
        for process, variables in self.histories.processes.items():
            possible = process.possible(time)
            live = process.between_states(move for move in process.law.moves or () if possible[move[0]])
            moves |= dict.fromkeys(variables, live & self._moves(process).failing)
        return any(moves.values()) and self._crossings(self._up, moves).any_among(self.histories.possible(time))

    def _known_processes(self) -> Iterator[tuple[Process, str]]:
        for process, name in self.histories.named():
            if process.law.moves is None:
                raise NoFigure(f"the law of '{name}' gives its probabilities, but not how it changes state")
            if split := self._space.split.intersection(self.histories.processes[process]):
                raise NoFigure(
                    f"the event speaks of sections of '{shorten(min(v.name for v in split))}', not of states"
                )
            yield process, name

    def _moves(self, process: Process) -> _Moves:
        moves = process.between_states(process.law.moves or ())
        falls = {(source, target) for source, target in moves if target < source}
        rises = moves - falls
        if not self._is_monotone:
            return _Moves(moves, moves)
        if self._trend.may_rise:
            return _Moves(falls, rises)
        return _Moves(rises, falls) if self._trend.may_fall else _Moves(set(), set())

    def _check_never_restored(self) -> None:
        restoring: dict[Variable, set[Move]] = {}
        for process, name in self._known_processes():
            if moves := self._moves(process).restoring:
                if process.law.repaired or process.law.jumps:
                    raise NoFigure(_repaired(name))
                restoring |= dict.fromkeys(self.histories.processes[process], moves)
        if restoring and self._crossings(nodes.not_(self._up), restoring).any_among(self.histories.possible()):
            raise NoFigure(self._why_restored())

    def _why_restored(self) -> str:
        is_tree = isinstance(self._space.model.system, FaultTree)
        for process, name in self.histories.named():
            if process.is_ever_repaired(worse_is_higher=is_tree):
                return _repaired(name)
        if self._is_monotone:
            return "failures can only make the event hold. For the time until it does, ask about its complement"
        return "the event is not monotone, so the area under the curve is not the time to the first failure"

    def _frequencies(self, times: Times | None, count: int) -> Frequencies:
        curves = self.histories.curves(times, np.float64)
        weights = self.histories.weights(curves, np.float64)
        flows: dict[Variable, dict[Move, Array]] = {}
        is_finite = np.ones(count, bool)
        for process, variables in self.histories.processes.items():
            with np.errstate(all="ignore"):
                own = process.flows(times, curves[process], self._moves(process).failing)
            for flow in own.values():
                is_finite &= np.isfinite(flow)
            flows |= dict.fromkeys(variables, own)
        rates, pending = np.full(count, np.nan), np.flatnonzero(is_finite)
        in_doubles = None
        for arithmetic in dict.fromkeys([DOUBLE, WIDE]) if self._is_monotone else ():
            if len(pending):
                chosen = during(weights, pending), _flows_during(flows, pending)
                values, errors, outcomes = net_rate(self.circuit, *chosen, len(pending), arithmetic)
                if arithmetic is DOUBLE and len(pending) == count and np.isfinite(outcomes).all():
                    in_doubles = outcomes
                rates[pending] = values
                pending = pending[~(errors <= np.maximum(ACCURACY / 2 * values, SMALLEST * ACCURACY))]
        if len(pending):
            crossings = self._failing_crossings
            for piece, length in pieces(len(pending), crossings.size):
                which = pending[piece]
                with working():
                    rates[which] = crossings.rate(during(weights, which), _flows_during(flows, which), np.ones(length))
        return Frequencies(rates, in_doubles)

    @cached_property
    def _failing_crossings(self) -> Crossings:
        processes = self.histories.processes.items()
        return self._crossings(self._up, {v: self._moves(p).failing for p, variables in processes for v in variables})

    def _crossings(self, side: Node, moves: dict[Variable, set[Move]]) -> Crossings:
        with _optional_work():
            diagram = compile_diagram(self._space, [side], modular=False, options=self._request.options)
            return Crossings(diagram, int(diagram.roots[0]), moves)


@contextmanager
def _optional_work() -> Iterator[None]:
    """The curve must not be lost for the sake of one figure."""
    nodes_allowed = min(node_budget(), _CROSSING_NODES)
    try:
        with limits(max_nodes=nodes_allowed):
            yield
    except TimeLimitError:
        raise
    except LimitError:
        raise NoFigure(f"finding the moves that change the event needs more than {nodes_allowed:,} nodes") from None


def _flows_during(flows: Flows, which: Array) -> Flows:
    distinct = {id(moves): moves for moves in flows.values()}
    chosen = {key: {move: flow[which] for move, flow in moves.items()} for key, moves in distinct.items()}
    return {variable: chosen[id(moves)] for variable, moves in flows.items()}


def _repaired(name: str) -> str:
    return f"'{name}' is repaired, so the curve is an availability, and the area under it is not the time to a failure"


def _reason(error: Exception) -> str:
    return f"{error.place}: {error.cause}" if isinstance(error, InputError) else str(error)
