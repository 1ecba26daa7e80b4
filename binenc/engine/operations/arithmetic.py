"""What sums, products and quotients share. Each is built by cases on the value of one operand, its *head*.

Once the head's value is known, the result reaches a threshold just when the *rest* reaches another.
"""

from abc import abstractmethod
from collections.abc import Collection, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from binenc.budget import checkpoint
from binenc.engine.operations.base import (
    Building,
    Column,
    Facts,
    Function,
    Needs,
    Operation,
    Points,
    Position,
    Values,
)
from binenc.model import nodes
from binenc.model.nodes import Node
from binenc.model.numbers import Number


class Remainder(NamedTuple):
    """For each threshold of the result, the one that the rest must reach or, if `negated`, must not."""

    thresholds: list[Number]
    negated: bool = False


class Arithmetic(Operation):
    mixes_values = True

    @abstractmethod
    def combine(self, left: Number, right: Number) -> Number: ...

    @abstractmethod
    def remainder(self, head: Number, rest: Node, thresholds: Collection[Number], facts: Facts) -> Remainder: ...

    def head_and_rest(self, node: Node) -> Sequence[Node]:
        return node.args

    def values(self, node: Node, parts: Sequence[Values], facts: Facts, most: int) -> Values | None:
        found = parts[0]
        for part in parts[1:]:
            combined: set[Number] = set()
            for right in part:
                checkpoint()
                combined.update([self.combine(left, right) for left in found])
                if len(combined) > most:
                    return None
            found = combined
        return found

    def at(self, node: Node, operands: list[Column], points: Points) -> Column:
        return reduce(np.frompyfunc(self.combine, 2, 1), operands)

    def arrange(self, node: Node, operands: list[Node], position: Position) -> Node:
        """A chain of (head, rest), with the heads from the top of the order down."""
        if not self.commutative:
            return super().arrange(node, operands, position)
        *heads, chain = sorted(operands, key=position)
        if heads[-1].args and not chain.args:  # A head needs all its rungs, and the last operand only some.
            heads[-1], chain = chain, heads[-1]
        for head in reversed(heads):
            chain = nodes.make(node.op, (head, chain))
        return chain

    def needs(self, node: Node, thresholds: Collection[Number], facts: Facts) -> Needs:
        head, rest = self.head_and_rest(node)
        yield head, facts.values(head)
        for value in facts.values(head):
            checkpoint()
            yield rest, self.remainder(value, rest, thresholds, facts).thresholds

    def build(self, node: Node, thresholds: list[Number], builder: Building) -> list[Function]:
        head, rest = self.head_and_rest(node)
        cases = []
        for value in builder.facts.values(head):
            remainder = self.remainder(value, rest, thresholds, builder.facts)
            rungs = builder.rungs(rest, remainder.thresholds)
            cases.append([~rung for rung in rungs] if remainder.negated else rungs)
        return builder.by_value(head, zip(*cases, strict=True))
