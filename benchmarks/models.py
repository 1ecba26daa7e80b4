"""Seeded models, as the dictionaries of binenc's JSON format."""

import tomllib
from random import Random
from typing import Any, TypeAlias

from benchmarks.measure import ROOT

Model: TypeAlias = dict[str, Any]
_SEED = 2018


def _completed(lower: list[float]) -> list[float]:
    """The top state takes what the others leave."""
    lower = [round(p, 4) for p in lower]
    return [*lower, round(1 - sum(lower), 4)]


def _kofn(rows: list[list[float]], k: list[int]) -> Model:
    return {"components": {f"X{i}": row for i, row in enumerate(rows, 1)}, "system": {"kind": "k-out-of-n", "k": k}}


def kofn(n: int, states: int) -> Model:
    """Each threshold sits at its count's mean and none implies another, which is the hardest case."""
    random = Random(_SEED)
    draws = [[random.randint(3, 9) for _ in range(states)] for _ in range(n)]
    rows = [_completed([weight / sum(draw) for weight in draw[:-1]]) for draw in draws]
    return _kofn(rows, [n * j // states for j in range(states - 1, 0, -1)])


def rising_kofn() -> Model:
    """1,000 four-state components. The thresholds rise, so each implies those before it."""
    draw = Random(_SEED).randint
    rows = [_completed([draw(150, 250) / 1000, draw(2, 10) / 1000, draw(2, 10) / 1000]) for _ in range(1000)]
    return _kofn(rows, [770, 780, 790])


def identical() -> Model:
    group = {"probabilities": [0.16, 0.17, 0.17, 0.17, 0.17, 0.16], "count": 1000}
    return {"components": {"X": group}, "system": {"kind": "k-out-of-n", "k": [830, 660, 500, 330, 160]}}


def plant(stages: int) -> Model:
    """Stages in series, each the sum of ten three-state units."""
    draw = Random(_SEED).randint
    names = [[f"s{stage}u{unit}" for unit in range(10)] for stage in range(stages)]
    components = {}
    for name in (name for stage in names for name in stage):
        half, probabilities = 5 * draw(2, 5), _completed([draw(1, 5) / 100, draw(2, 9) / 100])
        components[name] = {"probabilities": probabilities, "values": [0, half, 2 * half]}
    expression = f"min({', '.join(' + '.join(stage) for stage in names)})"
    return {"components": components, "system": {"kind": "expression", "expression": expression}}


def rts79(areas: int) -> Model:
    model = tomllib.loads((ROOT / "examples/rts79.toml").read_text("utf-8"))
    for group in model["components"].values():
        group["count"] *= areas
    return model


def loads(hours: int) -> list[float]:
    draw = Random(_SEED).randint
    return [draw(100_000, 285_000) / 100 for _ in range(hours)]


def series(n: int) -> Model:
    draw = Random(_SEED).randint
    components = {f"X{i}": 1 - draw(1, 99) / 10**6 for i in range(1, n + 1)}
    return {"components": components, "system": {"kind": "expression", "expression": " & ".join(components)}}


def _network(key: str, edges: list[tuple[int, int]], states: int) -> Model:
    """From the first node to the last. The edges are shuffled, so that the file gives no good variable order away."""
    random = Random(_SEED)
    random.shuffle(edges)
    listed = [[f"n{a}", f"n{b}", f"e{i}"] for i, (a, b) in enumerate(edges, 1)]
    components = {name: _completed([random.randint(2, 8) / 100 for _ in range(states - 1)]) for _, _, name in listed}
    system = {"kind": "network", "source": "n0", "sink": f"n{max(map(max, edges))}", key: listed}
    return {"components": components, "system": system}


def grid_edges(rows: int, columns: int) -> list[tuple[int, int]]:
    across = [(i, i + 1) for i in range(rows * columns) if (i + 1) % columns]
    return across + [(i, i + columns) for i in range((rows - 1) * columns)]


def grid(rows: int, columns: int, states: int) -> Model:
    return _network("links", grid_edges(rows, columns), states)


def mesh(edges: list[tuple[int, int]], terminals: str) -> Model:
    """Two-state links that must connect "all" the nodes, or the "corners": the first node and the last."""
    model = _network("links", edges, 2)
    flow = model["system"]
    ends = [flow["source"], flow["sink"]] if terminals == "corners" else terminals
    return {
        "components": {name: works for name, (_, works) in model["components"].items()},
        "system": {"kind": "connectivity", "terminals": ends, "links": flow["links"]},
    }


def fourteen_arcs() -> Model:
    """Each of seven nodes feeds the next two, and the first three also feed the third after them."""
    arcs = [(i, i + step) for step in (1, 2) for i in range(7 - step)] + [(i, i + 3) for i in range(3)]
    return _network("arcs", arcs, 5)
