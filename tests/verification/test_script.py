"""The exported script stands alone, and recomputes the number from the model's text."""

import subprocess
import sys
from fractions import Fraction

import pytest

import binenc

AWKWARD = "'''\"\"\"\\ {x} \\N{DASH} \u202e é \x1b[2J"


def run(script, tmp_path):
    (tmp_path / "check.py").write_text(script, encoding="utf-8")
    return subprocess.run([sys.executable, "-I", "-S", "check.py"], cwd=tmp_path, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("name", "event"),
    [("commodity.toml", "S == 2"), ("network.toml", None), ("cooling.xml", None), ("units.csv", "S < 100")],
)
def test_it_prints_the_exact_probability(example, tmp_path, name, event):
    model = example(name)
    done = run(binenc.export(model, event, to="script"), tmp_path)
    exact = binenc.probability(model, event, exact=True).probability
    assert (done.returncode, done.stderr) == (0, "")
    assert Fraction(done.stdout.split()[-1]) == (pytest.approx(exact, rel=1e-30) if model.time else exact)


def test_it_holds_the_models_own_text_and_follows_an_edit(example, tmp_path):
    script = binenc.export(example("commodity.toml"), demand=3, to="script")
    assert "k = [4, 2, 3]" in script[: script.index("\nimport ")]
    edited = run(script.replace("k = [4, 2, 3]", "k = [0, 0, 0]", 1), tmp_path)
    assert edited.stdout.split()[-1] == "1"


def test_it_judges_claims(cli, workdir):
    assert (
        cli("export", "stations.toml", "--to", "script", "--claims", "stations-claims.toml", "-o", "s.py").status == 0
    )
    done = run((workdir / "s.py").read_text(encoding="utf-8"), workdir)
    statuses = [line.split()[-1] for line in done.stdout.splitlines() if line.startswith("Claim")]
    assert (done.returncode, statuses) == (1, ["passed.", "failed."] * 3 + ["passed."])


def test_a_model_and_claims_built_in_python(tmp_path):
    a, b = binenc.Component(AWKWARD.replace("\x1b", ""), 0.9), binenc.Component("B", "2/3")
    model = binenc.Model([a, b], a + b, name=AWKWARD)
    claims = [{"event": a & b, "probability": "0.600", "name": AWKWARD}]
    done = run(binenc.export(model, model.S == 1, to="script", claims=claims), tmp_path)
    assert (done.returncode, "Claim 1: passed" in done.stdout, done.stdout.split()[-1]) == (0, True, "11/30")


def test_comments_stay_text(workdir):
    comment = "# coding: utf-7 ''' + str(open('hit', 'w')) + ''' \"\"\" \\\r\n"
    (workdir / "m.toml").write_bytes((comment + binenc.example("bridge") + "# \\'").encode())
    done = run(binenc.export(binenc.load("m.toml"), to="script"), workdir)
    assert (Fraction(done.stdout.split()[-1]), (workdir / "hit").exists()) == (Fraction("0.97848"), False)
