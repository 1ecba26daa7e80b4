"""The picture of a timeline."""

import textwrap
from collections.abc import Callable
from typing import Any

import numpy as np

from binenc.analysis.timeline import Timeline, likeliest
from binenc.model.numbers import number_text
from binenc.reporting.charts import BLUE, ORANGE, _tidy
from binenc.reporting.picture import Picture, literally, new_figure

POINTS = 401  # times enough for a smooth curve

_LEVELS = 6
_FEW_TIMES = 25  # so few are marked, since the lines between them are not the curve
_NEAR_ONE = 0.999
_DASHES = ("-", "--", "-.", ":")  # so that a grey print can be read


def timeline_chart(result: Timeline) -> Picture:
    """The event's probability and its failure frequency, and where they were computed the levels and the demand."""
    panels: list[Callable[[Any, Timeline], str]] = [_event]
    if result.frequency and any(result.frequency):
        panels.append(_frequency)
    if result.levels and len(result.levels) > 2:
        panels += [_levels, _mean]
    if result.lolp:
        panels.append(_loss_of_load)
    figure = new_figure(6.4, 1 + 1.7 * len(panels))
    for axes, panel in zip(figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0], panels, strict=True):
        _tidy(axes, "time" if panel is panels[-1] else "", literally(panel(axes, result)))
        axes.margins(x=0)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    return Picture(f"The probability of {result.event} over time", figure)


def _draw(axes: Any, result: Timeline, curve: Any, **style: Any) -> None:
    order = np.argsort(result.times)
    marker = "o" if len(order) <= _FEW_TIMES else None
    axes.plot(np.array(result.times)[order], np.array(curve, float)[order], marker=marker, markersize=3, **style)


def _event(axes: Any, result: Timeline) -> str:
    """A probability that stays near 1 would be a flat line, so its complement is drawn."""
    event = textwrap.shorten(result.event, 24, placeholder="...").replace(">=", "≥").replace("<=", "≤")
    if min(result.probability) > _NEAR_ONE:
        curve, average, label = result.complement, result.average_complement, f"1 - P({event})"
    else:
        curve, average, label = result.probability, result.average, f"P({event})"
    _draw(axes, result, curve, color=BLUE)
    if average is not None:
        axes.axhline(average, color=ORANGE, linestyle="--", linewidth=1, label=f"average {average:.4g}")
    if result.mttf is not None and min(result.times) <= result.mttf <= max(result.times):
        axes.axvline(result.mttf, color="#555555", linestyle=":", label=f"MTTF {result.mttf:.4g}")
    return label


def _frequency(axes: Any, result: Timeline) -> str:
    _draw(axes, result, result.frequency, color=BLUE)
    axes.set_ylim(bottom=0, top=1.08 * axes.dataLim.ymax)
    return "failure frequency"


def _levels(axes: Any, result: Timeline) -> str:
    levels = result.levels or ()
    for i, level in enumerate(reversed(likeliest(levels, _LEVELS))):
        label = f"S = {number_text(level.value)}"
        _draw(axes, result, level.probability, color=f"C{i}", linestyle=_DASHES[i % len(_DASHES)], label=label)
    return "P(S = value)" if len(levels) <= _LEVELS else "likeliest levels"


def _mean(axes: Any, result: Timeline) -> str:
    _draw(axes, result, result.mean, color=BLUE)
    return "mean of S"


def _loss_of_load(axes: Any, result: Timeline) -> str:
    _draw(axes, result, result.lolp, color=ORANGE)
    return "P(S < demand)"
