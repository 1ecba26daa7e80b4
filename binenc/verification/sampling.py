"""Seeded state vectors for comparing the BDD with the second reading, aimed at the boundaries between levels."""

from collections.abc import Callable, Sequence

import numpy as np

from binenc.engine.operations.base import Column
from binenc.engine.points import Columns
from binenc.model.space import Space
from binenc.model.variable import Variable

SEED = 2018


def sample(space: Space, level_at: Callable[[Columns], Column], count: int) -> dict[Variable, Column]:
    """4 x `count` vectors: uniform, by probability, and both sides of a change of level."""
    random = np.random.default_rng(SEED)
    below, above = _boundaries(space.variables, level_at, count, random)
    likely = by_probability(space, count, random)
    return {
        v: np.concatenate([random.integers(v.states, size=count), likely[v], below[v], above[v]])
        for v in space.variables
    }


def by_probability(space: Space, count: int, random: np.random.Generator) -> Columns:
    return {
        variable: np.searchsorted(np.cumsum([float(x) for x in p[:-1]]), random.random(count), "right").astype(np.int16)
        for variable, p in space.probabilities.items()
    }


def _boundaries(
    variables: Sequence[Variable], level_at: Callable[[Columns], Column], count: int, random: np.random.Generator
) -> tuple[Columns, Columns]:
    """Walk from the lowest vector to the highest in random single steps, and bisect for a step that changes S."""
    steps = np.cumsum([0, *(variable.states - 1 for variable in variables)])
    # Half of the walks raise each component's states together, which is what meets unequal thresholds.
    spread = np.where(np.arange(count) % 2, 1, random.random(count) ** 2)
    centres = np.repeat(random.random((len(variables), count)), np.diff(steps), axis=0)
    times = (centres * (1 - spread) + spread * random.random((steps[-1], count))).argsort(axis=0).argsort(axis=0)

    def after(moves: Column) -> Columns:
        done = np.vstack([np.zeros((1, count), int), np.cumsum(times < moves, axis=0)])
        return dict(zip(variables, np.diff(done[steps], axis=0), strict=True))

    low, high = np.zeros(count, int), np.full(count, steps[-1])
    probe = random.integers(steps[-1] + 1, size=count)
    target = level_at(after(probe))
    upward = (level_at(after(high)) != target) & ((level_at(after(low)) == target) | (random.random(count) < 0.5))
    low, high = np.where(upward, probe, low), np.where(upward, high, probe)
    while (high - low > 1).any():
        middle = (low + high) // 2
        like_low = (level_at(after(middle)) == target) == upward
        low, high = np.where(like_low, middle, low), np.where(like_low, high, middle)
    return after(low), after(high)
