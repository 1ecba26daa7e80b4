"""What the groups share: running binenc and its peers, judging their answers, and printing rows."""

import json
import math
import sys
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from benchmarks.measure import Run, measure
from benchmarks.models import Model

_LIMIT = 3  # binenc's exit status for a model that is too hard


@dataclass
class Session:
    folder: Path
    trees: Path | None
    repeat: int
    peer_timeout: float
    failed: bool = False

    def write(self, model: Model) -> str:
        path = self.folder / "model.json"
        path.write_text(json.dumps(model))
        return str(path)

    def python(self, *arguments: str, once: bool = False) -> Run:
        """A run of ours. Reaching a limit is a result, and any other error is a failure."""
        run = measure([sys.executable, *arguments], 1 if once else self.repeat, max(self.peer_timeout, 45))
        self.failed |= run.status not in (None, 0, _LIMIT)
        return run

    def binenc(self, *arguments: str) -> tuple[Run, dict[str, Any]]:
        run = self.python("-m", "binenc", *arguments, "--json")
        return run, {} if run.problem else json.loads(run.output)

    def peer(self, *command: str) -> Run:
        return measure(list(command), self.repeat, self.peer_timeout)

    def python_peer(self, package: str, module: str, *arguments: str) -> Run:
        """One of our modules that drives the peer `package`."""
        if not find_spec(package):
            return Run("not installed")
        return self.peer(sys.executable, "-m", f"benchmarks.{module}", *arguments)

    def tree_files(self) -> list[Path]:
        return sorted(self.trees.resolve().glob("*.xml")) if self.trees else []

    def judge(self, agree: bool) -> str:
        self.failed |= not agree
        return "agree" if agree else "**DISAGREE**"


def same(ours: Any, theirs: Any, tolerance: float) -> bool:
    """Whether every number that the peer gives is ours too, within a relative tolerance."""
    if isinstance(theirs, dict):
        return all(same(ours[key], value, tolerance) for key, value in theirs.items())
    if isinstance(theirs, list):
        return len(ours) == len(theirs) and all(same(a, b, tolerance) for a, b in zip(ours, theirs, strict=True))
    return math.isclose(float(ours), theirs, rel_tol=tolerance)


def table(title: str, columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns.split(", "))
    row(*["---"] * len(columns.split(", ")))


def row(*cells: object) -> None:
    print("|", " | ".join(str(cell).replace("|", "/") for cell in cells), "|", flush=True)


def cost(run: Run) -> tuple[str, str]:
    return run.problem or f"{run.seconds:.2f}", run.memory


def ratio(top: Run, bottom: Run) -> str:
    """A lower bound if `top` was stopped."""
    if bottom.problem or top.status or not top.seconds:
        return ""
    return f"{'> ' if top.problem else ''}{top.seconds / bottom.seconds:.2f}"


def size(answer: dict[str, Any]) -> str:
    method = answer.get("method")
    return "" if not method else f"{method['nodes']:,}" if method["engine"] == "bdd" else method["engine"]
