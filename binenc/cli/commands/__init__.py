"""Each command: a thin shell over one public function. Each returns its exit status."""

from binenc.cli.commands.documents import run_example, run_export, run_plot, run_report, run_schema
from binenc.cli.commands.numbers import run_adequacy, run_analyze, run_importance, run_kofn, run_sweep, run_timeline
from binenc.cli.commands.structure import run_encode, run_formula, run_map, run_polynomial, run_vectors
from binenc.cli.commands.verdicts import run_compare, run_verify

__all__ = [
    "run_adequacy", "run_analyze", "run_compare", "run_encode", "run_example", "run_export", "run_formula",
    "run_importance", "run_kofn", "run_map", "run_plot", "run_polynomial", "run_report", "run_schema", "run_sweep",
    "run_timeline", "run_vectors", "run_verify",
]  # fmt: skip
