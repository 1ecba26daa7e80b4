"""A decision diagram over states: Boole-Shannon expansion, with equal quotients stored once."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from math import prod
from typing import Any

from binenc.checker.basics import Budget, Number, over_one_denominator
from binenc.checker.folds import Tests, folds_in, outcome, summaries, tests_in
from binenc.checker.frontier import Fold
from binenc.checker.terms import Term, Variable

FALSE, TRUE = 0, 1
DIAGRAM_STEPS = 4_000_000
SYMMETRIC = ("sum", "product", "min", "max", "harmonic", "and", "or", "xor", "atleast", "sy")
# These take their parts in an order of their own, which the variables had better follow.
ORDERED = ("network", "connectivity", "k-out-of-n", "table", "consecutive", "circular")


class Diagram:
    """A node is a number. It is a leaf that has a value, or it tests a variable and has a child for each state.

    Children are numbered before their parents. Leaves 0 and 1 have the values 0 and 1.
    """

    def __init__(self, root: Term, tests: Tests, order: Sequence[str], budget: Budget) -> None:
        self.budget = budget
        folds = folds_in(root, tests, self.budget)
        self.variables = [term for term in folds if isinstance(term, Variable)]
        if order and not any(term.op in ORDERED for term in folds):
            rank = {name: i for i, name in enumerate(order)}
            self.variables.sort(key=lambda x: rank.get(getattr(x, "component", x).name, len(rank)))
        self.bottom = len(self.variables)
        self.level: list[int] = []
        self.children: list[tuple[int, ...]] = []
        self.value: dict[int, Number] = {}
        self.unique: dict[tuple[Any, ...], int] = {}
        self.both, self.either = self.joiner(FALSE), self.joiner(TRUE)
        self.leaf(0)
        self.leaf(1)
        self.of: dict[Term, int] = {}
        for level, variable in enumerate(self.variables):
            self.of[variable] = self.node(level, tuple(map(self.leaf, variable.values)))
        asked = tests_in(root, tests)
        with self.room_to_recurse():
            for term, fold in folds.items():
                if term not in self.of:
                    self.of[term] = self.expand(term, fold, asked.get(term))

    @contextmanager
    def room_to_recurse(self) -> Iterator[None]:
        """The operations go a call or two deeper for each variable. Calls within Python use none of C's stack."""
        sys.setrecursionlimit(sys.getrecursionlimit() + 3 * self.bottom)
        try:
            yield
        finally:
            sys.setrecursionlimit(sys.getrecursionlimit() - 3 * self.bottom)

    def leaf(self, value: Number) -> int:
        node = self.node(self.bottom, (), (value,))
        self.value[node] = value
        return node

    def node(self, level: int, children: tuple[int, ...], key: tuple[Number, ...] = ()) -> int:
        if children and children.count(children[0]) == len(children):
            return children[0]
        node = self.unique.setdefault(key or (level, *children), len(self.level))
        if node == len(self.level):
            self.level.append(level)
            self.children.append(children)
        return node

    def under(self, root: int) -> list[int]:
        """The nodes that `root` leads to, children first."""
        seen, queue = {root}, [root]
        for node in queue:
            for child in self.children[node]:
                if child not in seen:
                    seen.add(child)
                    queue.append(child)
        return sorted(seen)

    def leaves(self, root: int) -> list[int]:
        nodes = self.under(root)
        self.budget.spend(len(nodes) // 8)
        return [node for node in nodes if node in self.value]

    def expand(self, term: Term, fold: Fold, tests: Tests) -> int:
        """Works back from the last part: each summary's diagram chooses among those of the next summaries."""
        parts = [self.of[part] for part in fold.parts]
        if term.op in SYMMETRIC:
            parts.sort(key=self.level.__getitem__)
        if term.op in ("and", "or"):
            join, result = (self.both, TRUE) if term.op == "and" else (self.either, FALSE)
            for part in sorted(map(self.condition, fold.parts), key=self.level.__getitem__, reverse=True):
                result = join(part, result)
            return result
        leaves = [self.leaves(part) for part in parts]
        layers = summaries(fold, [[self.value[leaf] for leaf in each] for each in leaves], self.budget)
        values = {summary: fold.finish(summary) for summary in layers.pop()}
        if tests is not None and len(tests) < 100:  # one value may stand for all that pass the same tests
            alike: dict[int, Number] = {}
            values = {summary: alike.setdefault(outcome(x, tests), x) for summary, x in values.items()}
        below = {summary: self.leaf(value) for summary, value in values.items()}
        for part, its_leaves in zip(reversed(parts), reversed(leaves), strict=True):
            choose = self.chooser(its_leaves)
            below = {summary: choose((part, *[below[s] for s in after])) for summary, after in layers.pop().items()}
        return below[fold.start]

    def condition(self, term: Term) -> int:
        """1 where the term is not 0."""
        node = self.of[term]
        if term.op in ("and", "or"):
            return node
        leaves = self.leaves(node)
        if leaves[-1] <= TRUE:
            return node
        return self.chooser(leaves)((node, *[FALSE if leaf == FALSE else TRUE for leaf in leaves]))

    def quotients(self, node: int, level: int) -> Sequence[int]:
        """What the node becomes in each state of the variable at `level`, which is the node's own or an earlier one."""
        return self.children[node] if self.level[node] == level else [node] * len(self.variables[level].values)

    def chooser(self, leaves: Sequence[int]) -> Callable[[tuple[int, ...]], int]:
        """Takes (f, g1, g2, ...) to the diagram that is g1 where f reaches `leaves[0]`, g2 where `leaves[1]`, ..."""
        place = {leaf: i for i, leaf in enumerate(leaves, 1)}
        memo: dict[tuple[int, ...], int] = {}

        def choose(nodes: tuple[int, ...]) -> int:
            if nodes[0] in place:
                return nodes[place[nodes[0]]]
            if nodes[1:].count(nodes[1]) == len(leaves):
                return nodes[1]
            if nodes not in memo:
                top = min([self.level[node] for node in nodes])
                by_state = list(zip(*[self.quotients(node, top) for node in nodes], strict=True))
                self.budget.spend(2 + len(nodes) * len(by_state) // 4)
                memo[nodes] = self.node(top, tuple([choose(each) for each in by_state]))
            return memo[nodes]

        return choose

    def joiner(self, deciding: int) -> Callable[[int, int], int]:
        """Takes two conditions to their AND if `deciding` is FALSE, and to their OR if it is TRUE."""
        level, children = self.level, self.children
        memo: dict[tuple[int, int], int] = {}

        def join(f: int, g: int) -> int:
            if f > g:
                f, g = g, f
            if f <= TRUE or f == g:
                return f if f == deciding else g
            found = memo.get((f, g))
            if found is None:
                top = level[f] if level[f] < level[g] else level[g]
                joined = []
                for state in range(len(self.variables[top].values)):
                    left = children[f][state] if level[f] == top else f
                    right = children[g][state] if level[g] == top else g
                    joined.append(join(left, right))
                found = memo[f, g] = self.node(top, tuple(joined))
                if len(memo) % 1000 == 0:
                    self.budget.spend(1000)
            return found

        return join

    def distribution(
        self, root: int, weights: Mapping[Variable, Sequence[Fraction]], budget: Budget
    ) -> dict[Number, Fraction]:
        """Pours the probability down from the root, in whole multiples of 1 / `total`."""
        whole = [over_one_denominator(weights[variable]) for variable in self.variables]
        total = prod(denominator for _, denominator in whole)
        nodes, mass, result = self.under(root), {root: total}, {}
        cost = 1 + total.bit_length() * max((d.bit_length() + 30 for _, d in whole), default=0) // 400_000
        budget.spend(cost * len(nodes))
        for node in reversed(nodes):
            budget.spend(0)
            if node in self.value:
                result[self.value[node]] = Fraction(mass.pop(node), total)
                continue
            numerators, denominator = whole[self.level[node]]
            share = mass.pop(node) // denominator
            for child, numerator in zip(self.children[node], numerators, strict=True):
                mass[child] = mass.get(child, 0) + share * numerator
        return result

    def witness(self, node: int) -> dict[Variable, Number] | None:
        """A vector at which the node is not 0. A variable that it leaves out may have any value."""
        vector = {}
        while node not in self.value:
            variable = self.variables[self.level[node]]
            vector[variable], node = next(p for p in zip(variable.values, self.children[node], strict=True) if p[1])
        return None if node == FALSE else vector
