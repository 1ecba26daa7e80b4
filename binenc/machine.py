"""How much memory this process may use, on each platform."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

_IF_UNKNOWN = 4 * 2**30


@cache
def memory_bytes() -> int:
    """The machine's memory, or less in a container, a batch job or under ulimit."""
    sizes = [physical_bytes(), *cgroup_ceilings(Path("/")), *_ulimits()]
    return min(size for size in sizes if size > 0)


def physical_bytes() -> int:
    for ask in (_from_sysconf, _from_windows, _from_meminfo):
        with suppress(AttributeError, ImportError, LookupError, OSError, ValueError):
            if (size := ask()) > 0:
                return size
    return _IF_UNKNOWN


def _from_sysconf() -> int:
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")


def _from_windows() -> int:
    import ctypes

    # MEMORYSTATUSEX is 64 bytes. The first word holds that length, and the second gets the physical memory.
    status = (ctypes.c_uint64 * 8)(64)
    ctypes.windll.kernel32.GlobalMemoryStatusEx(ctypes.byref(status))  # type: ignore[attr-defined, unused-ignore]
    return int(status[1])


def _from_meminfo() -> int:
    words = Path("/proc/meminfo").read_text(encoding="ascii").split()
    return int(words[words.index("MemTotal:") + 1]) * 1024


def cgroup_ceilings(root: Path) -> Iterator[int]:
    """The ceiling of this process's control group and of each one around it. Slurm and systemd nest them."""
    own = {"": "/", "memory": "/"}  # by controller; version 2 names none
    with suppress(OSError, ValueError):
        for line in os.fsdecode((root / "proc/self/cgroup").read_bytes()).splitlines():
            _, controllers, path = line.split(":", 2)
            own |= dict.fromkeys(controllers.split(","), path)
    for controller, file in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
        group = PurePosixPath(own[controller].lstrip("/"))
        for folder in (group, *group.parents):
            with suppress(OSError, ValueError):  # no such file, or the word "max"
                yield int((root / "sys/fs/cgroup" / controller / folder / file).read_bytes())


def _ulimits() -> list[int]:
    try:
        import resource
    except ImportError:
        return []
    kinds = [resource.RLIMIT_AS, resource.RLIMIT_DATA] if sys.platform == "linux" else [resource.RLIMIT_AS]
    return [resource.getrlimit(kind)[0] for kind in kinds]
