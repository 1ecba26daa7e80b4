"""The Boolean quotient f/t: f with the term t forced true."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from binenc.engine.folding import restricted
from binenc.errors import InputError
from binenc.model.nodes import Node
from binenc.model.space import Space
from binenc.model.variable import Variable
from binenc.model.walk import substitute
from binenc.symbolic.terms import as_product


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


def conditioned(space: Space, constraints: Mapping[Variable, int]) -> Space:
    """The space with its probabilities given the term."""
    probabilities = dict(space.probabilities)
    for variable, states in constraints.items():
        kept = [p * (states >> state & 1) for state, p in enumerate(probabilities[variable])]
        if states.bit_count() == 1:
            kept = [Fraction(states >> state & 1) for state in range(variable.states)]
        if not (whole := sum(kept)):
            raise InputError("the condition has probability 0", "Condition on a term that can happen.", place="given")
        probabilities[variable] = tuple(p / whole for p in kept)
    return replace(space, probabilities=probabilities)
