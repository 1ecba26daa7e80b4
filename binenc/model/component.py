"""Components, and groups of them."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from binenc.errors import InputError, located, shorten
from binenc.model import nodes
from binenc.model.caching import cached_property
from binenc.model.conversions import (
    merged,
    sections_from_states,
    state_probabilities,
    states_from_sections,
    states_from_tails,
    step_probabilities,
)
from binenc.model.expression import MAX_COMPONENTS, Call, Expression
from binenc.model.group import Group
from binenc.model.laws import Law, Time, law_from_keys
from binenc.model.numbers import Number, NumberLike, number_text, to_integer, to_numbers
from binenc.model.variable import Variable

FIXED_FORMS = ("probabilities", "sections", "at_least")

_NAME = Call("name")


@dataclass(frozen=True, eq=False)
class _Chances:
    """Where a component's probabilities come from. Copies of a component share it."""

    typed: Mapping[str, Any]  # the keys as they were given, for writing the model as text
    state_of: Sequence[int]  # the state that each listed one falls in, once sorted and merged
    fixed: tuple[Fraction, ...] = ()
    sections: tuple[Fraction, ...] | None = None
    law: Law | None = None
    time: Time | None = None

    @cached_property
    def probabilities(self) -> tuple[Fraction, ...]:
        return self.fixed if self.law is None else merged(self.law.at(self.time), self.state_of)


class Component(Expression):
    """An independent multi-state component.

    Give one of `probabilities` (P(state 0), P(state 1), ..., or one number for P(state 1) of two),
    `sections` (the chain encoding's) and `at_least` (P(state >= 1), P(state >= 2), ...).
    Or say how it fails in time: `rate` or `mttf`, perhaps with `repair_rate`, `mttr` or `test_interval`; `weibull`;
    a Markov chain's `states`, `transitions` and `start`; or a `lifetime` that has `sf` and `cdf`.
    `values` is each state's performance, by default 0, 1, 2, ...
    """

    __slots__ = ("_chances", "_variable")
    _variable: Variable
    _chances: _Chances

    def __init__(
        self,
        name: str,
        probabilities: NumberLike | Iterable[NumberLike] | None = None,
        *,
        sections: Iterable[NumberLike] | None = None,
        at_least: Iterable[NumberLike] | None = None,
        values: Iterable[NumberLike] | None = None,
        normalize: bool = False,
        rate: NumberLike | None = None,
        mttf: NumberLike | None = None,
        repair_rate: NumberLike | None = None,
        mttr: NumberLike | None = None,
        test_interval: NumberLike | None = None,
        weibull: Mapping[str, NumberLike] | None = None,
        states: Mapping[str, NumberLike] | None = None,
        transitions: Iterable[Sequence[object]] | None = None,
        start: str | None = None,
        lifetime: object = None,
    ) -> None:
        keys = {
            "probabilities": probabilities, "sections": sections, "at_least": at_least, "rate": rate, "mttf": mttf,
            "repair_rate": repair_rate, "mttr": mttr, "test_interval": test_interval, "weibull": weibull,
            "states": states, "transitions": transitions, "start": start, "lifetime": lifetime, "values": values,
        }  # fmt: skip
        name = clean_name(name)
        with located(f"component '{shorten(name)}'"):
            typed = {key: _kept(entry) for key, entry in keys.items() if entry is not None}
            forms = [key for key in typed if key != "values"]
            if forms and not any(key in FIXED_FORMS for key in forms):
                levels, chances = _from_law(name, typed)
            elif len(forms) == 1:
                levels, chances = _from_fixed(name, typed, normalize)
            else:
                given = f"has {' and '.join(forms)}" if forms else "has no probabilities"
                raise InputError(
                    f"{given}, but needs exactly one of probabilities, sections and at_least, or else a lifetime",
                    "Give one of them, or a rate, mttf, weibull or states.",
                )
        self._fill(Variable(name, levels), chances)

    def _fill(self, variable: Variable, chances: _Chances) -> Component:
        Expression.__init__(self, nodes.value(variable), _NAME)
        object.__setattr__(self, "_variable", variable)
        object.__setattr__(self, "_chances", chances)
        return self

    @property
    def name(self) -> str:
        return self._variable.name

    @property
    def values(self) -> tuple[Number, ...]:
        return self._variable.values

    @property
    def probabilities(self) -> tuple[Fraction, ...]:
        """Each state's probability. For a component that changes in time, it is at its model's time."""
        if self._chances.law is None:
            return self._chances.fixed
        with located(f"component '{shorten(self.name)}'"):
            return self._chances.probabilities

    @property
    def sections(self) -> tuple[Fraction, ...]:
        """Each section's probability of working. One that cannot be reached gets 0, unless it was given."""
        return self._chances.sections or sections_from_states(self.probabilities)

    @property
    def _law(self) -> Law | None:
        return self._chances.law

    @property
    def _state_of(self) -> Sequence[int]:
        return self._chances.state_of

    def section(self, j: int) -> Expression:
        """The condition that section j (from 1) of the chain encoding works."""
        with located("section"):
            j = to_integer(j, -MAX_COMPONENTS, MAX_COMPONENTS)
        return Expression(section_node(self._variable, j), Call("section", (self,), j))

    def copies(self, count: int) -> Group[Component]:
        """`count` independent components like this one, named NAME1, NAME2, ..."""
        with located(f"component '{shorten(self.name)}': count"):
            count = to_integer(count, 1, MAX_COMPONENTS)
        members = Group(renamed(self, f"{self.name}{number}") for number in range(1, count + 1))
        assert len(members) == count  # the second reading is given only the members, and could not tell
        return members

    def __repr__(self) -> str:
        if self._law is not None:
            keys = ", ".join(f"{key}={entry!r}" for key, entry in self._chances.typed.items())
            return f"Component({self.name!r}, {keys})"
        shown = [[number_text(x) for x in row] for row in (self.probabilities, self.values)]
        return f"Component({self.name!r}, {shown[0]}, values={shown[1]})"


def renamed(component: Component, name: str) -> Component:
    """An independent copy, without reading its numbers again. The name must be clean."""
    return Component.__new__(Component)._fill(Variable(name, component.values), component._chances)


def _kept(entry: object) -> object:
    """A copy that can be read twice, and that its owner cannot change. What is malformed is left for its reader."""
    if isinstance(entry, Mapping):
        return dict(entry)
    if isinstance(entry, str | bytes | set | frozenset) or not isinstance(entry, Iterable):
        return entry
    return [list(item) if isinstance(item, list | tuple) else item for item in entry]


def _from_fixed(name: str, typed: dict[str, Any], normalize: bool) -> tuple[tuple[Number, ...], _Chances]:
    sections = None
    if "sections" in typed:
        sections = step_probabilities(typed["sections"])
        listed = states_from_sections(sections)
    elif "at_least" in typed:
        listed = states_from_tails(step_probabilities(typed["at_least"]))
    else:
        listed = state_probabilities(name, typed["probabilities"], normalize)
        if normalize:  # so that the saved model needs no flag
            typed["probabilities"] = list(listed)
    values, state_of = _sorted_values(typed.get("values"), len(listed))
    if isinstance(state_of, range):
        return values, _Chances(typed, state_of, listed, sections)
    return values, _Chances(typed, state_of, merged(listed, state_of))


def _from_law(name: str, typed: dict[str, Any]) -> tuple[tuple[Number, ...], _Chances]:
    keys = {key: entry for key, entry in typed.items() if key != "values"}
    lifetime = keys.get("lifetime")
    law = lifetime if isinstance(lifetime, Law) and len(keys) == 1 else law_from_keys(keys, name)
    if law.values is not None and "values" in typed:
        raise InputError("has both states and values", "Leave out values: each state has its own.")
    values, state_of = _sorted_values(typed.get("values", law.values), law.states)
    return values, _Chances(typed, state_of, law=law)


def _sorted_values(raw: object, states: int) -> tuple[tuple[Number, ...], Sequence[int]]:
    """The distinct values, ascending, and each listed state's place among them: a range if nothing moved."""
    if raw is None:
        return tuple(range(states)), range(states)
    with located("values"):
        listed = to_numbers(raw)
    if len(listed) != states:
        raise InputError(f"has {states} states but {len(listed)} values", "Give one value for each state.")
    values = tuple(sorted(set(listed)))
    if values == listed:
        return values, range(states)
    place = {value: state for state, value in enumerate(values)}
    return values, tuple(place[value] for value in listed)


def at_time(components: Iterable[Component], time: Time | None) -> Group[Component]:
    """The components with their laws read at `time`. Copies still share one solution."""
    solved: dict[_Chances, _Chances] = {}
    found = []
    for component in components:
        chances = component._chances
        if chances.law is not None and chances.time != time:
            if chances not in solved:
                solved[chances] = replace(chances, time=time)
            component = Component.__new__(Component)._fill(component._variable, solved[chances])
        found.append(component)
    return Group(found)


def alike(first: Component, second: Component) -> bool:
    """Whether two components of one name were given the same values and chances."""
    ours, theirs = first._chances, second._chances
    if first.values != second.values or (ours.law is None) != (theirs.law is None):
        return False
    return ours.fixed == theirs.fixed if ours.law is None else ours.law is theirs.law or ours.typed == theirs.typed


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
