"""Minimal vectors of a monotone function, read off its diagram (Rauzy's minimal solutions, for many states)."""

from collections.abc import Generator, Iterable, Iterator
from typing import TypeAlias

from binenc.budget import begin, checkpoint, node_budget, too_many_nodes
from binenc.engine.diagram import Diagram
from binenc.engine.references import FALSE_REF, TRUE_REF
from binenc.model.variable import Variable
from binenc.model.walk import solve

States: TypeAlias = dict[Variable, int]

_NONE, _LOWEST = 0, 1  # the empty family, and the family of the lowest vector alone
_MINIMAL = -1  # in a request, in place of a family: "the minimal vectors of this reference"


def _rows(diagram: Diagram) -> list[list[int]]:
    return [[], [], *(row for layer in diagram.layers for row in layer.children.tolist())]


class MinimalVectors:
    """The family as a zero-suppressed diagram: a variable that a path skips is in its lowest state.

    With `dual` the states are read from the top down, which gives the maximal vectors outside `ref`.
    """

    def __init__(self, diagram: Diagram, ref: int, dual: bool = False) -> None:
        begin("finding minimal vectors")
        self._variables = [layer.variable for layer in diagram.layers]
        self._dual = dual
        self._layer_of: list[int] = diagram.layer_of.tolist()
        self._rows = [row[::-1] for row in _rows(diagram)] if dual else _rows(diagram)
        self._families: list[tuple[int, tuple[int, ...]]] = [(-1, ()), (-1, ())]
        self._unique: dict[tuple[int, tuple[int, ...]], int] = {}
        self._memo: dict[tuple[int, int], int] = {}
        self._room = node_budget()
        self._root: int = solve(self._step, (_MINIMAL, ref ^ dual), self._memo)
        del self._memo, self._unique, self._rows
        counts, self._sizes = [0, 1], [0, 1]  # sizes: a bit for each number of raised components
        for _, children in self._families[2:]:
            counts.append(sum(counts[child] for child in children))
            sizes = 0
            for state, child in enumerate(children):
                sizes |= self._sizes[child] << bool(state)
            self._sizes.append(sizes)
        self.count = counts[self._root]

    def _step(self, request: tuple[int, int]) -> Generator[tuple[int, int], int, int]:
        """The vectors of a family that do not lie in `ref`, or else the minimal vectors of `ref`."""
        family, ref = request
        if len(self._memo) & 0xFFF == 0xFFF:
            checkpoint()
            if len(self._memo) > self._room:
                raise too_many_nodes("the family of minimal vectors")
        children = []
        if family == _MINIMAL:
            if ref in (TRUE_REF, FALSE_REF):
                return _LOWEST if ref == TRUE_REF else _NONE
            lower = FALSE_REF
            for child in self._rows[ref]:
                children.append(_NONE if child == lower else (yield (yield _MINIMAL, child), lower))
                lower = child
            return self._family(self._layer_of[ref], children)
        if family == _NONE or ref == TRUE_REF:
            return _NONE
        if family == _LOWEST or ref == FALSE_REF:  # a monotone function that is not constant fails at the bottom
            return family
        layer, parts = self._families[family]
        if self._layer_of[ref] > layer:
            return (yield family, self._rows[ref][0])
        for state, part in enumerate(parts):
            children.append(part and (yield part, self._rows[ref][state] if self._layer_of[ref] == layer else ref))
        return self._family(layer, children)

    def _family(self, layer: int, children: list[int]) -> int:
        if not any(children[1:]):
            return children[0]
        key = (layer, tuple(children))
        if key not in self._unique:
            self._unique[key] = len(self._families)
            self._families.append(key)
        return self._unique[key]

    def __iter__(self) -> Iterator[States]:
        """Each vector as its components that are not in the lowest state (dual: the highest), shortest first."""
        for size in range(self._sizes[self._root].bit_length()):
            stack: list[tuple[int, States]] = [(self._root, {})]
            while stack:
                family, states = stack.pop()
                if len(states) > size or not self._sizes[family] >> (size - len(states)) & 1:
                    continue
                if family == _LOWEST:
                    checkpoint()
                    yield states
                    continue
                layer, children = self._families[family]
                variable = self._variables[layer]
                stack.append((children[0], states))
                for step, child in enumerate(children[1:], 1):
                    if child:
                        stack.append((child, {**states, variable: variable.states - 1 - step if self._dual else step}))


def monotonicity_witness(diagram: Diagram, refs: Iterable[int]) -> tuple[States, States] | None:
    """A vector inside one of `refs` and a vector one step higher that is outside it, if there is such a pair."""
    begin("checking monotonicity")
    rows, layer_of = _rows(diagram), diagram.layer_of.tolist()
    # A pair (f, f) is a node on the way down; a pair (f, g) has taken adjacent states and must have f imply g.
    came_from: dict[tuple[int, int], tuple[tuple[int, int], int, int, int] | None] = {(r, r): None for r in refs}
    stack = list(came_from)
    while stack:
        checkpoint()
        pair = f, g = stack.pop()
        if pair == (TRUE_REF, FALSE_REF):
            lower, upper = (dict.fromkeys(diagram.space.variables, 0) for _ in range(2))
            while step := came_from[pair]:
                pair, variable = step[0], diagram.layers[step[1]].variable
                lower[variable], upper[variable] = step[2:]
            return lower, upper
        layer = max(layer_of[f], layer_of[g])
        if f == FALSE_REF or g == TRUE_REF:
            continue
        if len(came_from) > node_budget():
            raise too_many_nodes("checking monotonicity")
        states = range(diagram.layers[layer].variable.states)
        for s, t in [*((s, s) for s in states), *((s - 1, s) for s in states[1:] if f == g)]:
            child = (rows[f][s] if layer_of[f] == layer else f, rows[g][t] if layer_of[g] == layer else g)
            if child not in came_from and (child[0] != child[1] or (f, s) == (g, t)):
                came_from[child] = (pair, layer, s, t)
                stack.append(child)
    return None
