"""Any model is saved as TOML that loads as the same system."""

import operator
import random

import pytest
from random_models import random_case

import binenc
from binenc.formats import bundled

BINARY = (
    operator.add, operator.sub, operator.mul, operator.and_, operator.or_, operator.xor, operator.ge, operator.gt,
    operator.le, operator.lt, operator.eq, operator.ne, binenc.minimum, binenc.maximum,
    lambda a, b: a / (b * b + 1), lambda a, b: binenc.where(a, b, -a), lambda a, b: ~a + b.isin(0, 2),
    lambda a, b: binenc.atleast(1, a, b), lambda a, b: binenc.sy([0, 2], a, b), lambda a, b: 1 - a * "-1/3" - b,
    lambda a, b: binenc.harmonic(a * a, b * b), lambda a, b: binenc.circular(2, a, b, a),
)  # fmt: skip


def reloaded(model, tmp_path):
    binenc.export(model, to="model", path=tmp_path / "saved.toml")
    saved = binenc.load(tmp_path / "saved.toml")
    assert [(c.name, c.values, c.probabilities) for c in saved.components] == [
        (c.name, c.values, c.probabilities) for c in model.components
    ]
    assert binenc.compare(model, saved).equivalent
    return saved


@pytest.mark.parametrize("seed", range(18))
def test_random_documents(seed, tmp_path):
    reloaded(binenc.from_dict(random_case(seed, most=32).document), tmp_path)


@pytest.mark.parametrize("seed", range(16))
def test_random_python_expressions(seed, tmp_path):
    rng = random.Random(seed)
    names = rng.sample(["A", "all", "min", "and", "2nd pump", "part1", 'say "x"', "é", "1e3"], 3)
    parts = [binenc.Component(name, [0.1, 0.2, 0.7], values=rng.sample([-1, 0, 0.5, 2], 3)) for name in names]
    pool = [*parts, parts[0].section(2)]
    for _ in range(5):
        pool.append(rng.choice(BINARY)(pool[-1], rng.choice(pool)))
    model = binenc.Model(parts, pool[-1], define={"inner": pool[-3]}, groups={"pair": parts[:2]})
    saved = reloaded(model, tmp_path)
    assert binenc.verify(model).verdict == "confirmed"
    chances = [binenc.probability(m, "inner + sum(pair) > 0", exact=True).probability for m in (model, saved)]
    assert chances[0] == chances[1]


@pytest.mark.parametrize("file", [f for _, f, _ in bundled.catalogue() if "claims" not in f and f != "load.csv"])
def test_examples(workdir, file, tmp_path):
    model = binenc.load(file, terminals="all" if file == "towns.csv" else None)
    saved = reloaded(model, tmp_path)
    assert (saved.name, saved.time, saved.demand) == (model.name, model.time, model.demand)


def test_one_models_system_inside_another(commodity, tmp_path):
    valve = binenc.Component("valve", 0.9)
    model = binenc.Model([valve, *commodity.components], valve * commodity.S)
    reloaded(model, tmp_path)
    assert binenc.verify(model, demand=3, expect="0.681929").verdict == "confirmed"


def test_a_long_chain_of_calls(tmp_path):
    parts = binenc.Component("X", 0.999).copies(700)
    nested = parts[0]
    for part in parts[1:]:
        nested = part & (nested | 0)
    assert binenc.verify(reloaded(binenc.Model(parts, nested), tmp_path)).verdict == "confirmed"
