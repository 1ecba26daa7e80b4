"""The simplest stages: a component, a constant, and any function of a few operands, tabulated."""

from collections.abc import Callable, Mapping, Sequence
from math import prod

import numpy as np

from binenc.engine.diagram import Array
from binenc.engine.direct.adding import halvings, total, totals_by_target
from binenc.engine.direct.stage import ZERO_AND_ONE, Inputs, Rounded, Stage, scale_of, too_many_values
from binenc.engine.operations.facts import MAX_VALUES
from binenc.engine.points import evaluate, numbers_in
from binenc.model import nodes
from binenc.model.nodes import RELATIONS, Node
from binenc.model.numbers import Number
from binenc.model.variable import Variable


class Constant(Stage):
    def __init__(self, value: Number) -> None:
        self.scale = scale_of([value])

    def run(self, operands: Sequence[Rounded], inputs: Inputs) -> Rounded:
        return Rounded(inputs.one[None], 0)


class Value(Stage):
    """A variable's own value."""

    roundings = 1  # of its probabilities, when they became floats

    def __init__(self, variable: Variable) -> None:
        self._variable = variable
        self.scale = ZERO_AND_ONE if variable.values == (0, 1) else scale_of(variable.values)

    def run(self, operands: Sequence[Rounded], inputs: Inputs) -> Rounded:
        return Rounded(inputs.weights[self._variable], self.roundings)


class Test(Stage):
    """The condition that an operand has one of some values."""

    def __init__(self, operand: Stage, holds: Array) -> None:
        self.operands, self.cells, self.roundings = [operand], operand.size, halvings(operand.size)
        outcomes = sorted(set(holds.tolist()))
        self._chosen = [holds == outcome for outcome in outcomes]
        self.scale = ZERO_AND_ONE if len(outcomes) == 2 else scale_of([int(outcomes[0])])

    def run(self, operands: Sequence[Rounded], inputs: Inputs) -> Rounded:
        ((masses, roundings),) = operands
        return Rounded(np.array([total(masses[chosen]) for chosen in self._chosen]), roundings + self.roundings)


def comparison(operand: Stage, relation: str, bound: Number) -> Test:
    multiples, unit = operand.scale
    whole, rest = divmod(bound, unit)
    # In half units, an odd number stands for any bound between two multiples.
    return Test(operand, RELATIONS[relation](2 * multiples.astype(object), 2 * whole + (1 if rest else 0)))


class Table(Stage):
    """Any function of its operands, evaluated at every combination of their values.

    `expression` makes it from a node for each operand. The last operands may be the `variables` that it names itself.
    """

    def __init__(
        self, operands: Sequence[Stage], expression: Callable[[list[Node]], Node], variables: Sequence[Variable] = ()
    ) -> None:
        self.operands = operands
        self.cells = self.widest = self.bdd_nodes = prod(operand.size for operand in operands)
        if self.cells > MAX_VALUES:
            raise too_many_values()
        unnamed = operands[: len(operands) - len(variables)]
        stand_ins = [Variable(f"`{i}", tuple(operand.scale.numbers())) for i, operand in enumerate(unnamed)]
        (column,) = evaluate([expression(list(map(nodes.value, stand_ins)))], _all_vectors([*stand_ins, *variables]))
        results = numbers_in(column)
        positions = {value: i for i, value in enumerate(sorted(set(results)))}
        self.scale = scale_of(list(positions))
        self._targets = np.array([positions[value] for value in results])
        self.roundings = len(operands) + 3 * halvings(self.cells)

    def run(self, operands: Sequence[Rounded], inputs: Inputs) -> Rounded:
        joint = operands[0].values
        for masses, _ in operands[1:]:
            joint = joint[:, None] * masses
            joint = joint.reshape(-1, joint.shape[-1])
        sums, additions = totals_by_target(joint, self._targets, self.size)
        return Rounded(sums, sum(operand.roundings + 1 for operand in operands) + int(additions.max()))


def _all_vectors(variables: Sequence[Variable]) -> Mapping[Variable, Array]:
    """The first variable varies slowest."""
    rest, columns = np.arange(prod(variable.states for variable in variables)), {}
    for variable in reversed(variables):
        rest, columns[variable] = np.divmod(rest, variable.states)
    return columns
