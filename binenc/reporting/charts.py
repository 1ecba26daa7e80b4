"""Charts of a distribution, a sweep and a Karnaugh map."""

import math
import textwrap
from fractions import Fraction
from typing import Any

import numpy as np

from binenc.analysis.distribution import Distribution
from binenc.analysis.sweep import Sweep
from binenc.model.numbers import number_text
from binenc.reporting.karnaugh import KarnaughMap
from binenc.reporting.picture import Picture, literally, new_figure

BLUE, ORANGE = "#2166ac", "#c8600b"
_FEW_LEVELS = 16
_CURVES = 8
_TINY = 1e-4
_DECADES = 18  # of a long distribution's tail; the rest would flatten the part that matters


def _tidy(axes: Any, x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y, axisbelow=True)
    axes.grid(color="#e4e4e4")
    axes.spines[["top", "right"]].set_visible(False)


def distribution_chart(distribution: Distribution) -> Picture:
    levels = distribution.levels
    x = np.array([float(level.value) for level in levels])
    mass, at_least, below = (
        np.array([float(getattr(v, key)) for v in levels]) for key in ("probability", "at_least", "below")
    )
    figure = new_figure(6.4, 5.2)
    top, bottom = figure.subplots(2, sharex=True)
    few, smallest = len(x) <= _FEW_LEVELS, mass[mass > 0].min()
    floor = max(smallest**1.08 / 3, 1e-307 if few else 10.0**-_DECADES) if smallest < _TINY else 0
    if few:
        bars = top.bar(
            x, np.maximum(mass - floor, 0), 0.6 * np.diff(x).min(initial=max(np.ptp(x), 1)), floor, color=BLUE
        )
        top.bar_label(bars, [f"{p:.3g}" for p in mass], fontsize=8 if len(x) <= _CURVES else 6)
        bottom.set_xticks(x, [number_text(level.value) for level in levels])
    else:
        shown = mass > floor
        x, mass, at_least, below = x[shown], mass[shown], at_least[shown], below[shown]
        top.plot(
            *np.array([[x, x, x], [0 * x + floor, mass, x * np.nan]]).transpose(0, 2, 1).reshape(2, -1),
            color=BLUE,
            linewidth=0.8,
        )
    style: dict[str, Any] = {"where": "pre", "marker": "o" if few else None, "markersize": 4}
    bottom.step(x, at_least, color=BLUE, label="P(S ≥ value)", **style)
    if floor:
        bottom.step(x[below > 0], below[below > 0], color=ORANGE, label="P(S < value)", **style)
        bottom.legend(frameon=False)
    for axes in (top, bottom):
        axes.set_yscale("log" if floor else "linear")
        if floor:
            decades = int(-np.log10(floor))
            axes.set_yticks([10.0**-d for d in range(0, decades + 1, math.ceil(decades / 6))])
        axes.set_ylim(floor, floor**-0.1 if floor else 1.05 if axes is bottom else 1.12 * mass.max())
    _tidy(top, "", "P(S = value)")
    _tidy(bottom, "value of S", "probability" if floor else "P(S ≥ value)")
    return Picture("The distribution of S and its exceedance curve", figure)


def sweep_chart(sweep: Sweep) -> Picture:
    """Each level, and each tail above the lowest. Of many levels, a few evenly spread tails."""
    curves, many = sweep.curves, len(sweep.curves) > _CURVES
    if many:
        curves = tuple(curves[i] for i in np.linspace(0, len(curves) - 1, _CURVES).round().astype(int))
    panels = [] if many else [[(i, c.label, c.probability) for i, c in enumerate(curves)]]
    if many or len(curves) > 2:
        panels.append([(i, c.label.replace("=", "≥"), c.at_least or ()) for i, c in enumerate(curves) if i])
    figure = new_figure(6.4, 0.6 + 2.4 * len(panels))
    for axes, lines in zip(figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0], panels, strict=True):
        for i, name, y in lines:
            dashes = ("-", "--", "-.", ":")[i % 4]  # so that a grey print can be read
            axes.plot(sweep.p, y, dashes, color=f"C{i}", label=literally(textwrap.shorten(name, 40)))
        axes.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
        axes.set(xlim=(0, 1), ylim=(-0.02, 1.02))
        _tidy(axes, literally(f"p, {sweep.parameter}") if lines is panels[-1] else "", "probability")
    return Picture(f"Probabilities against {sweep.parameter}", figure)


def map_chart(chart: KarnaughMap) -> Picture:
    texts = [[literally(cell).replace(" | ", "\n| ") for cell in row] for row in chart.cells]
    lines = [line for row in texts for text in row for line in text.split("\n")]
    across = max(0.33, 0.085 * max(map(len, (*lines, *chart.column_labels))) + 0.06)
    down = 0.14 + 0.16 * max(text.count("\n") + 1 for row in texts for text in row)
    figure = new_figure(max(1.1 + across * len(texts[0]), 3.5), 1.3 + down * len(texts))
    axes: Any = figure.subplots()
    if chart._entered:
        shades = np.array([[{"0": 0, "1": 1}.get(cell, 0.3) for cell in row] for row in chart.cells])
    else:
        ranks = {cell: i for i, cell in enumerate(sorted({c for row in chart.cells for c in row}, key=Fraction))}
        shades = np.array([[ranks[cell] for cell in row] for row in chart.cells]) / max(len(ranks) - 1, 1)
    axes.pcolormesh(shades, cmap="Blues", vmin=0, vmax=1.15, edgecolors="#999999", linewidth=0.4)
    for (r, c), shade in np.ndenumerate(shades):
        axes.text(
            c + 0.5, r + 0.5, texts[r][c], ha="center", va="center", size=9, color="white" if shade > 0.7 else "black"
        )
    axes.set_xticks(np.arange(shades.shape[1]) + 0.5, chart.column_labels, size=8)
    axes.set_yticks(np.arange(shades.shape[0]) + 0.5, chart.row_labels, size=8)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.xaxis.set_label_position("top")
    axes.invert_yaxis()
    axes.set(xlabel=literally(" ".join(chart.column_variables)), ylabel=literally(" ".join(chart.row_variables)))
    figure.supxlabel(literally(textwrap.fill(chart.title, 60)), size=10)
    return Picture(f"Karnaugh map of {chart.title}", figure)
