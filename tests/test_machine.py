"""The memory that a process may use, as each platform states it."""

import ctypes
import os
from types import SimpleNamespace

import pytest

from binenc.machine import cgroup_ceilings, physical_bytes


@pytest.mark.parametrize(
    ("membership", "folder", "file", "unlimited"),
    [
        ("0::/slurm/job_7/step_0\n", "", "memory.max", "max"),
        ("5:cpu:/other\n4:memory:/slurm/job_7/step_0\n0::/\n", "memory", "memory.limit_in_bytes", 2**63 - 4096),
    ],
)
def test_the_ceiling_of_an_outer_control_group_counts(tmp_path, membership, folder, file, unlimited):
    groups = tmp_path / "sys/fs/cgroup" / folder
    for path, text in {
        tmp_path / "proc/self/cgroup": membership,
        groups / "slurm/job_7/step_0" / file: unlimited,
        groups / "slurm/job_7" / file: 2**30,
        groups / "slurm" / file: 2**33,
        groups / "other" / file: 2**20,
    }.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{text}\n".replace("\n\n", "\n"))
    assert min(cgroup_ceilings(tmp_path)) == 2**30


def test_windows_is_asked_for_its_memory(monkeypatch):
    class Status(ctypes.Structure):
        _fields_ = (("dwLength", ctypes.c_uint32), ("dwMemoryLoad", ctypes.c_uint32), ("ullTotalPhys", ctypes.c_uint64))

    def answer(pointer):
        status = ctypes.cast(pointer, ctypes.POINTER(Status)).contents
        if status.dwLength == 64:
            status.dwMemoryLoad, status.ullTotalPhys = 40, 48 * 2**30

    monkeypatch.delattr(os, "sysconf", raising=False)
    windows = SimpleNamespace(kernel32=SimpleNamespace(GlobalMemoryStatusEx=answer))
    monkeypatch.setattr(ctypes, "windll", windows, raising=False)
    assert physical_bytes() == 48 * 2**30
