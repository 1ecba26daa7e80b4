"""A Markov chain at finite times, by uniformization and repeated squaring.

Only numbers that are not negative are added and multiplied, so a tiny probability keeps its digits. Squaring
would double the error in each row's sum every time, which ruins a stiff chain; rescaling the rows to 1 stops that.
This module is imported only when a chain is solved, since it needs NumPy.
"""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import count
from math import factorial

import numpy as np

from binenc.budget import checkpoint
from binenc.model.laws.law import Move
from binenc.model.laws.precision import Array, Kind, convert
from binenc.model.numbers import MAX_EXPONENT, Number

DECIMAL_DIGITS = 38
_PARTS_PER_JUMP = 64


def has_wide_floats() -> bool:
    """Whether a long double is x87 extended or IEEE quadruple precision, and not just a double."""
    return np.finfo(np.longdouble).nmant in (63, 112)


class Uniformized:
    """The chain as jumps at one constant `pace`, some of which stay put. A step is the mean time between two."""

    def __init__(self, rates: Mapping[Move, Number], states: int, start: int, kind: Kind) -> None:
        self._kind, self._dtype = kind, object if kind is Decimal else kind
        if kind is Decimal:
            self._unit, self._negligible = 10.0**-DECIMAL_DIGITS, Decimal(10) ** (-MAX_EXPONENT - 500)
        else:
            self._unit, self._negligible = float(np.finfo(kind).eps), np.finfo(kind).tiny
        leaving: list[Number] = [0] * states
        for (source, _), rate in rates.items():
            leaving[source] += rate
        self.pace = max(leaving) or 1
        self._jump = np.full((states, states), kind(0), self._dtype)
        for move, rate in rates.items():
            self._jump[move] = convert(Fraction(rate, self.pace), kind)
        for state, rate in enumerate(leaving):
            self._jump[state, state] = convert(1 - Fraction(rate, self.pace), kind)
        self._identity = np.where(np.eye(states, dtype=bool), kind(1), kind(0))
        self._after_jumps = self._walk(start)
        self._powers: list[Array] = []
        self._settled = False

    def after(self, steps: Array, rest: Array) -> Array:
        """The probabilities by state and time, after whole `steps` and the fraction `rest` of one more."""
        # The Poisson weights of 0, 1, 2, ... jumps, but for their common factor.
        poisson = np.full((len(self._after_jumps), len(rest)), self._kind(1), self._dtype)
        for k in range(1, len(poisson)):
            poisson[k] = poisson[k - 1] * rest / self._kind(k)
        columns = self._product(self._after_jumps.T, poisson)
        for doubling in range(int(steps.max()).bit_length()):
            power = self._power(doubling).T
            last = self._settled and doubling == len(self._powers) - 1
            chosen = steps > 0 if last else steps & 1 == 1
            if self._kind is np.float64:  # BLAS multiplies them all sooner than NumPy picks some out
                columns = np.where(chosen, power @ columns, columns)
            else:
                columns[:, chosen] = self._product(power, columns[:, chosen])
            if last:
                break
            steps = steps >> 1
        return self._rescaled(columns.T).T

    def _walk(self, start: int) -> Array:
        """The probabilities after 0, 1, 2, ... jumps: enough to reach every state, and then to settle its digits."""
        spare = next(k for k in count() if factorial(k) * self._unit > 10)
        rows = [self._identity[start]]
        for _ in range(len(self._jump) + spare):
            rows.append(rows[-1] @ self._jump)
        return np.array(rows)

    def _power(self, doubling: int) -> Array:
        """The transition probabilities over 2 ** doubling steps."""
        if not self._powers:
            self._powers.append(self._one_step())
        if doubling == len(self._powers):
            before = self._powers[-1]
            square = self._rescaled(self._product(before, before))
            # While any slow transition is still under way, some entry doubles or decays.
            self._settled = bool((abs(square - before) <= self._kind(1000 * self._unit) * before).all())
            self._powers.append(square)
        return self._powers[doubling]

    def _one_step(self) -> Array:
        """Cut into so many parts that a short series serves: even the longest path has few jumps in any one."""
        halvings = (_PARTS_PER_JUMP * (len(self._jump) + 2)).bit_length()
        parts = 2**halvings
        terms = next(k for k in count(1) if factorial(k) * _PARTS_PER_JUMP**k * self._unit > parts)
        matrix: Array = self._identity
        for k in range(terms, 0, -1):
            matrix = self._identity + self._product(matrix, self._jump) / self._kind(k * parts)
        for _ in range(halvings):
            matrix = self._rescaled(self._product(matrix, matrix))
        return matrix

    def _product(self, left: Array, right: Array) -> Array:
        checkpoint()
        # Without BLAS, `dot` is quickest when both operands run along memory.
        return np.asarray(np.dot(left, np.asfortranarray(right)))

    def _rescaled(self, rows: Array) -> Array:
        rows = np.asarray(rows / rows.sum(axis=1, keepdims=True))
        rows[rows < self._negligible] = self._kind(0)
        return rows
