"""Minimum and maximum, which work rung by rung: AND for one, OR for the other."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from functools import reduce

import numpy as np

from binenc.engine.operations.base import (
    Bounds,
    Building,
    Column,
    Facts,
    Function,
    Operation,
    Points,
    Values,
    shared_step,
)
from binenc.model.nodes import Node
from binenc.model.numbers import Number


class _Extreme(Operation):
    associative = commutative = idempotent = mixes_values = True
    pick_columns: np.ufunc

    @abstractmethod
    def pick(self, numbers: Iterable[Number]) -> Number: ...

    @abstractmethod
    def join(self, first: Function, second: Function) -> Function: ...

    def bounds(self, node: Node, facts: Facts) -> Bounds:
        parts = [facts.bounds(operand) for operand in node.args]
        return Bounds(self.pick(part.low for part in parts), self.pick(part.high for part in parts), shared_step(parts))

    def values(self, node: Node, parts: Sequence[Values], facts: Facts, most: int) -> Values:
        low, high, _ = facts.bounds(node)
        return {value for part in parts for value in part if low <= value <= high}

    def at(self, node: Node, operands: list[Column], points: Points) -> Column:
        return reduce(self.pick_columns, operands)

    def build(self, node: Node, thresholds: list[Number], builder: Building) -> list[Function]:
        bottom_up = [builder.rungs(operand, thresholds) for operand in reversed(node.args)]
        return [reduce(self.join, rungs) for rungs in zip(*bottom_up, strict=True)]


class Minimum(_Extreme):
    pick_columns = np.minimum

    def pick(self, numbers: Iterable[Number]) -> Number:
        return min(numbers)

    def join(self, first: Function, second: Function) -> Function:
        return first & second


class Maximum(_Extreme):
    pick_columns = np.maximum

    def pick(self, numbers: Iterable[Number]) -> Number:
        return max(numbers)

    def join(self, first: Function, second: Function) -> Function:
        return first | second
