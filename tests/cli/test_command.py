"""The command's output: the promised JSON keys, CSV, and every example in --help."""

import csv
import io
import shlex
import subprocess
import sys

import pytest

import binenc
from binenc.cli.arguments import COMMANDS, METHODS
from binenc.symbolic import methods


@pytest.mark.parametrize("line", [f"{name} {text}" for name, command in COMMANDS.items() for text in command.examples])
def test_help_examples_run(cli, line):
    run = cli(*shlex.split(line))
    assert run.status == ("verify" in line and "claims" in line), run.err
    assert run.out.strip()


@pytest.mark.parametrize(
    ("line", "keys"),
    [
        ("analyze commodity.toml", "levels.value levels.probability levels.at_least levels.below mean method.nodes"),
        ("analyze commodity.toml --demand 2", "probability complement expected_shortfall method.engine method.backend"),
        ("kofn --k 2 --n 3 --p 0.9 --expect 0.028,0.972", "levels.value verdict claims.status method.encoding"),
        (
            "encode commodity.toml --encoding log",
            "components.name components.sections components.codes components.bits",
        ),
        ("verify commodity.toml", "verdict checks.name checks.status checks.detail weights.states weights.chain"),
        ("verify stations.toml --claims stations-claims.toml", "claims.status claims.detail claims.counterexample"),
        ("compare commodity.toml stations.toml", "equivalent counterexample"),
        ("formula bridge.toml --method ie --latex", "formula latex terms probability orders.terms orders.sum"),
        ("formula bridge.toml --compare", "methods.method methods.terms methods.round_off"),
        ("polynomial bridge.toml", "coefficients"),
        ("vectors cooling.xml", "components path_count cut_count paths cuts cut_sets"),
        ("importance bridge.toml", "components.name components.birnbaum components.structural"),
        ("sweep bridge.toml", "p curves.probability"),
        ("map bridge.toml", "cells row_labels column_labels"),
        ("export bridge.toml --to pla -o x.pla", "written"),
        ("example", "examples.name"),
    ],
)
def test_json_keys(cli, line, keys):
    document = cli(*line.split(), "--json").json
    for key in keys.split():
        outer, _, inner = key.partition(".")
        part = document[outer]
        assert not inner or inner in (part[0] if isinstance(part, list) else part)


def test_infinite_and_undefined_ratios_are_valid_json(cli, workdir):
    (workdir / "m.toml").write_text('[components]\nA = 0.9\nB = 1\n[system]\nkind = "k-out-of-n"\nk = 2')
    assert cli("importance", "m.toml", "--json").json["components"][0]["risk_reduction_worth"] == ["Infinity"]
    assert cli("importance", "m.toml", "--event", "B", "--json").json["components"][0]["criticality"] == [None]
    assert "infinite" in cli("importance", "m.toml").out


def test_exact_probabilities_are_strings_but_values_are_numbers(cli, workdir):
    (workdir / "m.toml").write_text('[components]\nA = "1/3"\n[system]\nkind = "expression"\nexpression = "2.5 * A"')
    top = cli("analyze", "m.toml", "--exact", "--json").json["levels"][-1]
    assert (top["value"], top["probability"]) == (2.5, "1/3")


def test_a_long_distribution_is_summarised_but_whole_in_csv(cli):
    rows = list(csv.DictReader(io.StringIO(cli("analyze", "rts79.toml", "--csv").out)))
    assert (len(rows), sum(float(row["probability"]) for row in rows)) == (3180, pytest.approx(1))
    assert cli("analyze", "rts79.toml").out.count("\n") < 40


def test_count_lists_nothing(cli):
    assert not {"paths", "cuts"} & set(cli("vectors", "bridge.toml", "--count", "--json").json)


def test_different_models_exit_1(cli, workdir):
    (workdir / "other.toml").write_text(binenc.example("commodity").replace("[4, 2, 3]", "[4, 2, 4]"))
    run = cli("compare", "commodity.toml", "other.toml", "--json")
    assert (run.status, run.json["values"], run.json["differing"]) == (1, [3, 2], 8)


def test_methods_offered_are_the_methods_there_are():
    assert list(METHODS) == list(methods.METHODS)


def python(*arguments, **settings):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **settings)


def test_help_imports_nothing_heavy():
    run = python("-X", "importtime", "-m", "binenc", "--help")
    assert "examples:" in run.stdout
    after_start = run.stderr.partition(" site\n")[2]  # the imitation of Windows imports NumPy before that
    assert " binenc.cli.main\n" in after_start
    assert not any(f" {name}\n" in after_start for name in ("numpy", "dd"))


def test_table_on_standard_input_and_networkx_after_dd(workdir):
    table = python("-m", "binenc", "kofn", "--k", "4,2,3", "--components", "-", input=binenc.example("pipes"))
    assert "0.15083775" in table.stdout
    assert "CONFIRMED" in python("-m", "binenc", "verify", "network.toml").stdout


def test_without_cudd_the_fallback_is_announced(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "dd.cudd", None)
    monkeypatch.setitem(sys.modules, "oxidd.bcdd", None)
    run = cli("analyze", "bridge.toml", "--json")
    assert (run.json["method"]["backend"], "pure-Python" in run.err) == ("python", True)
    assert cli("analyze", "bridge.toml", "--backend", "cudd").status == 2
