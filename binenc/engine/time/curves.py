"""A circuit's probabilities at many times, in the cheapest arithmetic that keeps the accuracy promise."""

import numpy as np

from binenc.engine.arithmetic import ACCURACY, DECIMAL, DOUBLE, WIDE, Arithmetic, working
from binenc.engine.diagram import Array
from binenc.engine.time.circuit import Circuit, pieces
from binenc.engine.time.histories import Histories
from binenc.errors import warn
from binenc.model.laws.times import Times

SMALLEST = 1e-290  # below this, underflow may have cost digits

_ARITHMETICS = tuple(dict.fromkeys([DOUBLE, WIDE, DECIMAL]))
_CIRCUIT_SHARE = 0.75  # of the error allowed. The laws are usually the cheaper part to widen


def probabilities(circuit: Circuit, histories: Histories, times: Times, in_doubles: Array | None = None) -> Array:
    """Floats by outcome and time, each within the promised relative error.

    `in_doubles` is what `evaluate` gives, if that is known already.
    """
    roundings = circuit.roundings + histories.components
    combining = next(a for a in _ARITHMETICS if a.bound(roundings) <= _CIRCUIT_SHARE * ACCURACY)
    allowed = ACCURACY - combining.bound(roundings)
    table, pending = None, np.arange(len(times))
    for solving in _ARITHMETICS[_ARITHMETICS.index(combining) :]:
        if histories.roundings(np.ones(1))[0] * solving.unit > allowed:
            continue
        if table is not None:
            table[:, pending] = evaluate(circuit, histories, times.select(pending), solving, combining)
        elif solving is DOUBLE and in_doubles is not None:
            table = in_doubles.copy()
        else:
            table = evaluate(circuit, histories, times, solving, combining)
        rarest = np.where(table >= SMALLEST, table, 1).min(axis=0)
        pending = pending[histories.roundings(rarest[pending]) * solving.unit > allowed]
        if not len(pending):
            break
    assert table is not None
    _warn_of_underflow(circuit, histories, times, table)
    return np.clip(table, 0, 1)


def evaluate(
    circuit: Circuit, histories: Histories, times: Times, solving: Arithmetic = DOUBLE, combining: Arithmetic = DOUBLE
) -> Array:
    """Floats by outcome and time. The laws are solved in one arithmetic, and the circuit is run in another."""
    parts = []
    for piece, length in pieces(len(times), histories.cells):
        with working():
            curves = histories.curves(times.select(piece), solving.kind)
            if combining is not solving:
                curves = {process: curve.astype(combining.kind) for process, curve in curves.items()}
            weights = histories.weights(curves, combining.kind)
            parts.append(circuit.evaluate(weights, length, combining.kind(1)).astype(float))
    return np.concatenate(parts, axis=1)


def _warn_of_underflow(circuit: Circuit, histories: Histories, times: Times, table: Array) -> None:
    """What is possible at one time is so later, as a rule. So the last time with a tiny outcome is the one to try."""
    tiny = table < SMALLEST
    if not tiny.any():
        return
    last = int(np.where(tiny.any(axis=0), times.since(0, np.float64), -1).argmax())
    possible = circuit.evaluate(histories.possible(times.exact()[last]), 1, True)[:, 0]
    if (tiny[:, last] & possible).any():
        warn("some probabilities are too small for a float, and are given as 0 or with few digits")
