"""Choosing between the BDD and the direct engine."""

from dataclasses import dataclass

from binenc.analysis.solvers import Precision
from binenc.budget import node_budget
from binenc.engine.bdd.compiler import DEFAULT, Options
from binenc.engine.direct.plan import Plan
from binenc.engine.direct.planner import TooMuchShared, make_plan
from binenc.engine.direct.stage import EVERY_VALUE, Window
from binenc.errors import InputError, LimitError, TimeLimitError, check_choice, shorten
from binenc.model.kofn import KOutOfN
from binenc.model.nodes import Node
from binenc.model.space import Space
from binenc.model.systems import FaultTree
from binenc.model.walk import postorder

__all__ = ["ENGINES", "Precision", "Request", "direct_plan"]

ENGINES = ("auto", "bdd", "direct", "counting")  # "counting" is the direct engine, for k-out-of-n systems alone
SMALL_DIAGRAM = 5_000  # nodes: it is built in the time that it takes to import dd
_UPDATES_PER_NODE = 1_000  # building a node takes at least as long as so many cell updates
_UPDATES_PER_READING = 4  # and so does evaluating it, for one set of probabilities
_LOGIC = frozenset(("const", "value", "in", "not", "and", "or", "xor"))


@dataclass(frozen=True)
class Request:
    """How a probability is to be computed."""

    engine: str = "auto"
    options: Options = DEFAULT
    precision: Precision = Precision.PROMISED

    def __post_init__(self) -> None:
        check_choice("engine", self.engine, ENGINES)


def direct_plan(space: Space, root: Node, request: Request, window: Window = EVERY_VALUE, sets: int = 1) -> Plan | None:
    """The direct engine's plan, if it was asked for or is clearly quicker for so many `sets` of probabilities."""
    if request.engine == "bdd":
        return None
    if request.engine == "auto":
        return _if_quicker(space, root, window, sets)
    if request.engine == "counting" and not isinstance(space.model.system, KOutOfN):
        raise InputError("the counting engine takes only k-out-of-n systems", "Use --engine direct or --engine bdd.")
    try:
        return make_plan(space, root, window)
    except TooMuchShared as error:
        names = shorten(", ".join(variable.name for variable in error.variables), 80)
        raise InputError(
            f"the {request.engine} engine needs independent parts, but too many components are used twice: {names}",
            "Use --engine bdd.",
        ) from None


def _if_quicker(space: Space, root: Node, window: Window, sets: int) -> Plan | None:
    if isinstance(space.model.system, FaultTree) or all(node.op in _LOGIC for node in postorder([root])):
        return None  # gates that share nothing have a diagram no larger than themselves
    try:
        plan = make_plan(space, root, window)
    except TimeLimitError:
        raise
    except (TooMuchShared, LimitError):
        return None
    is_well_foreseen = plan.bdd_nodes > SMALL_DIAGRAM or isinstance(space.model.system, KOutOfN)
    if is_well_foreseen and plan.bdd_nodes > node_budget():
        return plan
    by_diagram = plan.bdd_nodes * (_UPDATES_PER_NODE + sets * _UPDATES_PER_READING)
    return plan if plan.bdd_nodes > SMALL_DIAGRAM and 2 * plan.work(sets=sets) < by_diagram else None
