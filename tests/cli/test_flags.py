"""No command takes a flag and ignores it: each changes the outcome, or else is named in a message."""

import re
import sys
from pathlib import Path

import pytest

import binenc
from binenc.analysis import measures
from binenc.cli.arguments import _EVERYWHERE, COMMANDS
from binenc.engine.bdd import compiler

DEMAND = "[demand]\nvalues = [1, 2]\n"
MODEL = '[components]\nA = {}\nB = [0.1, 0.2, 0.7]\n[system]\nkind = "expression"\nexpression = "A + B"\n' + DEMAND
FILES = {
    "m.toml": MODEL.format("{ mttf = 90, mttr = 10 }"),
    "other.toml": MODEL.format("{ mttf = 90, mttr = 10 }").replace("A + B", "A * B"),
    "sum.toml": MODEL.format("[0.2, 0.9]"),
    "parts.csv": "name,p0,p1,p2\nA,0.3,0.3,0.4\nB,0.5,0.25,0.25\n",
    "sums.csv": "name,p0,p1\nA,0.3,0.8\nB,0.5,0.5\n",
    "odd.csv": "name,size,x\nA,1,0.1\nB,2,0.2\n",
    "load.csv": "demand\n1\n3\n",
    "loads.csv": "north,south\n1,2\n3,2\n",
    "graph.txt": "a b\nb c\na c\n",
    "c.toml": "[[claim]]\ndemand = 1\nprobability = 0.5\n",
}
STARTS = {
    "kofn": "-k 2 -n 3 -p 0.1,0.9",
    "compare": "{model} other.toml",
    "plot": "{model} -o out.svg",
    "report": "{model} -o out.html",
    "export": "{model} --to pla",
    "example": "bridge",
    "schema": "",
}
# For each flag: the model, what else both runs are given, and the flag's value.
TRIALS = {
    "--components": ("m.toml", "", "parts.csv"),
    "--columns": ("odd.csv", "", "capacity=size,outage=x"),
    "--normalize": ("sum.toml", "", ""),
    "--time": ("m.toml", "", "5"),
    "--top": ("cooling.xml", "", "TrainA"),
    "--mission-time": ("cooling.xml", "", "10"),
    "--terminals": ("graph.txt", "--reliability 0.9", "a,b"),
    "--reliability": ("graph.txt", "--terminals all", "0.9"),
    "--load": ("m.toml", "", "load.csv"),
    "--load-column": ("m.toml", "--load loads.csv", "south"),
    "--event": ("m.toml", "", "S>0&B<2"),
    "--demand": ("m.toml", "", "2"),
    "--given": ("m.toml", "", "A"),
    "--expect": ("m.toml", "--demand 1", "0.5"),
    "--tolerance": ("m.toml", "--demand 1 --expect 0.5", "0.6"),
    "--relative-tolerance": ("m.toml", "--demand 1 --expect 0.5", "0.6"),
    "--claims": ("m.toml", "", "c.toml"),
    "--encoding": ("m.toml", "", "log"),
    "--backend": ("m.toml", "", "python"),
    "--engine": ("m.toml", "", "direct"),
    "--method": ("m.toml", "", "ie"),
    "--max-terms": ("m.toml", "--demand 2", "1"),
    "--limit": ("m.toml", "--demand 2", "1"),
    "--component": ("m.toml", "", "B"),
    "--points": ("m.toml", "", "3"),
    "--times": ("m.toml", "", "1,2"),
    "--until": ("m.toml", "", "7"),
    "--axes": ("m.toml", "--demand 2", "A"),
    "--kind": ("m.toml", "", "sweep"),
    "--to": ("m.toml", "", "dot"),
    "--output": ("m.toml", "", "out2.svg"),
    "--max-nodes": ("m.toml", "--demand 2", "1"),
    "--timeout": ("m.toml", "", "1e-9"),
    "--k": ("", "", "3"),
    "--n": ("", "", "4"),
    "--p": ("", "", "0.2,0.8"),
    "--rule": ("", "", "any"),
    "--type": ("", "", "F"),
}
PAIRS = [
    (name, flags[-1])
    for name, command in COMMANDS.items()
    for flags, _ in [*command.options, *_EVERYWHERE]
    if flags[0].startswith("-")
]

SEEN = {}


@pytest.fixture
def outcome(cli, workdir, monkeypatch):
    """All that a run shows or writes, and the options of the first BDD that it builds."""
    for name, text in FILES.items():
        Path(name).write_text(text)
    built, compile_diagram = [], compiler.compile_diagram

    def spy(*arguments, **keywords):
        diagram = compile_diagram(*arguments, **keywords)
        built.append((diagram.bdd.encoding, diagram.bdd.backend))
        return diagram

    for name in binenc.__all__:
        getattr(binenc, name)
    for name, module in list(sys.modules.items()):
        if name.startswith("binenc") and vars(module).get("compile_diagram") is compile_diagram:
            monkeypatch.setattr(module, "compile_diagram", spy)

    def run(words):
        if words not in SEEN:
            SEEN[words] = observe(words)
        return SEEN[words]

    def observe(words):
        built.clear()
        done = cli(*words)
        written = {path.name: path.read_text(encoding="utf-8") for path in workdir.glob("out*")}
        for path in workdir.glob("out*"):
            path.unlink()
        # A report quotes its own command line, which proves nothing.
        shown = {name: re.sub(r"binenc report .*", "", text) for name, text in written.items()}
        return (done.status, done.out, shown, built[:1]), done.err

    return run


@pytest.mark.parametrize(("command", "flag"), PAIRS)
def test_a_flag_is_never_ignored(outcome, monkeypatch, command, flag):
    model, others, value = TRIALS.get(flag, ("m.toml", "", ""))
    if command == "compare" and model != "m.toml":
        start = f"{model} {model}"
    else:
        start = STARTS.get(command, "{model}").format(model=model)
    takes = {name for flags, _ in COMMANDS[command].options for name in flags}
    words = [command, *start.split(), *(others.split() if set(others.split()[:1]) <= takes else ())]
    if command == "plot" and "--demand" in words:
        words += ["--kind", "map" if flag == "--axes" else "bdd"]
    if (command, flag) == ("kofn", "--normalize"):
        words[-1] = "0.2,0.9"
    if flag == "--all-measures":
        monkeypatch.setitem(measures._ALLOWANCES, "mean_effect", (1, 0))
        words += ["--demand", "2", "--encoding", "log"]
    if command == "report":
        monkeypatch.setitem(sys.modules, "matplotlib.figure", None)  # its pictures would only take time
    if command == "adequacy" and model != "m.toml" and "--load" not in (flag, *words):
        words += ["--load", "load.csv"]
    (before, said_before), (after, said) = outcome(tuple(words)), outcome((*words, flag, *value.split()))
    is_named = said != said_before and flag.lstrip("-").replace("-", "_") in said.replace("-", "_")
    assert after != before or is_named or (said != said_before and after[0] == 2), said
    assert after[0] in (0, 1, 2, 3), said


def test_a_flag_given_twice_gets_a_warning(cli):
    run = cli("analyze", "commodity.toml", "--demand", "1", "--demand", "2", "--json", "--json")
    assert "--demand is given twice, and only the last counts: --demand 2" in run.err
    assert "--json is given twice" in run.err


def test_a_list_of_flags_or_keys_is_whole(cli, workdir):
    assert "--timeout." in cli("verify", "commodity.toml", "--zzzzzz").err
    (workdir / "c.toml").write_text("[[claim]]\nzzzzzz = 1")
    assert "relative_tolerance, ready." in cli("verify", "commodity.toml", "--claims", "c.toml").err
