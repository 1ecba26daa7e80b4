"""Importance measures for every component and every step between its states."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from binenc.analysis.question import ask, heading, over_states
from binenc.budget import limits, node_budget
from binenc.display import Block, Grid, Result, Text
from binenc.engine.bdd.compiler import Options, compile_diagram
from binenc.engine.sensitivity import sensitivity
from binenc.errors import LimitError, TimeLimitError, warn
from binenc.formats.events import Event
from binenc.model.expression import to_node
from binenc.model.model import Model, check_model
from binenc.model.numbers import Number, NumberLike, number_text
from binenc.model.probability import Real, real_text, to_real
from binenc.model.space import Space
from binenc.model.systems import FaultTree
from binenc.model.variable import Variable

_MEAN_NODES = 3_000_000
_SHOWN_STEPS = 60


@dataclass(frozen=True)
class ComponentImportance:
    """One entry for each step between adjacent `values`. A ratio is `math.inf` if infinite, None if undefined."""

    name: str
    values: tuple[Number, ...]
    birnbaum: tuple[Real, ...]
    structural: tuple[Real, ...]
    criticality: tuple[Real | None, ...]
    risk_achievement_worth: tuple[Real | None, ...]
    risk_reduction_worth: tuple[Real | None, ...]
    mean_effect: tuple[Real | None, ...]


@dataclass(frozen=True)
class Importance(Result):
    """The components in the model's order. `risk` names what the three ratios measure."""

    event: str
    risk: str
    components: tuple[ComponentImportance, ...]

    def _body(self) -> Iterator[Block]:
        steps = [(c, j) for c in self.components for j in range(len(c.birnbaum))]
        steps.sort(key=lambda step: -abs(float(step[0].birnbaum[step[1]])))
        yield Text(f"Importance for {self.event}, ranked by Birnbaum. The risk is {self.risk}.")
        rows = []
        for c, j in steps[:_SHOWN_STEPS]:
            measures = c.birnbaum, c.structural, c.criticality, c.risk_achievement_worth, c.risk_reduction_worth
            mean = "left out" if c.mean_effect[j] is None else real_text(c.mean_effect[j], 6)
            step = f"{number_text(c.values[j])} to {number_text(c.values[j + 1])}"
            rows.append([c.name, step, *(real_text(measure[j], 6) for measure in measures), mean])
        yield Grid(
            ["component", "step", "Birnbaum", "structural", "criticality", "RAW", "RRW", "mean of S"], rows, "<" * 8
        )
        yield Text(
            "Birnbaum: the step's effect on the event's probability. RAW: the risk in the step's worse state, over "
            "the risk now. RRW: the risk now, over the risk in its better state. Mean of S: the step's effect on it."
        )
        if len(rows) < len(steps):
            yield Text(f"These are the first {len(rows)} of {len(steps):,} steps. --json gives them all.")


def importance(
    model: Model,
    event: Event | None = None,
    *,
    demand: NumberLike | None = None,
    exact: bool = False,
    encoding: str = "chain",
    backend: str = "auto",
) -> Importance:
    """Birnbaum and structural importance, criticality, risk worths and the effect on the mean of S.

    The risk is that the event fails to happen, or in a fault tree, that it happens.
    """
    check_model(model)
    options, system = Options(encoding, backend), to_node(model.S)
    question = ask(model, event, demand, options)
    space, root = over_states(model, question.event, options)
    diagram = compile_diagram(space, [root], modular=False, options=options)
    is_tree = isinstance(model.system, FaultTree)
    risk = sensitivity(diagram, diagram.roots ^ (not is_tree), [1], space.weights(), exact, conditional=True)
    structural = sensitivity(diagram, diagram.roots, [1], space.unit_weights(), exact).steps
    birnbaum = risk.steps if is_tree else {variable: [-x for x in steps] for variable, steps in risk.steps.items()}
    mean = birnbaum if question.event is system else _mean_effects(space, exact, options)

    def ratio(top: Fraction, bottom: Fraction) -> Real | None:
        return to_real(top / bottom, exact) if bottom else math.inf if top else None

    def measures(variable: Variable, p: tuple[Fraction, ...]) -> ComponentImportance:
        zeros = [Fraction(0)] * (variable.states - 1)
        given = risk.given.get(variable, [risk.value] * variable.states)
        worse_better = [pair[::-1] if is_tree else pair for pair in pairwise(range(variable.states))]
        steps = birnbaum.get(variable, zeros)
        return ComponentImportance(
            variable.name,
            variable.values,
            tuple(to_real(x, exact) for x in steps),
            tuple(to_real(x, exact) for x in structural.get(variable, zeros)),
            tuple(ratio(x * p[worse], risk.value) for x, (worse, _) in zip(steps, worse_better, strict=True)),
            tuple(ratio(given[worse], risk.value) for worse, _ in worse_better),
            tuple(ratio(risk.value, given[better]) for _, better in worse_better),
            (None,) * len(zeros) if mean is None else tuple(to_real(x, exact) for x in mean.get(variable, zeros)),
        )

    return Importance(
        question.text,
        f"that {question.text} {'holds' if is_tree else 'fails'}",
        tuple(measures(variable, p) for variable, p in space.probabilities.items()),
        **heading(model),
    )


def _mean_effects(space: Space, exact: bool, options: Options) -> dict[Variable, list[Fraction]] | None:
    """The mean is the lowest value plus each rung's probability times its height, so one pass serves."""
    own_space, root = over_states(space.model, to_node(space.model.S), options)
    if not own_space.split <= space.split:
        warn("the effect on the mean is left out: S depends on sections that the event does not name")
        return None
    try:
        with limits(max_nodes=min(node_budget(), _MEAN_NODES)):
            diagram = compile_diagram(space, ladder=root, modular=False, options=options)
    except TimeLimitError:
        raise
    except LimitError:
        warn("the effect on the mean is left out: the whole distribution is too large")
        return None
    heights = [upper - lower for lower, upper in pairwise(diagram.values)]
    return sensitivity(diagram, np.array(diagram.roots[1:]), heights, space.weights(), exact).steps if heights else {}
