"""A model compiled once and evaluated for many sets of probabilities."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from binenc.analysis.engines import Request
from binenc.analysis.levels import level_solver
from binenc.analysis.question import Method, ask
from binenc.analysis.sides import event_solver
from binenc.analysis.solvers import Solver
from binenc.engine.arithmetic import ACCURACY, DECIMAL, DOUBLE, RATIONAL, WIDE, Arithmetic, working
from binenc.engine.bdd.compiler import Options
from binenc.engine.diagram import Array
from binenc.engine.direct.accuracy import error_bound
from binenc.engine.sections import by_section
from binenc.errors import InputError, located, shorten, suggest, warn
from binenc.formats.events import Event
from binenc.model.expression import to_node
from binenc.model.model import Model, check_model
from binenc.model.numbers import Number, NumberLike, to_number
from binenc.model.space import space_for
from binenc.model.variable import Variable

_CHUNK_CELLS = 2**22  # small enough to stay near the processor's cache
_EXPECTED_SETS = 1_000
_PREPARATION = 2  # scaling the given numbers takes about as many roundings again as using them

Changes: TypeAlias = Mapping[Variable, Array]  # floats in proportion to the probabilities, by state or by state and set


class Compiled:
    """A model's levels, or one event, ready to be evaluated. Make one with `compile_model`."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._own_weights: dict[Arithmetic, dict[Variable, Array]] = {}
        model = solver.space.model
        self._named = {component.name: [component._variable] for component in model.components}
        self._named |= {name: [member._variable for member in group] for name, group in model.groups.items()}

    @property
    def values(self) -> tuple[Number, ...]:
        """What the result's last axis stands for: the values of S, or (0, 1) for an event's complement and itself."""
        return self._solver.values

    @property
    def method(self) -> Method:
        return self._solver.method

    def evaluate(self, probabilities: Mapping[str, ArrayLike] | None = None) -> NDArray[np.float64]:
        """The probability of each of `values`, with new state probabilities for the named components or groups.

        Each entry has the shape (states,), or (sets, states) for a batch; the result then has one row for
        each set. A two-state component may be given one number, P(state 1). The others keep the model's.
        A member's own entry counts before its group's.
        """
        changes = self._changes(probabilities or {})
        sizes = {states.shape[1] for states in changes.values() if states.ndim > 1}
        if len(sizes) > 1:
            raise InputError(f"the batches have different lengths, {sorted(sizes)}", "Give the same number of sets.")
        result = self._run(changes, max(sizes, default=1))
        return result if sizes else result[0]

    def _changes(self, probabilities: Mapping[str, ArrayLike]) -> Changes:
        for name in probabilities:
            if name not in self._named:
                raise InputError(f"unknown component '{shorten(name)}'", suggest(str(name), self._named))
        changes: dict[Variable, Array] = {}
        givers: dict[Variable, str] = {}
        groups = self._solver.space.model.groups
        for name in sorted(probabilities, key=lambda name: (name not in groups, -len(self._named[name]))):
            members = self._named[name]
            with located(f"component '{name}'"):
                by_size = {size: _checked(probabilities[name], size) for size in {v.states for v in members}}
            for other in {givers[member] for member in members if member in givers} if name in groups else ():
                if not set(members) < set(self._named[other]):
                    raise InputError(
                        f"the groups '{other}' and '{name}' share a member, and neither is a part of the other",
                        "Give their members one by one.",
                    )
            changes |= {member: by_size[member.states] for member in members}
            givers |= dict.fromkeys(members, name)
        return changes

    def _run(self, changes: Changes, sets: int) -> NDArray[np.float64]:
        result = np.empty((sets, len(self.values)))
        chunk = max(1, _CHUNK_CELLS // self._solver.cells, min(16, 16 * _CHUNK_CELLS // self._solver.cells))
        underflowed = False
        for first in range(0, sets, chunk):
            rows = result[first : first + chunk]
            part = _columns(changes, slice(first, first + chunk))
            self._fill(rows, part)
            if not underflowed and (small := rows < 1e-300).any():
                underflowed = bool((small & self._possible(part, len(rows))).any())
        if underflowed:
            warn("some probabilities are too small for a float, and are given as 0 or with few digits")
        return np.minimum(result, 1)

    def _fill(self, rows: Array, changes: Changes) -> None:
        """Each set in the cheapest arithmetic that keeps the accuracy promise for it."""
        pending = np.arange(len(rows))
        for arithmetic in dict.fromkeys([DOUBLE, WIDE, DECIMAL, RATIONAL]):
            if error_bound(arithmetic, _PREPARATION * self._solver.roundings) > ACCURACY:
                continue
            with working():
                weights = self._weights(changes, arithmetic)
                values, roundings = self._solver.run(weights, np.full(len(pending), arithmetic.one))
            rows[pending] = values.T
            inaccurate = np.broadcast_to(roundings, len(pending)) * (_PREPARATION * arithmetic.unit) > ACCURACY
            if not inaccurate.any():
                return
            pending, changes = pending[inaccurate], _columns(changes, inaccurate)

    def _possible(self, changes: Changes, sets: int) -> Array:
        """By set and value. Scaled floats would lose a state whose own probability underflows."""
        own = {variable: np.array([part > 0 for part in w]) for variable, w in self._solver.space.weights().items()}
        changed = self._expressed({variable: (states > 0) / len(states) for variable, states in changes.items()})
        return self._solver.run(own | {v: w > 0 for v, w in changed.items()}, np.ones(sets, bool)).values.T

    def _weights(self, changes: Changes, arithmetic: Arithmetic) -> dict[Variable, Array]:
        if arithmetic not in self._own_weights:
            self._own_weights[arithmetic] = arithmetic.weights(self._solver.space.weights())
        different = {id(states): states for states in changes.values()}  # the members of a group share one array
        scaled = {key: _scaled(states, arithmetic) for key, states in different.items()}
        return self._own_weights[arithmetic] | self._expressed({v: scaled[id(w)] for v, w in changes.items()})

    def _expressed(self, weights: Changes) -> dict[Variable, Array]:
        """Over the variables of the space."""
        found: dict[Variable, Array] = {}
        for variable, states in weights.items():
            found |= by_section(variable, states) if variable in self._solver.space.split else {variable: states}
        return found


def _columns(changes: Changes, chosen: slice | Array) -> Changes:
    different = {id(states): states for states in changes.values()}
    parts = {key: states[:, chosen] if states.ndim > 1 else states for key, states in different.items()}
    return {variable: parts[id(states)] for variable, states in changes.items()}


def _checked(raw: ArrayLike, states: int) -> Array:
    """Probabilities with the states along the first axis."""
    try:
        given = np.asarray(raw, float)
    except (TypeError, ValueError):
        raise InputError("its probabilities are not an array of numbers", "Give a list or a NumPy array.") from None
    if given.ndim == 0 and states == 2:
        # As in a model, 0.999999999999 means that decimal. The float next to it has another complement.
        exact = raw if isinstance(raw, Fraction | Decimal | str) else float(given)
        given = np.array([float(1 - to_number(exact)) if 0 <= given <= 1 else -1, given])
    if given.ndim not in (1, 2) or given.shape[-1] != states:
        raise InputError(f"its probabilities have the shape {given.shape}", f"Give ({states},) or (sets, {states}).")
    if not (given >= 0).all() or not (abs(given.sum(axis=-1) - 1) <= 1e-9).all():
        raise InputError("its probabilities are negative, NaN or do not sum to 1", "Correct them.")
    return np.ascontiguousarray(given.T)


def _scaled(states: Array, arithmetic: Arithmetic) -> Array:
    """To a sum of 1, in the arithmetic itself: a double's error here would add up over many components."""
    is_object = arithmetic.one.dtype == object
    converted = np.frompyfunc(arithmetic.kind, 1, 1)(states) if is_object else states.astype(arithmetic.kind)
    scaled: Array = converted / converted.sum(axis=0)
    return scaled


def compile_model(
    model: Model,
    event: Event | None = None,
    *,
    demand: NumberLike | None = None,
    encoding: str = "chain",
    engine: str = "auto",
    backend: str = "auto",
) -> Compiled:
    """Compile every level of the model, or only an event, for repeated evaluation."""
    check_model(model)
    return compile_for(model, event, demand, Request(engine, Options(encoding, backend)), _EXPECTED_SETS)


def compile_for(model: Model, event: Event | None, demand: NumberLike | None, request: Request, sets: int) -> Compiled:
    if event is None and demand is None:
        return Compiled(level_solver(space_for(model, [to_node(model.S)]), request, sets))
    root = ask(model, event, demand, request.options).event
    return Compiled(event_solver(space_for(model, [root]), root, request, sets=sets))
