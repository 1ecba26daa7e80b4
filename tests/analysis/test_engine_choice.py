"""Which engine answers, and what an extra figure may cost."""

import subprocess
import sys
from fractions import Fraction
from functools import reduce
from operator import and_

import pytest
from conftest import ROOT

import binenc
from binenc.analysis import shortfall
from binenc.errors import LimitError


def kofn(n):
    return binenc.Model(binenc.Component("X", [0.25] * 4).copies(n), binenc.KOutOfN([3 * n // 4, n // 2, n // 4]))


def test_auto_keeps_the_bdd_for_small_models_and_for_gates(example):
    assert binenc.analyze(kofn(8)).method.engine == "bdd"
    assert binenc.analyze(example("bridge.toml")).method.engine == "bdd"
    parts = binenc.Component("X", 0.9999).copies(3_000)
    assert binenc.analyze(binenc.Model(parts, reduce(and_, parts))).method.engine == "bdd"


def test_auto_goes_direct_for_large_counts_and_sums(example):
    assert binenc.analyze(kofn(40)).method.engine == "counting"
    assert binenc.analyze(kofn(40), engine="direct").method.engine == "direct"
    assert binenc.analyze(example("rts79.toml")).method.engine == "direct"
    assert binenc.analyze(kofn(8), engine="counting").method.engine == "counting"


def test_the_direct_engine_does_not_import_dd():
    script = (
        "import sys, binenc; binenc.probability(binenc.load('examples/rts79.toml'), demand=2850); print(*sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True)
    assert "binenc.engine.direct.sums" in run.stdout.split()
    assert not {"dd", "networkx", "oxidd"} & set(run.stdout.split())


@pytest.mark.parametrize("engine", ["auto", "bdd"])
def test_the_shortfall_under_a_load_of_many_states(engine):
    units = binenc.Component("U", ["1/10", "9/10"], values=[0, 50]).copies(2)
    loads = [Fraction(7 * i + 1, 53) for i in range(900)]
    load = binenc.Component("load", [Fraction(1, 900)] * 900, values=loads)
    result = binenc.probability(binenc.Model([*units, load], sum(units) - load), demand=0, exact=True, engine=engine)
    supply = {0: Fraction(1, 100), 50: Fraction(18, 100), 100: Fraction(81, 100)}
    assert result.expected_shortfall == sum(p * max(x - s, 0) for s, p in supply.items() for x in loads) / 900


def test_the_probability_outlives_a_shortfall_that_is_too_large(monkeypatch):
    def refuse(*_):
        raise LimitError("too large")

    monkeypatch.setattr(shortfall, "_parts", refuse)
    parts = binenc.Component("X", 0.5).copies(4)
    with pytest.warns(binenc.BinencWarning, match="shortfall is left out"):
        result = binenc.probability(binenc.Model(parts, sum(parts)), demand=4)
    assert (result.probability, result.expected_shortfall) == (1 / 16, None)


def test_certain_components_are_folded_away():
    free, certain = binenc.Component("A", 0.25), binenc.Component("X", 1).copies(40)
    model = binenc.Model([free, *certain], free & binenc.atleast(20, certain))
    for result in (binenc.probability(model, engine="bdd"), binenc.analyze(model, engine="bdd")):
        assert result.method.nodes < 10
    assert binenc.probability(model).probability == 0.25


@pytest.mark.parametrize(
    ("question", "words"),
    [({"demand": 9}, "never true"), ({"event": "S >= 0"}, "always true"), ({"given": "S >= 0"}, "condition .* always")],
)
def test_a_constant_event_gets_a_warning(question, words):
    with pytest.warns(binenc.BinencWarning, match=words):
        binenc.probability(kofn(8), **question)
