"""The command as a process: on a platform like Windows, and with streams that are closed, full or redirected."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).resolve().parent.parent
HARD = "kofn --k 450,300,150 --n 600 --p 0.25,0.25,0.25,0.25 --engine bdd"
IN_A_CHILD = "kofn --k 15,10 --n 30 --p 0.3,0.3,0.4 --engine bdd"

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs a shell, and /dev/full")


@pytest.fixture
def shell(workdir):
    def run(line, imitating=False, **variables):
        path = [TESTS / "imitation", TESTS.parent] if imitating else [TESTS.parent]
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, path)), "PYTHON": sys.executable}
        script = f'binenc() {{ "$PYTHON" -m binenc "$@"; }}; {line}'
        done = subprocess.run(["sh", "-c", script], capture_output=True, env=environment | variables, timeout=120)
        return done.returncode, done.stdout.decode(), done.stderr.decode()

    return run


@pytest.mark.parametrize("limit", ["--max-nodes 5000", "--timeout 0.5"])
@pytest.mark.parametrize("name", ["auto", "python"])
def test_a_limit_is_one_line_without_fork(shell, name, limit):
    status, out, err = shell(f"binenc {HARD} {limit} --backend {name}", imitating=True)
    (line,) = (line for line in err.splitlines() if "pure-Python" not in line)
    assert (status, out, line.startswith("binenc: limit reached")) == (3, "", True)


def test_the_timeout_reaches_code_without_checkpoints_where_there_is_no_timer_signal(shell):
    program = """
from binenc import limits
from binenc.cli.progress import ticking
with limits(timeout=0.1), ticking():
    while True: pass
"""
    assert "stopped after 0.1 s" in shell(f'"$PYTHON" -c "{program}"', imitating=True)[2]


def test_a_pipe_gets_utf8_whatever_the_code_page(shell, workdir):
    model = '[components]\n"泵é" = 0.9\n[system]\nkind = "expression"\nexpression = "泵é"\n'
    (workdir / "pump.toml").write_text(model, encoding="utf-8")
    assert 'label="泵é"' in shell("binenc export pump.toml --to dot", PYTHONIOENCODING="cp1252")[1]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("binenc analyze bridge.toml >/dev/full", "standard output: cannot be written (no space left on device)"),
        ("binenc analyze rts79.toml --csv >/dev/full", "standard output: cannot be written (no space left on device)"),
        ("ulimit -f 1; binenc analyze rts79.toml >out", "standard output: cannot be written (file too large)"),
        ("ulimit -f 1; binenc export rts79.toml --demand 2850 --to dot -o out", "ulimit -f"),
        ("binenc analyze bridge.toml >&-", "standard output: is closed"),
        ("binenc analyze - <&-", "standard input: is closed"),
    ],
)
def test_a_stream_that_fails_is_named(shell, line, cause):
    status, _, err = shell(line, PYTHONDONTWRITEBYTECODE="1")
    assert (status, cause in err, err.count("\n")) == (2, True, 1), err


@pytest.mark.parametrize(
    "line",
    [
        f"binenc {IN_A_CHILD} <&- 2>&-",
        f"ulimit -f 0; binenc {IN_A_CHILD}",
        f"ulimit -v 1000000; binenc {IN_A_CHILD}",
    ],
)
@pytest.mark.parametrize("imitating", [False, True])
def test_what_is_not_needed_is_not_missed(shell, line, imitating):
    status, out, err = shell(line, imitating, PYTHONDONTWRITEBYTECODE="1", OPENBLAS_NUM_THREADS="1")
    assert (status, "Method: BDD" in out) == (0, True), err


def test_a_message_that_cannot_be_shown_keeps_the_status(shell):
    assert shell("binenc analyze missing.toml 2>/dev/full") == (2, "", "")


def test_the_library_works_in_a_host_without_standard_streams(shell, workdir):
    program = (
        "import binenc, pathlib; from binenc.isolation import isolated; pathlib.Path(isolated(lambda: 'ok')).touch()"
    )
    assert shell(f'"$PYTHON" -c "{program}" <&- >&- 2>&-')[0] == 0
    assert (workdir / "ok").exists()


def test_the_direct_engine_imports_no_bdd_package(shell):
    status, out, imports = shell("binenc analyze rts79.toml --engine direct", PYTHONPROFILEIMPORTTIME="1")
    modules = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert (status, "direct engine" in out, modules & {"numpy", "dd", "oxidd"}) == (0, True, {"numpy"})
