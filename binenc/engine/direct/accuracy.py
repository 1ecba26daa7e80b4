"""Running a plan in the cheapest arithmetic that keeps the accuracy promise.

Unlike a diagram, a plan knows its roundings only once it has run: they depend on how many terms met in a cell.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from operator import lshift
from typing import Any

import numpy as np

from binenc.engine.arithmetic import DECIMAL, DOUBLE, WIDE, Arithmetic, to_fraction, working
from binenc.engine.diagram import Array
from binenc.engine.direct.plan import Plan
from binenc.model.numbers import integer_weights
from binenc.model.space import Weights

_MANTISSA_BITS = 53


@dataclass(frozen=True)
class Shares(Sequence[Fraction]):
    """Probabilities over one denominator. Reducing each of thousands to a Fraction would take longer than the plan."""

    weights: Sequence[int]
    whole: int
    error: float = 0.0  # a bound on the relative error of each

    def __len__(self) -> int:
        return len(self.weights)

    def __getitem__(self, index: Any) -> Any:
        chosen = self.weights[index]
        return replace(self, weights=chosen) if isinstance(index, slice) else Fraction(chosen, self.whole)


def as_shares(masses: Sequence[Fraction]) -> Shares:
    if isinstance(masses, Shares):
        return masses
    *weights, whole = integer_weights([*masses, 1])
    return Shares(weights, whole)


def exactly(plan: Plan, weights: Weights) -> Shares:
    arrays = {w: np.array(w, object) for w in set(weights.values())}
    shares = plan.run({variable: arrays[w] for variable, w in weights.items()}, np.array(1, object)).values.tolist()
    return Shares(shares, sum(shares))


def approximately(plan: Plan, weights: Weights, goal: float, prefer_wide: bool = False) -> Shares:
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
            return replace(_over_one_denominator(masses), error=error)
    return exactly(plan, weights)  # a difference of two tails has cancelled all its digits


def _over_one_denominator(masses: Array) -> Shares:
    if masses.dtype != np.float64:
        return as_shares([to_fraction(mass) for mass in masses])
    fractions, exponents = np.frexp(masses)
    mantissas, lowest = np.ldexp(fractions, _MANTISSA_BITS).astype(np.int64), min(int(exponents.min()), 0)
    return Shares(list(map(lshift, mantissas.tolist(), (exponents - lowest).tolist())), 2 ** (_MANTISSA_BITS - lowest))


def error_bound(arithmetic: Arithmetic, roundings: float) -> float:
    """One more rounding covers underflow in negligible terms."""
    share = (roundings + 1) * arithmetic.unit
    return share / (1 - share) if share < 1 else np.inf


def possible_values(plan: Plan, weights: Weights) -> Array:
    """Which of the plan's values some vector of states with positive weights gives."""
    arrays = {w: np.array([part > 0 for part in w]) for w in set(weights.values())}
    return plan.run({variable: arrays[w] for variable, w in weights.items()}, np.array(True)).values
