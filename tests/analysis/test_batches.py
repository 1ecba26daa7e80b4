"""Compiled models and sweeps."""

import math
from fractions import Fraction

import numpy as np
import pytest

import binenc
from binenc.analysis import compiled


def test_one_number_keeps_its_complements_digits():
    part = binenc.Component("A", 0.5)
    found = binenc.compile_model(binenc.Model([part], part)).evaluate({"A": 0.999999999999})
    assert found[0] == pytest.approx(1e-12, rel=1e-15, abs=0)


def test_a_member_counts_before_its_group():
    parts = binenc.Component("P", 0.5).copies(3)
    groups = {"P": parts, "front": parts[:2], "back": parts[1:]}
    model = binenc.compile_model(binenc.Model(parts, binenc.minimum(parts), groups=groups))
    entries = [("P1", 0.1), ("front", 0.2), ("P", 0.3)]
    for order in (entries, entries[::-1]):
        assert model.evaluate(dict(order))[1] == pytest.approx(0.1 * 0.2 * 0.3)
    with pytest.raises(binenc.InputError, match="share a member"):
        model.evaluate({"front": 0.2, "back": 0.3})


@pytest.mark.parametrize("engine", ["bdd", "direct"])
def test_a_swept_group_keeps_each_members_proportions(engine):
    parts = [binenc.Component("A", [0.1, 0.3, 0.6]), binenc.Component("B", [0.4, 0.1, 0.3, 0.2])]
    model = binenc.Model(parts, sum(parts), groups={"both": parts})
    result = binenc.sweep(model, "S == 0", component="both", points=3, engine=engine)
    assert result.method.engine == engine
    assert result.curves[0].probability == pytest.approx([1 / 4 * 1 / 2, 1 / 8 * 1 / 4, 0])


def test_a_long_series_where_a_long_double_is_a_double(monkeypatch):
    monkeypatch.setattr(compiled, "WIDE", compiled.DOUBLE)
    n = 12_000
    parts = binenc.Component("X", 0.5).copies(n)
    model = binenc.compile_model(binenc.Model(parts, binenc.minimum(parts), groups={"X": parts}))
    found = model.evaluate({"X": [[3e-6, 0.999997]]})[0]
    assert found[1] == pytest.approx(math.exp(n * math.log1p(-3e-6)), rel=1e-14)


def test_a_middle_level_that_cancels_is_computed_again():
    links = binenc.Component("L", [0.3, 0.3, 0.4]).copies(2)
    model = binenc.Model(links, binenc.Connectivity("all", [(0, 1, links[0]), (1, 2, links[1])]), groups={"L": links})
    middle = np.array([0.25, 1e-8, 1e-30, 1e-80, 0])
    found = binenc.compile_model(model, engine="direct").evaluate(
        {"L": np.column_stack([0.5 - middle, middle, [0.5] * 5])}
    )
    expected = [float((Fraction(1, 2) + Fraction(p)) ** 2 - Fraction(1, 4)) for p in middle]
    assert found[:, 1] == pytest.approx(expected, rel=1e-12, abs=0)
