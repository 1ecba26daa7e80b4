"""Adaptive Clenshaw-Curtis quadrature over time, with every round's points evaluated as one batch.

The rule takes in both ends of a panel, so no step can hide between a panel's edge and its first point.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from binenc.budget import checkpoint
from binenc.engine.diagram import Array
from binenc.model.laws.times import Times
from binenc.model.numbers import Number

ACCURACY = 1e-9
MAX_POINTS = 5_000_000
_TOLERANCE = ACCURACY / 10  # for the estimate of the error
_MAX_ROUNDS = 400
_FEW_PANELS = 100  # more than this are short ones, which a lower degree suits
_TAIL = 4  # the last Chebyshev coefficients, whose size estimates the error
_JUST_AFTER, _JUST_BEFORE = 1e-200, 1 - 2.0**-45  # the ends move inward, to the right side of a jump

Integrand: TypeAlias = Callable[[Times], Array]  # to a row of values, none negative, for each function


class _Panels(NamedTuple):
    """Each runs from `low` to `high` after the edge numbered `edge`."""

    edge: Array
    low: Array
    high: Array


def integrate(integrand: Integrand, edges: Sequence[Number]) -> Array | None:
    """Each function's integral from the first edge to the last, or None if that would take too many points.

    The functions may jump at the edges.
    """
    widths = np.array([float(end - start) for start, end in pairwise(edges)])
    panels = _Panels(np.arange(len(widths)), np.zeros(len(widths)), widths)
    degree = 32 if len(widths) <= _FEW_PANELS else 16
    areas, errors = _measure(integrand, edges, panels, degree)
    for _ in range(_MAX_ROUNDS):
        checkpoint()
        allowed = _TOLERANCE * areas.sum(axis=1, keepdims=True)
        if (errors.sum(axis=1, keepdims=True) <= allowed).all():
            return np.asarray(areas.sum(axis=1))
        rough = (errors > allowed / len(panels.edge)).any(axis=0)
        if not rough.any() or (len(rough) + rough.sum()) * degree > MAX_POINTS:
            break
        parts = _split(_Panels(*(column[rough] for column in panels)))
        new_areas, new_errors = _measure(integrand, edges, parts, degree)
        panels = _Panels(*(np.concatenate([old[~rough], new]) for old, new in zip(panels, parts, strict=True)))
        areas, errors = np.hstack([areas[:, ~rough], new_areas]), np.hstack([errors[:, ~rough], new_errors])
    return None


def _split(panels: _Panels) -> _Panels:
    """In halves, or next to an edge unevenly: that is where a quick repair or a young Weibull part acts."""
    edge, low, high = panels
    cut = np.where(low == 0, high / 4, (low + high) / 2)
    return _Panels(np.concatenate([edge, edge]), np.concatenate([low, cut]), np.concatenate([cut, high]))


def _measure(integrand: Integrand, edges: Sequence[Number], panels: _Panels, degree: int) -> tuple[Array, Array]:
    """The area and an estimate of its error, by function and panel."""
    points, weights, tail = _rule(degree)
    widths = panels.high - panels.low
    offsets = panels.low[:, None] + widths[:, None] * points
    values = integrand(Times(edges, np.repeat(panels.edge, len(points)), offsets.ravel()))
    values = values.reshape(len(values), *offsets.shape)
    return values @ weights * widths, abs(values @ tail).sum(axis=2) * widths


@cache
def _rule(degree: int) -> tuple[Array, Array, Array]:
    """On [0, 1]: the points, their weights, and the matrix that gives the last Chebyshev coefficients."""
    k = np.arange(degree + 1)
    angles = np.pi * k / degree
    halved = np.where((k == 0) | (k == degree), 0.5, 1)
    to_coefficients = np.cos(np.outer(angles, k)) * np.outer(halved, halved) * 2 / degree
    weights = to_coefficients[:, ::2] @ (1 / (1 - k[::2] ** 2))
    return np.clip(np.sin(angles / 2) ** 2, _JUST_AFTER, _JUST_BEFORE), weights, to_coefficients[:, -_TAIL:]
