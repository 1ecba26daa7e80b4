"""Boolean functions of independent inputs, as a graph of AND gates whose edges may be complemented.

A literal is twice its node's number, plus 1 if it is complemented. Node 0 is true. A gate comes after its operands.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from binenc.checker.basics import Budget

TRUE, FALSE = 0, 1

_Literals = TypeVar("_Literals", int, NDArray[np.int32])
Gates = dict[int, tuple[int, ...]]


def literal_of(node: _Literals) -> _Literals:
    return node << 1


def node_of(literal: _Literals) -> _Literals:
    return literal >> 1


def complement(literal: _Literals) -> _Literals:
    return literal ^ 1


def is_complemented(literal: _Literals) -> _Literals:
    """1 or 0, so that `other ^ is_complemented(literal)` passes the sign on."""
    return literal & 1


class Circuit:
    def __init__(self, budget: Budget) -> None:
        self.inputs: dict[int, Fraction] = {}
        self._gates: Gates = {}
        self._known: dict[tuple[int, ...], int] = {}
        self._budget = budget

    def _next_node(self) -> int:
        return 1 + len(self.inputs) + len(self._gates)

    def input(self, probability: Fraction) -> int:
        """A new input. One that is certain or impossible is a constant, so that it prunes the gates above it."""
        if probability in (0, 1):
            return TRUE if probability else FALSE
        node = self._next_node()
        self.inputs[node] = probability
        return literal_of(node)

    def all_of(self, literals: Iterable[int]) -> int:
        self._budget.spend(1)
        operands = dict.fromkeys(literal for literal in literals if literal != TRUE)
        if FALSE in operands or any(complement(literal) in operands for literal in operands):
            return FALSE
        if len(operands) <= 1:
            return next(iter(operands), TRUE)
        key = tuple(sorted(operands))
        if key not in self._known:
            node = self._known[key] = self._next_node()
            self._gates[node] = tuple(operands)
        return literal_of(self._known[key])

    def any_of(self, literals: Iterable[int]) -> int:
        return complement(self.all_of(map(complement, literals)))

    def choice(self, condition: int, then: int, otherwise: int) -> int:
        if then == otherwise:
            return then
        return self.any_of([self.all_of([condition, then]), self.all_of([complement(condition), otherwise])])

    def odd(self, literals: Sequence[int]) -> int:
        if len(literals) <= 1:
            return literals[0] if literals else FALSE
        middle = len(literals) // 2
        first, second = self.odd(literals[:middle]), self.odd(literals[middle:])
        return self.choice(first, complement(second), second)

    def at_least(self, k: int, literals: Sequence[int]) -> int:
        # reached[j]: at least j of the literals seen so far hold. Only the counts that can still matter are kept up.
        if not 0 < k <= len(literals):
            return TRUE if k <= 0 else FALSE
        reached = [TRUE] + [FALSE] * k
        for seen, literal in enumerate(reversed(literals), 1):
            unseen = len(literals) - seen
            for j in range(min(k, seen), max(k - unseen, 1) - 1, -1):
                reached[j] = self.any_of([self.all_of([literal, reached[j - 1]]), reached[j]])
        return reached[k]

    def gates_under(self, root: int) -> Gates:
        """The gates that a node needs, operands first. A gate used only by one other AND becomes part of it."""
        uses = Counter([root])
        for node in reversed(self._gates):
            if node in uses:
                uses.update(map(node_of, self._gates[node]))
        gates: Gates = {}
        needed = {root}
        for node in reversed(self._gates):
            if node not in needed:
                continue
            operands, waiting = [], list(reversed(self._gates[node]))
            while waiting:
                literal = waiting.pop()
                if not is_complemented(literal) and uses[node_of(literal)] == 1 and node_of(literal) in self._gates:
                    waiting.extend(reversed(self._gates[node_of(literal)]))
                else:
                    operands.append(literal)
            gates[node] = tuple(dict.fromkeys(operands))
            needed.update(map(node_of, operands))
        return dict(reversed(gates.items()))
