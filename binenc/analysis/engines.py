"""Choosing between the BDD and the lattice of counts."""

from binenc.budget import node_budget
from binenc.engine.bdd.compiler import Options
from binenc.engine.direct.counting import Counting
from binenc.errors import InputError, check_choice
from binenc.model.kofn import KOutOfN
from binenc.model.model import Model, variables_of

LARGE_DIAGRAM = 1_000_000  # nodes; a tenth of this on the Python backend


def counting_for(
    model: Model, engine: str, options: Options, *, levels_suffice: bool = True, large: int = LARGE_DIAGRAM
) -> Counting | None:
    """The counting engine if it is to be used: by request, or because the diagram would be too large."""
    check_choice("engine", engine, ("auto", "bdd", "counting"))
    if engine == "bdd":
        return None
    if not (isinstance(model.system, KOutOfN) and levels_suffice):
        if engine == "counting":
            raise InputError(
                "the counting engine takes only k-out-of-n systems, and events that speak of S alone",
                "Use --engine bdd.",
            )
        return None
    counting = Counting(model.system, variables_of(model))
    ceiling = min(large // (10 if options.backend == "python" else 1), node_budget())
    return counting if engine == "counting" or counting.work > ceiling else None
