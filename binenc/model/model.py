"""A model: components, named expressions and a system."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple

from binenc.errors import InputError, located, shorten, warn
from binenc.model.component import Component, alike, at_time, clean_name
from binenc.model.demand import Demand
from binenc.model.expression import MAX_COMPONENTS, Call, Expression, to_expression, to_node
from binenc.model.group import Group
from binenc.model.laws import STEADY, Law, Time, to_time
from binenc.model.numbers import MAX_EXPONENT, NumberLike, describe, number_text
from binenc.model.systems import FaultTree, Structure, Subsystem, System, Table
from binenc.model.variable import Variable
from binenc.model.walk import support


class Origin(NamedTuple):
    """The files that a model was read from, and the arguments that would read it again."""

    files: Mapping[str, bytes]
    arguments: tuple[str, ...]


class Typed(NamedTuple):
    """A model file's own text, and which of its keys were supplied from elsewhere."""

    text: str
    normalize: bool
    supplied: frozenset[str]


@dataclass(frozen=True, eq=False, init=False)
class Model:
    """Independent components, in the order of every vector, and the system that they make.

    `define` and `groups` give names that events and claims may use. `time` is when components that age or are
    repaired are looked at: a number, or "steady" for the long run. `demand` is the load that `adequacy` meets.
    """

    name: str
    components: Group[Component] = field(repr=False)
    system: System = field(repr=False)
    define: Mapping[str, Expression] = field(repr=False)
    groups: Mapping[str, Group[Component]] = field(repr=False)
    S: Expression = field(repr=False)
    time: Time | None = field(repr=False)
    demand: Demand | None = field(repr=False)
    _origin: Origin | None = field(default=None, repr=False)
    _typed: Typed | None = field(default=None, repr=False)
    _claims: tuple[object, ...] = field(default=(), repr=False)  # the file's own, as typed
    _warnings: tuple[str, ...] = field(default=(), repr=False)  # about probable slips, for a verdict to repeat

    def __init__(
        self,
        components: Iterable[Component],
        system: System | Expression,
        *,
        name: str = "",
        define: Mapping[str, Expression] | None = None,
        groups: Mapping[str, Sequence[Component]] | None = None,
        time: NumberLike | None = None,
        demand: Demand | None = None,
    ) -> None:
        parts = Group(components)
        _check_parts(parts, system, demand)
        check_names([*(part.name for part in parts), *(groups or ()), *(define or ())])
        system = Structure(system) if isinstance(system, Expression) else system
        named = {clean_name(key): to_expression(entry) for key, entry in (define or {}).items()}
        with located("system"):
            subsystem = Subsystem(system, parts, named)
            root = subsystem.lower()
        vars(self).update(
            name=name,
            components=parts,
            system=system,
            define=MappingProxyType(named),
            groups=MappingProxyType(_checked_groups(parts, groups or {})),
            S=Expression(root, Call("system", (), subsystem)),
            demand=demand,
        )
        check_known(self, [self.S, *named.values()])
        self._set_time(time)
        _warn_of_turned_states(parts, system)

    def _timed_laws(self) -> set[Law]:
        return {law for part in self.components if (law := part._law) is not None and law.timed}

    def _set_time(self, raw: NumberLike | None) -> None:
        laws = self._timed_laws()
        if raw is not None:
            with located("time"):
                time: Time | None = to_time(raw)
        else:
            time = STEADY if laws and all(law.repaired for law in laws) else None
        vars(self).update(time=time)
        if laws:
            parts = at_time(self.components, time)
            named = {part.name: part for part in parts}
            groups = {key: Group(named[member.name] for member in group) for key, group in self.groups.items()}
            vars(self).update(components=parts, groups=MappingProxyType(groups))

    def at(self, time: NumberLike) -> Model:
        """The same model at another time, or at "steady" for the long run."""
        other = copy.copy(self)
        other._set_time(time)
        return supplying(other, "time")

    @property
    def definition(self) -> str:
        """What S is, in words, and when."""
        what, when = self.system._definition(), self._when()
        return f"{what.removesuffix('.')}. {when}" if when else what

    def _when(self) -> str:
        laws = self._timed_laws()
        if not laws or self.time is None:
            return ""
        when = "in the long run" if isinstance(self.time, str) else f"at time {shorten(number_text(self.time))}"
        rounded = [law for law in laws if not law.exact_at(self.time)]
        rounding = ", where their probabilities are irrational and so are rounded" if rounded else ""
        if any(law.states == 2 and 0 in law.at(self.time) for law in rounded):
            rounding += f". One that is below 1e-{MAX_EXPONENT} counts as 0"
        return f"The components are taken {when}{rounding}."

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"define": dict(self.define), "groups": dict(self.groups)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, define=MappingProxyType(state["define"]), groups=MappingProxyType(state["groups"]))


def supplying(model: Model, key: str) -> Model:
    """Note that one of a model file's keys no longer comes from its text."""
    if model._typed is not None:
        vars(model).update(_typed=model._typed._replace(supplied=model._typed.supplied | {key}))
    return model


def with_demand(model: Model, demand: Demand) -> Model:
    other = copy.copy(model)
    vars(other).update(demand=demand)
    return supplying(other, "demand")


def with_components(model: Model, parts: Sequence[Component]) -> Model:
    """The same system over components that have the same names and values, but other probabilities."""
    other = copy.copy(model)
    named = {part.name: part for part in parts}
    groups = {key: Group(named[member.name] for member in group) for key, group in model.groups.items()}
    vars(other).update(components=Group(parts), groups=MappingProxyType(groups))
    other._set_time(model.time)
    return supplying(other, "components")


def _check_parts(parts: Sequence[object], system: object, demand: object) -> None:
    for part in parts:
        if not isinstance(part, Component):
            raise InputError(f"expected a component, not {describe(part)}", "Unpack a group, as in [*pumps, valve].")
    if not isinstance(system, System | Expression):
        raise InputError(
            f"expected a system, not {describe(system)}",
            "Pass an expression of the components, or a system such as KOutOfN. from_dict reads text.",
        )
    if not 1 <= len(parts) <= MAX_COMPONENTS:
        raise InputError(f"the model has {len(parts)} components", f"Give from 1 to {MAX_COMPONENTS}.")
    if demand is not None and not isinstance(demand, Demand):
        raise InputError(f"expected a Demand, not {describe(demand)}", "Pass binenc.Demand(values, durations).")


def _warn_of_turned_states(parts: Sequence[Component], system: System) -> None:
    if isinstance(system, FaultTree):
        for part in parts:
            if part._law is not None and part._law.values is None and "values" not in part._chances.typed:
                warn(
                    f"'{part.name}' is 1 while it works, but in a fault tree 1 means a failure. "
                    "To make it the event that the component has failed, add values = [1, 0]"
                )
                return
    if isinstance(system, Table):
        for part in parts:
            if list(part._state_of) != sorted(part._state_of) and part._law is None:
                warn(f"the table is read with the states of '{part.name}' in the order of their values, not as listed")
                return


def _checked_groups(parts: Sequence[Component], groups: Mapping[str, object]) -> dict[str, Group[Component]]:
    listed = {part.name: part for part in parts}
    checked = {}
    for name, raw in groups.items():
        with located(f"group '{shorten(name)}'"):
            members = list(raw) if isinstance(raw, Iterable) and not isinstance(raw, str) else []
            if not members or not all(isinstance(member, Component) for member in members):
                raise InputError("is not a list of components", "Give one or more of the model's components.")
            for member in members:
                _check_listed(member, listed)
            if len({member.name for member in members}) < len(members):
                raise InputError("has a component twice", "List each member once.")
        checked[clean_name(name)] = Group(listed[member.name] for member in members)
    return checked


def _check_listed(component: Component, listed: Mapping[str, Component]) -> None:
    if component.name not in listed:
        raise InputError(f"'{component.name}' is not a component of this model", "Add it to the components.")
    if component is not listed[component.name] and not alike(component, listed[component.name]):
        raise InputError(
            f"two different components are called '{component.name}'",
            "Use the one that the model lists, or give each a name of its own.",
        )


def check_model(model: object) -> None:
    if not isinstance(model, Model):
        raise InputError(f"expected a model, not {describe(model)}", "Read a file with binenc.load first.")


def variables_of(model: Model) -> tuple[Variable, ...]:
    return tuple(component._variable for component in model.components)


def check_names(names: Iterable[str]) -> None:
    seen: set[str] = set()
    for name in map(clean_name, names):
        if name == "S":
            raise InputError("the name 'S' is reserved for the system's value", "Choose another name.")
        if name in seen:
            raise InputError(
                f"the name '{name}' is used twice",
                "Components, groups, their members (G1, G2, ...) and definitions each need a name of their own.",
            )
        seen.add(name)


def check_known(model: Model, expressions: Sequence[Expression]) -> None:
    """Every component in the expressions must be the model's own. In typed text, a name is only a name."""
    listed = {component.name: component for component in model.components}
    seen: set[int] = set()
    stack = list(expressions)
    while stack:
        if id(expression := stack.pop()) in seen:
            continue
        seen.add(id(expression))
        if isinstance(expression, Component):
            _check_listed(expression, listed)
        elif expression._call.name == "system":
            stack += expression._call.detail.system._expressions()
        else:
            stack += expression._call.operands
    known = set(variables_of(model))
    for variable in support(map(to_node, expressions)):
        if (variable.parent or variable) not in known:
            raise InputError(f"'{variable.name}' is not a component of this model", "Add it to the components.")
