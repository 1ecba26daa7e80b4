"""The benchmarks. Each group prints one Markdown table."""

import json
from collections.abc import Callable
from xml.etree import ElementTree

from benchmarks import models, timelines
from benchmarks.session import Session, cost, ratio, row, same, size, table

_COMMODITY = "examples/commodity.toml"
_VERSUS = "model, nodes, binenc s, binenc MB, {0} s, {0} MB, {0} / binenc, answers"
_RELIBMSS = _VERSUS.format("relibmss") + ", relibmss model"
_SCRAM = ("scram", "--bdd", "--probability", "true", "-l", "1")
_ONE_GATE = """<opsa-mef><define-fault-tree name="t"><define-gate name="g">
<or><basic-event name="a"/><basic-event name="b"/></or></define-gate>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><float value="0.1"/></define-basic-event></define-fault-tree></opsa-mef>"""


def _versus(s: Session, name: str, model: models.Model, *ways: str, engine: str = "auto", demand: str = "") -> None:
    """Each of `ways` to model it in relibmss is checked, and the fastest is shown."""
    path = s.write(model)
    ours, answer = s.binenc("analyze", path, "--engine", engine, *(["--demand", demand] if demand else []))
    peers = {way: s.relibmss(way, path, *([demand] if demand else [])) for way in ways}
    theirs = [json.loads(peer.output) for peer in peers.values() if not peer.problem]
    verdict = s.judge(all(same(answer, other, 1e-9) for other in theirs)) if answer and theirs else "not checked"
    way, peer = min(peers.items(), key=lambda item: (bool(item[1].problem), item[1].seconds))
    row(name, size(answer), *cost(ours), *cost(peer), ratio(peer, ours), verdict, way.replace("_", " "))


def kofn(s: Session) -> None:
    table("k-out-of-n, with `--engine bdd`", _RELIBMSS)
    _versus(s, "kofn-60x4", models.kofn(60, 4), "kofn_sum", "kofn_recurrence", engine="bdd")
    _versus(s, "kofn-40x5", models.kofn(40, 5), "kofn_sum", "kofn_recurrence", engine="bdd")
    _versus(s, "kofn-100x4", models.kofn(100, 4), "kofn_recurrence", engine="bdd")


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


def grids(s: Session) -> None:
    table("Flow through grids with shuffled edges (no peer, so not checked)", "model, demand, nodes, s, MB")
    for rows, columns, states in (4, 4, 4), (30, 3, 4), (5, 5, 3):
        run, answer = s.binenc("analyze", s.write(models.grid(rows, columns, states)), "--demand", str(states - 1))
        row(f"grid-{rows}x{columns}", states - 1, size(answer), *cost(run))


def trees(s: Session) -> None:
    if not s.trees:
        print("\nFault trees were skipped: give --trees FOLDER.")
        return
    table("Fault trees", _VERSUS.format("SCRAM"))
    (least := s.folder / "start-up (one gate).xml").write_text(_ONE_GATE)
    finished = {}
    for path in [least, *sorted(s.trees.resolve().glob("*.xml"))]:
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
        for label, less in (f"total of the {len(finished)} that both finish", (0, 0)), ("less start-up", start):
            a, b = (sum(times[tool] - less[tool] for times in finished.values()) for tool in (0, 1))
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
    for name, path in ("commodity", _COMMODITY), ("kofn-60x4", s.write(models.kofn(60, 4))):
        run, answer = s.binenc("verify", path)
        row(name, *cost(run), answer.get("verdict", "not confirmed"))


def vectors(s: Session) -> None:
    table("`vectors` (no peer, so not checked)", "model, demand, paths, cuts, s, MB")
    run, answer = s.binenc("vectors", s.write(models.fourteen_arcs()), "--demand", "5")
    row("14 five-state arcs", 5, answer.get("path_count", ""), answer.get("cut_count", ""), *cost(run))


def scaling(s: Session) -> None:
    table("Ten times the size, with start-up and file reading", "model, nodes, s, MB, growth in nodes, growth in time")
    for name, make, small, options in (
        ("series-{}", models.series, 2000, []),
        ("plant-{}x10", models.plant, 10, []),
        ("grid-{}x3", lambda rows: models.grid(rows, 3, 4), 30, ["--demand", "3"]),
    ):
        (a, first), (b, second) = (s.binenc("analyze", s.write(make(n)), *options) for n in (small, 10 * small))
        growth = f"{second['method']['nodes'] / first['method']['nodes']:.2f}" if first and second else ""
        row(name.format(small), size(first), *cost(a), "", "")
        row(name.format(10 * small), size(second), *cost(b), growth, ratio(b, a))


GROUPS: dict[str, Callable[[Session], None]] = {
    group.__name__.replace("_", "-"): group
    for group in (kofn, large_kofn, capacity, grids, trees, batch, startup, verify, importance, vectors, scaling)
} | {"timeline": timelines.timeline, "mttf": timelines.mttf}
