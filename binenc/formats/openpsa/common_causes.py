"""Common-cause groups: which subsets of the members can fail together, and how likely each is.

Each subset has an independent event, and a member fails if any event that holds it occurs.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from math import comb, prod

from binenc.errors import shorten, warn
from binenc.formats.openpsa.definitions import Definition, Definitions
from binenc.formats.openpsa.elements import Element
from binenc.formats.openpsa.expressions import Expressions
from binenc.model.numbers import rounded

MAX_MEMBERS = 12  # with a factor at every level
MAX_SUBSETS = 2**MAX_MEMBERS - 1
_SUM_TOLERANCE = Fraction(1, 1000)  # published factors are rounded

Subset = tuple[int, ...]  # positions among the members, ascending


class CommonCause:
    """A group's structure. Its numbers are read only when `shares` is called."""

    def __init__(self, definition: Definition, definitions: Definitions) -> None:
        definition.check()
        definition.element.check()
        self.definition = definition
        self._model = definition.element.get("model")
        self.members = [definitions.find(reference) for reference in self.part("members").children]
        self._factors = self._by_level([e for e in definition.element.walk() if e.tag == "factor"])
        n = len(self.members)
        self.sizes = [1, n] if self._model == "beta-factor" else list(range(1, max(self._factors) + 1))
        if self._model != "beta-factor" and (len(self.sizes) > MAX_MEMBERS or self.subsets > MAX_SUBSETS):
            raise definition.element.error(
                f"{definition} has more subsets than the limit of {MAX_SUBSETS:,}, which {MAX_MEMBERS} members reach",
                "Give factors only for the low levels, or use the beta-factor model.",
            )

    @property
    def subsets(self) -> int:
        return sum(comb(len(self.members), size) for size in self.sizes)

    def part(self, tag: str) -> Element:
        found = [child for child in self.definition.element.children if child.tag == tag]
        if len(found) != 1:
            raise self.definition.element.error(f"{self.definition} has {len(found)} of <{tag}>", "Give it one.")
        return found[0]

    def _by_level(self, factors: Sequence[Element]) -> dict[int, Element]:
        """Level k is about k members failing together. A factor with no level follows the one before it."""
        group, n = self.definition, len(self.members)
        if not factors or (self._model == "beta-factor" and len(factors) > 1):
            wanted = "exactly one" if self._model == "beta-factor" else "one for each level"
            raise group.element.error(f"{group} has {len(factors)} factors", f"Give it {wanted}.")
        lowest = 2 if self._model in ("beta-factor", "MGL") else 1
        found: dict[int, Element] = {}
        level = lowest - 1
        for factor in factors:
            level = int(factor.number("level", whole=True)) if "level" in factor.attributes else level + 1
            if not lowest <= level <= n or level in found:
                fault = "twice" if level in found else "out of range"
                raise factor.error(
                    f"{group} has the level {shorten(factor.get('level') or level)} {fault}",
                    f"With {n} members, the {self._model} model has levels from {lowest} to {n}, each given once.",
                )
            found[level] = factor
        if self._model != "beta-factor" and (missing := set(range(lowest, max(found))) - found.keys()):
            raise group.element.error(f"{group} has no factor at level {min(missing)}", "Give one, if only 0.")
        return dict(sorted(found.items()))

    def subsets_with(self, position: int) -> Iterator[Subset]:
        others = [other for other in range(len(self.members)) if other != position]
        for size in self.sizes:
            for rest in combinations(others, size - 1):
                yield tuple(sorted((position, *rest)))

    def name_of(self, subset: Subset) -> str:
        """Such as `pumps[A]` for a member failing alone, and `pumps[A+B]` for two failing together."""
        whole_and_long = len(subset) == len(self.members) > MAX_MEMBERS
        members = "all" if whole_and_long else "+".join(self.members[i].element.name() for i in subset)
        return f"{self.definition.name}[{members}]"

    def shares(self, expressions: Expressions) -> dict[int, Fraction]:
        """For each size, the probability of one subset's event, as a share of the group's distribution."""
        n = len(self.members)
        factors = {level: self._value(factor, expressions) for level, factor in self._factors.items()}
        total = sum(factors.values())
        if self._model in ("alpha-factor", "phi-factor") and total and abs(total - 1) > _SUM_TOLERANCE:
            place = self.definition.element.place
            warn(f"{place}: the factors of {self.definition} sum to {rounded(total, 6):g}, not 1")
        match self._model:
            case "beta-factor":
                return {1: Fraction(1 - total), n: Fraction(total)}
            case "MGL":
                return {
                    k: prod((factors[i] for i in range(2, k + 1)), start=Fraction(1))
                    * (1 - factors.get(k + 1, 0))
                    / comb(n - 1, k - 1)
                    for k in self.sizes
                }
            case "alpha-factor":
                weighted = sum(k * alpha for k, alpha in factors.items())
                if not weighted:
                    raise self.definition.element.error(
                        f"all factors of {self.definition} are 0", "Make them sum to 1."
                    )
                return {k: k * alpha / weighted / comb(n - 1, k - 1) for k, alpha in factors.items()}
        return factors

    def _value(self, factor: Element, expressions: Expressions) -> Fraction:
        factor.check()
        value = expressions.value(factor.children[0])
        if value is None:
            cause = f"a factor of {self.definition} depends on the mission time, which is not supported"
            raise factor.error(cause, "Put the time in the <distribution>.")
        if not 0 <= value <= 1:
            raise factor.error(f"{self.definition} has the factor {rounded(value, 12):g}", "Give a number from 0 to 1.")
        return value
