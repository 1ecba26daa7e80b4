"""For each state of each variable, the event "at or above some minimal vector that has this state".

Fussell-Vesely importance is its probability. It is an exact union, not a sum over the vectors, so each event gets a
diagram, built from the family of minimal vectors without listing them.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from binenc.budget import begin, checkpoint, node_budget, too_many_nodes
from binenc.engine.diagram import Diagram, Layer
from binenc.engine.references import FALSE_REF, TRUE_REF, complement
from binenc.engine.vectors import EMPTY_FAMILY, LOWEST_ONLY, MinimalVectors
from binenc.model.variable import Variable

Entry: TypeAlias = tuple[Variable, int]  # a variable and one of its states

_NEVER, _ALWAYS = 0, 1


def upward_closures(
    diagram: Diagram, ref: int, dual: bool, variables: Collection[Variable]
) -> tuple[list[Entry], Diagram]:
    """The entries of `variables` that occur in a minimal vector of `ref`, and a diagram with a root for each.

    `ref` must be monotone. With `dual` the events are "at or below some maximal vector outside `ref`".
    """
    vectors = MinimalVectors(diagram, ref, dual)
    begin("computing Fussell-Vesely importance")
    table = _Table()
    # For each family: the event that some vector of it is reached, and the same for those that have each entry.
    whole = {EMPTY_FAMILY: _NEVER, LOWEST_ONLY: _ALWAYS}
    parts: dict[int, dict[tuple[int, int], int]] = {EMPTY_FAMILY: {}, LOWEST_ONLY: {}}
    for family, layer, children in vectors.bottom_up():
        lowest, *raised = (parts[child] for child in children)
        table.spend(len(lowest) // 20)
        found = dict(lowest)  # an entry that occurs only with this variable at its lowest does not depend on it
        for entry in set().union(*raised):
            found[entry] = table.reached(layer, [parts[child].get(entry, _NEVER) for child in children])
        if diagram.layers[layer].variable in variables:
            for step, child in enumerate(children):
                if step and child != EMPTY_FAMILY:
                    cases = [whole[child] if other == step else _NEVER for other in range(len(children))]
                    found[layer, step] = table.reached(layer, cases)
        parts[family] = found
        whole[family] = table.reached(layer, [whole[child] for child in children])
    entries = []
    for layer, step in parts[vectors.root]:
        variable = diagram.layers[layer].variable
        entries.append((variable, variable.states - 1 - step if dual else step))
    return entries, table.flattened(diagram, list(parts[vectors.root].values()), dual)


class _Table:
    """Multi-valued decision diagrams of monotone functions, which share their nodes. A node is its number."""

    def __init__(self) -> None:
        self._layer = [-1, -1]
        self._children: list[tuple[int, ...]] = [(), ()]
        self._unique: dict[tuple[int, tuple[int, ...]], int] = {}
        self._unions: dict[tuple[int, int], int] = {}
        self._room = node_budget()

    def spend(self, steps: int) -> None:
        checkpoint()
        self._room -= steps
        if self._room < 0:
            raise too_many_nodes("Fussell-Vesely importance")

    def reached(self, layer: int, cases: list[int]) -> int:
        """The function that holds in state s if any of the cases up to s does."""
        self.spend(1)
        for state in range(1, len(cases)):
            cases[state] = self._union(cases[state - 1], cases[state])
        return self._node(layer, tuple(cases))

    def _node(self, layer: int, children: tuple[int, ...]) -> int:
        if children[0] == children[-1]:  # in a monotone function, so are all between
            return children[0]
        node = self._unique.setdefault((layer, children), len(self._layer))
        if node == len(self._layer):
            self._layer.append(layer)
            self._children.append(children)
        return node

    def _known_union(self, f: int, g: int) -> int | None:
        if f > g:
            f, g = g, f
        if f in (_NEVER, g):
            return g
        return _ALWAYS if f == _ALWAYS else self._unions.get((f, g))

    def _union(self, first: int, second: int) -> int:
        layer_of, children_of, known = self._layer, self._children, self._known_union
        stack = [(first, second)]
        while (result := known(first, second)) is None:
            f, g = stack[-1]
            if layer_of[f] < layer_of[g]:
                f, g = g, f
            mine = children_of[f]
            theirs = children_of[g] if layer_of[g] == layer_of[f] else (g,) * len(mine)
            children = []
            for pair in zip(mine, theirs, strict=True):
                if (child := known(*pair)) is None:
                    stack.append(pair)
                    break
                children.append(child)
            else:
                self.spend(1)
                self._unions[min(f, g), max(f, g)] = self._node(layer_of[f], tuple(children))
                stack.pop()
        return result

    def flattened(self, like: Diagram, roots: list[int], dual: bool) -> Diagram:
        """The functions in the form that is evaluated, over the variables of `like`."""
        ref_of = np.empty(len(self._layer), np.int32)
        ref_of[_NEVER], ref_of[_ALWAYS] = FALSE_REF, TRUE_REF
        members: dict[int, list[int]] = {}
        for node, index in enumerate(self._layer):
            if index >= 0:
                members.setdefault(index, []).append(node)
        layers, start = [], 2
        for index in sorted(members):
            children = ref_of[np.array([self._children[node] for node in members[index]])]
            if dual:
                children = children[:, ::-1]
            rows = np.stack([children, complement(children)], axis=1).reshape(-1, children.shape[1])
            ref_of[members[index]] = np.arange(start, start + len(rows), 2)
            layers.append(Layer(like.layers[index].variable, start, rows, None))
            start += len(rows)
        return replace(like, layers=tuple(layers), roots=ref_of[roots], values=())
