"""A model: components, named expressions and a system."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple

from binenc.errors import InputError, located
from binenc.model.component import Component, clean_name
from binenc.model.expression import MAX_COMPONENTS, Expression, to_node
from binenc.model.nodes import Node
from binenc.model.numbers import describe
from binenc.model.systems import Structure, System
from binenc.model.variable import Variable
from binenc.model.walk import support


class Origin(NamedTuple):
    """The files that a model was read from, and the arguments that would read it again."""

    files: Mapping[str, bytes]
    arguments: tuple[str, ...]


@dataclass(frozen=True, eq=False, init=False)
class Model:
    """Independent components, in the order of every vector, and the system that they make.

    `define` and `groups` give names that events and claims may use.
    """

    name: str
    components: tuple[Component, ...] = field(repr=False)
    system: System = field(repr=False)
    define: Mapping[str, Expression] = field(repr=False)
    groups: Mapping[str, tuple[Component, ...]] = field(repr=False)
    S: Expression = field(repr=False)
    _origin: Origin | None = field(default=None, repr=False)

    def __init__(
        self,
        components: Iterable[Component],
        system: System | Expression,
        *,
        name: str = "",
        define: Mapping[str, Expression] | None = None,
        groups: Mapping[str, Sequence[Component]] | None = None,
    ) -> None:
        parts = tuple(components)
        for part in parts:
            if not isinstance(part, Component):
                raise InputError(
                    f"expected a component, not {describe(part)}", "Unpack a group, as in [*pumps, valve]."
                )
        if not isinstance(system, System | Expression):
            raise InputError(
                f"expected a system, not {describe(system)}",
                "Pass an expression of the components, or a system such as KOutOfN. from_dict reads text.",
            )
        if not 1 <= len(parts) <= MAX_COMPONENTS:
            raise InputError(f"the model has {len(parts)} components", f"Give from 1 to {MAX_COMPONENTS}.")
        check_names([*(part.name for part in parts), *(groups or ()), *(define or ())])
        system = Structure(system) if isinstance(system, Expression) else system
        with located("system"):
            root = system._lower([part._variable for part in parts])
        vars(self).update(
            name=name,
            components=parts,
            system=system,
            define=MappingProxyType(dict(define or {})),
            groups=MappingProxyType({key: tuple(members) for key, members in (groups or {}).items()}),
            S=Expression(root),
        )
        check_known(self, [root, *map(to_node, self.define.values())])

    @property
    def definition(self) -> str:
        """What S is, in words."""
        return self.system._definition()

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.components, self.system, self.name, dict(self.define), dict(self.groups))


def _restore(components: Any, system: System, name: str, define: Any, groups: Any) -> Model:
    return Model(components, system, name=name, define=define, groups=groups)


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


def check_known(model: Model, roots: Sequence[Node]) -> None:
    known = set(variables_of(model))
    for variable in support(roots):
        if (variable.parent or variable) not in known:
            raise InputError(f"'{variable.name}' is not a component of this model", "Add it to the components.")
