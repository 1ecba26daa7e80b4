"""What to build for one variable order: each node's operands in sequence, and the thresholds needed of it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from binenc.budget import checkpoint, node_budget, too_many_nodes
from binenc.engine.operations import FactCache, operation_of
from binenc.engine.operations.base import Needs
from binenc.model.nodes import Node
from binenc.model.numbers import Number
from binenc.model.variable import Variable
from binenc.model.walk import fold, postorder


def prepare(roots: Sequence[Node]) -> list[Node]:
    """Each operation in the form in which it is built, whatever the variable order."""
    facts = FactCache()

    def visit(node: Node, operands: list[Node]) -> Node:
        operation = operation_of(node)
        return operation.prepare(node.with_operands(operands if operation.is_gate else _nested(operands)), facts)

    return fold(roots, visit)


def _nested(operands: list[Node]) -> list[Node]:
    """Build on a neighbour: beside `a & b`, the gate `a & b & c` becomes `(a & b) & c`. Levels often come so."""
    gates = sorted((node for node in dict.fromkeys(operands) if operation_of(node).is_gate), key=lambda g: len(g.args))
    new: dict[Node, Node] = {}
    for smaller, gate in pairwise(gates):
        if smaller.op == gate.op and (shared := set(smaller.args)) < set(gate.args):
            new[gate] = gate.with_operands([new.get(smaller, smaller), *(a for a in gate.args if a not in shared)])
    return [new.get(operand, operand) for operand in operands]


def arrange(roots: Sequence[Node], place: Mapping[Variable, int]) -> list[Node]:
    """Each operation in the form that suits this variable order."""
    positions: dict[Node, int] = {}

    def first_place(node: Node, below: list[int]) -> int:
        return place[variable] if (variable := node.variable) else min(below, default=-1)

    def position(node: Node) -> int:
        if node not in positions:
            fold([node], first_place, positions)
        return positions[node]

    def visit(node: Node, operands: list[Node]) -> Node:
        checkpoint()
        return operation_of(node).arrange(node, operands, position) if operands else node

    return fold(roots, visit)


def needed_rungs(wanted: Needs, facts: FactCache) -> dict[Node, set[Number]]:
    """The thresholds to build for each node, operands first. Rungs that its bounds decide are left out."""
    needs: defaultdict[Node, set[Number]] = defaultdict(set)

    def add(more: Needs) -> None:
        for node, thresholds in more:
            low, high, _ = facts.bounds(node)
            needs[node].update([t for t in facts.round_up(node, thresholds) if low < t <= high])

    add(wanted)
    order = list(postorder(list(needs)))
    room = max(node_budget(), 1_000_000)
    for node in reversed(order):
        if needs[node] and node.args:
            checkpoint()
            room -= len(needs[node])
            if room < 0:
                raise too_many_nodes()
            add(operation_of(node).needs(node, needs[node], facts))
    return {node: needs[node] for node in order if needs[node]}
