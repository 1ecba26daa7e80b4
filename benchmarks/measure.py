"""Wall time and peak memory of whole processes. Linux only: it reads /proc."""

import os
import resource
import signal
import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import NamedTuple

PAGE = resource.getpagesize()
MACHINE_BYTES = PAGE * os.sysconf("SC_PHYS_PAGES")
ROOT = Path(__file__).parent.parent
_LONG = 10.0  # seconds; a longer run is not repeated


class Run(NamedTuple):
    problem: str = ""  # why there is no answer; empty if there is one
    seconds: float = 0.0
    memory: str = ""  # in MB
    output: str = ""
    status: int | None = None  # None unless it ended by itself


def measure(command: list[str], repeat: int, timeout: float) -> Run:
    """The run of median time. One that fails or is long is not repeated."""
    runs: list[Run] = []
    while len(runs) < repeat and not (runs and runs[-1].seconds > _LONG):
        runs.append(_once(command, timeout))
        if runs[-1].problem:
            return runs[-1]
    runs.sort(key=lambda run: run.seconds)
    return runs[len(runs) // 2]._replace(seconds=median(run.seconds for run in runs))


def _resident(pid: int) -> int:
    """Bytes resident in a process and all its descendants. Pages shared after a fork count twice, so this errs high."""
    try:
        own = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * PAGE
        children = " ".join(path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children"))
    except OSError:
        return 0
    return own + sum(_resident(int(child)) for child in children.split())


def _once(command: list[str], timeout: float) -> Run:
    peak, problem, ended = 0, "", threading.Event()

    def watch() -> None:
        nonlocal peak, problem
        while not problem and not ended.wait(0.02):
            peak = max(peak, _resident(process.pid))
            if time.perf_counter() - start > timeout:
                problem = f"over {timeout:g} s"
            elif peak > MACHINE_BYTES / 2:
                problem = "over half of the memory"
        with suppress(ProcessLookupError):
            if problem or process.returncode is None:  # the latter after Ctrl-C
                os.killpg(process.pid, signal.SIGKILL)

    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        try:
            process = subprocess.Popen(command, stdout=output, stderr=errors, cwd=ROOT, start_new_session=True)
        except FileNotFoundError:
            return Run("not installed")
        watcher = threading.Thread(target=watch)
        watcher.start()
        try:
            _, outcome, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            status = process.returncode = os.waitstatus_to_exitcode(outcome)
        finally:
            ended.set()
            watcher.join()
        # The kernel's peak misses no spike, but it is of the largest single process and starts from our own.
        bound = "≤ " if usage.ru_maxrss <= resource.getrusage(resource.RUSAGE_SELF).ru_maxrss else ""
        memory = f"{bound}{max(peak, usage.ru_maxrss * 1024) / 1e6:,.0f}"
        if problem:
            return Run(problem, seconds, memory)
        output.seek(0)
        errors.seek(0)
        if status:
            problem = f"exit {status} after {seconds:.1f} s: " + errors.read().strip().rpartition("\n")[2][:70]
        return Run(problem, seconds, memory, output.read(), status)
