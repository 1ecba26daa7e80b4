"""`python -m benchmarks.network_peers graphillion|repyability MODEL`: a connectivity model, timed after the imports.

The peers get the links row by row, which is the best order for a grid. binenc has to find one itself.
"""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

Links: TypeAlias = dict[tuple[int, int], float]  # each one's probability of working
Solver: TypeAlias = Callable[[Links, list[int]], float]


def _graphillion() -> Solver:
    from graphillion import GraphSet, Universe

    def solve(links: Links, terminals: list[int]) -> float:
        Universe.set_universe(list(links), traversal="as-is")
        return GraphSet.reliability(links, terminals)

    return solve


def _repyability() -> Solver:
    from repyability import Network

    def solve(links: Links, terminals: list[int]) -> float:
        source, target = terminals
        return float(Network({f"{a}-{b}": (a, b, 1 - p) for (a, b), p in links.items()}, source, target).sf())

    return solve


def _read(path: Path) -> tuple[Links, list[int]]:
    model = json.loads(path.read_text())
    system = model["system"]
    links = {(int(a[1:]), int(b[1:])): model["components"][name] for a, b, name in system["links"]}
    every = sorted({end for link in links for end in link})
    terminals = every if system["terminals"] == "all" else [int(name[1:]) for name in system["terminals"]]
    return dict(sorted(links.items())), terminals


if __name__ == "__main__":
    solver = {"graphillion": _graphillion, "repyability": _repyability}[sys.argv[1]]()
    start = time.perf_counter()
    probability = solver(*_read(Path(sys.argv[2])))
    print(json.dumps({"seconds": time.perf_counter() - start, "probability": probability}))
