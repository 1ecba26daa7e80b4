"""Importance measures for every component and every step between its states."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from binenc.analysis.measures import Measures, Steps, left_out
from binenc.analysis.question import ask, has_probabilities, heading, warn_if_constant_root
from binenc.budget import asking
from binenc.display import Block, Grid, Result, Text
from binenc.engine.bdd.compiler import DEFAULT, Options
from binenc.errors import InputError, shorten, suggest
from binenc.formats.events import Event
from binenc.model.model import Model, check_model, variables_of
from binenc.model.nodes import Node
from binenc.model.numbers import Number, NumberLike, number_text
from binenc.model.probability import real_text
from binenc.model.systems import FaultTree
from binenc.model.variable import Variable

_SHOWN_STEPS = 60

# Each measure's key, with its column's heading and what that means.
MEASURES = {
    "birnbaum": ("Birnbaum", "the step's effect on the event's probability"),
    "structural": ("structural", "its effect when all states are equally likely"),
    "criticality": ("criticality", "the share of the risk in which the step decides the outcome"),
    "fussell_vesely": ("FV", "Fussell-Vesely, the share of the risk in cuts that have the step's worse state"),
    "risk_achievement_worth": ("RAW", "the risk in the step's worse state, over the risk now"),
    "risk_reduction_worth": ("RRW", "the risk now, over the risk in its better state"),
    "mean_effect": ("mean of S", "the step's effect on it"),
}


@dataclass(frozen=True)
class ComponentImportance:
    """One entry for each step between adjacent `values`.

    A ratio is `math.inf` if infinite. An entry is None if it is undefined or was left out.
    """

    name: str
    values: tuple[Number, ...]
    birnbaum: Steps
    structural: Steps
    criticality: Steps
    risk_achievement_worth: Steps
    risk_reduction_worth: Steps
    mean_effect: Steps
    fussell_vesely: Steps = ()


@dataclass(frozen=True)
class LeftOut:
    """A measure that is None throughout, by its name in ComponentImportance."""

    measure: str
    reason: str


@dataclass(frozen=True)
class Importance(Result):
    """The components in the model's order. `risk` names what the ratios measure."""

    event: str
    risk: str
    components: tuple[ComponentImportance, ...]
    left_out: tuple[LeftOut, ...] = ()

    def _body(self) -> Iterator[Block]:
        steps = [(component, j) for component in self.components for j in range(len(component.values) - 1)]
        reasons = {entry.measure: entry.reason for entry in self.left_out}
        shown = [key for key in MEASURES if key not in reasons]
        rank = shown[0]
        steps.sort(key=lambda step: abs(float(getattr(step[0], rank)[step[1]])), reverse=True)
        measure = "Birnbaum" if rank == "birnbaum" else "structural importance"
        yield Text(f"Importance for {self.event}, ranked by {measure}. The risk is {self.risk}.")
        rows = [
            [
                component.name,
                f"{number_text(component.values[j])} to {number_text(component.values[j + 1])}",
                *(real_text(getattr(component, key)[j], 6) for key in shown),
            ]
            for component, j in steps[:_SHOWN_STEPS]
        ]
        headings = ["component", "step", *(MEASURES[key][0] for key in shown)]
        yield Grid(headings, rows, "<" * len(headings))
        yield Text("; ".join(": ".join(MEASURES[key]) for key in shown) + ".")
        for reason in dict.fromkeys(reasons.values()):
            names = ", ".join(MEASURES[key][0] for key in reasons if reasons[key] == reason)
            yield Text(f"Left out, because {reason}: {names}.")
        if len(rows) < len(steps):
            yield Text(f"These are the first {len(rows)} of {len(steps):,} steps. --json gives them all.")


@asking(one_event=True)
def importance(
    model: Model,
    event: Event | None = None,
    *,
    demand: NumberLike | None = None,
    exact: bool = False,
    all_measures: bool = False,
    encoding: str = "chain",
    backend: str = "auto",
) -> Importance:
    """Birnbaum, structural and Fussell-Vesely importance, criticality, risk worths and the effect on the mean of S.

    The risk is that the event fails to happen, or in a fault tree, that it happens.
    A measure that would cost far more than the others is left out, unless `all_measures` is set.
    A fault tree without probabilities has structural importance alone.
    """
    check_model(model)
    options = Options(encoding, backend)
    known = has_probabilities(model, "only structural importance is given")
    question = ask(model, event, demand, options)
    measures = Measures(model, question.event, exact, options, at_any_cost=all_measures)
    warn_if_constant_root(measures.diagram, question.text)

    def steps(key: str, variable: Variable) -> Steps:
        return _method(measures, key)(variable) if known or key == "structural" else left_out(variable)

    components = tuple(
        ComponentImportance(variable.name, variable.values, **{key: steps(key, variable) for key in MEASURES})
        for variable in measures.space.variables
    )
    unknown = {key: "the model lacks probabilities" for key in MEASURES if key != "structural"}
    reasons = tuple(LeftOut(*entry) for entry in (measures.reasons if known else unknown).items())
    outcome = "holds" if isinstance(model.system, FaultTree) else "fails"
    return Importance(question.text, f"that {question.text} {outcome}", components, reasons, **heading(model))


@asking(one_event=True)
def one_measure(
    model: Model, event: Node, key: str, component: str, options: Options = DEFAULT, *, exact: bool = False
) -> Steps:
    """One of the MEASURES for one component, or for a section that the event names, whatever it costs."""
    measures = Measures(model, event, exact, options, at_any_cost=True, only=component)
    variables = {variable.name: variable for variable in measures.space.variables}
    if component in variables:
        return _method(measures, key)(variables[component])
    if any(variable.name == component for variable in variables_of(model)):
        remedy = f"Name one of its sections, as in {component}[1]."
        raise InputError(f"the event speaks of the sections of '{component}'", remedy, place="component")
    raise InputError(f"unknown component '{shorten(component)}'", suggest(component, variables), place="component")


def _method(measures: Measures, key: str) -> Callable[[Variable], Steps]:
    method: Callable[[Variable], Steps] = getattr(measures, key)
    return method
