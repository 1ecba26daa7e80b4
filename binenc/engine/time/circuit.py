"""A compiled question, evaluated for a batch of times, a piece at a time."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from binenc.engine.arithmetic import Run, working
from binenc.engine.diagram import Array
from binenc.model.variable import Variable

_PIECE_CELLS = 2**22  # a diagram touches few of its cells at once, so its pieces only bound the memory
CACHED_CELLS = 2**19  # a plan passes over all its cells again and again
_FEWEST_TIMES = 8


class Circuit(NamedTuple):
    """The probabilities of some outcomes, as sums of products of state probabilities. Either engine gives one."""

    run: Run
    roundings: int  # the most that touch any one product
    cells: int  # held at once, for one time
    room: int = _PIECE_CELLS

    def evaluate(self, weights: Mapping[Variable, Array], times: int, one: Any) -> Array:
        """The values by outcome and time. `one` is a number of the weights' kind."""
        runs = pieces(times, self.cells, self.room)
        with working():
            parts = [self.run(during(weights, piece), np.full(length, one)) for piece, length in runs]
        return np.concatenate(parts, axis=1)


def pieces(times: int, cells: int, room: int = _PIECE_CELLS) -> Iterator[tuple[slice, int]]:
    """Runs of times, each with its length."""
    length = max(_FEWEST_TIMES, room // cells)
    for first in range(0, times, length):
        yield slice(first, first + length), min(length, times - first)


def during(weights: Mapping[Variable, Array], which: slice | Array) -> dict[Variable, Array]:
    """The weights at some of the times. Copies of a component still share one array."""
    distinct = {id(w): w for w in weights.values()}
    chosen = {key: w[:, which] if w.ndim > 1 else w for key, w in distinct.items()}
    return {variable: chosen[id(w)] for variable, w in weights.items()}
