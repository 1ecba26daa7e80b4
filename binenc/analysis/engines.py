"""Choosing between the BDD and the direct engine, and how accurately to compute."""

from dataclasses import dataclass
from enum import Enum, auto

from binenc.analysis.question import Method
from binenc.budget import node_budget
from binenc.engine.arithmetic import Measured, measure
from binenc.engine.bdd.compiler import DEFAULT, Options
from binenc.engine.diagram import Diagram
from binenc.engine.direct.counting import Counting
from binenc.engine.references import Indices
from binenc.errors import InputError, check_choice
from binenc.model.kofn import KOutOfN
from binenc.model.model import Model, variables_of
from binenc.model.space import Weights, total

ENGINES = ("auto", "bdd", "direct", "counting")
COUNTING = Method("counting", None, None, 0)
LARGE_DIAGRAM = 1_000_000  # nodes; a tenth of this on the Python backend
_CHEAP_BITS = 2 * 10**9  # references times the length of their exact weights


class Precision(Enum):
    PROMISED = auto()  # a relative error under 1e-12
    CLOSE = auto()  # the same, but exact where that is cheap
    EXACT = auto()

    @staticmethod
    def of(exact: bool) -> "Precision":
        return Precision.EXACT if exact else Precision.PROMISED


@dataclass(frozen=True)
class Request:
    """How a probability is to be computed."""

    engine: str = "auto"
    options: Options = DEFAULT
    precision: Precision = Precision.PROMISED

    def __post_init__(self) -> None:
        check_choice("engine", self.engine, ENGINES)


def measure_refs(diagram: Diagram, refs: Indices, precision: Precision, weights: Weights | None) -> Measured:
    weights = weights or diagram.space.weights()
    is_cheap = precision is Precision.CLOSE and diagram.size * (total(weights).bit_length() + 2_000) < _CHEAP_BITS
    return measure(diagram, refs, precision is Precision.EXACT or is_cheap, weights)


def counting_for(
    model: Model, engine: str, options: Options, *, levels_suffice: bool = True, large: int = LARGE_DIAGRAM
) -> Counting | None:
    """The counting engine if it is to be used: by request, or because the diagram would be too large."""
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
    return counting if engine != "auto" or counting.work > ceiling else None
