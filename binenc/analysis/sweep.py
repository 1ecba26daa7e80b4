"""Probabilities as one parameter varies, from one compiled model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from binenc.analysis.compiled import Changes, compile_for
from binenc.analysis.engines import Request
from binenc.analysis.event import warn_if_never_in_doubt
from binenc.analysis.question import Method, ask, heading
from binenc.budget import begin
from binenc.display import Block, Grid, Result, Text
from binenc.engine.bdd.compiler import Options
from binenc.engine.diagram import Array
from binenc.errors import InputError, LimitError, located, shorten, suggest
from binenc.formats.events import Event
from binenc.model.component import Component
from binenc.model.model import Model, check_model
from binenc.model.numbers import Number, NumberLike, integer_weights, number_text, to_integer
from binenc.model.probability import real_text
from binenc.model.systems import FaultTree
from binenc.model.variable import Variable

MAX_POINTS = 100_001
_MAX_CELLS = 20_000_000
_SHOWN_LEVELS = 8


@dataclass(frozen=True)
class Curve:
    label: str
    value: Number | None  # of S; None for an event
    probability: tuple[float, ...]
    at_least: tuple[float, ...] | None


@dataclass(frozen=True)
class Sweep(Result):
    """One curve for each level, or for one event, over the parameter `p`."""

    parameter: str
    p: tuple[float, ...]
    curves: tuple[Curve, ...]
    method: Method

    def _body(self) -> Iterator[Block]:
        yield Text(f"p is {self.parameter}.")
        shown = self.curves[:_SHOWN_LEVELS]
        columns = zip(self.p, *(curve.probability for curve in shown), strict=True)
        rows = ([real_text(x, 6) for x in row] for row in columns)
        yield Grid(["p", *(curve.label for curve in shown)], rows, "<" * (1 + len(shown)))
        if len(shown) < len(self.curves):
            yield Text(f"These are {len(shown)} of {len(self.curves):,} levels. --json and --csv give them all.")
        yield Text(str(self.method))


def sweep(
    model: Model,
    event: Event | None = None,
    *,
    demand: NumberLike | None = None,
    component: str | None = None,
    points: int = 21,
    encoding: str = "chain",
    engine: str = "auto",
    backend: str = "auto",
) -> Sweep:
    """Vary p from 0 to 1: the reliability of every section, or the probability of one `component`'s top state.

    That component's other states share the rest in the proportions that the model gives them.
    For a group, each member keeps its own proportions.
    """
    check_model(model)
    with located("points"):
        steps = to_integer(points, 2, MAX_POINTS) - 1
    p, q = np.arange(steps + 1) / steps, np.arange(steps, -1, -1) / steps
    changes = None if component is None else _top_states(model, component, p, q)
    request = Request(engine, Options(encoding, backend))
    compiled = compile_for(model, event, demand, request, len(p))
    if len(compiled.values) * len(p) > _MAX_CELLS:
        raise LimitError("the sweep has too many points for so many levels. Use fewer --points, or one --demand.")
    begin("sweeping")
    table = compiled._run(changes or _all_sections(compiled._solver.space.variables, p, q), len(p))
    if event is None and demand is None:
        tails = np.minimum(np.cumsum(table[:, ::-1], axis=1)[:, ::-1], 1)
        curves = tuple(
            Curve(f"P(S = {number_text(value)})", value, tuple(table[:, j].tolist()), tuple(tails[:, j].tolist()))
            for j, value in enumerate(compiled.values)
        )
    else:
        question = ask(model, event, demand, request.options)
        if not table.any(axis=0).all():
            warn_if_never_in_doubt(model, question, "event", request)
        curves = (Curve(f"P({question.text})", None, tuple(table[:, 1].tolist()), None),)
    return Sweep(_parameter(model, component), tuple(p.tolist()), curves, compiled.method, **heading(model))


def _parameter(model: Model, component: str | None) -> str:
    if isinstance(model.system, FaultTree):
        return f"the probability that {component or 'each basic event'} occurs"
    return f"the probability of {component}'s top state" if component else "the reliability of every section"


def _all_sections(variables: Sequence[Variable], p: Array, q: Array) -> Changes:
    by_size = {}
    for states in {variable.states for variable in variables}:
        by_size[states] = p ** np.arange(states)[:, None]  # the first so many sections work
        by_size[states][:-1] *= q  # and the next one fails
    return {variable: by_size[variable.states] for variable in variables}


def _top_states(model: Model, name: str, p: Array, q: Array) -> Changes:
    named: dict[str, Sequence[Component]] = {part.name: [part] for part in model.components} | dict(model.groups)
    if name not in named:
        raise InputError(f"unknown component '{shorten(name)}'", suggest(name, named))
    by_probabilities: dict[tuple[Fraction, ...], Array] = {}
    for member in named[name]:
        if len(member.values) == 1:
            raise InputError(f"'{member.name}' has only one state", "Choose another component.")
        if member.probabilities not in by_probabilities:
            lower = member.probabilities[:-1]
            *weights, _ = integer_weights([*lower, 1]) if any(lower) else [1] * len(member.values)
            whole = sum(weights)
            by_probabilities[member.probabilities] = np.vstack([np.outer([w / whole for w in weights], q), p])
    return {member._variable: by_probabilities[member.probabilities] for member in named[name]}
