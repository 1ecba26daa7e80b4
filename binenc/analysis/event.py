"""The probability of one event, and the expected shortfall below a demand."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from binenc.analysis.engines import Precision, Request
from binenc.analysis.question import Method, Question, ask, event_text, heading, warn_if_constant
from binenc.analysis.shortfall import solve_demand
from binenc.analysis.sides import Sides, solve_event
from binenc.display import Block, Grid, Result, Text
from binenc.engine.bdd.compiler import Options
from binenc.errors import InputError, shorten
from binenc.formats.events import Event, read_event
from binenc.model import nodes
from binenc.model.expression import to_node
from binenc.model.model import Model, check_model
from binenc.model.numbers import NumberLike, to_number
from binenc.model.probability import Real, real_text, to_real
from binenc.model.space import space_for
from binenc.model.systems import FaultTree


@dataclass(frozen=True)
class EventProbability(Result):
    """An event's probability and, computed on its own, its complement's."""

    event: str
    given: str | None
    probability: Real
    complement: Real
    expected_shortfall: Real | None  # E[max(demand - S, 0)], for a demand, except in a fault tree or with `given`
    method: Method

    def _body(self) -> Iterator[Block]:
        event, given = shorten(self.event), f" given {shorten(self.given)}" if self.given else ""
        rows = [[f"P({event}{given})", real_text(self.probability)], ["complement", real_text(self.complement)]]
        if self.expected_shortfall is not None:
            rows.append(["expected shortfall", real_text(self.expected_shortfall)])
        yield Grid(["quantity", "value"], rows, "<<")
        yield Text(str(self.method))


def probability(
    model: Model,
    event: Event | None = None,
    *,
    demand: NumberLike | None = None,
    given: Event | None = None,
    exact: bool = False,
    encoding: str = "chain",
    engine: str = "auto",
    backend: str = "auto",
) -> EventProbability:
    """P(event), or P(event | given). `demand=D` means the event S >= D; with neither, S is at its highest value."""
    check_model(model)
    request = Request(engine, Options(encoding, backend), Precision.of(exact))
    question = ask(model, event, demand, request.options)
    condition = nodes.TRUE if given is None else read_event(model, given, "given")
    if demand is None or given is not None or isinstance(model.system, FaultTree):
        answer = solve_event(space_for(model, [question.event, condition]), question.event, request, condition)
        shortfall = None
    else:
        answer, shortfall = solve_demand(space_for(model, [to_node(model.S)]), to_number(demand), request)
    if not (whole := answer.inside + answer.outside):
        raise InputError("the condition has probability 0", "Condition on an event that can happen.", place="given")
    if (event is not None or demand is not None) and not (answer.inside and answer.outside):
        warn_if_never_in_doubt(model, question, "event", request, answer if given is None else None)
    if given is not None and whole >= 1 - 2 * answer.error:
        warn_if_never_in_doubt(model, Question(condition, event_text(given)), "condition", request)
    if given is None and answer.inside and answer.outside:
        whole = Fraction(1)  # dividing by their rounded sum would double the error
    return EventProbability(
        question.text,
        None if given is None else event_text(given),
        to_real(min(answer.inside / whole, Fraction(1)), exact),
        to_real(min(answer.outside / whole, Fraction(1)), exact),
        None if shortfall is None else to_real(shortfall, exact),
        answer.method,
        **heading(model),
    )


def warn_if_never_in_doubt(
    model: Model, question: Question, noun: str, request: Request, sides: Sides | None = None
) -> None:
    """Probability 0 means impossible, unless some state has probability 0 itself."""
    space = space_for(model, [question.event])
    if all(all(weights) for weights in space.weights().values()):
        sides = sides or solve_event(space, question.event, request)
        warn_if_constant(question.text, bool(sides.inside), bool(sides.outside), noun)
