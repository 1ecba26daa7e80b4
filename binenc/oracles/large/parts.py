"""The laws of a system's parts, made independent by taking each state of what they share in turn."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import product
from math import prod

from binenc.checker.basics import Interval, Number, TooLarge, exactly
from binenc.checker.methods import Job, plain_expansion
from binenc.checker.terms import Term, Variable, variables_in

MAX_CASES = 256

# The probability of each value that can occur.
Law = dict[Number, Fraction]
Distribution = dict[Number, Interval]


def over_cases(job: Job, parts: Sequence[Term], solve: Callable[[list[Law]], Distribution]) -> Distribution:
    """The mixture of what `solve` finds from the laws of independent parts."""
    uses = Counter(variable for part in parts for variable in variables_in(part))
    shared = {variable: _law(variable, job.weights, job) for variable, count in uses.items() if count > 1}
    if prod(map(len, shared.values())) > MAX_CASES:
        raise TooLarge(f"the components that serve several parts have more than {MAX_CASES} state vectors")
    mixture: Distribution = defaultdict(lambda: exactly(0))
    for case in product(*(law.items() for law in shared.values())):
        weights = dict(job.weights)
        for variable, (value, _) in zip(shared, case, strict=True):
            weights[variable] = [Fraction(value == other) for other in variable.values]
        chance = exactly(prod(probability for _, probability in case))
        for value, interval in solve([_law(part, weights, job) for part in parts]).items():
            if interval.high > 0:
                mixture[value] += chance * interval
    return dict(mixture)


def _law(part: Term, weights: Mapping[Variable, Sequence[Fraction]], job: Job) -> Law:
    if isinstance(part, Variable):
        law = dict(zip(part.values, weights[part], strict=True))
    elif part.op == "number":
        law = {part.data: Fraction(1)}
    else:
        law = dict(plain_expansion(Job(part, weights, tick=job.tick, memo=job.memo)))
    return {value: probability for value, probability in law.items() if probability}
