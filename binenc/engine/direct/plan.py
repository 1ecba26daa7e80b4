"""A plan: the stages that give one expression's distribution, and how to run them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod

import numpy as np

from binenc.budget import checkpoint
from binenc.engine.diagram import Array
from binenc.engine.direct.adding import halvings, total
from binenc.engine.direct.stage import Inputs, Rounded, Scale, Stage
from binenc.model.caching import cached_property
from binenc.model.variable import Variable

_CELLS_PER_STAGE = 3_000  # the calls of a small stage take as long as so many updates


@dataclass(frozen=True, eq=False)
class Plan:
    """Stages need independent operands. So they are run once for each *case*: one state of each shared variable."""

    stages: Sequence[Stage]  # each after its operands, and the result last
    shared: Sequence[Variable]

    @property
    def scale(self) -> Scale:
        return self.stages[-1].scale

    @property
    def cases(self) -> int:
        return prod(variable.states for variable in self.shared)

    def work(self, alike: bool = False, sets: int = 1) -> int:
        """About how many cell updates so many sets of probabilities take."""
        cells = sum(stage.cells_if_alike if alike else stage.cells for stage in self.stages)
        return self.cases * (sets * cells + _CELLS_PER_STAGE * len(self.stages))

    @property
    def bdd_nodes(self) -> int:
        return sum(stage.bdd_nodes for stage in self.stages)

    @cached_property
    def cells(self) -> int:
        """About the most that one set of probabilities holds at once."""
        return self.cases * self.stages[-1].size + sum(s.size for s in self.stages) + max(s.widest for s in self.stages)

    @cached_property
    def roundings(self) -> int:
        """About how many a run will take."""
        return sum(stage.roundings for stage in self.stages)

    def run(self, weights: Mapping[Variable, Array], one: Array) -> Rounded:
        """The weight of each value of the scale. `weights` and `one` are as for `Diagram.evaluate`.

        Whole weights give whole numbers in proportion to the probabilities.
        """
        columns = {variable: w if w.ndim > 1 else w[:, None] for variable, w in weights.items()}
        inputs = Inputs(columns, one.reshape(-1)[:1])
        masses, roundings = self._by_cases(inputs) if self.shared else self._once(inputs)
        return Rounded(np.broadcast_to(masses, (len(masses), *one.shape)) if one.ndim else masses[:, 0], roundings)

    def _by_cases(self, inputs: Inputs) -> Rounded:
        weights, one = inputs
        terms, roundings = [], 0.0
        possible = [[s for s in range(v.states) if (weights[v][s] != 0).any()] for v in self.shared]
        for states in product(*possible):
            certain, share = {}, one
            for variable, state in zip(self.shared, states, strict=True):
                certain[variable] = np.zeros((variable.states, 1), one.dtype) * one
                certain[variable][state] = one
                share = share * weights[variable][state]
            case = self._once(Inputs({**weights, **certain}, one))
            terms.append(case.values * share)
            roundings = np.maximum(roundings, case.roundings)
        return Rounded(total(np.array(terms)), roundings + 2 * len(self.shared) + halvings(len(terms)))

    def _once(self, inputs: Inputs) -> Rounded:
        uses = Counter(operand for stage in self.stages for operand in stage.operands)
        results: dict[Stage, Rounded] = {}
        for stage in self.stages:
            checkpoint()
            results[stage] = stage.run([results[operand] for operand in stage.operands], inputs)
            for operand in stage.operands:
                uses[operand] -= 1
                if not uses[operand]:
                    del results[operand]
        return results[self.stages[-1]]
