"""Choosing the cheapest arithmetic whose rigorous error bound keeps the accuracy promise.

Both engines only add and multiply numbers that are not negative. So r roundings, each of relative
size at most u, give a relative error of at most r u / (1 - r u), unless something underflows.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from binenc.budget import begin
from binenc.engine.diagram import Array, Diagram
from binenc.engine.references import Indices
from binenc.model.numbers import rounded
from binenc.model.space import Weights, total
from binenc.model.variable import Variable

ACCURACY = 9e-13  # leaves room for the final rounding to a float
_DECIMAL_DIGITS = 50

Run: TypeAlias = Callable[[Mapping[Variable, Array], Array], Array]  # (weights, one) to values


class Measured(NamedTuple):
    """Numbers, each within the relative `error` of the truth."""

    values: list[Fraction]
    error: float


class Arithmetic(NamedTuple):
    kind: type[Any]
    unit: float  # the largest relative error of one rounding
    floor: Any  # below this, underflow may have cost digits

    def bound(self, roundings: int) -> float:
        return roundings * self.unit / (1 - roundings * self.unit)

    @property
    def one(self) -> Array:
        return np.array(self.kind(1))

    def weights(self, weights: Weights) -> dict[Variable, Array]:
        converted = {w: self.convert(w) for w in set(weights.values())}
        return {variable: converted[w] for variable, w in weights.items()}

    def convert(self, weights: tuple[int, ...]) -> Array:
        whole = sum(weights)
        if self.kind is Fraction:
            return np.array([Fraction(w, whole) for w in weights], object)
        if self.kind is Decimal:
            return np.array([rounded(Fraction(w, whole), _DECIMAL_DIGITS) for w in weights], object)
        if whole < 2**53:
            return np.asarray(np.array(weights, self.kind) / whole)
        decimals = [rounded(Fraction(w, whole), 30) for w in weights]
        lowest = int(np.finfo(self.kind).minexp * 0.301)
        return np.array([self.kind(str(d) if d.adjusted() > lowest else 0) for d in decimals])


def _binary(kind: type[Any]) -> Arithmetic:
    info = np.finfo(kind)
    return Arithmetic(kind, float(info.eps) / 2, info.tiny * 1e50)


DOUBLE = _binary(np.float64)
# x87 extended or IEEE quadruple precision where the platform has them. IBM's double-double rounds irregularly.
WIDE = _binary(np.longdouble) if np.finfo(np.longdouble).nmant in (63, 112) else DOUBLE
DECIMAL = Arithmetic(Decimal, 5 * 10.0**-_DECIMAL_DIGITS, 0)
RATIONAL = Arithmetic(Fraction, 0.0, 0)


@contextmanager
def working() -> Iterator[None]:
    """The setting that every Arithmetic assumes."""
    with localcontext(prec=_DECIMAL_DIGITS, Emin=MIN_EMIN, Emax=MAX_EMAX), np.errstate(under="ignore"):
        yield


def to_fraction(number: Any) -> Fraction:
    return Fraction(*number.as_integer_ratio())


def approximate(
    run: Run, weights: Weights, roundings: int, *, frugal: bool = False, goal: float = ACCURACY
) -> Measured:
    """`run`'s values within `goal`. Wide floats cost little more and leave spare digits, unless `frugal`."""
    possible = None
    for arithmetic in dict.fromkeys([DOUBLE if frugal else WIDE, WIDE, DECIMAL]):
        error = arithmetic.bound(roundings + 1)  # the last one covers underflow in negligible terms
        if error > goal:
            continue
        with working():
            values = run(arithmetic.weights(weights), arithmetic.one)
        suspect = values < arithmetic.floor
        if suspect.any() and possible is None:
            possible = run({v: np.array([part > 0 for part in w]) for v, w in weights.items()}, np.array(True))
        if possible is None or not (suspect & possible).any():
            break
    return Measured([to_fraction(value) for value in values], error)


def measure(diagram: Diagram, refs: Indices, exact: bool, weights: Weights | None = None) -> Measured:
    """The probabilities of `refs`, accurate enough that a ratio of two still keeps the promise."""
    begin("evaluating the diagram")
    weights = weights or diagram.space.weights()
    if exact:
        whole = total(weights)
        return Measured([Fraction(weight, whole) for weight in diagram.weigh(weights, refs)], 0.0)
    return approximate(lambda w, one: diagram.evaluate(w, one, refs), weights, diagram.roundings, goal=ACCURACY / 2)
