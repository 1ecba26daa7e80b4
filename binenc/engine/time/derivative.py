"""How fast some moves carry probability from one outcome to the other, by a complex step.

The moves' flows are put in the imaginary parts of the state probabilities, scaled to be tiny. The imaginary part of
an outcome's probability is then its derivative, with no truncation error (Squire and Trapp). This serves any
circuit, and costs one run. Terms of both signs meet, so each result comes with a bound on its error.
"""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from binenc.engine.arithmetic import Arithmetic, working
from binenc.engine.diagram import Array
from binenc.engine.time.circuit import Circuit
from binenc.model.laws.law import Move
from binenc.model.variable import Variable

Flows: TypeAlias = Mapping[Variable, Mapping[Move, Array]]  # copies of a component share one mapping

_STEP = 2.0**-60
_COMPLEX_ROUNDINGS = 3  # for each real one


class Rates(NamedTuple):
    values: Array
    errors: Array  # absolute
    outcomes: Array  # the real parts, which are the circuit's own values


class _Change(NamedTuple):
    """One component's probabilities and their derivatives, by state and time."""

    states: Array
    slopes: Array
    hazard: Array  # the highest rate of leaving a state
    pace: Array  # the quickest relative change in a state of probability above 0
    enters_new_state: Array


def net_rate(
    circuit: Circuit, weights: Mapping[Variable, Array], flows: Flows, times: int, arithmetic: Arithmetic
) -> Rates:
    """The rate from the circuit's outcome 1 to its outcome 0. None of the moves may lead the other way."""
    kind = arithmetic.kind
    distinct = {id(moves): variable for variable, moves in flows.items()}
    with working(), np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        shared = {key: _change(_normalized(weights[v], kind), flows[v]) for key, v in distinct.items()}
        changes = [shared[id(moves)] for moves in flows.values()]
        zero = np.zeros(times, kind)
        hazard = sum((change.hazard for change in changes), zero)
        pace = sum((change.pace for change in changes), zero)
        # Beside a probability of 0, no second-order term is negligible unless it underflows.
        vanishing = np.sqrt(np.finfo(kind).smallest_subnormal) / 8
        is_new = np.any([change.enters_new_state for change in changes], axis=0)
        step = np.where(is_new, vanishing, _STEP) / np.where(pace > 0, pace, 1)
        stepped = {key: change.states + 1j * (change.slopes * step) for key, change in shared.items()}
        shifted = {v: stepped[id(flows[v])] if v in flows else _normalized(w, kind) + 0j for v, w in weights.items()}
        down, up = circuit.evaluate(shifted, times, kind(1) + 0j)
        # The rarer outcome has the smaller terms. Given any state, a move's terms sum to no more than its hazard.
        values = np.where(down.real <= up.real, down.imag, -up.imag) / step
        terms = abs(values) + 2 * hazard * np.minimum(down.real, up.real)
        rounding = arithmetic.bound(_COMPLEX_ROUNDINGS * (circuit.roundings + len(weights)))
        underflow = np.where(pace > 0, np.finfo(kind).tiny / step, 0)
        return Rates(np.maximum(values, 0), rounding * terms + underflow, np.array([down.real, up.real]))


def _normalized(weights: Array, kind: type) -> Array:
    """A diagram skips a variable as if its probabilities summed to 1, so they must, to the last wide digit."""
    if weights.dtype == kind:
        return weights
    wide: Array = weights.astype(kind)
    return np.asarray(wide / wide.sum(axis=0))


def _change(states: Array, flows: Mapping[Move, Array]) -> _Change:
    leaving, entering = np.zeros_like(states), np.zeros_like(states)
    for (source, target), flow in flows.items():
        leaving[source] += flow
        entering[target] += flow
    occupied = np.where(states > 0, states, np.inf)
    return _Change(
        states,
        entering - leaving,
        (leaving / occupied).max(axis=0),
        ((leaving + entering) / occupied).max(axis=0),
        ((states == 0) & (entering > 0)).any(axis=0),
    )
