"""Sums along the first axis, arranged so that each term meets only a logarithmic number of roundings."""

import numpy as np

from binenc.engine.diagram import Array

_CROWD = 32  # terms: up to so many are simply added one after another
_FAN = 8


def halvings(count: int) -> int:
    """The roundings of `total` and `running_totals`, for so many terms."""
    return (count - 1).bit_length()


def total(terms: Array) -> Array:
    """By adding one half to the other, again and again. There must be a term."""
    while len(terms) > 1:
        half = (len(terms) + 1) // 2
        lower, upper = terms[:half].copy(), terms[half:]
        lower[: len(upper)] += upper
        terms = lower
    result: Array = terms[0]
    return result


def running_totals(terms: Array) -> Array:
    """Entry i is the sum of the first i terms, from none to all."""
    sums = np.concatenate([np.zeros((1, *terms.shape[1:]), terms.dtype), terms])
    for level in range(halvings(len(terms))):
        reach = 2**level
        sums[reach:] = sums[reach:] + sums[:-reach]
    return sums


def remaining_totals(terms: Array) -> Array:
    """Entry i is the sum of all but the first i terms."""
    return running_totals(terms[::-1])[::-1]


def totals_by_target(terms: Array, targets: Array, size: int) -> tuple[Array, Array]:
    """Entry t is the sum of the rows of `terms` whose target is t. Also the roundings of each entry."""
    sets = terms.shape[1]
    sums = np.zeros(size * sets, terms.dtype)
    # One axis is many times faster than two.
    np.add.at(sums, targets if sets == 1 else (targets[:, None] * sets + np.arange(sets)).ravel(), terms.ravel())
    sums = sums.reshape(size, sets)
    counts = np.bincount(targets, minlength=size)
    is_crowded = counts > _CROWD
    if terms.dtype.kind in "fc" and is_crowded.any():  # the other kinds have digits to spare
        rows = np.flatnonzero(is_crowded[targets])
        rows = rows[np.argsort(targets[rows], kind="stable")]
        sums[is_crowded], counts[is_crowded] = _totals_of_runs(terms[rows], counts[is_crowded])
    return sums, counts


def _totals_of_runs(terms: Array, lengths: Array) -> tuple[Array, Array]:
    roundings = np.zeros_like(lengths)
    while len(terms) > len(lengths):
        roundings += np.minimum(lengths, _FAN) - 1
        pieces = (lengths + _FAN - 1) // _FAN
        starts = np.repeat(np.cumsum(lengths) - lengths, pieces) + _FAN * positions_in_runs(pieces)
        terms, lengths = np.add.reduceat(terms, starts), pieces
    return terms, roundings


def positions_in_runs(lengths: Array) -> Array:
    """For the lengths 2 and 3, it is 0, 1, 0, 1, 2."""
    positions: Array = np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    return positions
