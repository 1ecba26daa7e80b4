"""The counting recursion for k-out-of-n systems, on the definition as typed and with nothing pruned."""

from math import prod

import numpy as np

from binenc.budget import checkpoint
from binenc.model.kofn import KOutOfN, k_by_level
from binenc.model.numbers import Number
from binenc.model.space import Space, Weights
from binenc.oracles import TooLarge
from binenc.oracles.plain import k_out_of_n_value

MAX_STEPS = 10**8


def distribution(space: Space, weights: Weights) -> dict[Number, int]:
    """The exact weight of each level. Axis m counts towards k_m, and stops there."""
    system = space.model.system
    if not isinstance(system, KOutOfN) or space.split:
        raise TooLarge("it applies to k-out-of-n systems")
    ks = k_by_level(system, space.variables)
    digits = sum(sum(w).bit_length() for w in weights.values())
    if len(ks) > 30 or prod(k + 1 for k in ks) * sum(map(len, weights.values())) * (1 + digits // 2_000) > MAX_STEPS:
        raise TooLarge("the unpruned table of counts is too large")
    table = np.ones([1] * len(ks), object)
    for w in weights.values():
        grown = np.zeros([size + 1 for size in table.shape], object)
        for state, weight in enumerate(w):
            checkpoint()
            counted = [(state >= m) == (system.type == "G") for m in range(1, len(ks) + 1)]
            grown[tuple(slice(1, None) if yes else slice(-1) for yes in counted)] += table * weight
        for axis, k in enumerate(ks):
            if grown.shape[axis] > k + 1:
                lines = grown.swapaxes(0, axis)
                lines[k : k + 1] += lines[k + 1 :]
                grown = lines[: k + 1].swapaxes(0, axis)
        table = grown
    value = k_out_of_n_value(system, [count == k for count, k in zip(np.indices(table.shape), ks, strict=True)])
    return {level: int(table[value == level].sum()) for level in range(len(ks) + 1)}
