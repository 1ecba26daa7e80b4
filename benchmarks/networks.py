"""The groups that concern networks: beside Graphillion and RePyability, and flows."""

import json
from itertools import combinations

from benchmarks import models
from benchmarks.measure import Run
from benchmarks.session import Session, cost, ratio, row, same, size, table


def _peer(s: Session, name: str, path: str) -> Run:
    return s.python_peer(name, "network_peers", name, path)


def connectivity(s: Session) -> None:
    table(
        "Connectivity",
        "model, binenc s, binenc MB, Graphillion s, Graphillion MB, Graphillion / binenc, "
        "RePyability s, RePyability after imports s, answers",
    )
    cases = [(f"{n}x{n} grid, corners", models.mesh(models.grid_edges(n, n), "corners")) for n in (10, 12)]
    cases += [(f"{n}x{n} grid, all", models.mesh(models.grid_edges(n, n), "all")) for n in (10, 12)]
    cases += [("complete graph on 12, all", models.mesh(list(combinations(range(12), 2)), "all"))]
    for name, model in cases:
        path = s.write(model)
        ours, answer = s.binenc("analyze", path, "--demand", "1")
        first = _peer(s, "graphillion", path)
        second = Run("two terminals only") if model["system"]["terminals"] == "all" else _peer(s, "repyability", path)
        theirs = [json.loads(peer.output) for peer in (first, second) if not peer.problem]
        agree = all(same(answer["probability"], other["probability"], 1e-9) for other in theirs if answer)
        after_imports = "" if second.problem else f"{theirs[-1]['seconds']:.2f}"
        verdict = s.judge(agree) if answer and theirs else "not checked"
        row(name, *cost(ours), *cost(first), ratio(first, ours), cost(second)[0], after_imports, verdict)
    for n in 16, 30:
        run, _ = s.binenc("analyze", s.write(models.mesh(models.grid_edges(n, n), "corners")), "--demand", "1")
        row(f"{n}x{n} grid, corners", *cost(run), *[""] * 6)


def flows(s: Session) -> None:
    table("Flow through grids with shuffled edges (no peer, so not checked)", "model, demand, nodes, s, MB")
    for rows, columns, states in (4, 4, 4), (30, 3, 4), (5, 5, 3):
        run, answer = s.binenc("analyze", s.write(models.grid(rows, columns, states)), "--demand", str(states - 1))
        row(f"grid-{rows}x{columns}", states - 1, size(answer), *cost(run))
