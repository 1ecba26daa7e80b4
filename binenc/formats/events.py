"""Reading an event, or any expression, against a finished model."""

import re
from collections.abc import Iterable, Mapping
from typing import TypeAlias

from binenc.errors import InputError, located, warn
from binenc.model import nodes
from binenc.model.component import Component
from binenc.model.expression import Expression, to_node
from binenc.model.model import Model, check_known
from binenc.model.nodes import Node
from binenc.model.numbers import describe

Event: TypeAlias = str | Expression


def read_event(model: Model, event: Event, place: str = "event") -> Node:
    """The event as a condition."""
    node = read_expression(model, event, place, condition=True)
    if isinstance(event, str) and re.fullmatch(r"\s*[0-9.]+\s*", event):
        warn(f"the event '{event}' is only a number, so it is constant. For a demand, write 'S >= {event.strip()}'")
    return nodes.condition(node)


def read_expression(model: Model, event: Event, place: str, *, condition: bool = False) -> Node:
    with located(place):
        if isinstance(event, Expression):
            check_known(model, [event])
            return to_node(event)
        if not isinstance(event, str):
            raise InputError(f"expected an expression, not {describe(event)}", 'Write one such as "S >= 2".')
        from binenc.formats.expressions import parse_expression

        scope = scope_of(model.components, model.groups) | dict(model.define) | {"S": model.S}
        return to_node(parse_expression(event, scope, condition=condition))


def scope_of(
    components: Iterable[Component], groups: Mapping[str, tuple[Component, ...]]
) -> dict[str, Expression | tuple[Expression, ...]]:
    """The names of components and groups. `all` comes first, so that a model's own use of that name replaces it."""
    everything = tuple(components)
    return {"all": everything, **{component.name: component for component in everything}, **groups}
