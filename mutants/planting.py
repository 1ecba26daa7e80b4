"""Putting a fault into the running program. The files are never changed."""

import gc
import importlib
import pkgutil
import sys
from collections.abc import Iterator
from importlib.machinery import SourceFileLoader
from types import CodeType, FunctionType

from mutants.faults import Fault


def load_binenc() -> None:
    """Import all of it afresh, with native code run in this process so that its callers' lines can be traced."""
    for name in [name for name in sys.modules if name.partition(".")[0] == "binenc"]:
        del sys.modules[name]
    package = importlib.import_module("binenc")
    vars(importlib.import_module("binenc.isolation"))["isolated"] = lambda work, depth=0: work()
    for module in pkgutil.walk_packages(package.__path__, "binenc."):
        if module.name.split(".")[1] not in ("__main__", "reporting") and not module.name.endswith((".cudd", ".oxidd")):
            importlib.import_module(module.name)
    package.from_dict({"components": {"A": 1}, "system": {"kind": "expression", "expression": "A + A"}})


def live_functions() -> dict[str, list[FunctionType]]:
    by_file: dict[str, list[FunctionType]] = {}
    for item in gc.get_objects():
        if type(item) is FunctionType:
            by_file.setdefault(item.__code__.co_filename, []).append(item)
    return by_file


def plant_in_functions(fault: Fault, functions: list[FunctionType]) -> None:
    """Quick, but only for lines that importing does not run."""
    right = compile(fault.path.read_text(encoding="utf-8"), fault.path, "exec", dont_inherit=True)
    wrong = compile(fault.planted(), fault.path, "exec", dont_inherit=True)
    replacements = dict(zip(_nested(right), _nested(wrong), strict=True))
    for function in functions:
        function.__code__ = replacements[function.__code__]


def plant_by_importing(fault: Fault) -> None:
    wrong = compile(fault.planted(), fault.path, "exec", dont_inherit=True)
    get_code = SourceFileLoader.get_code

    def faulty(loader: SourceFileLoader, name: str) -> CodeType | None:
        return wrong if loader.path == str(fault.path) else get_code(loader, name)

    SourceFileLoader.get_code = faulty
    load_binenc()


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)
