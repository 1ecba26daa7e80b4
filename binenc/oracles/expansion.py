"""A second, plain decision diagram: over states rather than bits, from the gates, and without dd."""

from collections.abc import Generator, Sequence
from functools import reduce

from binenc.budget import checkpoint
from binenc.model.nodes import Node
from binenc.model.numbers import Number
from binenc.model.space import Space, Weights, total
from binenc.model.variable import Variable
from binenc.model.walk import fold, solve
from binenc.oracles import TooLarge
from binenc.oracles.gates import Gates

MAX_STEPS = 3_000_000

_FALSE, _TRUE = 0, 1


class Expansion:
    """Every value of an expression. The order affects only the size, so it may be borrowed from the engine."""

    def __init__(self, space: Space, root: Node, order: Sequence[Variable]) -> None:
        self._order = list(dict.fromkeys([*(v for v in order if v in space.probabilities), *space.variables]))
        self._depth_of = {variable: depth for depth, variable in enumerate(self._order)}
        self._nodes: list[tuple[int, tuple[int, ...]]] = [(len(self._order), ())] * 2
        self._unique: dict[tuple[int, tuple[int, ...]], int] = {}
        self._memo: dict[tuple[int, int, int], int] = {}
        number = Gates().number(*space.express([root]))
        self._rungs = dict(zip(number.values, fold(number.gates, self._gate), strict=True))
        self._memo.clear()

    def _gate(self, node: Node, args: list[int]) -> int:
        if node.op == "const":
            return _TRUE if node.data else _FALSE
        if node.op == "in":
            variable, states = node.data
            return self._node(self._depth_of[variable], tuple(states >> s & 1 for s in range(variable.states)))
        if node.op == "not":
            return self._ite(args[0], _FALSE, _TRUE)
        args.sort(key=lambda f: -self._nodes[f][0])
        if node.op == "and":
            return reduce(lambda f, g: self._ite(g, f, _FALSE), args)
        return reduce(lambda f, g: self._ite(g, _TRUE, f), args)

    def _node(self, depth: int, children: tuple[int, ...]) -> int:
        if len(set(children)) == 1:
            return children[0]
        key = (depth, children)
        if key not in self._unique:
            self._unique[key] = len(self._nodes)
            self._nodes.append(key)
        return self._unique[key]

    def _ite(self, test: int, then: int, otherwise: int) -> int:
        if test <= _TRUE:
            return then if test else otherwise
        result: int = solve(self._expand, (test, then, otherwise), self._memo)
        return result

    def _expand(self, request: tuple[int, int, int]) -> Generator[tuple[int, int, int], int, int]:
        if len(self._memo) & 0xFF == 0:
            checkpoint()
            if len(self._memo) > MAX_STEPS:
                raise TooLarge(f"it needs more than {MAX_STEPS:,} steps")
        parts = [self._nodes[f] for f in request]
        depth = min(parts)[0]
        states = self._order[depth].states
        children = []
        columns = [below if d == depth else (f,) * states for f, (d, below) in zip(request, parts, strict=True)]
        for f, g, h in zip(*columns, strict=True):
            trivial = g if f == _TRUE or g == h else h if f == _FALSE else f if (g, h) == (_TRUE, _FALSE) else None
            children.append((yield f, g, h) if trivial is None else trivial)
        return self._node(depth, tuple(children))

    def distribution(self, weights: Weights) -> dict[Number, int]:
        """The exact weight of each value."""
        known = {_FALSE: 0, _TRUE: total(weights)}

        def weigh(f: int) -> Generator[int, int, int]:
            checkpoint()
            depth, children = self._nodes[f]
            w, weight = weights[self._order[depth]], 0
            for part, child in zip(w, children, strict=True):
                weight += part * (yield child)
            return weight // sum(w)

        tails = [*(solve(weigh, rung, known) for rung in self._rungs.values()), 0]
        return {value: tails[i] - tails[i + 1] for i, value in enumerate(self._rungs)}
