"""The BDD packages, behind one interface. None is imported until a diagram is needed."""

from importlib import import_module

from binenc.engine.bdd.backends.manager import Manager
from binenc.errors import NotInstalled, warn

BACKENDS = ("auto", "cudd", "oxidd", "python")


def manager_for(backend: str) -> type[Manager]:
    """`auto` is the first of CUDD, OxiDD and dd's Python backend that is installed."""
    if backend in ("auto", "cudd"):
        if _is_installed("dd.cudd"):
            from binenc.engine.bdd.backends.cudd import CuddManager

            return CuddManager
        if backend == "cudd":
            remedy = "Leave out --backend, or build dd with CUDD as its documentation describes."
            raise NotInstalled("dd.cudd is not installed on this platform", remedy)
    if backend in ("auto", "oxidd"):
        if _is_installed("oxidd.bcdd"):
            from binenc.engine.bdd.backends.oxidd import OxiddManager

            return OxiddManager
        if backend == "oxidd":
            raise NotInstalled("OxiDD is not installed", "Install it with 'pip install oxidd', or leave out --backend.")
        warn(
            "neither dd.cudd nor OxiDD is installed, so the slower pure-Python backend is used; try 'pip install oxidd'"
        )
    from binenc.engine.bdd.backends.python import PythonManager

    return PythonManager


def _is_installed(module: str) -> bool:
    try:
        import_module(module)
    except ImportError:
        return False
    return True
