"""Running a plan in the cheapest arithmetic that keeps the accuracy promise.

Unlike a diagram, a plan knows its roundings only once it has run: they depend on how many terms met in a cell.
"""

from fractions import Fraction

import numpy as np

from binenc.engine.arithmetic import DECIMAL, DOUBLE, WIDE, Arithmetic, Measured, to_fraction, working
from binenc.engine.diagram import Array
from binenc.engine.direct.plan import Plan
from binenc.model.space import Weights


def exactly(plan: Plan, weights: Weights) -> Measured:
    arrays = {w: np.array(w, object) for w in set(weights.values())}
    shares = plan.run({variable: arrays[w] for variable, w in weights.items()}, np.array(1, object)).values.tolist()
    whole = sum(shares)
    return Measured([Fraction(share, whole) for share in shares], 0.0)


def approximately(plan: Plan, weights: Weights, goal: float, prefer_wide: bool = False) -> Measured:
    """Each value's probability, within the relative error `goal`."""
    possible = None
    for arithmetic in dict.fromkeys([WIDE if prefer_wide else DOUBLE, WIDE, DECIMAL]):
        if error_bound(arithmetic, plan.roundings) > goal:
            continue
        with working():
            masses, roundings = plan.run(arithmetic.weights(weights), arithmetic.one)
        if (error := error_bound(arithmetic, float(np.max(roundings)))) > goal:
            continue
        suspect = masses < arithmetic.floor
        if suspect.any() and possible is None:
            possible = possible_values(plan, weights)
        if possible is None or not (suspect & possible).any():
            return Measured([to_fraction(mass) for mass in masses], error)
    return exactly(plan, weights)  # a difference of two tails has cancelled all its digits


def error_bound(arithmetic: Arithmetic, roundings: float) -> float:
    """One more rounding covers underflow in negligible terms."""
    share = (roundings + 1) * arithmetic.unit
    return share / (1 - share) if share < 1 else np.inf


def possible_values(plan: Plan, weights: Weights) -> Array:
    """Which of the plan's values some vector of states with positive weights gives."""
    arrays = {w: np.array([part > 0 for part in w]) for w in set(weights.values())}
    return plan.run({variable: arrays[w] for variable, w in weights.items()}, np.array(True)).values
