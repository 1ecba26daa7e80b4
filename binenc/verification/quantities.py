"""The numbers that can be claimed, each as the engine gives it. The checker has a table with the same names."""

import math
from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

from binenc.analysis.adequacy import adequacy
from binenc.analysis.importance import one_measure
from binenc.analysis.question import ask
from binenc.analysis.timeline import average, cycle, frequency, mttf
from binenc.formats.claims import Claim
from binenc.model import nodes
from binenc.model.expression import Call, Expression
from binenc.model.nodes import Node
from binenc.model.probability import OutOfRange, Real
from binenc.verification.answer import Answer
from binenc.verification.intervals import Estimate, Truth, weighted_sum

_OF_SUMS = 1e-12
_OF_DIFFERENCES = _OF_INTEGRALS = 1e-9


class NoSuchValue(Exception):
    """The quantity is not defined for this model. The message says why."""


class Quantity(NamedTuple):
    about: Literal["system", "event", "demand", "step"]
    compute: Callable[[Answer, Claim], Truth]
    conditional: bool = False
    of_lifetime: bool = False  # it needs the laws themselves, and not only their probabilities at one time
    timeless: bool = False  # a claim's time has no effect on it


def event_of(answer: Answer, claim: Claim) -> Node:
    """The claim's event, or by default S at its highest level."""
    return claim.event or ask(answer.model, None, None, answer.options).event


def _as_expression(node: Node) -> Expression:
    return Expression(node, Call("node"))


def _mean(answer: Answer, claim: Claim) -> Estimate:
    chances = _level_chances(answer, claim.given)
    return weighted_sum(answer.levels.values, chances)


def _shortfall(answer: Answer, claim: Claim) -> Estimate:
    assert claim.demand is not None
    return weighted_sum([max(claim.demand - value, 0) for value in answer.levels.values], _level_chances(answer, None))


def _level_chances(answer: Answer, given: Node | None) -> list[Estimate]:
    levels = answer.levels
    if given is None:
        return [answer.estimate(mass, levels.error) for mass in levels.masses]
    return [answer.probability(nodes.compare("==", answer.root, nodes.const(value)), given) for value in levels.values]


def _reported(value: Real, error: float) -> Truth:
    is_infinite = value == math.inf and not isinstance(value, OutOfRange)
    return math.inf if is_infinite else Estimate.around(value, error)


def _importance(measure: str) -> Quantity:
    def compute(answer: Answer, claim: Claim) -> Truth:
        assert claim.component is not None
        value = one_measure(answer.model, event_of(answer, claim), measure, claim.component, answer.options)[
            claim.step - 1
        ]
        if value is None:
            reason = "the event is not monotone, or cannot fail" if measure == "fussell_vesely" else "it is 0/0"
            raise NoSuchValue(reason)
        return _reported(value, _OF_DIFFERENCES)

    return Quantity("step", compute)


def _adequacy(key: str) -> Quantity:
    def compute(answer: Answer, claim: Claim) -> Truth:
        result = adequacy(answer.model, engine=answer.request.engine, **vars(answer.options))
        return _reported(getattr(result, key), _OF_SUMS)

    return Quantity("system", compute)


def _lifetime(function: Callable[..., tuple[float | None, str]], *, timeless: bool = False) -> Quantity:
    def compute(answer: Answer, claim: Claim) -> Truth:
        value, reason = function(answer.model, _as_expression(event_of(answer, claim)))
        if value is None:
            raise NoSuchValue(reason)
        return _reported(value, _OF_INTEGRALS)

    return Quantity("event", compute, of_lifetime=True, timeless=timeless)


QUANTITIES = {
    "probability": Quantity(
        "event", lambda answer, claim: answer.probability(event_of(answer, claim), claim.given), conditional=True
    ),
    "complement": Quantity(
        "event",
        lambda answer, claim: answer.probability(nodes.not_(event_of(answer, claim)), claim.given),
        conditional=True,
    ),
    "mean": Quantity("system", _mean, conditional=True),
    "expected_shortfall": Quantity("demand", _shortfall),
    "birnbaum": _importance("birnbaum"),
    "structural": _importance("structural"),
    "criticality": _importance("criticality"),
    "fussell_vesely": _importance("fussell_vesely"),
    "risk_achievement_worth": _importance("risk_achievement_worth"),
    "risk_reduction_worth": _importance("risk_reduction_worth"),
    "mean_effect": _importance("mean_effect"),
    "lole": _adequacy("lole"),
    "eens": _adequacy("eens"),
    "lolp": _adequacy("lolp"),
    "availability": _adequacy("availability"),
    "frequency": _lifetime(frequency),
    "mttf": _lifetime(mttf, timeless=True),
    "long_run_frequency": _lifetime(partial(cycle, key="frequency"), timeless=True),
    "mean_up_time": _lifetime(partial(cycle, key="mean_up_time"), timeless=True),
    "mean_down_time": _lifetime(partial(cycle, key="mean_down_time"), timeless=True),
    "average": _lifetime(partial(average, holds=True)),
    "average_complement": _lifetime(partial(average, holds=False)),
}
