"""Connectivity and flows: probabilities pushed along the rows of a pass over the network."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import lcm

import numpy as np

from binenc.budget import begin, checkpoint, node_budget, too_many_nodes
from binenc.engine.arithmetic import DOUBLE
from binenc.engine.diagram import Array
from binenc.engine.direct.adding import totals_by_target
from binenc.engine.direct.stage import Inputs, Rounded, Stage, Window, scale_of, sets_in
from binenc.engine.networks.lattice import FAILURE, FIRST_STATE, SUCCESS, Lattice, Row, read_once, reduced
from binenc.engine.operations.base import Facts
from binenc.engine.operations.network import NetworkOperation
from binenc.model.nodes import Node
from binenc.model.numbers import Number

_KEPT_STATES = 5_000_000
_CELLS_PER_STATE = 30  # finding a state takes as long as so many plain updates
_ROUNDINGS_PER_ROW = 14
_CANCELLATION = 30  # how much a difference of tails usually magnifies their error

_Distributions = Mapping[Node, Array]  # each operand's, with a row for each of `facts.values`


class Network(Stage):
    """Each threshold has a pass that sums its successes and its failures apart.

    Only the levels between two thresholds need a subtraction, and what that costs in digits is counted.
    """

    def __init__(
        self, node: Node, operation: NetworkOperation, operands: Mapping[Node, Stage], window: Window, facts: Facts
    ) -> None:
        self._node, self._operation, self._facts = node, operation, facts
        self.operands = list(operands.values())
        self._columns = {}  # where each value of an operand's stage stands among those that the rows list
        for operand, stage in operands.items():
            position = {value: i for i, value in enumerate(facts.values(operand))}
            self._columns[operand] = [position[value] for value in stage.scale.numbers()]
        values = self._values_in(window)
        self.scale, self._thresholds = scale_of(values), values[1:]
        self._waiting: list[Lattice] | None = self._lattices()
        self._kept: list[Lattice] | None = None
        self._states_met = 0
        self.bdd_nodes = sum(lattice.expected_states for lattice in self._waiting)
        self.cells = _CELLS_PER_STATE * self.bdd_nodes
        self.widest = min(self.bdd_nodes // 10, node_budget())
        self.roundings = _ROUNDINGS_PER_ROW * len(node.args) * (_CANCELLATION if len(values) > 2 else 1)

    def _values_in(self, window: Window) -> list[Number]:
        _, high, step = self._facts.bounds(self._node)
        floor, ceiling = (multiple * step for multiple in window.ends(step, 0, high // step))
        values = self._operation.capped_values(self._node, min(max(ceiling, 0), high), self._facts)
        return [values[0], *(value for value in values[1:] if value > floor)]

    def _lattices(self) -> list[Lattice]:
        found = self._operation.lattices(self._node, self._thresholds, self._facts) if self._thresholds else []
        return list(map(read_once, found))

    def _passes(self) -> list[Lattice]:
        """A first run holds one row at a time. If a second comes, the rows are kept for more, unless they are many."""
        if self._kept is not None:
            return self._kept
        lattices, self._waiting = self._waiting or self._lattices(), None
        if 0 < self._states_met <= _KEPT_STATES or any(len(lattice.starts) > 1 for lattice in lattices):
            self._kept = lattices = list(map(reduced, lattices))
        self._states_met = 0
        return lattices

    def run(self, operands: Sequence[Rounded], inputs: Inputs) -> Rounded:
        if not self._thresholds:
            return Rounded(inputs.one[None], 0)
        if inputs.one.dtype == bool and len(self._thresholds) > 1:
            return Rounded(self._possible([operand.values for operand in operands]), 0)
        begin("passing over the network")
        distributions = {}
        for (node, rows), (masses, _) in zip(self._columns.items(), operands, strict=True):
            distributions[node] = np.zeros((len(self._facts.values(node)), masses.shape[1]), masses.dtype)
            distributions[node][rows] = masses
        lattices = self._passes()
        carry = self._forward if self._kept is None else _backward
        ends = [carry(lattice, distributions, inputs.one) for lattice in lattices]
        tails = np.concatenate([end.values for end in ends])
        if isinstance(inputs.one[0], int):  # the passes need not read the same operands, so their totals may differ
            totals = tails.sum(axis=1, keepdims=True)
            tails *= lcm(*totals.flat) // totals
        roundings = sum(operand.roundings for operand in operands) + max(end.roundings for end in ends)
        is_level = [True] * (len(tails) - 1) if len(lattices) > 1 else [a != b for a, b in pairwise(lattices[0].starts)]
        masses, magnified = _levels(tails, np.array(is_level, bool), inputs)
        return Rounded(masses, roundings * magnified + 1)

    def _possible(self, operands: Sequence[Array]) -> Array:
        """Which levels can occur, given which values each operand can take. Truth values cannot be subtracted."""
        evenly = [Rounded(own / own.sum(axis=0), 1) for own in operands]
        masses, roundings = self.run(evenly, Inputs({}, np.ones(1)))
        possible: Array = masses > DOUBLE.floor
        is_sure = possible.all(axis=0) & (roundings * DOUBLE.unit < 0.1)
        if self._kept is not None and len(self._kept) == 1 and self._covers_all_values(operands):
            return np.array([[a != b] for a, b in pairwise([SUCCESS, *self._kept[0].starts, FAILURE])])
        for i in np.flatnonzero(~is_sure):  # count the vectors of each level
            counts = [Rounded(own[:, [i % own.shape[1]]].astype(int).astype(object), 0) for own in operands]
            possible[:, i] = self.run(counts, Inputs({}, np.ones(1, object))).values[:, 0] > 0
        return possible

    def _covers_all_values(self, operands: Sequence[Array]) -> bool:
        """If so, different cells of a reduced lattice are different events."""
        sizes = (len(self._facts.values(node)) for node in self._columns)
        return all(own.all() and len(own) == size for own, size in zip(operands, sizes, strict=True))

    def _forward(self, lattice: Lattice, distributions: _Distributions, one: Array) -> Rounded:
        """The probability of reaching each cell, row after row. The result is by start, outcome and set."""
        masses = np.zeros((FIRST_STATE + 1, sets_in(distributions.values())), one.dtype)
        masses[lattice.starts[0]] = one
        decided, states = masses[:FIRST_STATE], masses[FIRST_STATE:]
        roundings = last_sum = 0
        for done, row in enumerate(lattice.rows, 1):
            begin(f"passing over the network, at part {done:,} of {len(lattice.operands):,}")
            self._states_met += len(row.successors)
            if len(row.successors) > node_budget():
                raise too_many_nodes("a pass over the network")
            weights, lumping = _column_weights(row, distributions, one)
            targets = row.successors.T.ravel()
            terms = (weights[:, None] * states[: len(row.successors)]).reshape(len(targets), decided.shape[1])
            masses, additions = totals_by_target(terms, targets, int(targets.max(initial=SUCCESS)) + 1)
            # The weights add up to 1, unless they are whole numbers in proportion to the probabilities.
            decided = decided * weights.sum(axis=0, dtype=one.dtype) + masses[:FIRST_STATE]
            states = masses[FIRST_STATE:]
            roundings += lumping + 1 + max(len(weights), int(additions[FIRST_STATE:].max(initial=0)))
            last_sum = max(last_sum, int(additions[:FIRST_STATE].max()))
        return Rounded(decided[None], roundings + last_sum + 1)


def _backward(lattice: Lattice, distributions: _Distributions, one: Array) -> Rounded:
    """Each cell's probability of ending in failure and in success, from the last row up. It serves all the starts."""
    cells = np.zeros((FIRST_STATE, FIRST_STATE, sets_in(distributions.values())), one.dtype)
    cells[FAILURE, FAILURE] = cells[SUCCESS, SUCCESS] = one
    roundings = 0
    for row in reversed(list(lattice.rows)):
        checkpoint()
        if len(row.successors) > node_budget():
            raise too_many_nodes("a pass over the network")
        weights, lumping = _column_weights(row, distributions, one)
        columns = [np.concatenate([[FAILURE, SUCCESS], column]) for column in row.successors.T]
        below, cells = cells, cells[columns[0]] * weights[0]
        for column, weight in zip(columns[1:], weights[1:], strict=True):
            cells += below[column] * weight
        roundings += lumping + len(weights)
    return Rounded(cells[lattice.starts], roundings)


def _column_weights(row: Row, distributions: _Distributions, one: Array) -> tuple[Array, int]:
    """The probability of each of a row's columns, and the roundings that it took."""
    if row.operand is None:
        return one[None], 0
    masses = distributions[row.operand]
    if len(masses) == row.successors.shape[1]:
        return masses, 0
    weights, additions = totals_by_target(masses, np.array(row.columns), row.successors.shape[1])
    return weights, int(additions.max())


def _levels(tails: Array, is_level: Array, inputs: Inputs) -> tuple[Array, Array | int]:
    """Each level's probability, and by how much cancellation magnifies the error, for each set.

    `is_level` is false between two thresholds that are known to be one event.
    """
    below, at_least = tails[:, FAILURE], tails[:, SUCCESS]
    if len(tails) == 1:
        return np.concatenate([below, at_least]), 1
    from_above = np.abs(at_least[:-1]) <= np.abs(below[1:])  # the smaller pair loses fewer digits
    larger, smaller = np.where(from_above, at_least[:-1], below[1:]), np.where(from_above, at_least[1:], below[:-1])
    between = larger - smaller
    masses = np.concatenate([below[:1], between, at_least[-1:]])
    if inputs.is_exact:
        return masses, 1
    both, left = np.abs(larger + smaller)[is_level], np.abs(between)[is_level]
    kept = (left / np.where(both > 0, both, 1)).astype(float)  # the share of the digits that is left
    magnified = np.divide(1, kept, out=np.where(both > 0, np.inf, 1.0), where=kept > 1e-300)
    return masses, magnified.max(axis=0, initial=1)
