"""k-out-of-n systems by their lattice of counts."""

from collections.abc import Mapping, Sequence
from math import prod

import numpy as np

from binenc.budget import begin, checkpoint, node_budget, too_many_nodes
from binenc.engine.diagram import Array
from binenc.engine.direct.stage import MAX_WORK, Inputs, Rounded, Stage, scale_of, sets_in
from binenc.errors import LimitError
from binenc.model.kofn import KOutOfN, as_type_g, essential
from binenc.model.variable import Variable

_EXACT_COST = 50  # of an update in long integers

_Outcome = dict[int, bool]  # for some states m, whether N_m reaches k_m
_Ranges = list[tuple[int, int]]  # for each axis, the lowest and the highest count that has a cell


class Counting(Stage):
    """Each level is one outcome of a few criteria, so its probability is a sum with no subtraction.

    A lattice is the joint distribution of the counts N_m of some states m, which are its axes.
    """

    def __init__(self, system: KOutOfN, variables: Sequence[Variable]) -> None:
        self._variables = variables
        conjunctive, self._needed = as_type_g(system, variables)
        n, top = len(variables), len(self._needed)
        self._levels = [self._outcome(level, conjunctive) for level in range(top + 1)]
        wanted = {frozenset(level) for level in self._levels}
        largest = sorted(tuple(sorted(axes)) for axes in wanted if not any(axes < other for other in wanted))
        self._lattices = {axes: self._ranges(axes) for axes in largest}
        sizes = [_size(ranges) for lattice in self._lattices.values() for ranges in lattice]
        self.scale = scale_of(range(top + 1))
        self.cells = self.bdd_nodes = sum(sizes)
        self._largest = max(sizes)
        self.widest = min(self._largest, node_budget())
        most_axes = max(map(len, largest))
        # A step rounds its weight, one product, a sum over classes and, at most, one fold on each axis.
        self.roundings = n * (top + 2 + most_axes) + 2**most_axes

    def _outcome(self, level: int, conjunctive: bool) -> _Outcome:
        top = len(self._needed)
        reached, missed = range(level, 0, -1), range(level + 1, top + 1)
        holding, failing = (reached, missed[:1]) if conjunctive else (reached[:1], missed)
        outcome = dict.fromkeys(essential(self._needed, holding, holding=True), True)
        return outcome | dict.fromkeys(essential(self._needed, failing, holding=False), False)

    def _ranges(self, axes: Sequence[int]) -> list[_Ranges]:
        """After each component, the counts worth telling apart: from the highest hopeless one up to k."""
        n, ks = len(self._variables), [self._needed[m] for m in axes]
        return [[(max(0, k - (n - seen) - 1), min(seen, k)) for k in ks] for seen in range(1, n + 1)]

    @property
    def cells_if_alike(self) -> int:
        return min(self.cells, (len(self._levels) * len(self._variables)) ** 2 // 4)

    def run(self, operands: Sequence[Rounded], inputs: Inputs) -> Rounded:
        begin("filling the lattice of counts")
        weights, one = inputs
        n, states, first = len(self._variables), len(self._levels), weights[self._variables[0]]
        by_levels = self.cells_if_alike < self.cells and all(
            weights[variable] is first or np.array_equal(weights[variable], first) for variable in self._variables
        )
        work = self.cells_if_alike if by_levels else self.cells
        if work * (_EXACT_COST if inputs.is_exact else 1) > MAX_WORK:
            remedy = "Leave out --exact, or merge" if inputs.is_exact and work <= MAX_WORK else "Merge"
            raise LimitError(
                "the lattice of counts is too large to fill in reasonable time. "
                f"{remedy} states that the criteria need not tell apart."
            )
        if (n if by_levels else self._largest) > node_budget():
            raise too_many_nodes("the lattice of counts")
        if by_levels:
            return Rounded(self._identical(first, one), 3 * states * n * (states + 2))
        return Rounded(self._general(weights, one), self.roundings)

    def _general(self, weights: Mapping[Variable, Array], one: Array) -> Array:
        found: dict[int, Array] = {}
        for axes, lattice in self._lattices.items():
            corner = self._fill(axes, weights, one)
            for j, level in enumerate(self._levels):
                if set(level) <= set(axes):
                    part = corner
                    for axis, (m, (low, high)) in enumerate(zip(axes, lattice[-1], strict=True)):
                        if m in level:
                            part = part.compress((np.arange(low, high + 1) >= self._needed[m]) == level[m], axis)
                    found[j] = part.reshape(-1, corner.shape[-1]).sum(axis=0, dtype=one.dtype)
        return np.array([found[j] for j in range(len(self._levels))], one.dtype)

    def _fill(self, axes: tuple[int, ...], weights: Mapping[Variable, Array], one: Array) -> Array:
        """The lattice, one component at a time. Its last axis is the set of probabilities."""
        lattice, sets = self._lattices[axes], sets_in(weights[variable] for variable in self._variables)
        room = max(_size(ranges, margin=1) for ranges in lattice) + 2 ** len(axes)
        *buffers, scratch = np.empty((3, room * sets), one.dtype)
        cells, before = np.broadcast_to(one, [1] * len(axes) + [sets]), [(0, 0)] * len(axes)
        edges = [0, *axes, len(self._levels)]
        for step, (variable, ranges) in enumerate(zip(self._variables, lattice, strict=True)):
            checkpoint()
            shape = [size + 1 for size in cells.shape[:-1]] + [sets]
            grown = buffers[step % 2][: prod(shape)].reshape(shape)
            grown.fill(0)
            term = scratch[: cells.size].reshape(cells.shape)
            for raised in range(len(axes) + 1):  # the states that raise just the first so many counts
                weight = weights[variable][edges[raised] : edges[raised + 1]].sum(axis=0, dtype=one.dtype)
                moved = (slice(1, None),) * raised + (slice(-1),) * (len(axes) - raised)
                grown[moved] += np.multiply(cells, weight, out=term)
            for axis, ((was_low, was_high), (low, high)) in enumerate(zip(before, ranges, strict=True)):
                lines = grown.swapaxes(0, axis)
                if high == was_high:
                    lines[-2:-1] += lines[-1:]
                    lines = lines[:-1]
                if low > was_low:
                    lines[1:2] += lines[:1]
                    lines = lines[1:]
                grown = lines.swapaxes(0, axis)
            cells, before = grown, ranges
        return cells

    def _identical(self, w: Array, one: Array) -> Array:
        """Given N_m, N_(m+1) is binomial. So each level is a short chain of thinnings, quadratic in n."""
        n = len(self._variables)
        counts = np.arange(n + 1)
        start = np.zeros((n + 1, w.shape[1]), one.dtype)
        start[n] = one
        done: dict[tuple[tuple[int, bool], ...], Array] = {(): start}
        found = []
        for level in self._levels:
            path: tuple[tuple[int, bool], ...] = ()
            previous = 0
            for m, holds in sorted(level.items()):
                if (longer := (*path, (m, holds))) not in done:
                    stay, rise = (part.sum(axis=0, dtype=one.dtype) for part in (w[previous:m], w[m:]))
                    done[longer] = _thin(done[path], stay, rise, one)
                    done[longer][(counts >= self._needed[m]) != holds] = 0
                path, previous = longer, m
            last = done[path]
            if isinstance(one[0], int):  # the components still counted have not yet been given their weight
                last = last * w[previous:].sum(axis=0) ** counts.astype(object)[:, None]
            found.append(last.sum(axis=0, dtype=one.dtype))
        return np.array(found, one.dtype)


def _size(ranges: _Ranges, margin: int = 0) -> int:
    return prod([high - low + 1 + margin for low, high in ranges])


def _thin(counted: Array, stay: Array, rise: Array, one: Array) -> Array:
    """The coefficients of the sum of counted[a] (q + p z)^a, by Horner's rule."""
    if isinstance(one[0], int):
        q, p = stay, one
    elif one.dtype == bool:
        q, p = stay, rise
    else:
        both = np.where(stay + rise != 0, stay + rise, one)
        q, p = stay / both, rise / both
    result = np.zeros_like(counted)
    degrees = np.flatnonzero((counted != 0).any(axis=1)).max(initial=-1) + 1
    for degree, coefficient in enumerate(counted[:degrees][::-1]):
        checkpoint()
        raised = result[:degree] * p
        result[:degree] *= q
        result[1 : degree + 1] += raised
        result[0] += coefficient
    return result
