"""Work that is too hard ends with a typed error or status 3, and leaves nothing behind."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import binenc
from binenc.formats import files
from binenc.isolation import isolated

HARD = ["kofn", "--k", "450,300,150", "--n", "600", "--p", "0.25,0.25,0.25,0.25", "--engine", "bdd"]

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="this platform has no child processes for solvers")


@pytest.mark.parametrize(
    "command", ["analyze", "verify", "formula", "polynomial", "vectors", "importance", "sweep", "report -o r.html"]
)
def test_max_nodes(cli, workdir, command):
    run = cli(*command.split(), "delivery.toml", "--max-nodes", "5")
    assert (run.status, run.out, "--max-nodes" in run.err) == (3, "", True)
    assert not (workdir / "r.html").exists()


def test_max_nodes_inside_one_operation(cli, backend):
    run = cli(*HARD, "--max-nodes", "50000", "--backend", backend)
    assert (run.status, "50,000 nodes" in run.err) == (3, True)


def test_timeout(cli, backend):
    run = cli(*HARD, "--timeout", "0.5", "--backend", backend)
    assert (run.status, "--timeout" in run.err) == (3, True)


@pytest.mark.parametrize(("flags", "advised"), [([], True), (["--demand", "2"], False), (["--event", "S > 1"], False)])
def test_advice_fits_the_call(cli, flags, advised):
    run = cli("analyze", "commodity.toml", "--max-nodes", "1", "--engine", "bdd", *flags)
    assert (run.status, "--demand" in run.err) == (3, advised)


def test_max_terms_suggests_a_method(cli):
    run = cli("formula", "delivery.toml", "--method", "ie", "--max-terms", "20")
    assert (run.status, "--method abraham, which needs 16" in run.err) == (3, True)


@needs_fork
def test_a_call_that_never_returns_is_stopped():
    with pytest.raises(binenc.LimitError, match="stopped after"), binenc.limits(timeout=0.2):
        isolated(lambda: sum(range(10**18)))


@needs_fork
def test_a_native_crash_is_a_limit_error():
    with pytest.raises(binenc.LimitError, match="without an answer"):
        isolated(lambda: os.kill(os.getpid(), signal.SIGKILL))


def processes_in(group):
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, pgid = stat.read_text().rpartition(")")[2].split()[:3]
        except OSError:
            continue
        if int(pgid) == group and state != "Z":
            found.append(stat.parent.name)
    return found


@needs_fork
@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_interrupt_leaves_no_process():
    with subprocess.Popen(
        [sys.executable, "-m", "binenc", *HARD],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while len(processes_in(process.pid)) < 2 and process.poll() is None:
            time.sleep(0.05)
        os.killpg(process.pid, signal.SIGINT)
        assert (process.communicate()[1], process.returncode) == ("binenc: interrupted\n", 130)
    assert processes_in(process.pid) == []


def test_an_interrupted_write_keeps_the_old_file(tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    (tmp_path / "out").write_text("old")
    monkeypatch.setattr(os, "replace", interrupt)
    with pytest.raises(KeyboardInterrupt):
        files.write_file(tmp_path / "out", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "old")]
