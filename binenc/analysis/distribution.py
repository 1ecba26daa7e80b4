"""The whole distribution of S."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

from binenc.analysis.engines import Precision, Request
from binenc.analysis.levels import solve_levels
from binenc.analysis.question import Method, heading
from binenc.display import Block, Grid, Result, Text
from binenc.engine.bdd.compiler import Options
from binenc.engine.direct.accuracy import as_shares
from binenc.model.expression import to_node
from binenc.model.model import Model, check_model
from binenc.model.numbers import Number, number_text
from binenc.model.probability import Real, real_text, to_real
from binenc.model.space import space_for

_SHOWN_LEVELS = 40


@dataclass(frozen=True)
class Level:
    value: Number
    probability: Real
    at_least: Real
    below: Real


@dataclass(frozen=True)
class Distribution(Result):
    """P(S = value), P(S >= value) and P(S < value) for each value of S, ascending."""

    levels: tuple[Level, ...]
    mean: Real
    method: Method

    def _body(self) -> Iterator[Block]:
        shown = self.levels if len(self.levels) <= _SHOWN_LEVELS else self._landmarks()
        rows = [[number_text(x.value), *map(real_text, (x.probability, x.at_least, x.below))] for x in shown]
        yield Grid(["value", "P(S = value)", "P(S >= value)", "P(S < value)"], rows, "><<<")
        if len(shown) < len(self.levels):
            yield Text(
                f"These are {len(shown)} of {len(self.levels):,} levels: the ends, the most likely, and quantiles. "
                "--json and --csv give them all."
            )
        yield Text(f"Mean of S: {real_text(self.mean)}")
        yield Text(str(self.method))

    def _landmarks(self) -> list[Level]:
        tails = [10.0**-digits for digits in (12, 9, 6, 4, 3, 2)]
        quantiles = [*tails, 0.05, *(i / 10 for i in range(1, 10)), 0.95, *(1 - tail for tail in tails[2:])]
        last = len(self.levels) - 1
        chosen = {0, last, max(range(last + 1), key=lambda i: self.levels[i].probability)}
        chosen |= {bisect_left(self.levels, q, key=lambda level: float(level.below)) - 1 for q in quantiles}
        return [self.levels[i] for i in sorted(chosen)]


def analyze(
    model: Model, *, exact: bool = False, encoding: str = "chain", engine: str = "auto", backend: str = "auto"
) -> Distribution:
    """The distribution of S: floats with a relative error under 1e-12, or with `exact`, rationals."""
    check_model(model)
    request = Request(engine, Options(encoding, backend), Precision.of(exact))
    values, masses, _, method, _ = solve_levels(space_for(model, [to_node(model.S)]), request)
    shares = as_shares(masses)  # so that the tails are added exactly
    weights, one = shares.weights, shares.whole
    whole = sum(weights)  # `one`, but for rounding, which must neither pass 1 nor leave a certainty below it
    levels = tuple(
        Level(value, *(to_real(one if w == whole else min(w, one), exact, one) for w in (weight, whole - below, below)))
        for value, weight, below in zip(values, weights, accumulate(weights, initial=0), strict=False)
    )
    mean = sum(value * weight for value, weight in zip(values, weights, strict=True))
    return Distribution(levels, to_real(mean, exact, one), method, **heading(model))
