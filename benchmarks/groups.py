"""The benchmarks. Each group prints one Markdown table."""

import json
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

from benchmarks import models, networks, timelines
from benchmarks.session import Session, cost, ratio, row, same, size, table

_COMMODITY = "examples/commodity.toml"
_VERSUS = "model, nodes, binenc s, binenc MB, {0} s, {0} MB, {0} / binenc, answers"
_RELIBMSS = _VERSUS.format("relibmss") + ", relibmss model"
_BACKENDS = ("cudd", "oxidd")
_SCRAM = ("scram", "--bdd", "--probability", "true", "-l", "1")
_ONE_GATE = """<opsa-mef><define-fault-tree name="t"><define-gate name="g">
<or><basic-event name="a"/><basic-event name="b"/></or></define-gate>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><float value="0.1"/></define-basic-event></define-fault-tree></opsa-mef>"""


def _versus(s: Session, name: str, model: models.Model, *ways: str, engine: str = "auto", demand: str = "") -> None:
    """Each of `ways` to model it in relibmss is checked, and the fastest is shown."""
    path = s.write(model)
    ours, answer = s.binenc("analyze", path, "--engine", engine, *(["--demand", demand] if demand else []))
    peers = {way: s.python_peer("relibmss", "relibmss_peer", way, path, *([demand] if demand else [])) for way in ways}
    theirs = [json.loads(peer.output) for peer in peers.values() if not peer.problem]
    verdict = s.judge(all(same(answer, other, 1e-9) for other in theirs)) if answer and theirs else "not checked"
    way, peer = min(peers.items(), key=lambda item: (bool(item[1].problem), item[1].seconds))
    row(name, size(answer), *cost(ours), *cost(peer), ratio(peer, ours), verdict, way.replace("_", " "))


def kofn(s: Session) -> None:
    table("k-out-of-n", _RELIBMSS)
    _versus(s, "kofn-60x4", models.kofn(60, 4), "kofn_sum", "kofn_recurrence")
    _versus(s, "kofn-40x5", models.kofn(40, 5), "kofn_sum", "kofn_recurrence")
    _versus(s, "kofn-100x4, --engine bdd", models.kofn(100, 4), "kofn_recurrence", engine="bdd")


def large_kofn(s: Session) -> None:
    table("Large k-out-of-n, with the engine that binenc chooses", _RELIBMSS)
    _versus(s, "kofn-300x4", models.kofn(300, 4), "kofn_recurrence")
    _versus(s, "kofn-1000x4", models.rising_kofn(), "kofn_recurrence")
    _versus(s, "kofn-10000x2", models.kofn(10000, 2), "kofn_recurrence")
    _versus(s, "identical-1000x6", models.identical(), "kofn_recurrence")


def capacity(s: Session) -> None:
    table("Capacity: the whole distribution, unless a demand is given", _RELIBMSS)
    _versus(s, "plant-100x10", models.plant(100), "plant")
    _versus(s, "rts79", models.rts79(1), "distribution")
    _versus(s, "rts79-x3, demand 8550", models.rts79(3), "demand_sum", "demand_recurrence", demand="8550")
    _versus(s, "rts79-x3", models.rts79(3), "distribution")


def trees(s: Session) -> None:
    if not s.trees:
        print("\nFault trees were skipped: give --trees FOLDER.")
        return
    table("Fault trees", _VERSUS.format("SCRAM"))
    (least := s.folder / "start-up (one gate).xml").write_text(_ONE_GATE)
    finished = {}
    for path in [least, *s.tree_files()]:
        (ours, answer), peer = s.binenc("analyze", str(path), "--demand", "1"), s.peer(*_SCRAM, str(path))
        verdict = "not checked"
        if not (ours.problem or peer.problem):
            finished[path] = ours.seconds, peer.seconds
            tops = ElementTree.fromstring(peer.output).iter("sum-of-products")
            theirs = [float(top.attrib["probability"]) for top in tops]
            verdict = s.judge(same([answer["probability"]], theirs, 5.1e-6))  # SCRAM prints six digits
        row(path.stem, size(answer), *cost(ours), *cost(peer), ratio(peer, ours), verdict)
    # Start-up is subtracted once for each tree, so one slow reading of it would flatter the total many times over.
    start = [min(times) for times in zip(*finished.values(), strict=True)]
    if finished.pop(least, None) and finished:
        _totals(f"the {len(finished)} that both finish", list(finished.values()), start)
        slowest = max(finished, key=finished.__getitem__)
        _totals(f"the same without {slowest.stem}", [finished[path] for path in finished if path != slowest], start)


def _totals(name: str, times: list[tuple[float, float]], start: list[float]) -> None:
    for label, less in (name, [0.0, 0.0]), ("less start-up", start):
        a, b = (sum(pair[tool] - less[tool] for pair in times) for tool in (0, 1))
        row(f"**{label}**", "", f"{a:.2f}", "", f"{b:.2f}", "", f"{b / a:.2f}" if min(a, b) > 0 else "", "")


def _library(s: Session, what: str, sizes: list[int]) -> None:
    for n in sizes:
        run = s.python("-m", "benchmarks.library", what, s.write(models.kofn(n, 4)), str(s.repeat), once=True)
        if run.problem:
            row(f"kofn-{n}x4", run.problem)
            continue
        result = json.loads(run.output)
        a, b = result["seconds"]
        figures = f"{result['nodes']:,}", f"{a * 1000:.3f}", f"{b * 1000:.3f}", f"{b / a:.1f}"
        row(f"kofn-{n}x4, S >= 3", *figures, run.memory, s.judge(result["agree"]))


def batch(s: Session) -> None:
    table("1,000 probability sets: time for each", "model, nodes, batch ms, Python walk ms, walk / batch, MB, answers")
    _library(s, "batch", [20, 40])


def importance(s: Session) -> None:
    table("Importance of all components", "model, nodes, evaluation ms, backward ms, backward / evaluation, MB, totals")
    _library(s, "importance", [20, 60])


def startup(s: Session) -> None:
    table("Start-up", "command, s, MB")
    row("`binenc --help`", *cost(s.python("-m", "binenc", "--help")))
    row(f"`binenc analyze {_COMMODITY}`", *cost(s.binenc("analyze", _COMMODITY)[0]))
    row('`python -c "import dd, numpy"`', *cost(s.python("-c", "import dd, numpy")))


def verify(s: Session) -> None:
    table("`verify`", "model, s, MB, verdict")
    for name, model, demand in (
        ("kofn-60x4", models.kofn(60, 4), "3"),
        ("kofn-300x4", models.kofn(300, 4), "3"),
        ("kofn-1000x4", models.rising_kofn(), "3"),
        ("kofn-10000x2", models.kofn(10000, 2), "1"),
        ("6x6 grid, corners", models.mesh(models.grid_edges(6, 6), "corners"), "1"),
        ("100x2 grid, corners", models.mesh(models.grid_edges(100, 2), "corners"), "1"),
        ("10x10 grid, corners", models.mesh(models.grid_edges(10, 10), "corners"), "1"),
        ("grid-5x5", models.grid(5, 5, 3), "2"),
        ("grid-30x3", models.grid(30, 3, 4), "3"),
    ):
        run, answer = s.binenc("verify", s.write(model), "--demand", demand)
        row(name, *cost(run), answer.get("verdict", "not confirmed"))
    for path in Path(_COMMODITY), *s.tree_files():
        run, answer = s.binenc("verify", str(path))
        row(path.stem, *cost(run), answer.get("verdict", "not confirmed"))


def adequacy(s: Session) -> None:
    table("`adequacy` of RTS-79 under a seeded load (no peer, so not checked)", "hours, s, MB")
    for hours in 8760, 87600:
        (load := s.folder / "load.csv").write_text("\n".join(["Load (MW)", *map(str, models.loads(hours))]))
        row(f"{hours:,}", *cost(s.binenc("adequacy", s.write(models.rts79(1)), "--load", str(load))[0]))


def backends(s: Session) -> None:
    table("`--engine bdd` on OxiDD beside CUDD", "model, nodes, CUDD s, CUDD MB, OxiDD s, OxiDD MB, ratio, answers")

    def both(name: str, path: str) -> None:
        (a, first), (b, second) = (s.binenc("analyze", path, "--engine", "bdd", "--backend", by) for by in _BACKENDS)
        verdict = s.judge(same(first["mean"], float(second["mean"]), 1e-11)) if first and second else "not checked"
        row(name, size(first), *cost(a), *cost(b), ratio(b, a), verdict)

    both("kofn-100x4", s.write(models.kofn(100, 4)))
    both("plant-100x10", s.write(models.plant(100)))
    both("rts79", s.write(models.rts79(1)))
    both("grid-30x3", s.write(models.grid(30, 3, 4)))
    both("series-20000", s.write(models.series(20000)))
    for path in s.tree_files():
        both(path.stem, str(path))


def vectors(s: Session) -> None:
    table("`vectors` (no peer, so not checked)", "model, demand, paths, cuts, s, MB")
    run, answer = s.binenc("vectors", s.write(models.fourteen_arcs()), "--demand", "5")
    row("14 five-state arcs", 5, answer.get("path_count", ""), answer.get("cut_count", ""), *cost(run))


def scaling(s: Session) -> None:
    table("Ten times the size, with start-up and file reading", "model, nodes, s, MB, growth in time")
    for name, make, small, options in (
        ("series-{}", models.series, 2000, []),
        ("plant-{}x10", models.plant, 100, []),
        ("grid-{}x3", lambda rows: models.grid(rows, 3, 4), 300, ["--demand", "3"]),
        ("{}x8 grid, corners", lambda rows: models.mesh(models.grid_edges(rows, 8), "corners"), 150, ["--demand", "1"]),
    ):
        (a, first), (b, second) = (s.binenc("analyze", s.write(make(n)), *options) for n in (small, 10 * small))
        row(name.format(small), size(first), *cost(a), "")
        row(name.format(10 * small), size(second), *cost(b), ratio(b, a))


GROUPS: dict[str, Callable[[Session], None]] = {
    group.__name__.replace("_", "-"): group
    for group in (
        kofn, large_kofn, capacity, networks.connectivity, networks.flows, trees, backends, timelines.timeline,
        timelines.mttf, adequacy, batch, startup, verify, importance, vectors, scaling,
    )
}  # fmt: skip
