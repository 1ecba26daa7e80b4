"""Independent modules: parts that share no variable with the rest are solved apart.

A module is replaced by a stand-in variable, with a state for each value that the module might take.
A state that it never takes gets probability 0, and `Diagram.possible` knows it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from binenc.budget import checkpoint
from binenc.engine.operations import FactCache, operation_of
from binenc.model import nodes
from binenc.model.nodes import Node
from binenc.model.numbers import Number, simplest
from binenc.model.variable import Variable
from binenc.model.walk import fold, postorder

Modules: TypeAlias = dict[Variable, Node]  # inner modules first

_MAX_STATES = 256
_ROUNDS = 4


def coalesce(roots: Sequence[Node]) -> list[Node]:
    """Merge a gate into its only parent when both are the same operation."""
    order = list(postorder(roots))
    uses = Counter([*roots, *(arg for node in order for arg in node.args)])
    merged = {
        arg
        for node in order
        if operation_of(node).associative
        for arg in node.args
        if operation_of(arg) is operation_of(node) and uses[arg] == 1
    }
    new: dict[Node, Node] = {}
    for node in order:
        if node in merged:
            continue
        operands, stack = [], list(node.args[::-1])
        while stack:
            if (arg := stack.pop()) in merged:
                stack += arg.args[::-1]
            else:
                operands.append(new[arg])
        new[node] = _rebuild(node, operands)
    return [new[root] for root in roots]


def _rebuild(node: Node, operands: list[Node]) -> Node:
    if operation_of(node).idempotent:
        operands = list(dict.fromkeys(operands))
        if len(operands) == 1:
            return operands[0]
    return node.with_operands(operands)


def decompose(roots: Sequence[Node]) -> tuple[list[Node], Modules]:
    """The roots over stand-in variables, and what each stands for."""
    current = list(roots)
    for _ in range(_ROUNDS):
        checkpoint()
        grouped = _group(current)
        if grouped == current:
            break
        current = grouped
    worthwhile = _worth_solving_apart(current)
    modules: Modules = {}

    def replace(node: Node, operands: list[Node]) -> Node:
        body = _rebuild(node, operands)
        if node not in worthwhile:
            return body
        stand_in = Variable(f"`{len(modules)}", worthwhile[node])  # no component's name has a backtick
        modules[stand_in] = body
        return nodes.value(stand_in)

    return fold(current, replace), modules


def _worth_solving_apart(roots: Sequence[Node]) -> dict[Node, tuple[Number, ...]]:
    """The modules, each with its values."""
    independent, facts = _independent(roots), FactCache()
    found: dict[Node, tuple[Number, ...]] = {}
    for parent in postorder(roots):
        # A lone numeric operand stays in place, where only the thresholds that are needed get built.
        mixes = operation_of(parent).mixes_values and sum(not arg.is_constant for arg in parent.args) > 1
        for arg in parent.args:
            if not (arg.args and arg in independent and operation_of(arg).can_be_module):
                continue
            if arg.is_condition:
                found[arg] = (0, 1)
            elif mixes and len(values := facts.few_values(arg, _MAX_STATES) or ()) > 1:
                found[arg] = tuple(sorted(map(simplest, values)))
    return found


def _independent(roots: Sequence[Node]) -> set[Node]:
    """The nodes below which nothing can be reached by another way, after Dutuit and Rauzy (1996)."""
    first: dict[Node | Variable, int] = {}
    last: dict[Node | Variable, int] = {}
    left: dict[Node, int] = {}
    clock = 0
    stack: list[tuple[Node | None, Iterator[Node]]] = [(None, iter(roots))]
    while stack:
        clock += 1
        node = next(stack[-1][1], None)
        if node is None:
            if (done := stack.pop()[0]) is not None:
                left[done] = clock
        elif not node.is_constant:
            last[node] = clock
            if first.setdefault(node, clock) == clock:
                stack.append((node, iter(node.args)))
                if variable := node.variable:
                    first.setdefault(variable, clock)
                    last[variable] = clock
    span: dict[Node, tuple[int, int]] = {}
    independent = set()
    for node, leaving in left.items():
        below = [(first[v], last[v])] if (v := node.variable) else [span[arg] for arg in node.args if arg in span]
        earliest = min((start for start, _ in below), default=first[node])
        latest = max((end for _, end in below), default=first[node])
        if first[node] <= earliest and latest <= leaving:
            independent.add(node)
        span[node] = min(earliest, first[node]), max(latest, last[node])
    return independent


def _group(roots: Sequence[Node]) -> list[Node]:
    """Independent operands that always appear together, under AND alone or OR alone, become one operand."""
    independent = _independent(roots) - set(roots)
    parents: dict[Node, list[Node]] = {}
    for node in postorder(roots):
        for arg in dict.fromkeys(node.args):
            if arg in independent:
                parents.setdefault(arg, []).append(node)
    companions: dict[tuple[Node, ...], list[Node]] = {}
    for arg, gates in parents.items():
        operation = operation_of(gates[0])
        if operation.is_gate and all(operation_of(gate) is operation for gate in gates):
            companions.setdefault(tuple(gates), []).append(arg)
    group_of = {
        member: members
        for gates, members in companions.items()
        if len(members) > 1 and any(len(gate.args) > len(members) for gate in gates)
        for member in members
    }
    new: dict[Node, Node] = {}
    joined: dict[Node, Node] = {}

    def join(gate: Node, members: list[Node]) -> Node:
        if members[0] not in joined:
            joined[members[0]] = gate.with_operands([new[member] for member in members])
        return joined[members[0]]

    def regroup(node: Node, _: list[Node]) -> Node:
        return _rebuild(node, [join(node, group_of[arg]) if arg in group_of else new[arg] for arg in node.args])

    return fold(roots, regroup, new) if group_of else list(roots)
