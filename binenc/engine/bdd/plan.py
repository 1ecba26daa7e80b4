"""What to build for one variable order: each node's operands in sequence, and the thresholds needed of it.

A value is held as its ladder: for a threshold t, the rung "value >= t" is a BDD. A condition's only rung is at 1.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from binenc.budget import checkpoint, node_budget, too_many_nodes
from binenc.engine.values import ValueSets
from binenc.model import nodes
from binenc.model.nodes import Node
from binenc.model.numbers import Number, simplest
from binenc.model.variable import Variable
from binenc.model.walk import fold, postorder

_COMMUTATIVE = ("and", "or", "xor", "sy", "sum", "min", "max", "product")


def arrange(roots: Sequence[Node], position: Mapping[Variable, int]) -> list[Node]:
    """Sort operands from the top of the order down, so that each is joined above a finished part at little cost.

    Sums become chains of (head, rest), and comparisons have a constant on the right.
    """
    top: dict[Node, int] = {}

    def highest(node: Node) -> int:
        if node not in top:
            fold([node], lambda n, below: position[v] if (v := n.variable) else min(below, default=-1), top)
        return top[node]

    def visit(node: Node, args: list[Node]) -> Node:
        checkpoint()
        if node.op == "compare" and args[1].op != "const":
            args = [visit(nodes.make("sum", pair := [args[0], nodes.negative(args[1])]), pair), nodes.const(0)]
        if node.op in _COMMUTATIVE:
            args.sort(key=highest)
        if node.op not in ("sum", "product"):
            return nodes.make(node.op, args, node.data) if args else node
        # A head needs its whole ladder, but the last operand only some rungs: that place goes to a compound one.
        args[-2:] = sorted(args[-2:], key=lambda arg: bool(arg.args))
        chain = args.pop()
        for head in reversed(args):
            chain = nodes.make(node.op, (head, chain))
        return chain

    return fold(roots, visit)


def at_or_above(node: Node, threshold: Number) -> Number:
    """The first multiple of the node's step that reaches the threshold."""
    return simplest(-(-threshold // node.step) * node.step) if node.step else threshold


def above(node: Node, threshold: Number) -> Number:
    """A threshold that means "strictly more than this one"."""
    step = node.step or 1
    return (threshold // step + 1) * step


def quotient_rung(factor: Number, node: Node, threshold: Number) -> Number:
    """The rung of `node` that decides factor * node >= threshold. For a negative factor it is the complement."""
    bound = Fraction(threshold) / factor
    return bound if factor > 0 else above(node, bound)


def comparison_rungs(node: Node) -> tuple[Number | None, Number | None]:
    """For "operand REL constant": the rungs "at least" and "more than", or None for one that is not needed."""
    operand, bound = node.args[0], node.args[1].data
    return (
        None if node.data in (">", "<=") else bound,
        None if node.data in (">=", "<") else above(operand, bound),
    )


def needed_rungs(wanted: Iterable[tuple[Node, Iterable[Number]]], values: ValueSets) -> dict[Node, set[Number]]:
    """The thresholds to build for each node, operands first. Rungs that are plainly true or false are left out."""
    needs: defaultdict[Node, set[Number]] = defaultdict(set)

    def need(node: Node, thresholds: Iterable[Number]) -> None:
        low, high, step = node.low, node.high, node.step
        needs[node].update([-(-t // step) * step for t in thresholds if low < t <= high])

    for root, rungs in wanted:
        need(root, rungs)
    order = list(postorder(list(needs)))
    room = max(node_budget(), 1_000_000)
    for node in reversed(order):
        thresholds, args = needs[node], node.args
        if not thresholds or not args:
            continue
        checkpoint()
        if (room := room - len(thresholds)) < 0:
            raise too_many_nodes()
        if node.op in ("sum", "product"):
            head, rest = args
            need(head, values[head])
            for v in values[head]:
                if node.op == "sum":
                    need(rest, [t - v for t in thresholds])
                elif v:
                    need(rest, [quotient_rung(v, rest, t) for t in thresholds])
        elif node.op == "flow":
            for capacity in args:
                need(capacity, values[capacity])
        elif node.op == "compare":
            need(args[0], [t for t in comparison_rungs(node) if t is not None])
        elif node.op == "levels":
            for t in thresholds:
                need(args[int(t) - 1], [1])
        else:
            for i, arg in enumerate(args):
                need(arg, [1] if node.op == "if" and i == 0 else thresholds)
    return {node: needs[node] for node in order if needs[node]}
