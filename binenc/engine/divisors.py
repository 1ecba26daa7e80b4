"""Refusing a question that uses a value where it has none, as a quotient whose divisor is 0."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from binenc.engine.diagram import Diagram
from binenc.engine.operations import FactCache, operation_of
from binenc.engine.operations.base import Undefined
from binenc.engine.points import named_values
from binenc.engine.references import FALSE_REF
from binenc.errors import InputError, shorten
from binenc.model import nodes
from binenc.model.expression import to_node
from binenc.model.model import Model
from binenc.model.nodes import Node
from binenc.model.numbers import number_text
from binenc.model.space import Space
from binenc.model.walk import postorder, support


def refuse_undefined(space: Space, roots: Sequence[Node], compile_all: Callable[[list[Node]], Diagram]) -> None:
    """Raise an InputError that shows a state, however improbable, in which some root has no value."""
    cases = _undefined_where_used(space.model, roots)
    if not cases:
        return
    diagram = compile_all([case.condition for _, case in cases])
    for (node, case), root in zip(cases, diagram.roots.tolist(), strict=True):
        if root != FALSE_REF:
            values = named_values(space.model, diagram.witness(root))
            state = ", ".join(f"{v.name} = {number_text(values[v.name])}" for v in support([case.condition]))
            cause = f"{case.cause}, at {shorten(state, 400)}" if state else case.cause
            raise InputError(cause, case.remedy, place=_file_of(space.model, node))


def _file_of(model: Model, node: Node) -> str:
    """The model's file, unless the node comes from the question alone."""
    return model._origin.arguments[0] if model._origin and node in postorder([to_node(model.S)]) else ""


def _undefined_where_used(model: Model, roots: Sequence[Node]) -> list[tuple[Node, Undefined]]:
    """The innermost first, since a fault there spoils the values around it."""
    facts = FactCache()
    order = list(postorder(roots))
    cases = []
    for node in order:
        try:
            if not node.is_condition:
                facts.bounds(node)  # refuses numbers too long to hold
        except InputError as error:
            error.place = _file_of(model, node)
            raise
        cases += [(node, case) for case in operation_of(node).undefined(node, facts)]
    if not cases:
        return []
    uses: defaultdict[Node, list[Node]] = defaultdict(list, {root: [nodes.TRUE] for root in roots})
    used: dict[Node, Node] = {}
    for node in reversed(order):
        used[node] = nodes.TRUE if nodes.TRUE in uses[node] else nodes.or_(dict.fromkeys(uses[node]))
        for operand, guard in zip(node.args, operation_of(node).guards(node), strict=True):
            uses[operand].append(nodes.and_([used[node], guard]))
    return [(node, case._replace(condition=nodes.and_([case.condition, used[node]]))) for node, case in cases]
