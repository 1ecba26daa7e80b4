"""Choosing an engine for a question over time."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from binenc.analysis.engines import Request
from binenc.analysis.solvers import Solver
from binenc.engine.arithmetic import working
from binenc.engine.time.circuit import CACHED_CELLS, Circuit
from binenc.engine.time.histories import Histories
from binenc.errors import warn
from binenc.model.laws.times import Times


def choose_circuit(
    compile_with: Callable[[Request], Solver], request: Request, histories: Histories
) -> tuple[Solver, Circuit]:
    """The engine that the request picks, unless it would subtract: the error bounds over time assume that none does."""
    solver = compile_with(request)
    circuit = Circuit(lambda weights, one: solver.run(weights, one).values, solver.roundings, solver.cells)
    if solver.diagram is not None:
        return solver, circuit
    # A plan knows its roundings only once it has run.
    curves = histories.curves(Times.exactly([min(histories.time_scales(), default=1)]), np.float64)
    with working():
        counted = solver.run(histories.weights(curves, np.float64), np.ones(1)).roundings
    if np.ndim(counted):  # they depend on the probabilities, which only cancellation can cause
        if request.engine != "auto":
            warn("the BDD is used here: the direct engine would subtract a network's levels, and so lose digits")
        return choose_circuit(compile_with, replace(request, engine="bdd"), histories)
    return solver, circuit._replace(roundings=max(solver.roundings, int(counted)), room=CACHED_CELLS)
