"""How often an event ends, for any event, monotone or not, and with no subtraction.

A component's move from state a to b ends the event where the event holds given a and fails given b. At each
node that is the conjunction of one child with another's complement. These are built as further nodes.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from binenc.budget import checkpoint, node_budget, too_many_nodes
from binenc.engine.diagram import Array, Diagram, Layer
from binenc.engine.references import FALSE_REF, complement
from binenc.model.laws.law import Move
from binenc.model.variable import Variable


class _Step(NamedTuple):
    """One layer's share. A conjunction of the references x <= y has the key x * size + y, which is y if x is true."""

    layer: Layer
    live: Array  # the references that the root leads to
    endings: dict[Move, Array]  # for each of them, the key of "holds before the move and fails after it"
    keys: Array  # of the conjunctions whose top variable is this layer's
    children: Array  # their keys, by state


class Crossings:
    """The ways out of the event `root` by the given moves. The diagram must not be modular."""

    def __init__(self, diagram: Diagram, root: int, moves: Mapping[Variable, Collection[Move]]) -> None:
        self._diagram, self._root = diagram, root
        self._waiting: defaultdict[int, list[Array]] = defaultdict(list)
        steps, cells = [], 0
        reached = np.zeros(diagram.size, bool)
        reached[root] = True
        for index, layer in reversed(list(enumerate(diagram.layers))):
            checkpoint()
            rows = np.flatnonzero(reached[layer.rows])
            below = layer.children[rows]
            reached[below] = True
            endings = {
                (a, b): self._both(below[:, a], complement(below[:, b])) for a, b in moves.get(layer.variable, ())
            }
            keys = np.unique(np.concatenate([np.zeros(0, np.int64), *self._waiting.pop(index, [])]))
            children = self._both(*(_by_state(layer, refs) for refs in np.divmod(keys, diagram.size)))
            steps.append(_Step(layer, layer.start + rows, endings, keys, children))
            cells += len(keys) + len(rows) * len(endings)
            if cells > node_budget():
                raise too_many_nodes()
        self._steps = self._numbered(steps[::-1])
        self.size = 2 * diagram.size + sum(len(step.keys) for step in steps)

    def _both(self, left: Array, right: Array) -> Array:
        """The keys of the conjunctions. Those that are no plain reference wait for their top layer."""
        size, layer_of = self._diagram.size, self._diagram.layer_of
        low, high = np.minimum(left, right), np.maximum(left, right)
        keys = np.where(low == high, high, low.astype(np.int64) * size + high)
        keys[(low == FALSE_REF) | (low == complement(high))] = FALSE_REF
        new = keys[keys >= size]
        tops = layer_of[new % size]
        for top in np.unique(tops).tolist():
            self._waiting[top].append(new[tops == top])
        return keys

    def _numbered(self, steps: list[_Step]) -> list[_Step]:
        """The same steps, with each key replaced by its row in one array of values."""
        ordered = np.sort(np.concatenate([np.arange(self._diagram.size), *(step.keys for step in steps)]))
        row = ordered.searchsorted
        return [
            _Step(layer, live, {move: row(keys) for move, keys in endings.items()}, row(keys), row(children))
            for layer, live, endings, keys, children in steps
        ]

    def rate(
        self, weights: Mapping[Variable, Array], flows: Mapping[Variable, Mapping[Move, Array]], one: Array
    ) -> Array:
        """The sum over the moves of their flow times the probability that they end the event.

        `one` is a vector, as in `Diagram.evaluate`.
        """
        size = self._diagram.size
        values = np.zeros((self.size - size, len(one)), one.dtype)
        values[:size] = self._diagram.evaluate(weights, one)
        rates = np.zeros((size, len(one)), one.dtype)
        for layer, live, endings, keys, children in self._steps:
            checkpoint()
            below = layer.children[live - layer.start]
            for state, weight in enumerate(weights[layer.variable]):
                values[keys] += values[children[:, state]] * weight
                rates[live] += rates[below[:, state]] * weight
            for move, flow in flows.get(layer.variable, {}).items():
                if move in endings:
                    rates[live] += values[endings[move]] * flow
        return np.asarray(rates[self._root])

    def any_among(self, possible: Mapping[Variable, Array]) -> bool:
        """Whether some move can end the event, when only these states are possible."""
        flows = {
            layer.variable: {move: possible[layer.variable][move[0]] for move in endings}
            for layer, _, endings, _, _ in self._steps
        }
        return bool(self.rate(possible, flows, np.ones(1, bool))[0])


def _by_state(layer: Layer, refs: Array) -> Array:
    """Each reference's children, or the reference itself for every state if it lies below the layer."""
    inside = refs >= layer.start
    return np.where(inside[:, None], layer.children[np.where(inside, refs - layer.start, 0)], refs[:, None])
