"""Integrals of probabilities over time: their averages up to a time, and the area under a survival curve."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count, takewhile

import numpy as np

from binenc.engine.diagram import Array
from binenc.engine.time.histories import Histories
from binenc.engine.time.quadrature import ACCURACY, Integrand, integrate
from binenc.errors import InputError
from binenc.model.laws.times import Times
from binenc.model.numbers import Number, simplest

MAX_BREAKS = 100_000
_RATIO = 8  # of one edge to the one before
_LATEST = 10**200
_PROBES = 12  # at once


class OutOfReach(Exception):
    """The integral cannot be had to the promised accuracy. The message says why."""


def averages(integrand: Integrand, histories: Histories, until: Number) -> Array:
    """Each function's average from 0 to `until`, which is above 0."""
    return _areas(integrand, histories, until) / float(until)


def area_to_infinity(survival: Integrand, histories: Histories) -> float:
    """The area under one function that never rises."""
    return float(_areas(survival, histories, _horizon(survival, histories))[0])


def _areas(integrand: Integrand, histories: Histories, until: Number) -> Array:
    try:
        breaks = histories.breaks(until, MAX_BREAKS)
    except InputError as error:
        raise OutOfReach(error.cause) from None
    if breaks is None:
        raise OutOfReach(f"the time holds more than the limit of {MAX_BREAKS:,} tests")
    edges = sorted({0, *takewhile(lambda time: time < until, _ladder(histories)), *breaks, until})
    areas = integrate(integrand, edges)
    if areas is None:
        raise OutOfReach("the curve is too rough to integrate to the promised accuracy")
    return areas


def _ladder(histories: Histories) -> Iterator[Number]:
    """Times in a fixed ratio from the quickest change on, so that no scale of time goes unseen."""
    shortest = Fraction(min(histories.time_scales(), default=1))
    first = Fraction(2) ** (shortest.numerator.bit_length() - shortest.denominator.bit_length())
    return (simplest(first * _RATIO**k) for k in count())


def _horizon(survival: Integrand, histories: Histories) -> Number:
    """A time after which the area is negligible. The curve is followed to 0, since a low plateau may be very long."""
    ladder = _ladder(histories)
    times: list[Number] = []
    heights = np.ones(1)
    while heights[-1] > 0 and (not times or times[-1] < _LATEST):
        probes = [next(ladder) for _ in range(_PROBES)]
        heights = np.concatenate([heights[: len(times)], survival(Times.exactly(probes))[0]])
        times += probes
    rectangles = heights * np.array(times, float)  # each lies under the curve
    later = (_RATIO - 1) * np.cumsum(rectangles[::-1])[::-1]  # at least the area after each time
    negligible = later <= ACCURACY / 100 * rectangles.max()
    if not negligible[-1]:
        raise OutOfReach("the lifetime's tail is so long that its mean is infinite or out of reach")
    last = np.flatnonzero(heights)[-1:]
    resolution = max((process.law.resolution for process in histories.processes), default=0)
    if ((heights[last] < resolution) & (rectangles[last] > ACCURACY / 10 * rectangles.max())).any():
        raise OutOfReach("a lifetime's sf is rounded to 0 while its long tail still counts")
    return times[int(negligible.argmax())]
