"""A drawing of a flow network, or of a graph and its terminals."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from binenc.errors import LimitError, shorten
from binenc.model.branches import Branch, Capacity
from binenc.model.connectivity import Connectivity
from binenc.model.network import Network
from binenc.model.numbers import number_text
from binenc.reporting.charts import BLUE, ORANGE
from binenc.reporting.picture import Picture, literally, new_figure

MAX_EDGES = 300
_LABELLED_EDGES = 60
_GREY = "#666666"


class _Graph(NamedTuple):
    arcs: tuple[Branch, ...]
    links: tuple[Branch, ...]
    left: tuple[str, ...]  # nodes that are drawn on that side
    right: tuple[str, ...]
    colours: dict[str, str]
    caption: str


def _graph(system: Network | Connectivity) -> _Graph:
    if isinstance(system, Network):
        colours = dict.fromkeys(system.sinks, ORANGE) | dict.fromkeys(system.sources, BLUE)
        caption = "The network: sources are blue, sinks orange, and arrows run one way"
        return _Graph(system.arcs, system.links, system.sources, system.sinks, colours, caption)
    terminals = system.terminals
    caption = "The network: the blue nodes are the terminals, which must all be connected"
    return _Graph((), system.links, terminals[:1], terminals[-1:], dict.fromkeys(terminals, BLUE), caption)


def _capacity_text(capacity: Capacity) -> str:
    return literally(shorten(capacity, 24)) if isinstance(capacity, str) else number_text(capacity)


def network_chart(system: Network | Connectivity) -> Picture:
    network, limited = _graph(system), dict(system.nodes)
    branches = network.arcs + network.links
    if len(branches) > MAX_EDGES:
        raise LimitError(f"a network of more than {MAX_EDGES} edges is too dense to draw.")
    place = _layout(network)
    xs, ys = np.array([[point.real, point.imag] for point in place.values()]).T
    labelled = len(branches) <= _LABELLED_EDGES
    figure = new_figure(6.4, float(np.clip(6.4 * (np.ptp(ys) + 0.7) / (np.ptp(xs) + 0.7), 1.6, 6)))
    axes: Any = figure.subplots()
    pairs = [tuple(sorted(branch[:2])) for branch in branches]
    between, drawn = Counter(pairs), Counter[tuple[str, ...]]()
    radius = 12 if labelled else 3
    for i, ((tail, head, capacity), pair) in enumerate(zip(branches, pairs, strict=True)):
        a, b = place[tail], place[head]
        bend = 0.4 * (drawn[pair] - (between[pair] - 1) / 2) * (1 if tail <= head else -1)  # parallel edges fan out
        drawn[pair] += 1
        arrow = {"arrowstyle": "-|>" if i < len(network.arcs) else "-", "color": "#555555"}
        gap = 2 * radius if head in limited and i < len(network.arcs) else radius  # an arrow stays clear of a box
        shape = {"connectionstyle": f"arc3,rad={bend}", "shrinkA": radius, "shrinkB": gap}
        axes.annotate("", (b.real, b.imag), (a.real, a.imag), arrowprops=arrow | shape, zorder=1)
        if labelled:
            spot = a + (b - a) * (0.42 - 0.5j * bend)  # off centre, so that crossing edges keep their labels apart
            patch = {"fc": "white", "lw": 0, "pad": 1}
            axes.text(spot.real, spot.imag, _capacity_text(capacity), ha="center", va="center", size=8, bbox=patch)
    for name, point in place.items():
        colour = network.colours.get(name, _GREY)
        if labelled:
            text = literally(shorten(name, 24)) + (f"\n{_capacity_text(limited[name])}" if name in limited else "")
            outline = "square,pad=0.4" if name in limited else "round,pad=0.45,rounding_size=0.8"
            box = {"boxstyle": outline, "fc": colour, "lw": 0}
            axes.text(point.real, point.imag, text, ha="center", va="center", color="white", size=9, bbox=box)
        else:
            axes.plot(point.real, point.imag, "s" if name in limited else "o", color=colour, markersize=5)
    axes.set(xlim=(xs.min() - 0.35, xs.max() + 0.35), ylim=(ys.min() - 0.35, ys.max() + 0.35), aspect="equal")
    axes.axis("off")
    return Picture(network.caption + (". Square nodes can fail or limit what passes" if limited else ""), figure)


def _layout(network: _Graph) -> dict[str, complex]:
    """Distances on paper follow distances in the graph (stress majorisation), with the sources on the left."""
    branches = network.arcs + network.links
    index = {name: i for i, name in enumerate(dict.fromkeys(end for branch in branches for end in branch[:2]))}
    distance = np.full((len(index), len(index)), np.inf)
    for tail, head, _ in branches:
        distance[index[tail], index[head]] = distance[index[head], index[tail]] = 1
    np.fill_diagonal(distance, 0)
    for k in range(len(index)):
        distance = np.minimum(distance, distance[:, k, None] + distance[k])
    distance[np.isinf(distance)] = distance[np.isfinite(distance)].max() + 1
    weight = np.divide(1, distance**2, out=np.zeros_like(distance), where=distance > 0)
    sources, sinks = ([index[name] for name in names] for names in (network.left, network.right))
    across = (distance[sources].mean(axis=0) - distance[sinks].mean(axis=0)) / 2
    tries = []
    for seed in range(6):
        points = across + 1j * np.random.default_rng(seed).normal(size=len(index))
        for _ in range(150):
            offsets = points[:, None] - points
            points = (weight * (points + distance * offsets / np.maximum(abs(offsets), 1e-9))).sum(axis=1) / weight.sum(
                axis=1
            )
        tries.append(points)
    points = min(tries, key=lambda p: (weight * (abs(p[:, None] - p) - distance) ** 2).sum())
    points = points * np.exp(-1j * np.angle(points[sinks].mean() - points[sources].mean()))
    return dict(zip(index, points.tolist(), strict=True))
