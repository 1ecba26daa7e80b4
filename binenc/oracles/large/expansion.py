"""Any term as a Boolean circuit over independent inputs, solved by decision diagrams."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate, groupby, pairwise
from typing import Any

from binenc.checker.basics import Interval, NotApplicable, Number
from binenc.checker.components import Section
from binenc.checker.folds import fold_of, outcome
from binenc.checker.frontier import Fold
from binenc.checker.methods import Job
from binenc.checker.terms import Term, Variable, walk
from binenc.oracles.large.circuit import FALSE, TRUE, Circuit, complement, node_of
from binenc.oracles.large.modules import solve
from binenc.oracles.large.parts import Distribution
from binenc.oracles.large.rounding import IMPOSSIBLE, Bounds

MAX_PAIRS = 200_000_000
_MAX_GATES = 500_000
_GATES = ("not", "and", "or", "xor", "atleast")

# A term's values in ascending order, each with the literal that holds when the term has that value or more.
Thresholds = dict[Number, int]


def distribution(job: Job) -> Distribution:
    if job.term.op in ("k-out-of-n", "network", "connectivity"):
        raise NotApplicable("this kind has a method of its own")
    translation = _Translation(job)
    thresholds, tests = translation.of[job.term], job.tests()
    if tests is not None:
        lowest = [next(alike) for _, alike in groupby(thresholds, lambda value: outcome(value, tests))]
        thresholds = {value: thresholds[value] for value in lowest}
    cases, budget = translation.cases(thresholds), job.budget(MAX_PAIRS)
    found: dict[int, Bounds] = {}
    for _, literal in cases:
        # A literal is solved with its complement, which for a condition is the other case.
        if literal not in found:
            found[literal], found[complement(literal)] = solve(translation.circuit, literal, translation.ranks, budget)
    return {value: Interval(*found[literal]) for value, literal in cases if found[literal] != IMPOSSIBLE}


class _Translation:
    def __init__(self, job: Job) -> None:
        self._budget = job.budget(_MAX_GATES)
        self.circuit = Circuit(self._budget)
        self.ranks: dict[int, int] = {}
        self.of: dict[Term, Thresholds] = {}
        self._folds: dict[Term, Fold] = {}
        hint = {name: rank for rank, name in enumerate(job.order)}
        for term in walk(job.term, self._parts):
            if isinstance(term, Variable):
                whole = term.component if isinstance(term, Section) else term
                thresholds = self._variable(term, job.weights[term], hint.get(term.name, hint.get(whole.name)))
            elif term in self._folds:
                thresholds = self._folded(self._folds[term])
            else:
                thresholds = self._direct(term, [self.of[arg] for arg in term.args])
            literals = [*thresholds.values(), FALSE]
            # A value is dropped where the circuit already shows that it cannot occur.
            self.of[term] = {
                x: here for x, (here, above) in zip(thresholds, pairwise(literals), strict=True) if here != above
            }

    def _parts(self, term: Term) -> Sequence[Term]:
        """Operations that have no circuit of their own follow the checker's fold."""
        against_number = term.op in (">=", ">", "<=", "<") and term.args[1].op == "number"
        if against_number or term.op in (*_GATES, "variable", "number", "min", "max"):
            return term.args
        self._folds[term] = fold_of(term, None, self._budget)
        return self._folds[term].parts

    def _variable(self, variable: Variable, weights: Sequence[Fraction], rank: int | None) -> Thresholds:
        """A chain of independent inputs, each the chance of rising a state from the one before."""
        tails = list(accumulate(reversed(weights)))[::-1]
        literals = [TRUE]
        for reached, risen in pairwise(tails):
            rises = self.circuit.input(risen / reached if reached else Fraction(0))
            if rank is not None:
                self.ranks[node_of(rises)] = rank
            literals.append(self.circuit.all_of([literals[-1], rises]))
        return dict(zip(variable.values, literals, strict=True))

    def _direct(self, term: Term, args: Sequence[Thresholds]) -> Thresholds:
        if term.op == "number":
            return {term.data: TRUE}
        if term.op in ("min", "max"):
            combine = self.circuit.all_of if term.op == "min" else self.circuit.any_of
            values = sorted({value for arg in args for value in arg})
            self._budget.spend(len(values) * len(args))
            return {value: combine(_at_least(arg, value) for arg in args) for value in values}
        if term.op in _GATES:
            return {0: TRUE, 1: self._gate(term, [self._nonzero(arg) for arg in args])}
        bound = term.args[1].data
        reaches = _at_least(args[0], bound) if term.op in (">=", "<") else _above(args[0], bound)
        return {0: TRUE, 1: reaches if term.op in (">=", ">") else complement(reaches)}

    def _gate(self, term: Term, conditions: Sequence[int]) -> int:
        if term.op == "not":
            return complement(conditions[0])
        if term.op == "and":
            return self.circuit.all_of(conditions)
        if term.op == "or":
            return self.circuit.any_of(conditions)
        if term.op == "xor":
            return self.circuit.odd(conditions)
        return self.circuit.at_least(term.data, conditions)

    def _nonzero(self, thresholds: Thresholds) -> int:
        negative, positive = complement(_at_least(thresholds, 0)), _above(thresholds, 0)
        return positive if negative == FALSE else self.circuit.any_of([negative, positive])

    def cases(self, thresholds: Thresholds) -> list[tuple[Number, int]]:
        """Each value, with the literal that holds when the term has just that value."""
        steps = zip(thresholds, pairwise([*thresholds.values(), FALSE]), strict=True)
        return [(value, self.circuit.all_of([here, complement(above)])) for value, (here, above) in steps]

    def _folded(self, fold: Fold) -> Thresholds:
        layer: dict[Any, int] = {fold.start: TRUE}
        for i, part in enumerate(fold.parts):
            cases = self.cases(self.of[part])
            steps = len(layer) * len(cases)
            self._budget.spend(steps, foreseen=steps * (len(fold.parts) - i - 1) // 2)
            layer = self._gathered(
                (fold.step(i, summary, value), self.circuit.all_of([before, case]))
                for summary, before in layer.items()
                for value, case in cases
            )
        outcomes = self._gathered((fold.finish(summary), literal) for summary, literal in layer.items())
        values = sorted(outcomes)
        at_least = accumulate(
            (outcomes[value] for value in reversed(values[1:])), lambda *two: self.circuit.any_of(two)
        )
        return dict(zip(values, [TRUE, *reversed(list(at_least))], strict=True))

    def _gathered(self, ways: Iterable[tuple[Any, int]]) -> dict[Any, int]:
        """For each outcome, the literal that holds when one of its ways does."""
        literals = defaultdict(list)
        for result, literal in ways:
            if literal != FALSE:
                literals[result].append(literal)
        return {result: self.circuit.any_of(each) for result, each in literals.items()}


def _at_least(thresholds: Mapping[Number, int], bound: Number) -> int:
    return next((literal for value, literal in thresholds.items() if value >= bound), FALSE)


def _above(thresholds: Mapping[Number, int], bound: Number) -> int:
    return next((literal for value, literal in thresholds.items() if value > bound), FALSE)
