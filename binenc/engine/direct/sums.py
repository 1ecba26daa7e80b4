"""Sums of independent parts, by convolution.

A partial sum that can no longer reach the window, or is sure to pass it, is merged with the others like it.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from binenc.budget import advice, checkpoint
from binenc.engine.diagram import Array
from binenc.engine.direct.adding import (
    halvings,
    positions_in_runs,
    remaining_totals,
    running_totals,
    total,
    totals_by_target,
)
from binenc.engine.direct.stage import (
    MAX_WORK,
    Inputs,
    Rounded,
    Scale,
    Stage,
    Window,
    ascending,
    common_unit,
    sets_in,
    too_many_values,
    whole_numbers,
)
from binenc.engine.operations.facts import MAX_VALUES
from binenc.errors import LimitError
from binenc.model.numbers import Number, common_step

_MAX_GRID = 4 * MAX_VALUES
_MAX_PAIRS = 10 * MAX_VALUES
_EMPTY_CELLS = 64  # for each value: a grid is so much quicker than sorting that it may be this sparse
_MANY_VALUES = 64


class _Term(NamedTuple):
    """An operand in the sum's unit, and the range to which the partial sum is clipped once it has been added."""

    stage: Stage
    multiples: Array
    floor: int
    ceiling: int


def add_up(operands: Sequence[Stage], window: Window) -> list[Stage]:
    """The stages that give the sum, in order: a grid for as many operands as suit one, then pairs for the others."""
    coarse_first = sorted(operands, key=lambda stage: (stage.size > _MANY_VALUES, stage.scale.unit.denominator))
    on_grid = _suiting_a_grid(coarse_first, window)
    narrow_first = sorted(coarse_first[:on_grid], key=_span)
    unit = common_unit(operands)
    terms = _terms([*narrow_first, *coarse_first[on_grid:]], unit, window)
    stages: list[Stage] = []
    if on_grid == len(operands):
        return [GridSum(terms, unit)]
    if on_grid > 1:
        _, _, floor, ceiling = terms[on_grid - 1]
        grid_unit = common_unit(narrow_first)
        stages.append(GridSum(_terms(narrow_first, grid_unit, Window((floor + 1) * unit, ceiling * unit)), grid_unit))
    for term in terms[max(on_grid, 1) :]:
        stages.append(PairSum(stages[-1] if stages else terms[0].stage, term, unit))
    return stages


def _span(stage: Stage) -> Number:
    multiples, unit = stage.scale
    return int(multiples[-1] - multiples[0]) * unit


def _suiting_a_grid(operands: Sequence[Stage], window: Window) -> int:
    """How many of the first operands to add on a grid."""
    if window.low is not None and window.low == window.high and operands[-1].size > _MANY_VALUES:
        operands = operands[:-1]  # against one threshold, the last needs only the others' running totals
    suiting, combinations = 0, 1
    span: Number = 0
    unit: Number = 0
    for count, operand in enumerate(operands, 1):
        if operand.scale.unit != unit:
            unit = common_step([unit, operand.scale.unit])
        span += _span(operand)
        combinations = min(combinations * operand.size, _MAX_GRID)
        if span > _MAX_GRID * unit:
            break
        if span <= _EMPTY_CELLS * combinations * unit:
            suiting = count
    return suiting


def _terms(operands: Sequence[Stage], unit: Number, window: Window) -> list[_Term]:
    multiples = [operand.scale.in_unit(unit) for operand in operands]
    lows, highs = (list(accumulate(int(own[end]) for own in multiples)) for end in (0, -1))
    floor, ceiling = window.ends(unit, lows[-1], highs[-1])
    # Beyond the sum's own range, one end is as good as another, and a near one fits a machine integer.
    floor, ceiling = (min(max(end, lows[-1] - 1), highs[-1] + 1) for end in (floor, ceiling))
    return [
        _Term(operand, own, floor - (highs[-1] - high), ceiling - (lows[-1] - low))
        for operand, own, low, high in zip(operands, multiples, lows, highs, strict=True)
    ]


class _Shift(NamedTuple):
    """One operand on the grid: how far each of its values moves the cells, and which cells are then kept."""

    offsets: list[int]
    first: int  # it takes in those before it
    last: int  # it takes in those after it


class GridSum(Stage):
    """The partial sum has a cell for every multiple of the unit, so adding a value is a shift."""

    def __init__(self, terms: Sequence[_Term], unit: Number) -> None:
        self.operands = [term.stage for term in terms]
        self._shifts = []
        low = high = 0
        combinations = 1
        for _, multiples, floor, ceiling in terms:
            own = multiples.tolist()
            self.cells += (high - low + 1) * len(own)
            self.roundings += min(len(own), high - low + 1)
            low, high = low + own[0], high + own[-1]
            self.widest = max(self.widest, high - low + 1)
            first, last = (min(max(end, low), high) - low for end in (floor, ceiling))
            self.roundings += halvings(first + 1) + halvings(high - low - last + 1)
            self._shifts.append(_Shift([multiple - own[0] for multiple in own], first, last))
            low, high = (min(max(end, floor), ceiling) for end in (low, high))
            self.bdd_nodes += combinations * (len(own) - 1)
            combinations = min(combinations * len(own), high - low + 1)
        if self.cells > MAX_WORK:
            raise LimitError(f"a sum is too large to add up in reasonable time. Round its values. {advice()}")
        self._reached = np.flatnonzero(self._convolve([np.ones((stage.size, 1), bool) for stage in self.operands]))
        self.scale = Scale(whole_numbers(self._reached, max(-low, high)) + low, unit)

    def run(self, operands: Sequence[Rounded], inputs: Inputs) -> Rounded:
        cells = self._convolve([operand.values for operand in operands])
        return Rounded(cells[self._reached], sum(operand.roundings for operand in operands) + self.roundings)

    def _convolve(self, distributions: Sequence[Array]) -> Array:
        *buffers, scratch = np.empty((3, self.widest, sets_in(distributions)), distributions[0].dtype)
        cells = np.ones_like(scratch[:1])
        for i, (masses, (offsets, first, last)) in enumerate(zip(distributions, self._shifts, strict=True)):
            size = len(cells)
            grown, term = buffers[i % 2][: size + offsets[-1]], scratch[:size]
            np.multiply(cells, masses[0], out=grown[:size])
            grown[size:] = 0
            for offset, mass in zip(offsets[1:], masses[1:], strict=True):
                checkpoint()
                grown[offset : offset + size] += np.multiply(cells, mass, out=term)
            if first > 0:
                grown[first] = total(grown[: first + 1])
            if last < len(grown) - 1:
                grown[last] = total(grown[last:])
            cells = grown[first : last + 1]
        return cells


class PairSum(Stage):
    """Two operands whose values share no coarse unit. Only the pairs whose sum lies in the window are listed."""

    def __init__(self, partial: Stage, term: _Term, unit: Number) -> None:
        self.operands = [partial, term.stage]
        self._left = partial.scale.in_unit(unit)
        self._right = whole_numbers(term.multiples, max(abs(term.floor), abs(term.ceiling)))
        self._floor, self._ceiling = term.floor, term.ceiling
        # For each value on the right, the run of those on the left that fall between the floor and the ceiling.
        self._starts = np.searchsorted(self._left, self._floor - self._right, "right")
        self._stops = np.maximum(np.searchsorted(self._left, self._ceiling - self._right), self._starts)
        self.widest = int((self._stops - self._starts).sum())
        if self.widest > _MAX_PAIRS:
            raise too_many_values()
        self.scale = Scale(ascending(self._pairs()[-1]), unit)
        if self.size > MAX_VALUES:
            raise too_many_values()
        self.cells = 20 * (self.widest + partial.size)  # sorting and searching are so much slower than shifting
        self.bdd_nodes = self.widest + term.stage.size
        self.roundings = halvings(partial.size) + 3 * halvings(term.stage.size) + 1

    def _pairs(self) -> tuple[Array, Array, Array]:
        """Each pair's row on the left and on the right, and its sum.

        The left rows go on past the operand's values: then come its running totals, and then its remaining ones.
        """
        checkpoint()
        size, lengths = len(self._left), self._stops - self._starts
        right = np.repeat(np.arange(len(lengths)), lengths)
        left = self._starts[right] + positions_in_runs(lengths)
        below, above = np.flatnonzero(self._starts > 0), np.flatnonzero(self._stops < size)
        inside = self._left[left] + self._right[right]
        ends = np.repeat(np.array([self._floor, self._ceiling], inside.dtype), [len(below), len(above)])
        return (
            np.concatenate([left, size + self._starts[below], 2 * size + 1 + self._stops[above]]),
            np.concatenate([right, below, above]),
            np.concatenate([inside, ends]),
        )

    def run(self, operands: Sequence[Rounded], inputs: Inputs) -> Rounded:
        partial, term = operands
        left, right, sums = self._pairs()
        rows = np.concatenate([partial.values, running_totals(partial.values), remaining_totals(partial.values)])
        targets = np.searchsorted(self.scale.multiples, sums)
        masses, additions = totals_by_target(rows[left] * term.values[right], targets, self.size)
        own = halvings(len(self._left)) + 1 + int(additions.max())
        return Rounded(masses, partial.roundings + term.roundings + own)
