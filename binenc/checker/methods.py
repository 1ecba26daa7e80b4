"""Five ways to find the distribution of a term, all in exact arithmetic."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any

from binenc.checker.basics import Budget, Interval, NotApplicable, Number, Tick, over_one_denominator
from binenc.checker.components import from_at_least
from binenc.checker.definitions import evaluate
from binenc.checker.diagram import DIAGRAM_STEPS, Diagram
from binenc.checker.folds import Tests, folds_in, levels_to_connect, possible_values
from binenc.checker.terms import Term, Variable, compare, walk

NETWORKS = ("network", "connectivity")


@dataclass
class Job:
    """Find the distribution of `term`, whose variables are independent and have the state probabilities `weights`.

    `order` is a hint that affects only speed. `memo` lasts from job to job, for work that needs no weights.
    """

    term: Term
    weights: Mapping[Variable, Sequence[Fraction]]
    asked: Tests = None
    order: Sequence[str] = ()
    tick: Tick = None
    memo: dict[Any, Any] = field(default_factory=dict)
    repeated: bool = False
    merged: bool = False
    effort: int = 1

    def budget(self, steps: int) -> Budget:
        """A job that will be `repeated` hundreds of times, as in an integral, gets a part of the steps."""
        return Budget(self.effort * (steps // 40 if self.repeated else steps), self.tick)

    def tests(self) -> Tests:
        """A method that calls this may lump values that pass the same tests under any number that passes those."""
        self.merged = True
        return self.asked


# Each value's probability. A value that is left out has probability 0.
Method = Callable[[Job], Mapping[Number, Fraction | Interval]]


def enumeration(job: Job) -> dict[Number, Fraction]:
    """The definitions, applied at every state vector."""
    terms = walk(job.term)
    variables = [term for term in terms if isinstance(term, Variable)]
    each = sum((1 + len(term.args)) * (6 if term.op in NETWORKS else 1) for term in terms)
    budget = job.budget(500_000)
    budget.spend(each * prod([len(x.values) for x in variables if len(x.values) > 1][:30]))
    if ("values", job.term) not in job.memo:
        values = []
        for vector in product(*(variable.values for variable in variables)):
            values.append(evaluate(terms, dict(zip(variables, vector, strict=True))))
            budget.spend(0)
        job.memo["values", job.term] = values
    whole = [over_one_denominator(job.weights[variable]) for variable in variables]
    mass: dict[Number, int] = defaultdict(int)
    for value, factors in zip(job.memo["values", job.term], product(*(ns for ns, _ in whole)), strict=True):
        mass[value] += prod(factors)
    total = prod(denominator for _, denominator in whole)
    return {value: Fraction(m, total) for value, m in mass.items()}


def carry_forward(root: Term, tests: Tests, job: Job, budget: Budget) -> dict[Number, Fraction]:
    """Carries each summary's probability through the folds, which is right when their parts are independent."""
    folds = folds_in(root, tests, budget)
    uses = Counter(part for fold in folds.values() for part in fold.parts if part.op != "number")
    if max(uses.values(), default=1) > 1:
        raise NotApplicable("a component or a definition is used twice")
    found: dict[Term, tuple[dict[Number, int], int]] = {}  # each value's numerator, and their denominator
    for term, fold in folds.items():
        if isinstance(term, Variable):
            numerators, total = over_one_denominator(job.weights[term])
            found[term] = {x: n for x, n in zip(term.values, numerators, strict=True) if n}, total
            continue
        layer, total, step = {fold.start: 1}, 1, fold.step
        for i, part in enumerate(fold.parts):
            masses, denominator = found.pop(part) if part in uses else found[part]
            long_numbers = (total.bit_length() + 30) * (denominator.bit_length() + 30) // 600_000
            steps = len(layer) * len(masses) * (1 + long_numbers)
            budget.spend(steps, foreseen=steps * (len(fold.parts) - i - 1) // 2)
            before, layer, total = layer, defaultdict(int), total * denominator
            for x, mass in masses.items():
                for summary, mass_before in before.items():
                    layer[step(i, summary, x)] += mass_before * mass
                budget.spend(0)
        found[term] = defaultdict(int), total
        for summary, mass in layer.items():
            found[term][0][fold.finish(summary)] += mass
    masses, total = found[root]
    return {value: Fraction(mass, total) for value, mass in masses.items()}


def counting_recursion(job: Job) -> dict[Number, Fraction]:
    """One component at a time, over the counts N_m."""
    if job.term.op != "k-out-of-n":
        raise NotApplicable("it is not a k-out-of-n system")
    return carry_forward(job.term, None, job, job.budget(4_000_000))


def convolution(job: Job) -> dict[Number, Fraction]:
    """From the components up, where none is used twice."""
    if job.term.op in ("k-out-of-n", *NETWORKS):
        raise NotApplicable("this kind has a method of its own")
    return carry_forward(job.term, None, job, job.budget(10_000_000))


def frontier(job: Job) -> dict[Number, Fraction]:
    """One edge at a time. Connectivity is found level by level, as P(S >= v)."""
    budget = job.budget(5_000_000)
    if job.term.op == "network":
        return carry_forward(job.term, job.tests(), job, budget)
    if job.term.op != "connectivity":
        raise NotApplicable("it is not a network")
    levels = levels_to_connect(possible_values(job.term.args, budget), job.tests())
    at_least = [carry_forward(compare(job.term, ">=", v), None, job, budget).get(1, Fraction(0)) for v in levels]
    return dict(zip([0, *levels], map(Fraction, from_at_least(at_least)), strict=True))


def plain_expansion(job: Job) -> dict[Number, Fraction]:
    """A decision diagram over states, for any term."""
    key = ("diagram", job.term, job.tests())
    if key not in job.memo:
        job.memo[key] = Diagram(job.term, job.tests(), job.order, Budget(DIAGRAM_STEPS * job.effort, job.tick))
    diagram: Diagram = job.memo[key]
    return diagram.distribution(diagram.of[job.term], job.weights, job.budget(40_000_000))


METHODS: dict[str, Method] = {
    "enumeration": enumeration,
    "counting recursion": counting_recursion,
    "frontier": frontier,
    "convolution": convolution,
    "plain expansion": plain_expansion,
}
