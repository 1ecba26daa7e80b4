"""What an analysis is asked about: a model, an event, and how to compute."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypedDict

from binenc.engine.bdd.compiler import DEFAULT, Options, compile_diagram
from binenc.engine.diagram import Diagram
from binenc.engine.points import evaluate_one
from binenc.engine.polarity import plainly_increasing
from binenc.engine.references import FALSE_REF
from binenc.errors import InputError, located, shorten
from binenc.formats.events import Event, read_event
from binenc.model import nodes
from binenc.model.expression import to_node
from binenc.model.model import Model
from binenc.model.nodes import Node
from binenc.model.numbers import Number, NumberLike, number_text, to_number
from binenc.model.space import Space, canonical, space_for


class Heading(TypedDict):
    model: str
    definition: str


def heading(model: Model) -> Heading:
    return {"model": model.name, "definition": model.definition}


@dataclass(frozen=True)
class Method:
    """How a result was computed. The counting and direct engines have no encoding, backend or nodes."""

    engine: str
    encoding: str | None
    backend: str | None
    nodes: int

    def __str__(self) -> str:
        if self.engine == "counting":
            return "Method: the lattice of counts (counting engine)."
        if self.engine == "direct":
            return "Method: probabilities carried forward layer by layer (direct engine)."
        return f"Method: BDD of {self.nodes:,} nodes, {self.encoding} encoding, {self.backend} backend."


def method_of(diagram: Diagram) -> Method:
    return Method("bdd", diagram.bdd.encoding, diagram.bdd.backend, diagram.bdd.nodes)


class Question(NamedTuple):
    event: Node
    text: str


def ask(model: Model, event: Event | None, demand: NumberLike | None, options: Options = DEFAULT) -> Question:
    """The event that was named, or by default S at its highest value."""
    if event is not None:
        if demand is not None:
            raise InputError("both an event and a demand were given", "A demand D is short for the event S >= D.")
        return Question(read_event(model, event), event_text(event))
    with located("demand"):
        threshold = highest_value(model, options) if demand is None else to_number(demand)
    return Question(nodes.compare(">=", to_node(model.S), nodes.const(threshold)), f"S >= {number_text(threshold)}")


def event_text(event: Event) -> str:
    return " ".join(event.split()) if isinstance(event, str) else "the event"


def highest_value(model: Model, options: Options) -> Number:
    root = to_node(model.S)
    if levels := root.numbered_levels:
        return levels[-1]
    space = space_for(model, [root])
    if plainly_increasing(root):
        return evaluate_one([root], {variable: variable.states - 1 for variable in space.variables})[0]
    return compile_diagram(space, ladder=root, options=options).values[-1]


def over_states(model: Model, root: Node, options: Options = DEFAULT) -> tuple[Space, Node]:
    """The expression over component states, unless it really tells apart the chain codes of one state."""
    space = space_for(model, [root])
    if space.split:
        (plain,) = canonical([root])
        differs = nodes.compare("!=", root, plain)
        if compile_diagram(space, [differs], modular=False, options=options).roots[0] == FALSE_REF:
            return space_for(model), plain
    return space, root


def vector_text(values: Mapping[str, Number], width: int = 400) -> str:
    return shorten(", ".join(f"{name} = {number_text(value)}" for name, value in values.items()), width)
