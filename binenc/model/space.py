"""The independent variables that a question ranges over.

They are the components, unless an expression speaks of sections: a section is not a function of
its component's state, so such a component gives way to its sections.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby
from math import prod

from binenc.model import nodes
from binenc.model.caching import cached_property
from binenc.model.model import Model, variables_of
from binenc.model.nodes import Node
from binenc.model.numbers import integer_weights
from binenc.model.variable import Variable
from binenc.model.walk import substitute, support

Weights = dict[Variable, tuple[int, ...]]  # whole numbers in proportion to the states' probabilities


@dataclass(frozen=True, eq=False)
class Space:
    model: Model
    split: frozenset[Variable]  # the components that give way to their sections
    replaced: Mapping[Variable, tuple[Fraction, ...]] = field(default_factory=dict)  # in place of the model's

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        found: list[Variable] = []
        for variable in variables_of(self.model):
            found += variable.sections() if variable in self.split else [variable]
        return tuple(found)

    @cached_property
    def probabilities(self) -> dict[Variable, tuple[Fraction, ...]]:
        """Read only when asked for, since questions about structure need none."""
        found: dict[Variable, tuple[Fraction, ...]] = {}
        for component in self.model.components:
            variable = component._variable
            if variable in self.split:
                found.update(zip(variable.sections(), ((1 - p, p) for p in component.sections), strict=True))
            else:
                found[variable] = component.probabilities
        return found | dict(self.replaced)

    @property
    def size(self) -> int:
        return prod(variable.states for variable in self.variables)

    def weights(self) -> Weights:
        return self._weights

    @cached_property
    def _weights(self) -> Weights:
        converted: dict[int, tuple[int, ...]] = {}  # copies of a component share one tuple
        for p in self.probabilities.values():
            if id(p) not in converted:
                converted[id(p)] = integer_weights(p)
        return {variable: converted[id(p)] for variable, p in self.probabilities.items()}

    def unit_weights(self) -> Weights:
        """Weights under which a total counts vectors."""
        return {variable: (1,) * variable.states for variable in self.variables}

    def chain_weights(self, works: int, fails: int) -> Weights:
        """The direct conversion when all sections are alike. With 1 and 1, a total counts chain codes."""
        by_size = {
            m: (*(works**j * fails * (works + fails) ** (m - 2 - j) for j in range(m - 1)), works ** (m - 1))
            for m in {variable.states for variable in self.variables}
        }
        return {variable: by_size[variable.states] for variable in self.variables}

    def express(self, roots: Sequence[Node]) -> list[Node]:
        """The expressions over this space's variables alone."""
        if not self.split:
            return list(roots)
        return substitute(roots, lambda leaf: _over_sections(leaf) if leaf.variable in self.split else leaf)


def space_for(model: Model, roots: Iterable[Node] = (), *, sections: bool = False) -> Space:
    """The space in which `roots` have a meaning. `sections` asks for every component to be split."""
    if sections:
        split = frozenset(c._variable for c in model.components if len(c.values) > 2)
    else:
        split = frozenset(variable.parent for variable in support(roots) if variable.parent)
    return Space(model, split)


def total(weights: Weights) -> int:
    """The weight of the whole space."""
    return prod(map(sum, weights.values()))


def canonical(roots: Sequence[Node]) -> list[Node]:
    """The expressions at each state's first chain code, where section j works just when the state is j or above."""

    def replace(leaf: Node) -> Node:
        if not leaf.variable or not (parent := leaf.variable.parent):
            return leaf
        works = nodes.state_at_least(parent, parent.sections().index(leaf.variable) + 1)
        return works if leaf.data[1] == 0b10 else nodes.not_(works)

    return substitute(roots, replace)


def _over_sections(leaf: Node) -> Node:
    assert leaf.variable
    works = [nodes.literal(section, 0b10) for section in leaf.variable.sections()]
    if leaf.op == "value":
        result = nodes.const(leaf.variable.values[-1])
        for section, lower in reversed(list(zip(works, leaf.variable.values, strict=False))):
            result = nodes.if_(section, result, nodes.const(lower))
        return result
    products = []
    for chosen, run in groupby(range(leaf.variable.states), lambda state: leaf.data[1] >> state & 1):
        if chosen:
            states = list(run)
            first, last = states[0], states[-1]
            stops = nodes.not_(nodes.and_(works[first : last + 1])) if last < len(works) else nodes.TRUE
            products.append(nodes.and_([*works[:first], stops]))
    return nodes.or_(products)
