"""Independent modules: parts that share no variable with the rest are solved apart.

A module is replaced by a stand-in variable whose states are the module's values.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from binenc.budget import checkpoint
from binenc.engine.values import ValueSets
from binenc.model import nodes
from binenc.model.nodes import Node
from binenc.model.variable import Variable
from binenc.model.walk import fold, postorder

Modules: TypeAlias = dict[Variable, Node]  # inner modules first

_ASSOCIATIVE = ("and", "or", "xor", "sum", "min", "max")
_IDEMPOTENT = ("and", "or", "min", "max")
_MAX_STATES = 256
_ROUNDS = 4


def coalesce(roots: Sequence[Node]) -> list[Node]:
    """Merge a gate into its only parent when both are the same operation."""
    order = list(postorder(roots))
    uses = Counter([*roots, *(arg for node in order for arg in node.args)])
    merged = {
        arg for node in order if node.op in _ASSOCIATIVE for arg in node.args if arg.op == node.op and uses[arg] == 1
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
    if node.op in _IDEMPOTENT:
        operands = list(dict.fromkeys(operands))
        if len(operands) == 1:
            return operands[0]
    return node if tuple(operands) == node.args else nodes.make(node.op, operands, node.data)


def decompose(roots: Sequence[Node]) -> tuple[list[Node], Modules]:
    """The roots over stand-in variables, and what each stands for."""
    current = list(roots)
    for _ in range(_ROUNDS):
        checkpoint()
        grouped = _group(current)
        if grouped == current:
            break
        current = grouped
    independent = _independent(current)
    values = ValueSets(_MAX_STATES)
    worthwhile = set()
    for parent in postorder(current):
        # A lone numeric operand stays in place, where only the thresholds that are needed get built.
        mixes = parent.op in ("sum", "min", "max", "product") and sum(a.op != "const" for a in parent.args) > 1
        for arg in parent.args:
            eligible = arg.args and arg in independent and arg.op not in ("not", "levels")
            if eligible and (arg.is_condition or (mixes and len(values.find(arg) or ()) > 1)):
                worthwhile.add(arg)
    modules: Modules = {}

    def replace(node: Node, operands: list[Node]) -> Node:
        body = _rebuild(node, operands)
        if node not in worthwhile:
            return body
        stand_in = Variable(f"`{len(modules)}", tuple(values[node]))  # no component's name has a backtick
        modules[stand_in] = body
        return nodes.value(stand_in)

    return fold(current, replace), modules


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
        elif node.op != "const":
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
        if gates[0].op in ("and", "or") and all(gate.op == gates[0].op for gate in gates):
            companions.setdefault(tuple(gates), []).append(arg)
    group_of = {
        member: members
        for gates, members in companions.items()
        if len(members) > 1 and any(len(gate.args) > len(members) for gate in gates)
        for member in members
    }
    new: dict[Node, Node] = {}
    joined: dict[Node, Node] = {}

    def join(op: nodes.Op, members: list[Node]) -> Node:
        if members[0] not in joined:
            joined[members[0]] = nodes.make(op, (new[member] for member in members))
        return joined[members[0]]

    def regroup(node: Node, _: list[Node]) -> Node:
        return _rebuild(node, [join(node.op, group_of[arg]) if arg in group_of else new[arg] for arg in node.args])

    return fold(roots, regroup, new) if group_of else list(roots)
