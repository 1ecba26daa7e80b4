"""Components, and the conversions between state and section probabilities."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise

from binenc.errors import InputError, located, shorten, warn
from binenc.model import nodes
from binenc.model.expression import MAX_COMPONENTS, Expression
from binenc.model.numbers import Number, NumberLike, number_text, rounded, to_integer, to_list, to_number, to_numbers
from binenc.model.variable import Variable

MAX_STATES = 10_000
SUM_TOLERANCE = Fraction(1, 10**9)


class Component(Expression):
    """An independent multi-state component.

    Give exactly one of `probabilities` (P(state 0), P(state 1), ..., or one number for P(state 1) of two),
    `sections` (the chain encoding's) and `at_least` (P(state >= 1), P(state >= 2), ...).
    `values` is each state's performance, by default 0, 1, 2, ...
    """

    __slots__ = ("_sections", "_variable", "probabilities")
    probabilities: tuple[Fraction, ...]
    _variable: Variable
    _sections: tuple[Fraction, ...] | None

    def __init__(
        self,
        name: str,
        probabilities: NumberLike | Iterable[NumberLike] | None = None,
        *,
        sections: Iterable[NumberLike] | None = None,
        at_least: Iterable[NumberLike] | None = None,
        values: Iterable[NumberLike] | None = None,
        normalize: bool = False,
    ) -> None:
        name = clean_name(name)
        with located(f"component '{shorten(name)}'"):
            if sum(form is not None for form in (probabilities, sections, at_least)) != 1:
                raise InputError("needs exactly one of probabilities, sections and at_least", "Give one of them.")
            typed_sections = None if sections is None else _probabilities(sections)
            if typed_sections is not None:
                states = states_from_sections(typed_sections)
            elif at_least is not None:
                states = _from_tails(_probabilities(at_least))
            else:
                states = state_probabilities(name, probabilities, normalize)
            self._fill(Variable(name, _values(values, len(states))), states, typed_sections)

    def _fill(self, variable: Variable, states: tuple[Fraction, ...], sections: tuple[Fraction, ...] | None) -> None:
        Expression.__init__(self, nodes.value(variable))
        object.__setattr__(self, "_variable", variable)
        object.__setattr__(self, "probabilities", states)
        object.__setattr__(self, "_sections", sections)

    @property
    def name(self) -> str:
        return self._variable.name

    @property
    def values(self) -> tuple[Number, ...]:
        return self._variable.values

    @property
    def sections(self) -> tuple[Fraction, ...]:
        """Each section's probability of working. One that cannot be reached gets 0, unless it was given."""
        return sections_from_states(self.probabilities) if self._sections is None else self._sections

    def section(self, j: int) -> Expression:
        """The condition that section j (from 1) of the chain encoding works."""
        return Expression(section_node(self._variable, j))

    def copies(self, count: int) -> tuple[Component, ...]:
        """`count` independent components like this one, named NAME1, NAME2, ..."""
        with located(f"component '{shorten(self.name)}': count"):
            count = to_integer(count, 1, MAX_COMPONENTS)
        members = tuple(Component.__new__(Component) for _ in range(count))
        for number, member in enumerate(members, 1):
            member._fill(Variable(f"{self.name}{number}", self.values), self.probabilities, self._sections)
        return members

    def __repr__(self) -> str:
        shown = [[number_text(x) for x in row] for row in (self.probabilities, self.values)]
        return f"Component({self.name!r}, {shown[0]}, values={shown[1]})"


def section_node(variable: Variable, j: Number) -> nodes.Node:
    if not isinstance(j, int) or not 1 <= j < variable.states:
        raise InputError(
            f"'{variable.name}' has no section {number_text(j)}", f"Its sections are 1 to {variable.states - 1}."
        )
    # The only section of a two-state component is the component itself.
    return nodes.literal(variable if variable.states == 2 else variable.section(j), 0b10)


def clean_name(name: object) -> str:
    """Names are compared in one Unicode form, since editors disagree on how to store accents."""
    if not isinstance(name, str) or not name.strip():
        raise InputError("a name is empty or is not text", "Give a name.")
    if "`" in name or (not name.isprintable() and any(unicodedata.category(c) in ("Cc", "Cs") for c in name)):
        raise InputError(f"the name {shorten(ascii(name))} holds a backtick or a control character", "Remove it.")
    return unicodedata.normalize("NFC", name.strip())


def states_from_sections(sections: Sequence[Fraction]) -> tuple[Fraction, ...]:
    """The direct conversion: P(X = j) = p_1 ... p_j (1 - p_(j+1))."""
    tails = list(accumulate(sections, lambda tail, p: tail * p, initial=Fraction(1)))
    return tuple(tail * (1 - p) for tail, p in zip(tails, (*sections, Fraction(0)), strict=True))


def sections_from_states(probabilities: Sequence[Fraction]) -> tuple[Fraction, ...]:
    """The inverse conversion: p_j = P(X >= j) / P(X >= j - 1)."""
    tails = list(accumulate(reversed(probabilities)))[::-1]
    return tuple(upper / lower if lower else Fraction(0) for lower, upper in pairwise(tails))


def state_probabilities(name: str, raw: object, normalize: bool = False) -> tuple[Fraction, ...]:
    """Checked state probabilities that sum to exactly 1."""
    if isinstance(raw, str) or not isinstance(raw, Iterable):
        (p,) = _probabilities([raw])
        return 1 - p, p
    states = _probabilities(raw, bounded=False)
    total = sum(states[1:], states[0])
    if total == 1:
        return states
    if abs(total - 1) > SUM_TOLERANCE:
        shown = f"{rounded(total, 12):g}"
        if not (normalize and total):
            remedy = "Correct them, or pass --normalize to rescale them." if total else "Correct them."
            raise InputError(f"its probabilities sum to {shown}, not 1", remedy)
        warn(f"the probabilities of '{name}' summed to {shown} and were rescaled")
    return tuple(p / total for p in states)


def _probabilities(raw: object, bounded: bool = True) -> tuple[Fraction, ...]:
    entries = to_list(raw)
    if not 1 <= len(entries) <= MAX_STATES:
        raise InputError(f"has {len(entries)} probabilities", f"Give from 1 to {MAX_STATES}.")
    numbers = tuple(p if isinstance(p, Fraction) else Fraction(p) for p in map(to_number, entries))
    for p in numbers:
        if p.numerator < 0 or (bounded and p > 1):
            fault = "negative" if p < 0 else "above 1"
            raise InputError(f"the probability {shorten(number_text(p))} is {fault}", "Give a number from 0 to 1.")
    return numbers


def _from_tails(tails: Sequence[Fraction]) -> tuple[Fraction, ...]:
    states = tuple(lower - upper for lower, upper in pairwise((Fraction(1), *tails, Fraction(0))))
    if min(states) < 0:
        raise InputError("at_least increases", "List P(state >= 1), P(state >= 2), ..., each at most the one before.")
    return states


def _values(raw: object, states: int) -> tuple[Number, ...]:
    if raw is None:
        return tuple(range(states))
    with located("values"):
        values = to_numbers(raw)
    if len(values) != states:
        raise InputError(f"has {states} states but {len(values)} values", "Give one value for each state.")
    if any(lower >= upper for lower, upper in pairwise(values)):
        raise InputError("its values do not strictly increase", "List the states from the lowest value to the highest.")
    return values
