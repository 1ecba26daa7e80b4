"""Components in each form that a model file allows, and their chain encoding."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from operator import mul
from typing import Any

from binenc.checker.basics import Number, Unreadable, to_number
from binenc.checker.laws import Law, read_law
from binenc.checker.terms import Variable


class Component(Variable):
    """It has either the probabilities of its states as listed, or a `law` that gives them at each time.

    Listed states are sorted by value and equal ones merged: the i-th falls in state `state_of[i]`.
    """

    def __init__(self, name: str, values: Sequence[Number], source: list[Number] | Law, sections: list[Number]) -> None:
        super().__init__(name, sorted(set(values)))
        state = {value: i for i, value in enumerate(self.values)}
        self.state_of = [state[value] for value in values]
        self.law = source if isinstance(source, Law) else None
        self.listed = [] if isinstance(source, Law) else source
        self.typed_sections = sections if tuple(values) == self.values else []

    @cached_property
    def sections(self) -> list["Section"]:
        return [Section(self, j) for j in range(1, len(self.values))]

    def merged(self, listed: Sequence[Number]) -> tuple[Fraction, ...]:
        probabilities = [Fraction(0)] * len(self.values)
        for state, p in zip(self.state_of, listed, strict=True):
            probabilities[state] += p
        return tuple(probabilities)


class Section(Variable):
    """Section j of a component, whose state is the number of sections that work before the first that does not."""

    def __init__(self, component: Component, j: int) -> None:
        super().__init__(f"{component.name}[{j}]", (0, 1))
        self.component, self.j = component, j

    def probability(self, states: Sequence[Fraction]) -> Fraction:
        """P(state >= j) / P(state >= j - 1), and 0 for a section that is never reached."""
        if self.component.typed_sections:
            return Fraction(self.component.typed_sections[self.j - 1])
        reached = sum(states[self.j - 1 :])
        return (reached - states[self.j - 1]) / reached if reached else Fraction(0)


def from_at_least(at_least: Sequence[Number]) -> list[Number]:
    return [here - above for here, above in pairwise([1, *at_least, 0])]


def from_sections(sections: Sequence[Number]) -> list[Number]:
    return from_at_least(list(accumulate(sections, mul)))


def read_components(names: Sequence[str], keys: Mapping[str, Any], normalize: bool) -> list[Component]:
    """One entry of [components], for each of `names`."""
    sections = [to_number(p) for p in keys.get("sections", [])]
    source: list[Number] | Law
    if "probabilities" in keys:
        source = read_probabilities(keys["probabilities"], normalize)
    elif "at_least" in keys:
        source = from_at_least([to_number(p) for p in keys["at_least"]])
    elif "sections" in keys:
        source = from_sections(sections)
    elif keys.keys() & {"rate", "mttf", "weibull", "states"}:
        source = read_law(keys)
    else:
        raise Unreadable(f"{names[0]!r} has neither probabilities nor rates")
    size = source.size if isinstance(source, Law) else len(source)
    typed = keys["states"].values() if "states" in keys else keys.get("values", range(size))
    values = [to_number(value) for value in typed]
    if len(values) != size:
        raise Unreadable(f"{names[0]!r} has {size} states and {len(values)} values")
    if isinstance(source, list) and min(source) < 0:
        raise Unreadable(f"{names[0]!r} has a negative probability")
    return [Component(name, values, source, sections) for name in names]


def read_probabilities(typed: object, normalize: bool) -> list[Number]:
    if not isinstance(typed, list):
        return [1 - to_number(typed), to_number(typed)]
    probabilities = [to_number(p) for p in typed]
    total = Fraction(sum(probabilities))
    if abs(total - 1) > Fraction(1, 10**9) and not normalize:
        raise Unreadable(f"the probabilities {typed} do not sum to 1")
    return [p / total for p in probabilities]
