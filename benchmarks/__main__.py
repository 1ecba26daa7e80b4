"""Time binenc beside its peers and print Markdown. Exit status 1 means that answers disagree or binenc failed."""

import argparse
import os
import platform
import re
import sys
import tempfile
from importlib import metadata
from pathlib import Path

from benchmarks.groups import GROUPS
from benchmarks.measure import MACHINE_BYTES, measure
from benchmarks.session import Session

_PACKAGES = ("binenc", "dd", "oxidd", "numpy", "relibmss", "graphillion", "repyability")


def _version(package: str) -> str:
    try:
        return f"{package} {metadata.version(package)}"
    except metadata.PackageNotFoundError:
        return f"{package} not installed"


def _setting() -> str:
    cpu = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    scram = measure(["scram", "--version"], 1, 10)
    return (
        f"{cpu[1] if cpu else platform.machine()}, {len(os.sched_getaffinity(0))} cores, "
        f"{MACHINE_BYTES / 1e9:.0f} GB; {platform.system()}; Python {platform.python_version()}, "
        f"{', '.join(map(_version, _PACKAGES))}, "
        f"SCRAM {scram.problem or scram.output.split()[1]}."
    )


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--trees", type=Path, metavar="FOLDER", help="a folder of Open-PSA fault trees (*.xml)")
    parser.add_argument("--only", nargs="+", action="extend", choices=GROUPS, metavar="NAME", help=", ".join(GROUPS))
    parser.add_argument("--repeat", type=int, default=3, metavar="N", help="runs of each (default 3)")
    parser.add_argument(
        "--peer-timeout", type=float, default=45, metavar="S", help="default 45; binenc gets as long, and at least 45"
    )
    options = parser.parse_args()
    if options.repeat < 1 or not options.peer_timeout > 0:
        parser.error("--repeat and --peer-timeout must be positive")
    if options.trees and not any(options.trees.glob("*.xml")):
        parser.error(f"there are no .xml files in {options.trees}")
    print(_setting())
    print(f"\nMedian wall time of {options.repeat} (a run over 10 s is not repeated); peak memory of the process tree.")
    with tempfile.TemporaryDirectory() as folder:
        session = Session(Path(folder), options.trees, options.repeat, options.peer_timeout)
        for name in dict.fromkeys(options.only or GROUPS):
            GROUPS[name](session)
    return int(session.failed)


if __name__ == "__main__":
    sys.exit(main())
