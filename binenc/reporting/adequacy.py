"""The picture of a variable demand against the distribution of S."""

from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from binenc.analysis.adequacy import Adequacy, loss_probabilities
from binenc.errors import LimitError
from binenc.reporting.charts import BLUE, ORANGE, _tidy
from binenc.reporting.picture import Picture, literally, new_figure

_Floats = NDArray[np.float64]

_BARS = 40
_POINTS = 2_000  # of a curve; more cannot be seen, and would only swell the report
_DECADES = 4  # shown below the loss of load probability


def adequacy_chart(result: Adequacy) -> Picture:
    """Above, the two curves whose overlap is the loss of load. Below, the loads at which that loss occurs."""
    demand, capacity = result._demand, result._capacity
    try:
        loads, durations = (np.array(numbers, dtype=float) for numbers in (demand.values, demand.durations))
        values = np.array([multiple * capacity.unit for multiple in capacity.multiples], dtype=float)
    except OverflowError:
        raise LimitError("The values are too large to draw. Use a larger unit.") from None
    at_most = np.array([weight / capacity.one for weight in accumulate(capacity.weights)])
    figure = new_figure(6.4, 5.2)
    top, bottom = figure.subplots(2, sharex=True)

    low, high = min(loads.min(), values[-1]), max(loads.max(), values[np.searchsorted(at_most, 0.5)])
    margin = 0.06 * (high - low or abs(high) or 1)
    edges = (low - margin, high + margin)
    order = np.argsort(loads)
    time_above = np.cumsum(durations[order][::-1])[::-1] / durations.sum()
    _steps(top, loads[order], np.append(time_above, 0), edges, BLUE, "share of time with a higher demand")
    _steps(top, values, np.append(0, at_most), edges, ORANGE, "probability that S is lower")
    if 0 < result.lolp < 0.01:
        top.set(yscale="log", ylim=(max(float(result.lolp), 1e-300) / 10**_DECADES, 2))
    top.set_xlim(*edges)
    top.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    _tidy(top, "", "share, or probability")

    _losses(bottom, loads, durations * loss_probabilities(demand, capacity), edges)
    load_label = f"demand ({demand.load_unit})" if demand.load_unit else "demand"
    _tidy(bottom, literally(load_label), literally(f"loss of load ({demand.unit})"))
    return Picture("The demand against S, and the loss of load at each demand", figure)


def _steps(axes: Any, jumps: _Floats, heights: _Floats, edges: tuple[float, float], color: str, label: str) -> None:
    """A curve that has `heights[i]` up to `jumps[i]`, and its last height beyond them all."""
    shown = np.unique(np.clip([*edges, *jumps], *edges))
    x = shown if len(shown) <= _POINTS else np.linspace(*edges, _POINTS)
    axes.step(x, heights[np.searchsorted(jumps, x, "right")], where="post", color=color, label=label)


def _losses(axes: Any, loads: _Floats, losses: _Floats, edges: tuple[float, float]) -> None:
    """One bar for each of a few levels of demand, or else for each band of them."""
    levels, level_of = np.unique(loads, return_inverse=True)
    width = (edges[1] - edges[0]) / _BARS
    if np.all(np.diff(levels) >= width):
        axes.bar(levels, np.bincount(level_of, losses), width, color=ORANGE)
    else:
        axes.hist(loads, _BARS, weights=losses, color=ORANGE, rwidth=0.9)
    axes.set_ylim(bottom=0)
