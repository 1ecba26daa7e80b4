"""Probabilities as one parameter varies, from one compiled model."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from binenc.analysis.compiled import Compiled, compile_model
from binenc.analysis.question import Method, ask, heading
from binenc.budget import begin
from binenc.display import Block, Grid, Result, Text
from binenc.engine.diagram import Array
from binenc.errors import InputError, LimitError, located, shorten, suggest
from binenc.formats.events import Event
from binenc.model.model import Model, check_model
from binenc.model.numbers import Number, NumberLike, number_text, to_integer
from binenc.model.probability import real_text
from binenc.model.systems import FaultTree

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
    backend: str = "auto",
) -> Sweep:
    """Vary p from 0 to 1: the reliability of every section, or the probability of one `component`'s top state.

    That component's other states share the rest in the proportions that the model gives them.
    """
    check_model(model)
    with located("points"):
        steps = to_integer(points, 2, MAX_POINTS) - 1
    p, q = np.arange(steps + 1) / steps, np.arange(steps, -1, -1) / steps
    changed = {} if component is None else {component: _top_state(model, component, p, q)}
    compiled = compile_model(model, event, demand=demand, encoding=encoding, backend=backend)
    if len(compiled.values) * len(p) > _MAX_CELLS:
        raise LimitError("the sweep has too many points for so many levels. Use fewer --points, or one --demand.")
    begin("sweeping")
    table = compiled.evaluate(changed) if changed else _all_sections(compiled, p, q)
    if event is None and demand is None:
        tails = np.minimum(np.cumsum(table[:, ::-1], axis=1)[:, ::-1], 1)
        curves = tuple(
            Curve(f"P(S = {number_text(value)})", value, tuple(table[:, j].tolist()), tuple(tails[:, j].tolist()))
            for j, value in enumerate(compiled.values)
        )
    else:
        curves = (Curve(f"P({ask(model, event, demand).text})", None, tuple(table[:, 1].tolist()), None),)
    return Sweep(_parameter(model, component), tuple(p.tolist()), curves, compiled.method, **heading(model))


def _parameter(model: Model, component: str | None) -> str:
    if isinstance(model.system, FaultTree):
        return f"the probability that {component or 'each basic event'} occurs"
    return f"the probability of {component}'s top state" if component else "the reliability of every section"


def _all_sections(compiled: Compiled, p: Array, q: Array) -> Array:
    variables = compiled._diagram.space.variables
    by_size = {m: np.array([*(p**j * q for j in range(m - 1)), p ** (m - 1)]) for m in {v.states for v in variables}}
    return compiled._run({variable: by_size[variable.states] for variable in variables}, len(p))


def _top_state(model: Model, name: str, p: Array, q: Array) -> Array:
    named = {part.name: part for part in model.components} | {key: group[0] for key, group in model.groups.items()}
    if name not in named:
        raise InputError(f"unknown component '{shorten(name)}'", suggest(name, named))
    lower = named[name].probabilities[:-1]
    if not lower:
        raise InputError(f"'{name}' has only one state", "Choose another component.")
    shares = [float(x / sum(lower)) if any(lower) else 1 / len(lower) for x in lower]
    return np.column_stack([np.outer(q, shares), p])
