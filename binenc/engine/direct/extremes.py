"""The minimum or the maximum of independent parts. AND and OR are those of conditions."""

from collections.abc import Sequence

import numpy as np

from binenc.budget import checkpoint
from binenc.engine.direct.adding import halvings, remaining_totals
from binenc.engine.direct.stage import Inputs, Rounded, Scale, Stage, ascending, common_unit, sets_in


class Extreme(Stage):
    """The minimum of A and B is v if A = v and B >= v, or if A > v and B = v.

    The maximum is its mirror image, so for that the values are read from the top down.
    """

    def __init__(self, operands: Sequence[Stage], is_maximum: bool) -> None:
        self.operands, self._direction = operands, slice(None, None, -1 if is_maximum else 1)
        unit = common_unit(operands)
        multiples = [operand.scale.in_unit(unit) for operand in operands]
        values = ascending(np.concatenate(multiples))
        self._shape = len(values), len(operands)
        self._rows = np.searchsorted(values, np.concatenate(multiples))
        self._owners = np.repeat(np.arange(len(operands)), [operand.size for operand in operands])
        if is_maximum:
            self.scale = Scale(values[values >= max(own[0] for own in multiples)], unit)
        else:
            self.scale = Scale(values[values <= min(own[-1] for own in multiples)], unit)
        self.cells = self.widest = len(values) * len(operands)
        self.bdd_nodes = self.size * len(operands)
        # Adding a 0 rounds nothing, so an operand's tail takes no more roundings than it has values.
        self.roundings = sum(min(operand.size - 1, halvings(len(values))) + 1 for operand in operands)
        self.roundings += halvings(len(operands))

    def run(self, operands: Sequence[Rounded], inputs: Inputs) -> Rounded:
        arrays = [operand.values for operand in operands]
        sets = sets_in(arrays)
        masses = np.zeros((*self._shape, sets), inputs.one.dtype)  # by value, operand and set
        masses[self._rows, self._owners] = np.concatenate(
            [array if array.shape[1] == sets else array.repeat(sets, axis=1) for array in arrays]
        )
        masses = masses[self._direction]
        tails = remaining_totals(masses)[: self.size + 1]
        masses = masses[: self.size]
        count = len(operands)
        while count > 1:  # the last half of the operands are joined to the first half
            checkpoint()
            a, b = slice(count // 2), slice(count - count // 2, count)
            masses[:, a] = masses[:, a] * tails[:-1, b] + tails[1:, a] * masses[:, b]
            tails[:, a] *= tails[:, b]
            count -= count // 2
        roundings = sum(operand.roundings for operand in operands) + self.roundings
        return Rounded(masses[:, 0][self._direction].copy(), roundings)
