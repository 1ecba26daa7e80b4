"""A model compiled once and evaluated for many sets of probabilities."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from binenc.analysis.levels import real_levels
from binenc.analysis.question import Method, ask, method_of
from binenc.engine.arithmetic import ACCURACY, DOUBLE, WIDE, working
from binenc.engine.bdd.compiler import Options, compile_diagram
from binenc.engine.diagram import Array, Diagram
from binenc.engine.references import Indices
from binenc.errors import InputError, located, shorten, suggest, warn
from binenc.formats.events import Event
from binenc.model.expression import to_node
from binenc.model.model import Model, check_model
from binenc.model.numbers import Number, NumberLike
from binenc.model.space import space_for
from binenc.model.variable import Variable

_CHUNK_CELLS = 2**22  # small enough to stay near the processor's cache


class Compiled:
    """The flat diagram of a model's levels, or of one event. Make one with `compile_model`."""

    def __init__(self, diagram: Diagram, refs: Indices, values: tuple[Number, ...]) -> None:
        self._diagram, self._refs, self._values = diagram, refs, values
        self._arithmetic = DOUBLE if DOUBLE.bound(2 * diagram.roundings) <= ACCURACY else WIDE
        self._base = self._arithmetic.weights(diagram.space.weights())
        model = diagram.space.model
        self._named = {component.name: [component._variable] for component in model.components}
        self._named |= {name: [member._variable for member in group] for name, group in model.groups.items()}

    @property
    def values(self) -> tuple[Number, ...]:
        """What the result's last axis stands for: the values of S, or (0, 1) for an event's complement and itself."""
        return self._values

    @property
    def method(self) -> Method:
        return method_of(self._diagram)

    def evaluate(self, probabilities: Mapping[str, ArrayLike] | None = None) -> NDArray[np.float64]:
        """The probability of each of `values`, with new state probabilities for the named components or groups.

        Each entry has the shape (states,), or (sets, states) for a batch; the result then has one row for
        each set. A two-state component may be given one number, P(state 1). The others keep the model's.
        """
        weights = dict(self._base)
        for name, raw in (probabilities or {}).items():
            if name not in self._named:
                raise InputError(f"unknown component '{shorten(name)}'", suggest(str(name), self._named))
            with located(f"component '{name}'"):
                states = _checked(raw, self._named[name][0].states, self._arithmetic.kind)
            for variable in self._named[name]:
                weights |= (
                    _by_section(variable, states) if variable in self._diagram.space.split else {variable: states}
                )
        sizes = {w.shape[1] for w in weights.values() if w.ndim > 1}
        if len(sizes) > 1:
            raise InputError(f"the batches have different lengths, {sorted(sizes)}", "Give the same number of sets.")
        result = self._run(weights, max(sizes, default=1))
        return result if sizes else result[0]

    def _run(self, weights: Mapping[Variable, Array], sets: int) -> NDArray[np.float64]:
        """`weights` are by state, or by state and set."""
        result = np.empty((sets, len(self._refs)))
        chunk = max(16, _CHUNK_CELLS // self._diagram.size)
        underflowed = False
        for first in range(0, sets, chunk):
            part = {v: w[:, first : first + chunk] if w.ndim > 1 else w for v, w in weights.items()}
            rows = result[first : first + chunk]
            with working():
                rows[:] = self._diagram.evaluate(part, np.ones(len(rows), self._arithmetic.kind), self._refs).T
            if not underflowed and (small := rows < 1e-300).any():
                possible = self._diagram.evaluate(
                    {v: w > 0 for v, w in part.items()}, np.ones(len(rows), bool), self._refs
                )
                underflowed = bool((small & possible.T).any())
        if underflowed:
            warn("some probabilities are too small for a float, and are given as 0 or with few digits")
        return np.minimum(result, 1)


def _checked(raw: ArrayLike, states: int, kind: type[Any]) -> Array:
    """Probabilities with the states along the first axis."""
    try:
        given = np.asarray(raw, kind)
    except (TypeError, ValueError):
        raise InputError("its probabilities are not an array of numbers", "Give a list or a NumPy array.") from None
    if given.ndim == 0 and states == 2:
        given = np.array([1 - given, given])
    if given.ndim not in (1, 2) or given.shape[-1] != states:
        raise InputError(f"its probabilities have the shape {given.shape}", f"Give ({states},) or (sets, {states}).")
    totals = given.sum(axis=-1, keepdims=True)
    if not (given >= 0).all() or not (abs(totals - 1) <= 1e-9).all():
        raise InputError("its probabilities are negative, NaN or do not sum to 1", "Correct them.")
    return np.ascontiguousarray((given / totals).T)


def _by_section(variable: Variable, states: Array) -> dict[Variable, Array]:
    """The inverse conversion. Each side comes from its own tail sum, never as 1 less the other."""
    tails = np.cumsum(states[::-1], axis=0)[::-1]
    reached = np.where(tails > 0, tails, 1)
    return {
        section: np.array([np.where(tails[j] > 0, states[j], 1) / reached[j], tails[j + 1] / reached[j]])
        for j, section in enumerate(variable.sections())
    }


def compile_model(
    model: Model,
    event: Event | None = None,
    *,
    demand: NumberLike | None = None,
    encoding: str = "chain",
    backend: str = "auto",
) -> Compiled:
    """Compile every level of the model, or only an event, for repeated evaluation."""
    check_model(model)
    options = Options(encoding, backend)
    if event is None and demand is None:
        root = to_node(model.S)
        diagram = compile_diagram(space_for(model, [root]), ladder=root, disjoint=True, options=options)
        kept = np.flatnonzero(real_levels(diagram))
        return Compiled(diagram, diagram.roots[kept], tuple(diagram.values[i] for i in kept))
    root = ask(model, event, demand, options).event
    diagram = compile_diagram(space_for(model, [root]), [root], options=options)
    return Compiled(diagram, np.concatenate([diagram.roots ^ 1, diagram.roots]), (0, 1))
