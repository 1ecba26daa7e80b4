"""What the checks examine: every level of S, or only the event that was asked about."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import compress

from binenc.budget import limits, node_budget
from binenc.engine.bdd.compiler import Options, compile_diagram
from binenc.engine.diagram import Diagram
from binenc.errors import LimitError, TimeLimitError
from binenc.model.model import Model
from binenc.model.nodes import Node
from binenc.model.numbers import Number, number_text
from binenc.model.space import Space, space_for
from binenc.oracles import TooLarge
from binenc.verification.answer import Answer
from binenc.verification.intervals import Estimate

_FEW_NODES = 50_000  # so few that every level is examined, whatever was asked
_SIDE_NODES = 300_000  # for a BDD that only the checks need


@dataclass(frozen=True)
class Target:
    """An event is examined as a system with the levels 0 and 1. The diagram has one root for each level."""

    answer: Answer
    root: Node
    text: str
    space: Space
    values: Sequence[Number]
    chances: Sequence[Estimate]
    diagram: Diagram | None

    @property
    def is_whole(self) -> bool:
        return self.text == "S"

    @property
    def order(self) -> list[str]:
        return [variable.name for variable in self.diagram.bdd.order] if self.diagram else []

    def needs_diagram(self) -> Diagram:
        if self.diagram is None:
            raise TooLarge("the direct engine gave the answer, and a BDD would be large")
        return self.diagram

    def name_of(self, value: Number) -> str:
        return f"P(S = {number_text(value)})" if self.is_whole else "P(event)" if value else "P(not event)"


def choose_target(answer: Answer, event: Node | None, text: str) -> Target:
    """All of S, unless there is an event and the levels would cost much more than it."""
    if event is None or answer.root.is_condition:
        levels = answer.levels
        return _whole(answer, levels.diagram or _tried(answer.space, answer.root, answer.options, _SIDE_NODES))
    if diagram := _tried(answer.space, answer.root, answer.options, _FEW_NODES):
        return _whole(answer, diagram)
    sides, space = answer.sides(event), space_for(answer.model, [event])
    chances = [answer.estimate(side, sides.error) for side in (sides.outside, sides.inside)]
    diagram = sides.diagram and replace(sides.diagram, roots=sides.diagram.roots[[1, 0]], values=(0, 1))
    return Target(answer, event, f"({text}) != 0", space, (0, 1), chances, diagram)


def order_hint(model: Model, event: Node, options: Options) -> list[str]:
    """The variable order that the engine would choose, or none if that takes long to find."""
    diagram = _tried(space_for(model, [event]), event, options, _SIDE_NODES)
    return [variable.name for variable in diagram.bdd.order] if diagram else []


def _whole(answer: Answer, diagram: Diagram | None) -> Target:
    levels = answer.levels
    chances = [answer.estimate(Fraction(mass), levels.error) for mass in levels.masses]
    return Target(answer, answer.root, "S", answer.space, levels.values, chances, diagram)


def compile_levels(space: Space, root: Node, options: Options) -> Diagram:
    diagram = compile_diagram(space, ladder=root, disjoint=True, options=options)
    if root.numbered_levels:
        return diagram
    real = diagram.possible(diagram.roots)
    return replace(diagram, roots=diagram.roots[real], values=tuple(compress(diagram.values, real)))


def _tried(space: Space, root: Node, options: Options, nodes: int) -> Diagram | None:
    try:
        with limits(max_nodes=min(node_budget(), nodes)):
            return compile_levels(space, root, options)
    except TimeLimitError:
        raise
    except LimitError:
        return None
