"""The Boolean quotient f/t: f with the term t forced true."""

from collections.abc import Mapping
from fractions import Fraction
from typing import TypeAlias

from binenc.engine.folding import restricted
from binenc.errors import InputError
from binenc.model.nodes import Node, states_in
from binenc.model.space import Space
from binenc.model.variable import Variable
from binenc.model.walk import substitute
from binenc.symbolic.terms import as_product

Probabilities: TypeAlias = dict[Variable, tuple[Fraction, ...]]


def term_constraints(space: Space, term: Node) -> Mapping[Variable, int]:
    constraints = as_product(*space.express([term]))
    if constraints is None or not all(constraints.values()):
        raise InputError(
            "a quotient needs one possible term, a product of conditions on single components or sections",
            'Write one such as "X1{>=1} X2{0}" or "X1[1] ~X2[1]".',
            place="given",
        )
    return constraints


def quotient(root: Node, constraints: Mapping[Variable, int]) -> Node:
    """Outside the term the quotient is free. Each excluded state copies an allowed neighbour, so monotonicity lasts."""
    return substitute([root], lambda leaf: restricted(leaf, constraints))[0]


def conditioned(probabilities: Probabilities, constraints: Mapping[Variable, int]) -> Probabilities:
    """The probabilities given the term."""
    replaced = {}
    for variable, states in constraints.items():
        allowed = states_in(states)
        # A single state is certain given the term, even if it is impossible without it.
        masses = {allowed[0]: Fraction(1)} if len(allowed) == 1 else {s: probabilities[variable][s] for s in allowed}
        if not (whole := sum(masses.values())):
            raise InputError("the condition has probability 0", "Condition on a term that can happen.", place="given")
        replaced[variable] = tuple(masses.get(state, Fraction(0)) / whole for state in range(variable.states))
    return probabilities | replaced
