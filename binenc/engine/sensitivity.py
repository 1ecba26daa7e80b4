"""The backward pass: every component's effect on a weighted sum of roots, all at once."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from binenc.budget import begin, checkpoint
from binenc.engine.arithmetic import DECIMAL, RATIONAL, WIDE, Arithmetic, to_fraction, working
from binenc.engine.diagram import Array, Diagram
from binenc.engine.references import FALSE_REF, Indices, complement
from binenc.model.numbers import Number, integer_weights
from binenc.model.space import Weights
from binenc.model.variable import Variable

ACCURACY = 1e-9  # of differences, which unlike probabilities can cancel


class Sensitivity(NamedTuple):
    """For F, the weighted sum of the roots' probabilities. Variables that F does not depend on are absent."""

    value: Fraction
    steps: dict[Variable, list[Fraction]]  # F given state j, less F given state j - 1
    given: dict[Variable, list[Fraction]]  # F given each state; only if asked for


class _Pass(NamedTuple):
    value: Array
    steps: list[Array]
    given: list[Array]
    noise: list[Array]  # the size of what was subtracted
    values: Array
    reach: Array


def sensitivity(
    diagram: Diagram,
    roots: Indices,
    factors: Sequence[Number],
    weights: Weights,
    exact: bool,
    conditional: bool = False,
) -> Sensitivity:
    """Precision rises until neither cancellation nor underflow can have cost the promised digits."""
    begin("computing importance")
    for arithmetic in [RATIONAL] if exact else [WIDE, DECIMAL, RATIONAL]:
        with working():
            result = backward(diagram, roots, factors, weights, arithmetic, conditional)
            if arithmetic is RATIONAL or _trusted(diagram, result, weights, arithmetic):
                break
    scale = Fraction(sum(factors))

    def by_variable(columns: list[Array]) -> dict[Variable, list[Fraction]]:
        pairs = zip(diagram.layers[::-1], columns, strict=False)
        return {layer.variable: [scale * to_fraction(x) for x in column] for layer, column in pairs}

    return Sensitivity(scale * to_fraction(result.value), by_variable(result.steps), by_variable(result.given))


def _trusted(diagram: Diagram, result: _Pass, weights: Weights, arithmetic: Arithmetic) -> bool:
    if arithmetic.floor:  # a product of a path's probability and a node's must stay in range
        if ((result.reach > 0) & (result.reach < np.sqrt(arithmetic.floor))).any():
            return False
        small = result.values < np.sqrt(arithmetic.floor)
        small[:2] = False
        if small.any():
            possible = diagram.evaluate({v: np.array([x > 0 for x in w]) for v, w in weights.items()}, np.array(True))
            if (small & possible).any():
                return False
    widest = max((len(layer.children) for layer in diagram.layers), default=0)
    margin = arithmetic.kind(arithmetic.bound(diagram.roundings + widest) / ACCURACY)
    return all((noise * margin <= abs(step)).all() for step, noise in zip(result.steps, result.noise, strict=True))


def backward(
    diagram: Diagram,
    roots: Indices,
    factors: Sequence[Number],
    weights: Weights,
    arithmetic: Arithmetic,
    conditional: bool,
) -> _Pass:
    """Top down, `reach` is the probability of arriving at each reference. The diagram must not be modular."""
    w = arithmetic.weights(weights)
    values = diagram.evaluate(w, arithmetic.one)
    zero = arithmetic.kind(0)
    reach = np.full_like(values, zero)
    shares = arithmetic.convert(integer_weights(factors))
    np.add.at(reach, roots, shares)
    # F given a state also counts the paths that skip the variable. They are kept by the layer where they
    # land (0 for the terminals), because taking them as F less the other paths would cancel.
    landing = diagram.layer_of + 1
    landed = np.full(len(diagram.layers) + 1, zero, values.dtype)
    np.add.at(landed, landing[roots], shares * values[roots])
    lowest = max(int(landing[roots].min()), 1)
    result = _Pass(shares @ values[roots], [], [], [], values, reach)
    for index, layer in reversed(list(enumerate(diagram.layers))):
        checkpoint()
        live = np.flatnonzero(reach[layer.rows])
        here, children = reach[layer.rows][live], layer.children.take(live, axis=0)
        below = values[children]
        flow = here[:, None] * w[layer.variable]
        np.add.at(reach, children.ravel(), flow.ravel())
        # Near 1, the complements hold the digits.
        lower, upper = children[:, :-1], children[:, 1:]
        near_one = below[:, 1:] > 0.5
        pair = np.where(near_one, [complement(lower), complement(upper)], [upper, lower])
        gain, loss = here @ values[np.where(lower == upper, FALSE_REF, pair)]
        result.steps.append(gain - loss)
        result.noise.append(gain + loss)
        if conditional:
            result.given.append(here @ below + (landed[0] + landed[lowest : index + 1].sum(initial=zero)))
            skips = np.flatnonzero(children < diagram.layers[index - 1].start)
            lands = landing[children.flat[skips]]
            np.add.at(landed, lands, flow.flat[skips] * below.flat[skips])
            lowest = int(lands.min(initial=lowest, where=lands > 0))
    return result
