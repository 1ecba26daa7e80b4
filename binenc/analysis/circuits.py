"""Choosing an engine for a question over time."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from binenc.analysis.engines import Request
from binenc.analysis.solvers import Solver
from binenc.engine.arithmetic import working
from binenc.engine.time.circuit import Circuit
from binenc.engine.time.histories import Histories
from binenc.model.laws.times import Times


def choose_circuit(
    compile_with: Callable[[Request], Solver], request: Request, histories: Histories
) -> tuple[Solver, Circuit]:
    """The engine that the request picks, unless it would subtract: the error bounds over time assume that none does."""
    solver = compile_with(request)
    roundings = solver.roundings
    if solver.diagram is None:  # a plan knows its roundings only once it has run
        curves = histories.curves(Times.exactly([min(histories.time_scales(), default=1)]), np.float64)
        with working():
            counted = solver.run(histories.weights(curves, np.float64), np.ones(1)).roundings
        if np.ndim(counted):  # they depend on the probabilities, which only cancellation can cause
            return choose_circuit(compile_with, replace(request, engine="bdd"), histories)
        roundings = max(roundings, int(counted))
    return solver, Circuit(lambda weights, one: solver.run(weights, one).values, roundings, solver.cells)
