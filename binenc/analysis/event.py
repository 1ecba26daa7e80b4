"""The probability of one event, and the expected shortfall below a demand."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from binenc.analysis.engines import COUNTING, Request, counting_for
from binenc.analysis.question import Method, ask, event_text, heading, method_of
from binenc.budget import limits, node_budget
from binenc.display import Block, Grid, Result, Text
from binenc.engine.arithmetic import measure
from binenc.engine.bdd.compiler import Options, compile_diagram
from binenc.engine.diagram import Diagram
from binenc.engine.points import levels_in
from binenc.errors import InputError, LimitError, TimeLimitError, shorten, warn
from binenc.formats.events import Event, read_event
from binenc.model import nodes
from binenc.model.expression import to_node
from binenc.model.model import Model, check_model
from binenc.model.nodes import Node
from binenc.model.numbers import Number, NumberLike, to_number
from binenc.model.probability import Real, real_text, to_real
from binenc.model.space import Space, space_for
from binenc.model.systems import FaultTree

_SHORTFALL_NODES = 3_000_000
_FEW_RUNGS = 32


@dataclass(frozen=True)
class EventProbability(Result):
    """An event's probability and, computed on its own, its complement's."""

    event: str
    given: str | None
    probability: Real
    complement: Real
    expected_shortfall: Real | None  # E[max(demand - S, 0)], for a demand, except in a fault tree or with `given`
    method: Method

    def _body(self) -> Iterator[Block]:
        event, given = shorten(self.event), f" given {shorten(self.given)}" if self.given else ""
        rows = [[f"P({event}{given})", real_text(self.probability)], ["complement", real_text(self.complement)]]
        if self.expected_shortfall is not None:
            rows.append(["expected shortfall", real_text(self.expected_shortfall)])
        yield Grid(["quantity", "value"], rows, "<<")
        yield Text(str(self.method))


class _Answer(NamedTuple):
    inside: Fraction
    outside: Fraction
    shortfall: Number | None
    method: Method


def probability(
    model: Model,
    event: Event | None = None,
    *,
    demand: NumberLike | None = None,
    given: Event | None = None,
    exact: bool = False,
    encoding: str = "chain",
    engine: str = "auto",
    backend: str = "auto",
) -> EventProbability:
    """P(event), or P(event | given). `demand=D` means the event S >= D; with neither, S is at its highest value."""
    check_model(model)
    options, root = Options(encoding, backend), to_node(model.S)
    question = ask(model, event, demand, options)
    condition = nodes.TRUE if given is None else read_event(model, given, "given")
    sides = [nodes.and_([side, condition]) for side in (question.event, nodes.not_(question.event))]
    space = space_for(model, sides if demand is None else [*sides, root])
    wanted = None if demand is None or given is not None or isinstance(model.system, FaultTree) else to_number(demand)
    members = [levels_in(side, root, levels) for side in sides] if (levels := root.numbered_levels) else [None]
    if counting := counting_for(model, Request(engine).engine, options, levels_suffice=None not in members):
        masses = counting.levels(space.weights(), exact, ratio=given is not None).values
        inside, outside = (sum(compress(masses, side or ()), Fraction(0)) for side in members)
        shortfall = None if wanted is None else sum(max(wanted - j, 0) * mass for j, mass in enumerate(masses))
        answer = _Answer(inside, outside, shortfall, COUNTING)
    else:
        answer = _from_diagram(space, sides, wanted, exact, options)
    if not (whole := answer.inside + answer.outside):
        raise InputError("the condition has probability 0", "Condition on an event that can happen.", place="given")
    if given is None and answer.inside and answer.outside:
        whole = Fraction(1)  # dividing by their rounded sum would double the error
    return EventProbability(
        question.text,
        None if given is None else event_text(given),
        to_real(min(answer.inside / whole, Fraction(1)), exact),
        to_real(min(answer.outside / whole, Fraction(1)), exact),
        None if answer.shortfall is None else to_real(answer.shortfall, exact),
        answer.method,
        **heading(model),
    )


def _from_diagram(space: Space, sides: Sequence[Node], demand: Number | None, exact: bool, options: Options) -> _Answer:
    diagram = None if demand is None else _with_lower_rungs(space, sides, demand, options)
    diagram = diagram or compile_diagram(space, sides, options=options)
    inside, outside, *below = measure(
        diagram, np.concatenate([diagram.roots[:2], diagram.level_roots[1:] ^ 1]), exact
    ).values
    shortfall = None
    if demand is not None and diagram.values:
        gaps = (upper - lower for lower, upper in pairwise(diagram.values))
        shortfall = demand - diagram.values[-1] + sum(gap * p for gap, p in zip(gaps, below, strict=True))
    return _Answer(inside, outside, shortfall, method_of(diagram))


def _with_lower_rungs(space: Space, sides: Sequence[Node], demand: Number, options: Options) -> Diagram | None:
    """The shortfall needs every rung below the demand. The probability must not be lost for its sake."""
    root = to_node(space.model.S)
    few = demand - root.low <= _FEW_RUNGS * root.step
    try:
        with limits(max_nodes=node_budget() if few else min(node_budget(), _SHORTFALL_NODES)):
            return compile_diagram(space, sides, ladder=nodes.min_([root, nodes.const(demand)]), options=options)
    except LimitError as error:
        if isinstance(error, TimeLimitError) or demand - root.low <= root.step:
            raise
    warn("the expected shortfall is left out: the distribution below the demand is too large")
    return None
