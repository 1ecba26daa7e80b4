"""The groups that concern time: beside RePyability, and beside one analysis."""

import json
from itertools import pairwise
from random import Random

from benchmarks import lifetimes, models
from benchmarks.session import Session, cost, ratio, row, same, size, table


def mttf(s: Session) -> None:
    table(
        "A curve at 1,000 times and its MTTF",
        "model, binenc s, binenc MB, RePyability s, RePyability MB, RePyability / binenc, "
        "binenc after imports s, RePyability after imports s, answers",
    )
    for name in lifetimes.SYSTEMS:
        ours = s.python("-m", "benchmarks.lifetimes", "binenc", name)
        peer = s.python_peer("repyability", "lifetimes", "repyability", name)
        a, b = (None if run.problem else json.loads(run.output) for run in (ours, peer))
        verdict = s.judge(same(a["answer"], b["answer"], 1e-8)) if a and b else "not checked"
        row(
            name,
            *cost(ours),
            *cost(peer),
            ratio(peer, ours),
            *(f"{x['seconds']:.3f}" if x else "" for x in (a, b)),
            verdict,
        )


def _markov_plant() -> models.Model:
    """The plant of ten stages, with every unit a chain of its own."""
    model, draw = models.plant(10), Random(2018).randint
    for name, unit in model["components"].items():
        rates = draw(10, 30) / 10_000, draw(2, 8) / 10_000, draw(20, 50) / 10_000, draw(3, 8) / 100, draw(1, 3) / 100
        moves = ("full", "half"), ("full", "down"), ("half", "down"), ("half", "full"), ("down", "full")
        model["components"][name] = {
            "states": dict(zip(("down", "half", "full"), unit["values"], strict=True)),
            "transitions": [[*move, rate] for move, rate in zip(moves, rates, strict=True)],
        }
    return model


def _one_sum() -> models.Model:
    return _markov_plant() | {"system": {"kind": "expression", "expression": "sum(all)"}}


def _long_chain() -> models.Model:
    """A birth-and-death chain: 199 units that share one crew."""
    names = [f"up{working}" for working in range(200)]
    transitions = []
    for working, (lower, upper) in enumerate(pairwise(names), 1):
        transitions += [[upper, lower, working / 10_000], [lower, upper, 0.05]]
    fleet = {"states": {name: working for working, name in enumerate(names)}, "transitions": transitions}
    return {"components": {"fleet": fleet}, "system": {"kind": "expression", "expression": "fleet"}}


def timeline(s: Session) -> None:
    table(
        "`timeline` at 1,000 times beside `analyze` at one",
        "model, nodes, timeline s, timeline MB, analyze s, analyze MB, timeline / analyze, answers",
    )
    cases = [(name, lifetimes.model(blocks), "1") for name, blocks in lifetimes.SYSTEMS.items()]
    cases += [
        ("100 chains in 10 stages", _markov_plant(), "230"),
        ("100 chains in one sum", _one_sum(), "3000"),
        ("100 chains, k = (90, 70)", _markov_plant() | {"system": {"kind": "k-out-of-n", "k": [90, 70]}}, "2"),
        ("one chain of 200 states", _long_chain(), "190"),
    ]
    for name, model, demand in cases:
        question, until = (s.write(model), "--demand", demand), str(lifetimes.UNTIL)
        many, curve = s.binenc("timeline", *question, "--until", until, "--points", str(lifetimes.TIMES))
        one, answer = s.binenc("analyze", *question, "--time", until)
        verdict = "not checked"
        if curve and answer:
            verdict = s.judge(all(same(curve[key][-1], answer[key], 2e-12) for key in ("probability", "complement")))
        row(name, size(curve), *cost(many), *cost(one), ratio(many, one), verdict)
