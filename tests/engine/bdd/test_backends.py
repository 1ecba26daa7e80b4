"""Every backend gives the same diagram, by its quick way out and by the walk."""

import operator
import sys
import tempfile
import traceback
from functools import reduce
from itertools import product
from random import Random

import numpy as np
import pytest

import binenc
from binenc.engine.bdd import race
from binenc.engine.bdd.backends import manager_for
from binenc.engine.bdd.backends.manager import Manager
from binenc.engine.references import TRUE_REF, node_of

BITS = 11
ROWS = np.array(list(product([False, True], repeat=BITS)))


def random_functions(manager, seed):
    """BDDs beside their truth tables. They include constants, bare variables, complements and a repeat."""
    rng = Random(seed)
    pool = list(zip(manager.bits, ROWS.T, strict=True))
    for _ in range(80):
        (f, a), (g, b), (h, c) = rng.choices(pool, k=3)
        join = rng.choice([operator.and_, operator.or_])
        pool += [(manager.ite(f, ~g, h), np.where(a, ~b, c)), (~join(f, g), ~join(a, b))]
    return [*pool, pool[-1], (manager.true, np.ones(len(ROWS), bool)), (manager.false, np.zeros(len(ROWS), bool))]


def check_table(table, truths):
    assert (node_of(table.low)[1:] < np.arange(1, len(table.level))).all()
    assert (node_of(table.high)[1:] < np.arange(1, len(table.level))).all()
    refs = np.tile(table.roots[:, None], len(ROWS))
    for level in range(BITS):
        low, high = table.branches(refs, level)
        refs = np.where(ROWS[:, level], high, low)
    assert np.array_equal(refs == TRUE_REF, truths)


@pytest.mark.parametrize("seed", range(3))
def test_a_table_holds_its_functions(backend, seed):
    manager = manager_for(backend)(BITS, 100_000)
    functions, truths = zip(*random_functions(manager, seed), strict=True)
    quick, walked = manager.table(functions), Manager.table(manager, functions)
    check_table(quick, truths)
    check_table(walked, truths)
    assert len(quick.level) == len(walked.level) > 500
    check_table(manager.table(functions[-2:]), truths[-2:])


def test_cudd_is_read_from_memory_unless_its_nodes_are_scattered(monkeypatch):
    pytest.importorskip("dd.cudd")
    from binenc.engine.bdd.backends import cudd_memory

    manager = manager_for("cudd")(BITS, 100_000)
    functions, truths = zip(*random_functions(manager, 0), strict=True)
    assert cudd_memory.is_readable(manager.bits[-1])
    monkeypatch.setattr(cudd_memory, "_MARGIN", 1)  # so that the numbering has to grow
    check_table(cudd_memory.read_table(functions, manager.true, BITS), truths)
    monkeypatch.setattr(cudd_memory, "memory_bytes", lambda: 100)
    with pytest.raises(cudd_memory.Scattered):
        cudd_memory.read_table(functions, manager.true, BITS)
    check_table(manager.table(functions), truths)
    monkeypatch.setattr(cudd_memory, "_LOW", 1)
    assert not cudd_memory.is_readable(manager.bits[-1])


def test_oxidd_does_without_a_temporary_file(monkeypatch, tmp_path):
    pytest.importorskip("oxidd")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    manager = manager_for("oxidd")(BITS, 100_000)
    functions, truths = zip(*random_functions(manager, 0), strict=True)
    check_table(manager.table(functions), truths)


def test_only_a_lack_of_room_is_an_overflow(backend):
    manager = manager_for(backend)(48, 1_000)

    def overflows(work):
        try:
            work()
        except Exception as error:
            return manager.is_overflow(error)
        pytest.fail("it did not fail")

    assert overflows(lambda: reduce(operator.or_, map(operator.and_, manager.bits[:24], manager.bits[24:])))
    assert not overflows(lambda: manager.ite(manager.true, manager.true, None))
    assert not overflows(lambda: int("NULL"))


def test_an_error_that_is_kept_holds_no_diagram(backend, commodity, monkeypatch):
    monkeypatch.setattr(race._Attempt, "_build", lambda self: None)
    with pytest.raises(binenc.LimitError) as caught, binenc.limits(max_nodes=1):
        binenc.analyze(commodity, engine="bdd", backend=backend)
    frames = [frame for frame, _ in traceback.walk_tb(caught.tb)]
    assert not any(hasattr(value, "builder") for frame in frames for value in frame.f_locals.values())


def test_dead_nodes_do_not_use_up_the_limit(backend):
    xs = binenc.Component("X", 0.5).copies(16)
    never = binenc.maximum(binenc.atleast(k, xs) & ~binenc.atleast(k - 1, xs) for k in range(2, 16))
    with binenc.limits(max_nodes=500):
        result = binenc.probability(binenc.Model(xs, never), demand=1, engine="bdd", backend=backend)
    assert result.probability == 0


def test_oxidd_is_the_default_without_cudd(cli, monkeypatch):
    pytest.importorskip("oxidd")
    monkeypatch.setitem(sys.modules, "dd.cudd", None)
    run = cli("analyze", "bridge.toml", "--json")
    assert (run.json["method"]["backend"], run.err) == ("oxidd", "")
    monkeypatch.setitem(sys.modules, "oxidd.bcdd", None)
    run = cli("analyze", "bridge.toml", "--backend", "oxidd")
    assert (run.status, "pip install oxidd" in run.err) == (2, True)
