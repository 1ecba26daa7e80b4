"""binenc as a guest in another program: with threads, without a child process, and short of resources."""

import errno
import os
import signal
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import pytest

import binenc
from binenc.budget import checkpoint
from binenc.errors import ignoring
from binenc.isolation import isolated
from binenc.model import nodes
from binenc.model.caching import cached_property
from binenc.oracles import sat

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="this platform has no child processes for solvers")
PATIENCE = 60  # seconds, after which a test that would hang fails


@pytest.fixture
def no_fork(monkeypatch):
    monkeypatch.delattr(os, "fork", raising=False)


def workers_end():
    workers = [thread for thread in threading.enumerate() if thread.name == "binenc"]
    for thread in workers:
        thread.join(PATIENCE)
    return not any(thread.is_alive() for thread in workers)


def majority(n, backend="auto"):
    model = binenc.Model(binenc.Component("X", 0.5).copies(n), binenc.KOutOfN(n // 2 + 1))
    return binenc.probability(model, engine="bdd", backend=backend).probability


def test_an_interrupt_stops_the_thread(no_fork):
    def work():
        signal.raise_signal(signal.SIGINT)
        while True:
            checkpoint()

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            isolated(work)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert workers_end()


def test_sat_keeps_to_the_timeout_in_a_thread(no_fork):
    seats = [binenc.Component(f"P{pigeon}_", 0.5).copies(15) for pigeon in range(16)]
    sits = [[nodes.state_at_least(seat._variable, 1) for seat in row] for row in seats]
    apart = [nodes.not_(nodes.and_(pair)) for hole in zip(*sits, strict=True) for pair in combinations(hole, 2)]
    pigeonhole = nodes.and_([*map(nodes.or_, sits), *apart])
    with pytest.raises(binenc.LimitError, match="stopped after"), binenc.limits(timeout=0.3):
        sat.find([seat._variable for row in seats for seat in row], lambda: [pigeonhole], 10**9)
    assert workers_end()


def test_threads_leave_the_hosts_settings_alone(no_fork, backend):
    def settings():
        return sys.getrecursionlimit(), threading.stack_size(), list(warnings.filters), dict(os.environ)

    majority(21, backend)  # imports may add filters
    before = settings()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(majority, range(21, 45, 2), [backend] * 12)) == pytest.approx([0.5] * 12)
    assert settings() == before


def test_ignoring_is_narrow_and_survives_any_order_of_leaving():
    before = list(warnings.filters)
    first, second = ignoring(UserWarning, "some.library"), ignoring(UserWarning, "another")
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    second.__exit__(None, None, None)
    assert warnings.filters == before
    with warnings.catch_warnings(record=True, action="always") as heard, ignoring(UserWarning, "library"):
        for module in ("library", "library.part", "library_of_the_host"):
            warnings.warn_explicit(module, UserWarning, "file", 1, module)
    assert [str(warning.message) for warning in heard] == ["library_of_the_host"]


def test_a_cached_property_does_not_wait_for_another_object():
    meeting = threading.Barrier(2, timeout=PATIENCE)

    class Guest:
        @cached_property
        def arrival(self):
            return meeting.wait()

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(lambda guest: guest.arrival, [Guest(), Guest()])) == [0, 1]


@needs_fork
@pytest.mark.parametrize("dies", [False, True])
def test_a_call_does_not_wait_for_others_who_hold_its_pipe(monkeypatch, dies):
    held, pipe = [], os.pipe

    def shared_pipe():
        reader, writer = pipe()
        held.append(os.dup(writer))  # as the child of another thread would
        return reader, writer

    monkeypatch.setattr(os, "pipe", shared_pipe)
    with binenc.limits(timeout=PATIENCE):
        if dies:
            with pytest.raises(binenc.LimitError, match="without an answer"):
                isolated(lambda: os._exit(1))
        else:
            assert isolated(lambda: 7) == 7
    os.close(*held)


@needs_fork
def test_a_child_holds_none_of_the_hosts_files(tmp_path):
    def is_open():
        return any(os.path.realpath(f"/dev/fd/{name}") == file.name for name in os.listdir("/dev/fd"))

    with open(tmp_path.resolve() / "held", "w") as file:
        assert (is_open(), isolated(is_open)) == (sys.platform == "linux", False)


@needs_fork
@pytest.mark.parametrize("call", ["fork", "pipe"])
def test_work_goes_on_when_the_system_refuses_a_child(monkeypatch, call):
    def refuse():
        raise OSError(errno.EAGAIN, os.strerror(errno.EAGAIN))

    monkeypatch.setattr(os, call, refuse)
    descriptors = len(os.listdir("/dev/fd"))
    assert majority(21) == pytest.approx(0.5)
    assert len(os.listdir("/dev/fd")) == descriptors


def test_without_a_thread_only_deep_work_is_refused(no_fork, monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert isolated(lambda: 7) == 7
    with pytest.raises(binenc.LimitError, match="refused a new thread"):
        isolated(lambda: 7, depth=100_000)
