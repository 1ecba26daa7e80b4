"""Minimal vectors of a monotone function, read off its diagram (Rauzy's minimal solutions, for many states)."""

from collections.abc import Generator, Iterable, Iterator
from itertools import pairwise
from typing import TypeAlias

from binenc.budget import begin, checkpoint, node_budget, too_many_nodes
from binenc.engine.diagram import Diagram
from binenc.engine.references import FALSE_REF, TRUE_REF, complement
from binenc.model.variable import Variable
from binenc.model.walk import solve

States: TypeAlias = dict[Variable, int]

EMPTY_FAMILY, LOWEST_ONLY = 0, 1  # the family of no vector, and that of the lowest vector alone
_MINIMAL = -1  # in a request, in place of a family: "the minimal vectors of this reference"
_CHECK_EVERY = 4096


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
        self.root: int = solve(self._step, (_MINIMAL, complement(ref) if dual else ref), self._memo)
        del self._memo, self._unique, self._rows
        counts, self._sizes = [0, 1], [0, 1]  # sizes: a bit for each number of raised components
        for _, children in self._families[2:]:
            counts.append(sum(counts[child] for child in children))
            sizes = 0
            for state, child in enumerate(children):
                sizes |= self._sizes[child] << 1 if state else self._sizes[child]
            self._sizes.append(sizes)
        self.count = counts[self.root]

    def _step(self, request: tuple[int, int]) -> Generator[tuple[int, int], int, int]:
        """The vectors of a family that do not lie in `ref`, or else the minimal vectors of `ref`."""
        family, ref = request
        if len(self._memo) % _CHECK_EVERY == _CHECK_EVERY - 1:
            checkpoint()
            if len(self._memo) > self._room:
                raise too_many_nodes("the family of minimal vectors")
        children = []
        if family == _MINIMAL:
            if ref in (TRUE_REF, FALSE_REF):
                return LOWEST_ONLY if ref == TRUE_REF else EMPTY_FAMILY
            lower = FALSE_REF
            for child in self._rows[ref]:
                if child == lower:
                    children.append(EMPTY_FAMILY)
                else:  # a vector is minimal in this state only if it would not do in the one below
                    minimal = yield _MINIMAL, child
                    children.append((yield minimal, lower))
                lower = child
            return self._family(self._layer_of[ref], children)
        if family == EMPTY_FAMILY or ref == TRUE_REF:
            return EMPTY_FAMILY
        if family == LOWEST_ONLY or ref == FALSE_REF:  # a monotone function that is not constant fails at the bottom
            return family
        layer, parts = self._families[family]
        if self._layer_of[ref] > layer:
            return (yield family, self._rows[ref][0])
        for state, part in enumerate(parts):
            quotient = self._rows[ref][state] if self._layer_of[ref] == layer else ref
            children.append(EMPTY_FAMILY if part == EMPTY_FAMILY else (yield part, quotient))
        return self._family(layer, children)

    def _family(self, layer: int, children: list[int]) -> int:
        if not any(children[1:]):
            return children[0]
        key = (layer, tuple(children))
        if key not in self._unique:
            self._unique[key] = len(self._families)
            self._families.append(key)
        return self._unique[key]

    def bottom_up(self) -> Iterator[tuple[int, int, tuple[int, ...]]]:
        """The inner nodes from which `root` is made, each with its layer and its children, and after them."""
        needed = {self.root}
        for family in range(self.root, LOWEST_ONLY, -1):
            if family in needed:
                needed.update(self._families[family][1])
        for family in sorted(needed - {EMPTY_FAMILY, LOWEST_ONLY}):
            yield family, *self._families[family]

    def __iter__(self) -> Iterator[States]:
        """Each vector as its components that are not in the lowest state (dual: the highest), shortest first."""
        for size in range(self._sizes[self.root].bit_length()):
            stack: list[tuple[int, States]] = [(self.root, {})]
            while stack:
                family, states = stack.pop()
                if len(states) > size or not self._sizes[family] >> (size - len(states)) & 1:
                    continue
                if family == LOWEST_ONLY:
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
        moves = [(state, state) for state in states]
        if f == g:
            moves += pairwise(states)
        for s, t in moves:
            child = (rows[f][s] if layer_of[f] == layer else f, rows[g][t] if layer_of[g] == layer else g)
            if child not in came_from and (child[0] != child[1] or (f, s) == (g, t)):
                came_from[child] = (pair, layer, s, t)
                stack.append(child)
    return None
