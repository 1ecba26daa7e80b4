"""Reading an event, or any expression, against a finished model."""

import re
from typing import TypeAlias

from binenc.errors import InputError, located, warn
from binenc.model import nodes
from binenc.model.expression import Expression, to_node
from binenc.model.model import Model, check_known
from binenc.model.nodes import Node
from binenc.model.numbers import describe

Event: TypeAlias = str | Expression


def read_event(model: Model, event: Event, place: str = "event") -> Node:
    """The event as a condition."""
    node = read_expression(model, event, place)
    if place == "event" and isinstance(event, str) and re.fullmatch(r"\s*[0-9.]+\s*", event):
        warn(f"the event '{event}' is only a number, so it is constant. For a demand, write 'S >= {event.strip()}'")
    return nodes.condition(node)


def read_expression(model: Model, event: Event, place: str) -> Node:
    with located(place):
        if isinstance(event, Expression):
            check_known(model, [to_node(event)])
            return to_node(event)
        if not isinstance(event, str):
            raise InputError(f"expected an expression, not {describe(event)}", 'Write one such as "S >= 2".')
        from binenc.formats.expressions import parse_expression

        scope: dict[str, Node | tuple[Node, ...]] = {c.name: to_node(c) for c in model.components}
        scope |= {name: tuple(map(to_node, members)) for name, members in model.groups.items()}
        scope |= {name: to_node(expression) for name, expression in (*model.define.items(), ("S", model.S))}
        return parse_expression(event, scope)
