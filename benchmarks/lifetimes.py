"""`python -m benchmarks.lifetimes binenc|repyability SYSTEM`: a curve and an MTTF, timed after the imports.

Each system has 100 Weibull components, all different. The time includes building the model.
"""

import json
import sys
import time
from collections.abc import Callable
from itertools import product
from random import Random
from typing import Any, NamedTuple

from benchmarks.models import Model

TIMES, UNTIL = 1000, 999  # every whole time from 0


class Blocks(NamedTuple):
    """A block diagram from "in" to "out". A block works if it does itself, and so do `needed` of those before it."""

    before: dict[str, list[str]]
    needed: dict[str, int]


def _layers(depth: int, width: int, feeds: Callable[[int, int], bool]) -> Blocks:
    before = {f"X0_{j}": ["in"] for j in range(width)}
    for i, j in product(range(1, depth), range(width)):
        before[f"X{i}_{j}"] = [f"X{i - 1}_{k}" for k in range(width) if feeds(k, j)]
    return Blocks(before | {"out": [f"X{depth - 1}_{j}" for j in range(width)]}, {})


def _stages() -> Blocks:
    """With a junction after each stage, which lets RePyability see the modules."""
    before = {}
    for i in range(20):
        before |= {f"X{i}_{j}": [f"J{i - 1}" if i else "in"] for j in range(5)}
        before[f"J{i}" if i < 19 else "out"] = [f"X{i}_{j}" for j in range(5)]
    return Blocks(before, {})


SYSTEMS = {
    "20 stages of 5": _stages(),
    "60-out-of-100": _layers(1, 100, lambda k, j: True)._replace(needed={"out": 60}),
    "mesh 20x5": _layers(20, 5, lambda k, j: abs(k - j) <= 1),
}


def _weibulls(blocks: Blocks) -> dict[str, tuple[int, float]]:
    draw = Random(2018).randint
    return {name: (draw(800, 2500), draw(10, 30) / 10) for name in blocks.before if name.startswith("X")}


def model(blocks: Blocks) -> Model:
    laws = _weibulls(blocks)
    define = {}
    for name, before in blocks.before.items():
        fed = ", ".join("1" if other == "in" else f"to_{other}" for other in before)
        own = f"{name} & " if name in laws else ""
        define[f"to_{name}"] = f"{own}atleast({blocks.needed.get(name, 1)}, {fed})"
    return {
        "components": {name: {"weibull": {"scale": scale, "shape": shape}} for name, (scale, shape) in laws.items()},
        "define": define,
        "system": {"kind": "expression", "expression": "to_out"},
    }


def _binenc() -> Callable[[Blocks], dict[str, Any]]:
    import dd  # noqa: F401 (binenc imports it on first use)

    from binenc import from_dict, timeline

    def solve(blocks: Blocks) -> dict[str, Any]:
        result = timeline(from_dict(model(blocks)), demand=1, until=UNTIL, points=TIMES)
        return {"probability": result.probability, "mttf": result.mttf}

    return solve


def _repyability() -> Callable[[Blocks], dict[str, Any]]:
    import numpy as np
    from repyability import NonRepairableRBD, PerfectReliability
    from surpyval import Weibull

    def solve(blocks: Blocks) -> dict[str, Any]:
        parts = {name: PerfectReliability for name in blocks.before if name.startswith("J")}
        parts |= {name: Weibull.from_params(law) for name, law in _weibulls(blocks).items()}
        edges = [(other, name) for name, before in blocks.before.items() for other in before]
        diagram = NonRepairableRBD(edges, parts, k=blocks.needed or None)
        return {"probability": diagram.sf(np.linspace(0, UNTIL, TIMES)).tolist(), "mttf": diagram.mean()}

    return solve


if __name__ == "__main__":
    solver = {"binenc": _binenc, "repyability": _repyability}[sys.argv[1]]()
    start = time.perf_counter()
    answer = solver(SYSTEMS[sys.argv[2]])
    print(json.dumps({"seconds": time.perf_counter() - start, "answer": answer}))
