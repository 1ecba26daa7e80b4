"""Bounds and possible values of expressions, worked out once each and without recursion."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Generator, Iterable
from functools import partial

from binenc.budget import advice
from binenc.engine.operations.base import Bounds, Values
from binenc.engine.operations.table import operation_of
from binenc.errors import LimitError
from binenc.model.nodes import Node
from binenc.model.numbers import Number, simplest
from binenc.model.walk import solve

MAX_VALUES = 1_000_000
_WORTH_LISTING = 20_000  # values, if the list is only to merge thresholds


def _round_up(number: Number, step: Number) -> Number:
    steps, excess = divmod(number, step)
    return (steps + 1 if excess else steps) * step


class FactCache:
    """The engine's `Facts`."""

    def __init__(self) -> None:
        self._bounds: dict[Node, Bounds] = {}
        self._sets: defaultdict[int, dict[Node, Values | None]] = defaultdict(dict)  # by the most that were allowed
        self._ascending: dict[Node, list[Number]] = {}

    def bounds(self, node: Node) -> Bounds:
        found: Bounds = self._bounds.get(node) or solve(self._find_bounds, node, self._bounds)
        return found

    def _find_bounds(self, node: Node) -> Generator[Node, Bounds, Bounds]:
        if not node.is_condition:
            for operand in node.args:  # noqa: UP028 (`yield from` a tuple cannot be sent the answers)
                yield operand
        return operation_of(node).bounds(node, self)

    def few_values(self, node: Node, most: int) -> Values | None:
        found: Values | None = solve(partial(self._find_values, most), node, self._sets[most])
        return found

    def _find_values(self, most: int, node: Node) -> Generator[Node, Values | None, Values | None]:
        self.bounds(node)  # refuses numbers too long to list
        parts = []
        for operand in () if node.numbered_levels else node.args:
            if (part := (yield operand)) is None:
                return None
            parts.append(part)
        found = operation_of(node).values(node, parts, self, most)
        return None if found is None or len(found) > most else found

    def values(self, node: Node) -> list[Number]:
        if node not in self._ascending:
            found = self.few_values(node, MAX_VALUES)
            if found is None:
                raise LimitError(
                    f"an expression can take more than {MAX_VALUES:,} different values. "
                    f"Round the components' values to a coarser unit. {advice()}"
                )
            self._ascending[node] = sorted(map(simplest, found))
        return self._ascending[node]

    def round_up(self, node: Node, thresholds: Iterable[Number]) -> list[Number]:
        """Each threshold raised to the next value that the node might take, so that equal rungs are built once."""
        _, high, step = self.bounds(node)
        if step:
            return [_round_up(threshold, step) for threshold in thresholds]
        if self.few_values(node, _WORTH_LISTING) is None:
            return list(thresholds)
        values = self.values(node)
        return [values[bisect_left(values, t)] if t <= values[-1] else high + 1 for t in thresholds]

    def above(self, node: Node, bound: Number) -> Number:
        _, high, step = self.bounds(node)
        if step:
            return (bound // step + 1) * step
        values = self.values(node)
        return values[bisect_right(values, bound)] if bound < values[-1] else high + 1
