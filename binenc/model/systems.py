"""The kinds of system. Each checks itself against the components and gives S as an expression."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import prod
from typing import NamedTuple

from binenc.errors import InputError, located, shorten, warn
from binenc.model import nodes
from binenc.model.component import Component
from binenc.model.expression import Expression, Operand, to_expression, to_node
from binenc.model.nodes import Node
from binenc.model.numbers import Number, NumberLike, number_text, rounded, to_list, to_numbers
from binenc.model.variable import Variable


class System(ABC):
    """How the system's value S follows from the components."""

    @abstractmethod
    def _lower(self, variables: Sequence[Variable], define: Mapping[str, Node]) -> Node:
        """S as an expression over these components, given the model's definitions."""

    @abstractmethod
    def _definition(self) -> str:
        """One sentence for reports that says what S is."""

    @abstractmethod
    def _keys(self) -> dict[str, object]:
        """Its table in a model file, as it was called."""

    def _expressions(self) -> Iterable[Expression]:
        """The expressions and components that it was given."""
        return ()


class Subsystem(NamedTuple):
    """A system together with what it ranges over, which is all that its value depends on."""

    system: System
    components: Sequence[Component]
    define: Mapping[str, Expression]

    def lower(self) -> Node:
        variables = [component._variable for component in self.components]
        return self.system._lower(variables, {name: to_node(entry) for name, entry in self.define.items()})


@dataclass(frozen=True, eq=False)
class Structure(System):
    """S is an expression's value."""

    expression: Expression

    def _lower(self, variables: Sequence[Variable], define: Mapping[str, Node]) -> Node:
        return to_node(self.expression)

    def _definition(self) -> str:
        text = self.expression._text
        return f"S = {shorten(text, 200)}" if text else "S is the value of the model's expression."

    def _keys(self) -> dict[str, object]:
        return {"kind": "expression", "expression": self.expression}

    def _expressions(self) -> Iterable[Expression]:
        return (self.expression,)


@dataclass(frozen=True, eq=False)
class FaultTree(Structure):
    """S is 1 when the top event occurs. A basic event's state 1 means that it occurs."""

    top: str

    def _definition(self) -> str:
        return f"Fault tree: S = 1 means that the top event '{self.top}' occurs."

    def _keys(self) -> dict[str, object]:
        return {"kind": "fault-tree", "top": self.expression}


@dataclass(frozen=True, eq=False, init=False)
class Levels(System):
    """S is how many conditions hold before the first that does not."""

    conditions: tuple[Expression, ...]

    def __init__(self, conditions: Iterable[Operand]) -> None:
        object.__setattr__(self, "conditions", tuple(map(to_expression, conditions)))
        if not self.conditions:
            raise InputError("the list is empty", "Give one condition for each level above 0.", place="levels")

    def _lower(self, variables: Sequence[Variable], define: Mapping[str, Node]) -> Node:
        conditions = (nodes.condition(to_node(condition)) for condition in self.conditions)
        return nodes.make("levels", accumulate(conditions, lambda a, b: nodes.and_((a, b))))

    def _definition(self) -> str:
        listed = "; ".join(condition._text for condition in self.conditions if condition._text)
        ending = f": {shorten(listed, 200)}." if listed else "."
        return f"S is how many conditions hold before the first that does not{ending}"

    def _keys(self) -> dict[str, object]:
        return {"kind": "levels", "levels": self.conditions}

    def _expressions(self) -> Iterable[Expression]:
        return self.conditions


@dataclass(frozen=True, init=False)
class _Vectors(System):
    vectors: tuple[tuple[Number, ...], ...]

    def __init__(self, vectors: Iterable[Iterable[NumberLike]]) -> None:
        with located(type(self).__name__.lower()):
            object.__setattr__(self, "vectors", to_vectors(vectors))

    def _keys(self) -> dict[str, object]:
        kind = type(self).__name__.lower()
        return {"kind": kind, kind: self.vectors}

    def _union(self, variables: Sequence[Variable], relation: str) -> Node:
        with located(type(self).__name__.lower()):
            check_lengths(self.vectors, variables)
        literals = []
        for i, variable in enumerate(variables):
            bounds = {vector[i] for vector in self.vectors}
            if strays := sorted(bounds - {0, *variable.values}):
                _warn_of_stray(variable, relation, strays[0])
            literals.append({b: nodes.compare(relation, nodes.value(variable), nodes.const(b)) for b in bounds})
        return nodes.or_(nodes.and_(map(dict.__getitem__, literals, vector)) for vector in self.vectors)


def _warn_of_stray(variable: Variable, relation: str, bound: Number) -> None:
    reading = f"{variable.name} {relation} {number_text(bound)}"
    if bound < 0 <= variable.values[0]:
        truth = "always" if relation == ">=" else "never"
        warn(
            f"a vector's negative entry is read as {reading}, which {truth} holds. "
            f"For a complemented component, use an expression such as ~{variable.name}"
        )
    else:
        warn(f"a vector gives '{variable.name}' the bound {number_text(bound)}, which is not a value of it")


class Paths(_Vectors):
    """S is 1 when the components are at or above some vector of values."""

    def _lower(self, variables: Sequence[Variable], define: Mapping[str, Node]) -> Node:
        return self._union(variables, ">=")

    def _definition(self) -> str:
        return f"S = 1 when the components are at or above one of {len(self.vectors)} path vectors, else 0."


class Cuts(_Vectors):
    """S is 0 when the components are at or below some vector of values."""

    def _lower(self, variables: Sequence[Variable], define: Mapping[str, Node]) -> Node:
        return nodes.not_(self._union(variables, "<="))

    def _definition(self) -> str:
        return f"S = 0 when the components are at or below one of {len(self.vectors)} cut vectors, else 1."


@dataclass(frozen=True, init=False)
class Table(System):
    """S is read from a truth vector over all state combinations; the first component varies slowest."""

    entries: tuple[Number, ...]

    def __init__(self, entries: Iterable[NumberLike]) -> None:
        with located("table"):
            object.__setattr__(self, "entries", to_numbers(entries))

    def _lower(self, variables: Sequence[Variable], define: Mapping[str, Node]) -> Node:
        size = prod(variable.states for variable in variables)
        if len(self.entries) != size:
            raise InputError(
                f"has {len(self.entries)} entries, but the components have {rounded(size, 15):g} state combinations",
                "Give one entry for each, with the first component varying slowest.",
                place="table",
            )
        row = [nodes.const(entry) for entry in self.entries]
        for variable in reversed(variables):
            m = variable.states
            merged = row[m - 1 :: m]
            for state in reversed(range(m - 1)):
                above = nodes.state_at_least(variable, state + 1)
                merged = [nodes.if_(above, high, low) for high, low in zip(merged, row[state::m], strict=True)]
            row = merged
        return row[0]

    def _definition(self) -> str:
        return "S is read from a truth vector in which the first component varies slowest."

    def _keys(self) -> dict[str, object]:
        return {"kind": "table", "table": self.entries}


def to_vectors(raw: object) -> tuple[tuple[Number, ...], ...]:
    vectors = []
    for number, vector in enumerate(to_list(raw, ordered=False), 1):
        with located(f"vector {number}"):
            vectors.append(to_numbers(vector))
    return tuple(vectors)


def check_lengths(vectors: Iterable[Sequence[Number]], variables: Sequence[Variable]) -> None:
    for number, vector in enumerate(vectors, 1):
        if len(vector) != len(variables):
            raise InputError(
                f"vector {number} has {len(vector)} entries, but there are {len(variables)} components",
                "Give one value for each component, in their order.",
            )
