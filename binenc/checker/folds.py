"""Each operation as a fold: its parts are taken one at a time, and only a short summary of them is kept."""

import operator
from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from math import gcd
from typing import Any

from binenc.checker.basics import Budget, Number, Tick, over_one_denominator, simplest
from binenc.checker.definitions import COMPARISONS, leading, operate
from binenc.checker.frontier import Fold, connection_fold, flow_fold
from binenc.checker.terms import Term, Variable, compare, walk

# All that is asked about a value, as pairs such as (">=", 3) and (">", 0). None asks for the value itself.
Tests = frozenset[tuple[str, Number]] | None
LOGICAL = ("not", "and", "or", "xor", "atleast", "sy", "consecutive", "circular", "levels")
PAIRWISE: dict[str, Callable[[Any, Any], Any]] = {
    "sum": operator.add, "product": operator.mul, "min": min, "max": max,
}  # fmt: skip


def tests_in(root: Term, root_tests: Tests = None) -> dict[Term, Tests]:
    """What is asked about each term. Values that pass the same tests need not be told apart."""
    tests = {root: root_tests}
    for term in reversed(walk(root)):
        constants = [arg.data for arg in term.args if arg.op == "number"]
        asked: Tests = None
        if term.op in ("min", "max"):
            asked = tests[term]
        elif term.op in LOGICAL or term.op == "in":
            asked = frozenset((op, c) for op in (">=", ">") for c in (term.data if term.op == "in" else [0]))
        elif term.op in COMPARISONS and constants:
            one_sided = {">=": [">="], "<": [">="], ">": [">"], "<=": [">"]} if term.args[1].op == "number" else {}
            asked = frozenset((op, constants[-1]) for op in one_sided.get(term.op, [">=", ">"]))
        for arg in term.args:
            before = tests.get(arg, frozenset())
            tests[arg] = None if asked is None or before is None else before | asked
    return tests


def outcome(value: Number, tests: frozenset[tuple[str, Number]]) -> int:
    """How many tests the value passes. That says which, since a higher value passes all that a lower one does."""
    return sum(COMPARISONS[op](value, c) for op, c in tests)


def levels_to_connect(values: set[Number], tests: Tests) -> list[Number]:
    """The values of links and nodes at which connection must be tried: the lowest that passes each test."""
    positive = sorted(value for value in values if value > 0)
    if tests is None:
        return positive
    lowest = {outcome(value, tests): value for value in reversed([0, *positive])}
    return sorted(value for value in lowest.values() if value > 0)


def fold_of(term: Term, tests: Tests, budget: Budget) -> Fold:
    op, args, data = term.op, term.args, term.data
    if op in PAIRWISE:
        return Fold(args, None, lambda i, so_far, x: x if i == 0 else PAIRWISE[op](so_far, x), simplest)
    if op == "and":
        return Fold(args, 1, lambda i, holds, x: holds if x else 0)
    if op == "or":
        return Fold(args, 0, lambda i, holds, x: 1 if x else holds)
    if op == "xor":
        return Fold(args, 0, lambda i, odd, x: 1 - odd if x else odd)
    if op in ("atleast", "sy"):
        enough = max(data, 0) if op == "atleast" else max(data, default=0) + 1
        counts = {enough} if op == "atleast" else data
        return Fold(args, 0, lambda i, n, x: min(n + 1, enough) if x else n, lambda n: int(n in counts))
    if op == "harmonic":  # the sum of the reciprocals, or None after a 0
        return Fold(args, 0, lambda i, total, x: total + 1 / Fraction(x) if x and total is not None else None,
                    lambda total: simplest(1 / total) if total else 0)  # fmt: skip
    if op == "levels":
        return Fold(args, 0, lambda i, level, x: level + 1 if x and level == i else level, lambda level: data[level])
    if op == "if":  # the condition, and then the value that it chose
        return Fold(args, None, lambda i, s, x: (bool(x), 0) if i == 0 else (s[0], x if s[0] == (i == 1) else s[1]),
                    lambda s: s[1])  # fmt: skip
    if op in ("consecutive", "circular"):
        return run_fold(args, data, ring=op == "circular")
    if op == "paths":
        return Fold([within_some(args, ">=", data)], 0, lambda i, _, above: above)
    if op == "cuts":
        return Fold([within_some(args, "<=", data)], 0, lambda i, _, below: 1 - below)
    if op == "k-out-of-n":
        return counting_fold(term)
    if op == "network":
        cap = max((c if test == ">=" else c + 1 for test, c in tests), default=0) if tests is not None else None
        return flow_fold(term, None if cap is None else max(cap, 0))
    if op == "connectivity":
        return grades_fold(term, levels_to_connect(possible_values(args, budget), tests))
    return Fold(args, (), lambda i, xs, x: (*xs, x), lambda xs: operate(term, xs))


def run_fold(args: Sequence[Term], k: int, ring: bool) -> Fold:
    """The summary is the lengths of the first run (in a ring) and of the latest, or (0, k) once one is long enough."""

    def step(i: int, runs: tuple[int, int], x: Number) -> tuple[int, int]:
        first, latest = runs
        if latest >= k or (x and latest + 1 >= k):
            return 0, k
        if x:
            return first, latest + 1
        return (latest if ring and latest == i else first), 0

    return Fold(args, (0, 0), step, lambda runs: int(sum(runs) >= k))


def within_some(args: Sequence[Term], op: str, vectors: Sequence[Sequence[Number]]) -> Term:
    """The condition that the arguments are at or above (op ">="), or at or below ("<="), one of the vectors."""

    def restricts(arg: Term, value: Number) -> bool:
        return not isinstance(arg, Variable) or not COMPARISONS[op](arg.values[0 if op == ">=" else -1], value)

    products = [[compare(x, op, v) for x, v in zip(args, vector, strict=True) if restricts(x, v)] for vector in vectors]
    return Term("or", [Term("and", product) for product in products])


def summaries(fold: Fold, values: Sequence[Collection[Number]], budget: Budget) -> list[dict[Any, list[Any]]]:
    """For each part, the summaries that can come before it, each with its next summary for every value of the part."""
    layers, layer = [], [fold.start]
    for i, part_values in enumerate(values):
        steps = len(layer) * len(part_values)
        budget.spend(2 * steps, foreseen=steps * (len(values) - i - 1))
        layers.append({summary: [fold.step(i, summary, x) for x in part_values] for summary in layer})
        layer = list(dict.fromkeys(after for afters in layers[-1].values() for after in afters))
    return [*layers, {summary: [] for summary in layer}]


def possible_values(args: Sequence[Term], budget: Budget) -> set[Number]:
    """Every value that one of `args` can take, and perhaps more."""
    values: dict[Term, set[Number]] = {}
    folds = folds_in(Term("max", args), None, budget)
    for term, fold in list(folds.items())[:-1]:
        if isinstance(term, Variable):
            values[term] = set(term.values)
        else:
            values[term] = set(map(fold.finish, summaries(fold, [values[part] for part in fold.parts], budget)[-1]))
    return set().union(*(values[arg] for arg in args))


def common_measure(args: Sequence[Term], tick: Tick) -> Fraction:
    """A positive number of which every value of `args` is a whole multiple."""
    numerators, denominator = over_one_denominator([*map(Fraction, possible_values(args, Budget(1_000_000, tick)))])
    return Fraction(gcd(*numerators) or 1, denominator)


def folds_in(root: Term, root_tests: Tests, budget: Budget) -> dict[Term, Fold]:
    """The fold of every term that `root` needs, each after those of its parts."""
    tests, folds = tests_in(root, root_tests), {}

    def parts(term: Term) -> Sequence[Term]:
        folds[term] = fold_of(term, tests.get(term), budget)
        return folds[term].parts

    return {term: folds[term] for term in walk(root, parts)}


def counting_fold(term: Term) -> Fold:
    """The summary is how many more components each criterion needs. All hopeless needs are written alike."""
    system, n = term.data, len(term.args)
    needs = system.k if system.type == "G" else tuple(n - k + 1 for k in system.k)
    every = (system.type, system.rule) in (("G", "all"), ("F", "any"))

    def step(i: int, needs: tuple[int, ...], x: Number) -> tuple[int, ...]:
        state, hopeless = system.values[i].index(x), n - i
        fewer = [need - 1 if need else 0 for need in needs[:state]]
        return tuple(fewer + [need if need < hopeless else hopeless for need in needs[state:]])

    def finish(needs: tuple[int, ...]) -> int:
        met = [need == 0 for need in needs]
        return leading(met) if every else max((m for m, holds in enumerate(met, 1) if holds), default=0)

    return Fold(term.args, needs, step, finish)


def grades_fold(term: Term, levels: Sequence[Number]) -> Fold:
    """Connectivity at several levels side by side."""
    folds = [connection_fold(term, v) for v in levels]
    if not folds:
        return Fold((), 0, lambda i, summary, x: summary)
    if len(folds) == 1:
        return folds[0]._replace(finish=lambda connected: levels[0] if connected is True else 0)

    def step(i: int, each: tuple[object, ...], x: Number) -> object:
        return tuple(fold.step(i, summary, x) for fold, summary in zip(folds, each, strict=True))

    def finish(each: tuple[object, ...]) -> Number:
        return max((v for v, connected in zip(levels, each, strict=True) if connected is True), default=0)

    return Fold(folds[-1].parts, tuple(fold.start for fold in folds), step, finish)
