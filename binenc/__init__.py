"""Exact reliability of multi-state systems, and a checker for published results.

The names in `__all__` are the public API; the submodules are not. Each is imported on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from binenc.version import __version__

_HOMES = {
    "analysis.adequacy": "Adequacy adequacy",
    "analysis.compiled": "Compiled compile_model",
    "analysis.conversions": "Encoded encode",
    "analysis.distribution": "Distribution analyze",
    "analysis.event": "EventProbability probability",
    "analysis.formula": "Formula MethodComparison compare_methods formula",
    "analysis.importance": "Importance importance",
    "analysis.polynomial": "Polynomial polynomial",
    "analysis.sweep": "Sweep sweep",
    "analysis.timeline": "Timeline timeline",
    "analysis.vectors": "Vectors vectors",
    "budget": "limits",
    "errors": "BinencError BinencWarning InputError LimitError",
    "formats.bundled": "example",
    "formats.loading": "load",
    "formats.model_file": "from_dict",
    "formats.tables": "read_components",
    "model.component": "Component",
    "model.connectivity": "Connectivity",
    "model.demand": "Demand",
    "model.expression": "Expression atleast circular consecutive harmonic maximum minimum sy where",
    "model.kofn": "KOutOfN",
    "model.model": "Model",
    "model.network": "Network",
    "model.symmetric": "Symmetric",
    "model.systems": "Cuts Levels Paths Table",
    "reporting.karnaugh": "KarnaughMap karnaugh_map",
    "reporting.picture": "Picture",
    "reporting.plots": "plot",
    "reporting.report": "report",
    "verification.comparison": "Comparison compare",
    "verification.export": "export",
    "verification.verdict": "Verification verify",
}

if TYPE_CHECKING:
    from binenc.analysis.adequacy import Adequacy, adequacy
    from binenc.analysis.compiled import Compiled, compile_model
    from binenc.analysis.conversions import Encoded, encode
    from binenc.analysis.distribution import Distribution, analyze
    from binenc.analysis.event import EventProbability, probability
    from binenc.analysis.formula import Formula, MethodComparison, compare_methods, formula
    from binenc.analysis.importance import Importance, importance
    from binenc.analysis.polynomial import Polynomial, polynomial
    from binenc.analysis.sweep import Sweep, sweep
    from binenc.analysis.timeline import Timeline, timeline
    from binenc.analysis.vectors import Vectors, vectors
    from binenc.budget import limits
    from binenc.errors import BinencError, BinencWarning, InputError, LimitError
    from binenc.formats.bundled import example
    from binenc.formats.loading import load
    from binenc.formats.model_file import from_dict
    from binenc.formats.tables import read_components
    from binenc.model.component import Component
    from binenc.model.connectivity import Connectivity
    from binenc.model.demand import Demand
    from binenc.model.expression import (
        Expression,
        atleast,
        circular,
        consecutive,
        harmonic,
        maximum,
        minimum,
        sy,
        where,
    )
    from binenc.model.kofn import KOutOfN
    from binenc.model.model import Model
    from binenc.model.network import Network
    from binenc.model.symmetric import Symmetric
    from binenc.model.systems import Cuts, Levels, Paths, Table
    from binenc.reporting.karnaugh import KarnaughMap, karnaugh_map
    from binenc.reporting.picture import Picture
    from binenc.reporting.plots import plot
    from binenc.reporting.report import report
    from binenc.verification.comparison import Comparison, compare
    from binenc.verification.export import export
    from binenc.verification.verdict import Verification, verify
else:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"binenc.{module}"), name)
        raise AttributeError(f"module 'binenc' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Adequacy", "BinencError", "BinencWarning", "Comparison", "Compiled", "Component", "Connectivity", "Cuts",
    "Demand", "Distribution", "Encoded", "EventProbability", "Expression", "Formula", "Importance", "InputError",
    "KOutOfN", "KarnaughMap", "Levels", "LimitError", "MethodComparison", "Model", "Network", "Paths", "Picture",
    "Polynomial", "Sweep", "Symmetric", "Table", "Timeline", "Vectors", "Verification", "__version__", "adequacy",
    "analyze", "atleast", "circular", "compare", "compare_methods", "compile_model", "consecutive", "encode",
    "example", "export", "formula", "from_dict", "harmonic", "importance", "karnaugh_map", "limits", "load",
    "maximum", "minimum", "plot", "polynomial", "probability", "read_components", "report", "sweep", "sy", "timeline",
    "vectors", "verify", "where",
]  # fmt: skip
