"""An event's formula by one of the papers' symbolic methods, or by all of them side by side."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from binenc.analysis.question import ask, event_text, has_probabilities, heading, over_states, warn_if_constant_root
from binenc.budget import asking
from binenc.display import Block, Grid, Result, Text
from binenc.engine.arithmetic import measure
from binenc.engine.bdd.compiler import Options
from binenc.errors import LimitError, check_choice, located
from binenc.formats.events import Event, read_event
from binenc.model import nodes
from binenc.model.model import Model, check_model
from binenc.model.nodes import Node
from binenc.model.numbers import NumberLike, rounded, to_integer
from binenc.model.probability import Real, real_text, to_real
from binenc.model.space import space_for
from binenc.symbolic.methods import METHODS, Derivation, Problem, derive
from binenc.symbolic.notation import to_latex, to_sympy, to_text
from binenc.symbolic.quotient import quotient, term_constraints
from binenc.symbolic.terms import TooManyTerms

MAX_TERMS = 100_000
_TRIAL_TERMS = 5_000  # when looking for a method to suggest, which must be quick


@dataclass(frozen=True)
class Order:
    """The intersections of one size."""

    terms: int
    sum: Real | None


@dataclass(frozen=True)
class Formula(Result):
    """`terms` counts disjoint products once multiplied out or, for inclusion-exclusion, non-empty intersections.

    For a fault tree without probabilities, every figure but the counts is None.
    """

    event: str
    given: str | None
    method: str
    formula: str
    latex: str = field(repr=False)
    terms: int
    probability: Real | None
    orders: tuple[Order, ...] | None
    digits_lost: float | None  # to cancellation, were the orders added in floats
    round_off: float | None  # the error of the same sum in floats
    _node: Node = field(repr=False, compare=False)

    def to_sympy(self) -> Any:
        """The formula as a SymPy Boolean expression. It needs the `sympy` extra."""
        return to_sympy(self._node)

    def _repr_latex_(self) -> str:
        return f"${self.latex}$"

    def _body(self) -> Iterator[Block]:
        yield Text(f"{_subject(self.event, self.given)}, by {self.method}:")
        yield Text(_lines(self.formula), "code")
        if self.orders is not None:
            rows = [
                [str(size), str(order.terms), "+" if size % 2 else "-", _figure(order.sum)]
                for size, order in enumerate(self.orders, 1)
            ]
            yield Grid(["size", "intersections", "sign", "sum"], rows, ">>><")
        noun = "Disjoint products" if self.orders is None else "Non-empty intersections"
        yield Text(f"{noun}: {self.terms:,}")
        if self.probability is not None:
            yield Text(f"Probability{' given the term' if self.given else ''}: {real_text(self.probability)}")
        if self.digits_lost is not None:
            yield Text(
                f"In floats, cancellation costs {self.digits_lost:.1f} digits; the error is {self.round_off:.1e}."
            )


@dataclass(frozen=True)
class MethodOutcome:
    """One method's result, or in `skipped`, why it has none."""

    method: str
    terms: int | None = None
    probability: Real | None = None
    in_floats: float | None = None
    round_off: float | None = None
    agrees: bool | None = None  # its exact value equals the BDD's
    skipped: str | None = None

    def _cells(self) -> list[str]:
        if self.skipped:
            return [self.method, "", "", "", f"skipped: {self.skipped}"]
        floats = ["", ""] if self.in_floats is None else [repr(self.in_floats), f"{self.round_off:.1e}"]
        return [self.method, f"{self.terms:,}", *floats, "equal" if self.agrees else "DIFFERS: a fault in binenc"]


@dataclass(frozen=True)
class MethodComparison(Result):
    event: str
    given: str | None
    probability: Real | None
    methods: tuple[MethodOutcome, ...]

    def _body(self) -> Iterator[Block]:
        if self.probability is None:
            outcome = "each method is compared with the BDD, with all states equally likely"
        else:
            outcome = f"the BDD gives {real_text(self.probability)}"
        yield Text(f"{_subject(self.event, self.given)}: {outcome}.")
        rows = [method._cells() for method in self.methods]
        yield Grid(["method", "terms", "value in floats", "round-off", "exact value"], rows, "<><><")


def _figure(value: Real | None) -> str:
    return "" if value is None else real_text(value)


def _subject(event: str, given: str | None) -> str:
    return f"({event}) / ({given})" if given else event


def _lines(formula: str) -> str:
    """A long sum with each top-level term on a line of its own. It still parses."""
    if len(formula) <= 100 or "`" in formula:
        return formula
    lines, depth = [], 0
    for part in formula.split(" | "):
        lines.append((" | " if depth else "\n| ") + part)
        depth += part.count("(") - part.count(")")
    return "  " + "".join(lines)[3:]


@asking(one_event=True)
def formula(
    model: Model,
    event: Event | None = None,
    *,
    demand: NumberLike | None = None,
    method: str = "shannon",
    given: Event | None = None,
    sections: bool = False,
    max_terms: int = MAX_TERMS,
    exact: bool = False,
    encoding: str = "chain",
    backend: str = "auto",
) -> Formula:
    """The event, or its Boolean quotient by the term `given`, over component states or with `sections` over those."""
    check_model(model)
    check_choice("method", method, list(METHODS))
    problem, text = pose(model, event, demand, given, sections, Options(encoding, backend))
    known = has_probabilities(model, "the formula is given without its probability")
    problem = replace(problem, has_probabilities=known)
    try:
        found = derive(problem, method, _checked(max_terms))
    except TooManyTerms as error:
        raise LimitError(f"the {method} formula {error}. {_advice(problem, method, max_terms)}") from None
    if given is None and found.probability in (0, 1):  # any other value spares building the diagram
        warn_if_constant_root(problem.diagram, text)

    def figure(value: Fraction) -> Real | None:
        return to_real(value, exact) if known else None

    alternating = method.endswith("ie")
    return Formula(
        text,
        None if given is None else event_text(given),
        method,
        to_text(found.formula),
        to_latex(found.formula),
        found.terms,
        figure(found.probability),
        tuple(Order(order.terms, figure(order.exact)) for order in found.orders) if alternating else None,
        _digits_lost(found) if alternating and known else None,
        float(Fraction(found.in_floats) - found.probability) if known else None,
        found.formula,
        **heading(model),
    )


@asking(one_event=True)
def compare_methods(
    model: Model,
    event: Event | None = None,
    *,
    demand: NumberLike | None = None,
    given: Event | None = None,
    sections: bool = False,
    max_terms: int = MAX_TERMS,
    exact: bool = False,
    encoding: str = "chain",
    backend: str = "auto",
) -> MethodComparison:
    """Every symbolic method on one event, each against the exact value from the BDD."""
    check_model(model)
    problem, text = pose(model, event, demand, given, sections, Options(encoding, backend))
    known = has_probabilities(model, "the methods are compared without probabilities")
    problem = replace(problem, has_probabilities=known)
    if given is None:
        warn_if_constant_root(problem.diagram, text)
    (truth,) = measure(problem.diagram, problem.diagram.roots, True, problem.weights).values

    def outcome(method: str) -> MethodOutcome:
        try:
            found = derive(problem, method, _checked(max_terms))
        except TooManyTerms as error:
            return MethodOutcome(method, skipped=f"it {error}")
        agrees = found.probability == truth
        if not known:
            return MethodOutcome(method, found.terms, agrees=agrees)
        round_off = float(Fraction(found.in_floats) - truth)
        return MethodOutcome(method, found.terms, to_real(found.probability, exact), found.in_floats, round_off, agrees)

    named = None if given is None else event_text(given)
    probability = to_real(truth, exact) if known else None
    return MethodComparison(text, named, probability, tuple(map(outcome, METHODS)), **heading(model))


def pose(
    model: Model, event: Event | None, demand: NumberLike | None, given: Event | None, sections: bool, options: Options
) -> tuple[Problem, str]:
    """The event over the variables that its formula is to use, and its text."""
    root, text = ask(model, event, demand, options)
    root = _as_typed(root)
    if not sections:
        root = over_states(model, root, options)[1]
    term = nodes.TRUE if given is None else read_event(model, given, "given")
    space = space_for(model, [root, term], sections=sections)
    constraints = term_constraints(space, term)
    return Problem(space, quotient(space.express([root])[0], constraints), options, constraints), text


def _as_typed(event: Node) -> Node:
    """S >= j in a system of levels is its j-th condition, whose shape some methods start from."""
    if event.op == "compare" and event.data == ">=":
        system, demand = event.args
        if system.op == "levels" and demand.is_constant and 0 < demand.data <= len(system.args):
            level: int = math.ceil(demand.data)
            return system.args[level - 1]
    return event


def _checked(max_terms: int) -> int:
    with located("max-terms"):
        return to_integer(max_terms, 1, 10**9)


def _digits_lost(found: Derivation) -> float | None:
    if not found.probability:
        return None
    return float(rounded(sum(order.exact for order in found.orders) / found.probability, 10).log10())


def _advice(problem: Problem, failed: str, max_terms: int) -> str:
    for method in ("shannon", "abraham", "shellable-ie"):
        if method != failed:
            try:
                found = derive(problem, method, max_terms if method == "shannon" else min(max_terms, _TRIAL_TERMS))
            except TooManyTerms:
                continue
            return f"Use --method {method}, which needs {found.terms:,}, or raise --max-terms."
    return "Nor do shannon, abraham or shellable-ie fit readily. Raise --max-terms, or use 'analyze' for the number."
