"""What an analysis is asked about: a model, an event, and how to compute."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple, TypedDict

import numpy as np

from binenc.engine.bdd.compiler import DEFAULT, Options, compile_diagram
from binenc.engine.diagram import Diagram
from binenc.engine.operations import FactCache
from binenc.engine.points import evaluate_one
from binenc.engine.polarity import plainly_increasing
from binenc.engine.references import FALSE_REF, complement
from binenc.errors import InputError, located, shorten, warn
from binenc.formats.events import Event, read_event
from binenc.model import nodes
from binenc.model.expression import to_node
from binenc.model.model import Model
from binenc.model.nodes import Node
from binenc.model.numbers import Number, NumberLike, number_text, to_number
from binenc.model.space import Space, canonical, space_for
from binenc.model.systems import FaultTree

_BATCH_GROWTH = 8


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
        threshold = None if demand is None else to_number(demand)
    if threshold is None:
        threshold = highest_value(model, options)
    return Question(nodes.compare(">=", to_node(model.S), nodes.const(threshold)), f"S >= {number_text(threshold)}")


def event_text(event: Event) -> str:
    return " ".join(event.split()) if isinstance(event, str) else "the event"


def highest_value(model: Model, options: Options) -> Number:
    """The highest value that S takes at some state vector. A fault tree's question is always its top event."""
    if isinstance(model.system, FaultTree):
        return 1
    root = to_node(model.S)
    space = space_for(model, [root])
    (at_top,) = evaluate_one([root], {variable: variable.states - 1 for variable in space.variables})
    facts = FactCache()
    ceiling = facts.bounds(root).high
    if at_top == ceiling or plainly_increasing(root):
        return at_top

    def reached(thresholds: list[Number]) -> list[Number]:
        events = [nodes.compare(">=", root, nodes.const(threshold)) for threshold in thresholds]
        diagram = compile_diagram(space, events, options=options)
        return list(compress(thresholds, diagram.possible(diagram.roots)))

    if reached([ceiling]):
        return ceiling
    # Where parts of S share a component, some of these never occur. The highest are the cheapest to try.
    candidates = [value for value in facts.values(root) if at_top < value < ceiling]
    batch = _BATCH_GROWTH
    while candidates:
        if found := reached(candidates[-batch:]):
            return found[-1]
        del candidates[-batch:]
        batch *= _BATCH_GROWTH
    return at_top


def warn_if_constant(text: str, can_hold: bool, can_fail: bool, noun: str = "event") -> None:
    """Such an event is most often mistyped, or asks for a level that S does not have."""
    if not (can_hold and can_fail):
        outcome = "always true" if can_hold else "never true"
        warn(f"the {noun} '{shorten(text)}' is {outcome}, whatever states the components are in")


def warn_if_constant_root(diagram: Diagram, text: str, noun: str = "event") -> None:
    """The same for a diagram whose first root is the event."""
    ref = int(diagram.roots[0])
    can_hold, can_fail = diagram.possible(np.array([ref, complement(ref)], np.int32))
    warn_if_constant(text, can_hold, can_fail, noun)


def has_probabilities(model: Model, consequence: str) -> bool:
    """False, with a warning, for a fault tree that gives its structure alone. Any other model must have them."""
    try:
        space_for(model).weights()
    except InputError as error:
        if not isinstance(model.system, FaultTree):
            raise
        warn(f"{consequence}: {error}")
        return False
    return True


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
