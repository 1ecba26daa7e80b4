"""k-out-of-n systems by their lattice of counts, without a diagram."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from math import prod

import numpy as np

from binenc.budget import begin, checkpoint, node_budget, too_many_nodes
from binenc.engine.arithmetic import ACCURACY, Measured, approximate
from binenc.engine.diagram import Array
from binenc.errors import LimitError
from binenc.model.kofn import KOutOfN, as_type_g, essential
from binenc.model.space import Weights, total
from binenc.model.variable import Variable

MAX_WORK = 5 * 10**10  # cell updates: some minutes

_Outcome = dict[int, bool]  # for some states m, whether N_m reaches k_m


class Counting:
    """Each level is one outcome of a few criteria, so its probability is a sum with no subtraction."""

    def __init__(self, system: KOutOfN, variables: Sequence[Variable]) -> None:
        self._variables = variables
        conjunctive, self._needed = as_type_g(system, variables)
        top = len(self._needed)
        self._levels: list[_Outcome] = []
        for j in range(top + 1):
            holding = range(j, 0, -1) if conjunctive else [j] * (j > 0)
            failing = [j + 1] * (j < top) if conjunctive else range(j + 1, top + 1)
            self._levels.append(
                dict.fromkeys(essential(self._needed, holding, True), True)
                | dict.fromkeys(essential(self._needed, failing, False), False)
            )
        wanted = {frozenset(level) for level in self._levels}
        self._lattices = sorted(sorted(axes) for axes in wanted if not any(axes < other for other in wanted))

    def _windows(self, axes: Sequence[int]) -> Iterator[list[tuple[int, int]]]:
        """After each component, the counts worth telling apart: from the highest hopeless one up to k."""
        n = len(self._variables)
        for seen in range(1, n + 1):
            yield [(max(0, self._needed[m] - (n - seen) - 1), min(seen, self._needed[m])) for m in axes]

    def _cells(self, axes: Sequence[int], margin: int = 0) -> list[int]:
        return [prod(high - low + 1 + margin for low, high in window) for window in self._windows(axes)]

    @property
    def work(self) -> int:
        """The cells of all lattices, which is also about the size of the BDD."""
        return sum(sum(self._cells(axes)) for axes in self._lattices)

    def levels(self, weights: Weights, exact: bool, ratio: bool = False) -> Measured:
        """P(S = j) for every j; with `ratio`, accurate enough to be divided by one another."""
        begin("filling the lattice of counts")
        n, states = len(self._variables), len(self._needed) + 1
        work = self.work
        by_levels = len(set(weights.values())) == 1 and states**2 * n**2 // 4 < work
        if (states**2 * n**2 // 4 if by_levels else work) > MAX_WORK // (50 if exact else 1):
            raise LimitError(
                "the lattice of counts is too large to fill in reasonable time. "
                f"{'Leave out --exact, or merge' if exact else 'Merge'} states that the criteria need not tell apart."
            )
        if (n if by_levels else max(max(self._cells(axes)) for axes in self._lattices)) > node_budget():
            raise too_many_nodes("the lattice of counts")
        run = self._identical if by_levels else self._general
        if exact:
            whole = total(weights)
            counts = run({v: np.array(w, object) for v, w in weights.items()}, np.array(1, object))
            return Measured([Fraction(count, whole) for count in counts], 0.0)
        axes = max(map(len, self._lattices))
        # A step rounds its weight, one product, a sum over classes and, at most, one fold on each axis.
        roundings = 3 * states * n * (states + 2) if by_levels else n * (states + 1 + axes) + 2**axes
        return approximate(run, weights, roundings, frugal=True, goal=ACCURACY / (2 if ratio else 1))

    def _general(self, weights: Mapping[Variable, Array], one: Array) -> Array:
        found: dict[int, object] = {}
        for axes in self._lattices:
            corner, window = self._fill(axes, weights, one)
            for j, level in enumerate(self._levels):
                if set(level) <= set(axes):
                    part = corner
                    for axis, (m, (low, high)) in enumerate(zip(axes, window, strict=True)):
                        if m in level:
                            part = part.compress((np.arange(low, high + 1) >= self._needed[m]) == level[m], axis)
                    found[j] = part.sum(dtype=one.dtype)
        return np.array([found[j] for j in range(len(self._levels))], one.dtype)

    def _fill(
        self, axes: list[int], weights: Mapping[Variable, Array], one: Array
    ) -> tuple[Array, list[tuple[int, int]]]:
        """The joint distribution of the counts N_m on `axes`, one component at a time."""
        *buffers, scratch = np.empty((3, max(self._cells(axes, margin=1)) + 2 ** len(axes)), one.dtype)
        cells, before = one.reshape([1] * len(axes)), [(0, 0)] * len(axes)
        edges = [0, *axes, len(self._needed) + 1]
        for step, (variable, window) in enumerate(zip(self._variables, self._windows(axes), strict=True)):
            checkpoint()
            shape = [size + 1 for size in cells.shape]
            grown = buffers[step % 2][: prod(shape)].reshape(shape)
            grown.fill(0)
            term = scratch[: cells.size].reshape(cells.shape)
            for raised in range(len(axes) + 1):  # the states that raise just the first so many counts
                if weight := weights[variable][edges[raised] : edges[raised + 1]].sum(dtype=one.dtype):
                    np.multiply(cells, np.array(weight, one.dtype), out=term)
                    grown[(slice(1, None),) * raised + (slice(-1),) * (len(axes) - raised)] += term
            for axis, ((was_low, was_high), (low, high)) in enumerate(zip(before, window, strict=True)):
                lines = grown.swapaxes(0, axis)
                if high == was_high:
                    lines[-2:-1] += lines[-1:]
                    lines = lines[:-1]
                if low > was_low:
                    lines[1:2] += lines[:1]
                    lines = lines[1:]
                grown = lines.swapaxes(0, axis)
            cells, before = grown, window
        return cells, before

    def _identical(self, weights: Mapping[Variable, Array], one: Array) -> Array:
        """Given N_m, N_(m+1) is binomial. So each level is a short chain of thinnings, quadratic in n."""
        n, w = len(self._variables), weights[self._variables[0]]
        counts = np.arange(n + 1)
        start = np.zeros(n + 1, one.dtype)
        start[n] = one[()]
        done: dict[tuple[tuple[int, bool], ...], Array] = {(): start}
        found = []
        for level in self._levels:
            path: tuple[tuple[int, bool], ...] = ()
            previous = 0
            for m, holds in sorted(level.items()):
                if (longer := (*path, (m, holds))) not in done:
                    thinned = _thin(done[path], w[previous:m].sum(dtype=one.dtype), w[m:].sum(dtype=one.dtype))
                    thinned[(counts >= self._needed[m]) != holds] = 0
                    done[longer] = thinned
                path, previous = longer, m
            last = done[path]
            if isinstance(w[0], int):  # the components still counted have not yet been given their weight
                last = last * sum(w[previous:]) ** counts.astype(object)
            found.append(last.sum(dtype=one.dtype))
        return np.array(found, one.dtype)


def _thin(counted: Array, stay: object, rise: object) -> Array:
    """The coefficients of the sum of counted[a] (q + p z)^a, by Horner's rule."""
    q, p = np.array(stay, counted.dtype), np.array(rise, counted.dtype)
    if isinstance(stay, int) and isinstance(rise, int):
        p = np.array(1, object)
    elif counted.dtype != bool and (both := q + p):
        q, p = q / both, p / both
    result = np.zeros_like(counted)
    for degree, coefficient in enumerate(np.trim_zeros(counted, "b")[::-1]):
        checkpoint()
        raised = result[:degree] * p
        result[:degree] *= q
        result[1 : degree + 1] += raised
        result[0] += coefficient
    return result
