"""python -m mutants [--sample N] [--only PATH]. It needs fork, and exits with 1 if a wrong number is confirmed."""

import argparse
import gc
import os
import pickle
import random
import resource
import signal
import sys
import threading
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable
from functools import partial
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path
from types import FrameType
from typing import Any

from mutants.faults import SOURCE, Fault, faults_in
from mutants.planting import live_functions, load_binenc, plant_by_importing, plant_in_functions
from mutants.studies import STUDIES, Study
from mutants.trial import CONFIRMED, STOPPED, judge_wrong_claims, try_fault

Line = tuple[str, int]

_JUDGED_STUDIES = 2  # for a line that only judging runs
_CPU_SECONDS, _MEMORY = 12, 4 * 2**30  # a fault may loop for ever


def in_child(work: Callable[[], Any], seconds: int = 600) -> Any:
    """The work's result from a process of its own, or None if it gave none."""
    reader, writer = os.pipe()
    if (pid := os.fork()) == 0:
        try:
            resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            signal.alarm(10 * seconds)
            with open(writer, "wb") as pipe:
                pickle.dump(work(), pipe)
        except Exception as error:
            if seconds > _CPU_SECONDS:  # no fault was planted, so this is news
                sys.excepthook(type(error), error, error.__traceback__)
        finally:
            os._exit(0)
    os.close(writer)
    with open(reader, "rb") as pipe:
        message = pipe.read()
    os.waitpid(pid, 0)
    return pickle.loads(message) if message else None


def traced(work: Callable[[], Any]) -> tuple[Any, set[Line]]:
    """The work's result, and the lines of binenc that it ran."""
    lines: set[Line] = set()

    def trace(frame: FrameType, event: str, _: object) -> Any:
        if not frame.f_code.co_filename.startswith(str(SOURCE)):
            return None
        if event == "line":
            lines.add((frame.f_code.co_filename, frame.f_lineno))
        return trace

    sys.settrace(trace)
    threading.settrace(trace)
    return work(), lines


def analysis(study: Study) -> Any:
    return study.results(study.model())


def soundness(study: Study, truths: Any) -> bool:
    """Without a fault, the right results must be confirmed and the wrong ones not."""
    verdict = import_module("binenc").verify(study.model(), truths, **study.options)
    if not verdict:
        print(verdict)
    return bool(verdict) and not judge_wrong_claims(study, truths)


class Campaign:
    """Which studies run which lines. A fault is tried only on those that reach it."""

    def __init__(self) -> None:
        load_binenc()
        self.imported = in_child(partial(traced, load_binenc))[1]
        self.analysed: dict[Line, list[int]] = defaultdict(list)
        self.judged: dict[Line, list[int]] = defaultdict(list)
        self.truths = []
        for number, study in enumerate(STUDIES):
            truths, analysed = in_child(partial(traced, partial(analysis, study))) or sys.exit(f"{study} fails")
            sound, judged = in_child(partial(traced, partial(soundness, study, truths))) or (False, ())
            if not sound:
                sys.exit(f"{study} is misjudged without any fault")
            self.truths.append(truths)
            for table, lines in ((self.analysed, analysed), (self.judged, judged)):
                for file, line in {*lines, *((file, 0) for file, _ in lines)}:
                    table[file, line].append(number)
        self.functions = live_functions()

    def faults(self) -> list[Fault]:
        lines: dict[str, set[int]] = defaultdict(set)
        for file, line in (*self.analysed, *self.judged):
            lines[file].add(line)
        for file, line in self.imported:
            if file in lines:
                lines[file].add(line)
        return [fault for file in sorted(lines) for fault in faults_in(Path(file), lines[file])]

    def trial(self, fault: Fault) -> str:
        file = str(fault.path)
        try:
            compile(fault.planted(), file, "exec")
        except SyntaxError:
            return ""
        on_import = (file, fault.line) in self.imported
        line = file, 0 if on_import else fault.line
        analysed, judged = self.analysed.get(line, []), self.judged.get(line, [])
        judged = [] if analysed else random.Random(str(fault)).sample(judged, min(len(judged), _JUDGED_STUDIES))
        if on_import:
            plant_by_importing(fault)
        else:
            plant_in_functions(fault, self.functions.get(file, []))
        return try_fault(*([(STUDIES[i], self.truths[i]) for i in chosen] for chosen in (analysed, judged)))


def _outcome(fault: Fault) -> tuple[Fault, str]:
    def quietly() -> str:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        return _campaign.trial(fault)

    outcome = in_child(quietly, _CPU_SECONDS)
    return fault, STOPPED if outcome is None else outcome


def main() -> int:
    global _campaign
    parser = argparse.ArgumentParser(prog="python -m mutants", description=__doc__)
    parser.add_argument("--sample", type=int, metavar="N", help="try N faults rather than all")
    parser.add_argument("--seed", type=int, default=2018, help="of the sample")
    parser.add_argument("--only", nargs="+", default=[""], metavar="PATH", help="such as binenc/model")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), metavar="N")
    arguments = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    warnings.simplefilter("ignore")
    _campaign = Campaign()
    faults = [fault for fault in _campaign.faults() if str(fault).startswith(tuple(arguments.only))]
    sites = len(faults)
    if arguments.sample:
        faults = random.Random(arguments.seed).sample(faults, min(arguments.sample, len(faults)))
    print(
        f"Planting {len(faults):,} of {sites:,} faults, in {len({fault.path for fault in faults})} files.", flush=True
    )
    gc.freeze()
    counts: Counter[str] = Counter()
    with get_context("fork").Pool(arguments.jobs) as pool:
        for done, (fault, outcome) in enumerate(pool.imap_unordered(_outcome, faults), 1):
            if outcome.startswith(CONFIRMED):
                print(f"{fault}: {outcome}", flush=True)
            counts[CONFIRMED if outcome.startswith(CONFIRMED) else outcome or "not valid Python"] += 1
            if done % 500 == 0:
                print(f"{done:,} done", file=sys.stderr, flush=True)
    for outcome, count in sorted(({CONFIRMED: 0} | counts).items()):
        print(f"{count:7,}  {outcome}")
    return 1 if counts[CONFIRMED] else 0


_campaign: Campaign

if __name__ == "__main__":
    sys.exit(main())
