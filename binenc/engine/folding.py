"""Folding away the states that have probability 0, when only a probability is wanted."""

from collections.abc import Mapping, Sequence

from binenc.budget import checkpoint
from binenc.engine.bdd.compiler import check_divisors
from binenc.engine.operations import FactCache, operation_of
from binenc.engine.points import evaluate_one
from binenc.model import nodes
from binenc.model.nodes import Node, mask_of, states_in
from binenc.model.space import Space
from binenc.model.variable import Variable
from binenc.model.walk import fold, postorder


def fold_certain(space: Space, roots: Sequence[Node]) -> list[Node]:
    """Simpler expressions that equal the roots with probability 1. They are the roots if nothing can be folded.

    They differ at impossible vectors, so they do not serve for cut sets, importance or the list of levels.
    """
    possible = {v: mask_of(p > 0 for p in ps) for v, ps in space.probabilities.items() if not all(ps)}
    if not possible:
        return list(roots)
    check_divisors(space, roots)  # whether a model is valid must not depend on its probabilities
    expressed = space.express(roots)
    for leaf in postorder(expressed):
        # The value of a variable that can still vary is built best as it is.
        if leaf.variable and not leaf.is_condition and possible.get(leaf.variable, 0).bit_count() > 1:
            del possible[leaf.variable]
    facts = FactCache()

    def visit(node: Node, operands: list[Node]) -> Node:
        if not operands:
            return restricted(node, possible)
        if tuple(operands) == node.args:
            return node
        checkpoint()
        simpler = operation_of(node).simplify(node, operands, facts)
        if simpler.args and all(operand.is_constant for operand in simpler.args):
            return nodes.const(evaluate_one([simpler], {})[0])
        low, high, _ = facts.bounds(simpler)
        return nodes.const(low) if low == high else simpler

    folded = fold(expressed, visit)
    return list(roots) if folded == expressed else folded


def restricted(leaf: Node, allowed: Mapping[Variable, int]) -> Node:
    """A leaf in which each excluded state copies an allowed neighbour, so that monotonicity lasts."""
    variable = leaf.variable
    if variable is None or variable not in allowed:
        return leaf
    lowest, *higher = states_in(allowed[variable])
    values = nodes.leaf_values(leaf)
    if leaf.is_condition:
        copied, holds = values[lowest], []
        for state, value in enumerate(values):
            if allowed[variable] >> state & 1:
                copied = value
            holds.append(bool(copied))
        return nodes.literal(variable, mask_of(holds))
    result = nodes.const(values[lowest])
    for state in higher:
        result = nodes.if_(nodes.state_at_least(variable, state), nodes.const(values[state]), result)
    return result
