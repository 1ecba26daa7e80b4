"""k-out-of-n systems, reduced to the chances that some criteria hold and the next one fails."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from binenc.checker.basics import Budget, Interval, NotApplicable, exactly
from binenc.checker.folds import Tests, outcome
from binenc.checker.methods import Job
from binenc.checker.terms import KOutOfN
from binenc.oracles.large.halves import Criterion, Halves
from binenc.oracles.large.identical import Identical
from binenc.oracles.large.parts import Distribution, Law, over_cases

MAX_PRODUCTS = 15_000_000_000

Probabilities = tuple[Fraction, ...]


def distribution(job: Job) -> Distribution:
    if job.term.op != "k-out-of-n":
        raise NotApplicable("it is not a k-out-of-n system")
    budget = job.budget(MAX_PRODUCTS)
    return over_cases(job, job.term.args, lambda laws: _levels(job.term.data, laws, job.tests(), budget))


def _levels(system: KOutOfN, laws: Sequence[Law], tests: Tests, budget: Budget) -> Distribution:
    n, top = len(laws), len(system.k)
    components = [
        tuple(law.get(value, Fraction(0)) for value in values) + (Fraction(0),) * (top + 1 - len(values))
        for law, values in zip(laws, system.values, strict=True)
    ]
    k = list(system.k) if system.type == "G" else [n - failed + 1 for failed in system.k]
    levels = list(range(top + 1))
    if (system.type, system.rule) in (("G", "any"), ("F", "all")):
        # S is the highest m with N_m >= k_m. With the states upside down, N_m < k_m is a criterion like the others,
        # and the number of those that hold before the first that does not is top - S.
        components = [component[::-1] for component in components]
        k = [n - needed + 1 for needed in reversed(k)]
        levels.reverse()
    counts = _Counts(components, k, budget)
    starts = [
        j
        for j in range(top + 1)
        if j == 0 or tests is None or outcome(levels[j], tests) != outcome(levels[j - 1], tests)
    ]
    # The highest come first: they need the most criteria, so a refusal is early and their laws serve the rest.
    return {levels[start]: counts.between(start, end) for start, end in reversed(list(pairwise([*starts, top + 1])))}


class _Counts:
    """The law of L, the number of criteria N_m >= k_m that hold before the first that does not."""

    def __init__(self, components: Sequence[Probabilities], k: Sequence[int], budget: Budget) -> None:
        # A component that is sure of its state only lowers what is needed of the others.
        sure = [component.index(1) for component in components if 1 in component]
        self._components = [component for component in components if 1 not in component]
        needs = [needed - sum(state >= m for state in sure) for m, needed in enumerate(k, 1)]
        n = len(self._components)
        self._criteria = [Criterion(m, min(max(needed, 0), n + 1)) for m, needed in enumerate(needs, 1)]
        self._budget = budget
        self._laws: dict[tuple[Criterion, ...], Halves | Identical] = {}

    def between(self, start: int, end: int) -> Interval:
        """P(start <= L < end), as a sum over the first criterion to fail among those that decide L >= end."""
        if end > len(self._criteria):
            return self._chance(self._criteria[:start], None)
        held, total = self._criteria[:start], exactly(0)
        deciding = [criterion for criterion in _essential(self._criteria[:end]) if criterion.state > start]
        for place in reversed(range(len(deciding))):
            total += self._chance([*held, *deciding[:place]], deciding[place])
        return total

    def _chance(self, held: Sequence[Criterion], failed: Criterion | None) -> Interval:
        """That some criteria hold and that a higher one, if given, fails."""
        held = _essential(held)
        if not _can_occur(self._components, held, failed):
            return exactly(0)
        criteria = (*held, failed) if failed else tuple(held)
        if not criteria or not self._components:
            return exactly(1)
        law = next((law for known, law in self._laws.items() if known[: len(criteria)] == criteria), None)
        if law is None:
            first, n = self._components[0], len(self._components)
            alike = all(component == first for component in self._components)
            law = (
                Identical(first, n, criteria, self._budget)
                if alike
                else Halves(self._components, criteria, self._budget)
            )
            self._laws[criteria] = law
        return Interval(*law.probability([criterion != failed for criterion in criteria]))


def _essential(criteria: Sequence[Criterion]) -> list[Criterion]:
    """Those that the others do not imply. N_m falls as m rises, so a higher criterion with as large a k implies one."""
    kept: list[Criterion] = []
    for criterion in reversed(criteria):
        if criterion.k > (kept[-1].k if kept else 0):
            kept.append(criterion)
    return kept[::-1]


def _can_occur(components: Sequence[Probabilities], held: Sequence[Criterion], failed: Criterion | None) -> bool:
    """Tries the best vector: each component in its highest state, but for those that must stay low to fail `failed`."""
    supports = [[state for state, probability in enumerate(component) if probability] for component in components]
    best = [support[-1] for support in supports]
    if failed:
        high = [support for support in supports if support[-1] >= failed.state]
        # Those that lose least by staying low do so.
        fallbacks = sorted(
            (max(state for state in support if state < failed.state) for support in high if support[0] < failed.state),
            reverse=True,
        )
        excess = max(len(high) - (failed.k - 1), 0)
        if excess > len(fallbacks):
            return False
        best = (
            [state for state in best if state < failed.state]
            + fallbacks[:excess]
            + [failed.state] * (len(high) - excess)
        )
    return all(sum(state >= criterion.state for state in best) >= criterion.k for criterion in held)
