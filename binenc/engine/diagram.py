"""The flat diagram, and the one evaluator that serves floats, batches, rationals, weights and polynomials."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from binenc.budget import checkpoint, memory_bytes, out_of_memory
from binenc.engine.bdd.node_table import Bdd
from binenc.engine.references import FALSE_REF, TRUE_REF, Indices
from binenc.model.caching import cached_property
from binenc.model.numbers import Number
from binenc.model.space import Space, Weights, total
from binenc.model.variable import Variable

Array: TypeAlias = NDArray[Any]


class Layer(NamedTuple):
    """The nodes of one variable. Row r is reference `start + r`; a function and its complement each have a row."""

    variable: Variable
    start: int
    children: Indices  # one column for each state
    sources: Indices | None  # for a module's stand-in, the roots that give its states' probabilities

    @property
    def rows(self) -> slice:
        return slice(self.start, self.start + len(self.children))


@dataclass(frozen=True, eq=False)
class Diagram:
    """Layers from the bottom up. A reference's complement is summed on its own, never as 1 - p."""

    space: Space
    layers: tuple[Layer, ...]
    roots: Indices
    values: tuple[Number, ...]  # of the ladder, whose roots come last
    bdd: Bdd

    @property
    def size(self) -> int:
        """The number of references."""
        return self.layers[-1].rows.stop if self.layers else 2

    @property
    def level_roots(self) -> Indices:
        return self.roots[len(self.roots) - len(self.values) :]

    @property
    def roundings(self) -> int:
        """The most roundings that touch any one product: its weight, a multiplication and the additions."""
        return sum(layer.variable.states + 2 for layer in self.layers)

    @cached_property
    def layer_of(self) -> Indices:
        """Each reference's layer; -1 for the terminals."""
        sizes = [2, *(len(layer.children) for layer in self.layers)]
        return np.repeat(np.arange(-1, len(self.layers), dtype=np.int32), sizes)

    def evaluate(self, weights: Mapping[Variable, Array], one: Array, refs: Indices | None = None) -> Array:
        """The value of `refs`, or of every reference.

        `one` is the value of true, and sets the arithmetic: floats, Decimals or Fractions with weights that
        sum to 1; booleans, for "is it possible?"; or Python integers, scaled so that `one` is the weight of
        the whole space. For a batch, `one` and every state's weight are vectors.
        """
        values = np.empty((self.size, *one.shape), one.dtype)
        values[TRUE_REF], values[FALSE_REF] = one[()], np.zeros_like(one)[()]
        scaled = one.dtype == object and isinstance(one[()], int) and one[()] != 1
        spent = self._spent(refs) if one.dtype == object and refs is not None else None
        for layer in self.layers:
            checkpoint()
            w = weights[layer.variable] if layer.sources is None else values[layer.sources]
            if one.ndim:
                block = values[layer.rows]
                np.multiply(values[layer.children[:, 0]], w[0], out=block)
                for state in range(1, len(w)):
                    block += values[layer.children[:, state]] * w[state]
            elif scaled:  # A child does not depend on this variable, so its value is a multiple of the weights' sum.
                w = w // math.gcd(*w)
                values[layer.rows] = values[layer.children] @ w // sum(w)
            else:
                values[layer.rows] = values[layer.children] @ w
            if spent:
                values[next(spent)] = None
        return values if refs is None else values[refs]

    def _spent(self, refs: Indices) -> Iterator[Array]:
        """After each layer, the references that nothing reads any more. Long integers would fill the memory."""
        last = self.layer_of.copy()
        for i, layer in enumerate(self.layers):
            last[layer.children] = i
            if layer.sources is not None:
                last[layer.sources] = i
        last[refs] = last[:2] = len(self.layers)
        order = np.argsort(last, kind="stable")
        return iter(np.split(order, np.searchsorted(last[order], np.arange(1, len(self.layers) + 1))))

    def weigh(self, weights: Weights, refs: Indices, bits: int = 0) -> list[int]:
        """The exact total weight of the vectors in each of `refs`. `bits` bounds its size if the total does not."""
        one = total(weights)
        widest = max((len(layer.children) for layer in self.layers), default=0)
        if widest * max(bits, one.bit_length()) > memory_bytes():
            raise out_of_memory()
        arrays = {variable: np.array(w, object) for variable, w in weights.items()}
        return list(self.evaluate(arrays, np.array(one, object), refs))

    def possible(self, refs: Indices) -> list[bool]:
        """Whether some state vector, however improbable, lies in each of `refs`."""
        if not self.bdd.stand_ins:
            return [ref != FALSE_REF for ref in refs.tolist()]
        anything = {variable: np.ones(variable.states, bool) for variable in self.space.variables}
        return list(map(bool, self.evaluate(anything, np.array(True), refs)))

    def holds(self, states: Mapping[Variable, Array], refs: Indices) -> Array:
        """For a column of states for each variable: a row for each of `refs`, true at the vectors that lie in it."""
        count = len(next(iter(states.values())))
        chunk = max(1, 50_000_000 // self.size)
        parts = []
        for first in range(0, count, chunk):
            columns = {v: column[first : first + chunk] == np.arange(v.states)[:, None] for v, column in states.items()}
            parts.append(self.evaluate(columns, np.ones(min(chunk, count - first), bool), refs))
        return np.concatenate(parts, axis=1)

    def node(self, ref: int) -> tuple[int, list[int]]:
        """An inner reference's layer, and its children by state."""
        index = int(self.layer_of[ref])
        layer = self.layers[index]
        return index, layer.children[ref - layer.start].tolist()

    def witness(self, ref: int) -> dict[Variable, int]:
        """A state vector in `ref`, which must not be false. The diagram must not be modular."""
        states = dict.fromkeys(self.space.variables, 0)
        while ref != TRUE_REF:
            index, children = self.node(ref)
            state, ref = next((state, child) for state, child in enumerate(children) if child != FALSE_REF)
            states[self.layers[index].variable] = state
        return states
