"""A decision diagram over states: Boole-Shannon expansion, with equal quotients stored once."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from math import prod
from typing import Any

from binenc.checker.basics import Budget, Number, Tick, over_one_denominator
from binenc.checker.folds import Tests, folds_in, outcome, summaries, tests_in
from binenc.checker.frontier import Fold
from binenc.checker.terms import Term, Variable

FALSE, TRUE = 0, 1
SYMMETRIC = ("sum", "product", "min", "max", "harmonic", "and", "or", "xor", "atleast", "sy")
# These take their parts in an order of their own, which the variables had better follow.
ORDERED = ("network", "connectivity", "k-out-of-n", "table", "consecutive", "circular")


class Diagram:
    """A node is a number. It is a leaf that has a value, or it tests a variable and has a child for each state.

    Children are numbered before their parents. Leaves 0 and 1 have the values 0 and 1.
    """

    def __init__(self, root: Term, tests: Tests = None, order: Sequence[str] = (), tick: Tick = None) -> None:
        self.budget = Budget(4_000_000, tick)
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
        self.memo: dict[int, dict[tuple[int, int], int]] = {FALSE: {}, TRUE: {}}
        self.leaf(0)
        self.leaf(1)
        self.of: dict[Term, int] = {}
        for level, variable in enumerate(self.variables):
            self.of[variable] = self.node(level, tuple(map(self.leaf, variable.values)))
        asked = tests_in(root, tests)
        for term, fold in folds.items():
            if term not in self.of:
                self.of[term] = self.expand(term, fold, asked.get(term))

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
            deciding, result = (FALSE, TRUE) if term.op == "and" else (TRUE, FALSE)
            for part in sorted(map(self.condition, fold.parts), key=self.level.__getitem__, reverse=True):
                result = self.join(deciding, part, result)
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

    def chooser(self, leaves: Sequence[int]) -> Callable[[tuple[int, ...]], int]:
        """Takes (f, g1, g2, ...) to the diagram that is g1 where f reaches `leaves[0]`, g2 where `leaves[1]`, ..."""
        place = {leaf: i for i, leaf in enumerate(leaves, 1)}
        memo: dict[tuple[int, ...], int] = {}
        level, children = self.level, self.children

        def known(key: tuple[int, ...]) -> int | None:
            if key[0] in place:
                return key[place[key[0]]]
            return key[1] if key[1:].count(key[1]) == len(leaves) else memo.get(key)

        def choose(root: tuple[int, ...]) -> int:
            stack = [root] if known(root) is None else []
            while stack:
                key = stack[-1]
                top = min([level[node] for node in key])
                size = len(self.variables[top].values)
                quotients = list(zip(*[children[n] if level[n] == top else (n,) * size for n in key], strict=True))
                found: Any = tuple(map(known, quotients))
                self.budget.spend(1 + len(key) * size // 8)
                if None in found:
                    stack += [quotient for quotient, node in zip(quotients, found, strict=True) if node is None]
                else:
                    memo[stack.pop()] = self.node(top, found)
            return known(root) or FALSE

        return choose

    def join(self, deciding: int, f: int, g: int) -> int:
        """The AND of two conditions if `deciding` is FALSE, and their OR if it is TRUE."""
        level, children, memo = self.level, self.children, self.memo[deciding]
        results: list[int] = []
        stack: list[tuple[int, ...]] = [(f, g)]
        while stack:
            task = stack.pop()
            if len(task) == 4:  # the results for the pair's quotients are ready
                f, g, top, size = task
                results[-size:] = [self.node(top, tuple(results[-size:]))]
                memo[f, g] = results[-1]
                if len(memo) % 1000 == 0:
                    self.budget.spend(1000)
                continue
            f, g = task if task[0] < task[1] else task[::-1]
            if f <= TRUE or f == g:
                results.append(f if f == deciding else g)
            elif (f, g) in memo:
                results.append(memo[f, g])
            else:
                top = min(level[f], level[g])
                size = len(children[f if level[f] == top else g])
                stack.append((f, g, top, size))
                left = children[f][::-1] if level[f] == top else (f,) * size
                stack += zip(left, children[g][::-1] if level[g] == top else (g,) * size, strict=True)
        return results[0]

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
