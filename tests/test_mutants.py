"""A seeded sample of the planted faults. `make mutants` tries them all."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="the faults are planted in forked processes")


def test_no_planted_fault_gets_a_wrong_number_confirmed():
    command = [sys.executable, "-m", "mutants", "--sample", "60", "--jobs", "1"]
    run = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    assert re.search(r"[1-9][0-9]*  wrong, and not confirmed", run.stdout)
