"""Models built in Python, and the public API's shape."""

import dataclasses
import itertools
import pickle
import random

import numpy as np
import pytest

import binenc
from binenc import Component, Model, Symmetric


def test_every_public_name_is_importable_and_documented():
    homes = [name for names in binenc._HOMES.values() for name in names.split()]
    assert sorted([*homes, "__version__"]) == sorted(binenc.__all__)
    assert all(getattr(binenc, name).__doc__ for name in homes)


def test_operators_build_what_the_text_does():
    a, b = Component("A", [0.2, 0.3, 0.5], values=[0, 2, 5]), Component("B", sections=[0.9, 0.8])
    g = Component("G", 0.7).copies(3)
    model = Model([a, b, *g], a + b, groups={"G": g}, define={"both": (a > 0) & (b > 0)})
    for text, built in {
        "3 - A * 2 + -B >= 0.5": 3 - a * 2 + -b >= np.float64(0.5),
        "~A{0,5} ^ B[2] | both": ~a.isin(0, 5) ^ b.section(2) | model.define["both"],
        "min(A, sum(G)) == max(B, 1)": binenc.minimum(a, sum(g)) == binenc.maximum(b, 1),
        "if(G1, A, B) != 2": binenc.where(g[0], a, b) != 2,
        "atleast(2, G, A) sy({0,3}, G, B)": binenc.atleast(2, g, a) & binenc.sy({0, 3}, g, b),
        "consecutive(2, G) ^ circular(2, G)": binenc.consecutive(2, g) ^ binenc.circular(2, g),
        "S < 4": model.S < 4,
    }.items():
        differs = binenc.verify(model, [{"event": text, "formula": built}]).claims[0]
        assert differs.status == "passed", text


def test_python_keywords_cannot_drop_an_operand():
    a, b = Component("A", 0.5), Component("B", 0.5)
    for misuse in (lambda: a and b, lambda: min(a, b), lambda: 0 < a < 1):
        with pytest.raises(binenc.InputError, match="no truth value"):
            misuse()
    with pytest.raises(binenc.InputError, match="'B' is not a component"):
        Model([a], a & b)


def test_models_and_results_are_immutable_and_can_be_pickled(commodity):
    result = binenc.analyze(commodity)
    for target, field in ((commodity, "name"), (commodity.components[0], "probabilities"), (result, "mean")):
        with pytest.raises((AttributeError, dataclasses.FrozenInstanceError)):
            setattr(target, field, 0)
    assert binenc.analyze(pickle.loads(pickle.dumps(commodity))) == result


@pytest.mark.parametrize("bad", [{"X9": [1, 0, 0, 0]}, {"X1": [0.5, 0.5]}, {"X1": [0.5] * 4}, {"X1": [np.nan] * 4}])
def test_compiled_refuses_bad_probabilities(commodity, bad):
    with pytest.raises(binenc.InputError):
        binenc.compile_model(commodity).evaluate(bad)


def test_unreachable_sections_are_marked():
    dead = Component("A", [1, 0, 0])
    assert [bit.reachable for bit in binenc.encode(Model([dead], dead)).components[0].bits] == [True, False]


@pytest.mark.parametrize("seed", range(10))
def test_symmetric_functions(seed):
    rng = random.Random(seed)
    n = rng.randint(1, 6)
    a, b = ({count for count in range(n + 1) if rng.random() < 0.5} for _ in range(2))
    f, g = Symmetric(n, a), Symmetric(n, b)
    for x in itertools.product([False, True], repeat=n):
        assert f(*x) == (sum(x) in a) == f.of_complements()(*(not bit for bit in x)) == f.expand()[x[0]](*x[1:])
        assert ((f & g)(*x), (f | g)(*x), (~f)(*x)) == (f(*x) and g(*x), f(*x) or g(*x), not f(*x))
    assert (Symmetric.at_least(0, n).constant, Symmetric.at_least(n + 1, n).constant) == (True, False)


def test_sympy_formula(commodity):
    sympy = pytest.importorskip("sympy")
    formula = binenc.formula(commodity, "S == 1", method="abraham").to_sympy()
    for x in itertools.product([0, 1, 3], repeat=4):
        holds = min(x) >= 1 and sum(state >= 2 for state in x) < 2
        assert bool(formula.subs(dict(zip(sympy.symbols("X1:5"), x, strict=True)))) == holds
