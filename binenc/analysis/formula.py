"""An event's formula by one of the papers' symbolic methods, or by all of them side by side."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from binenc.analysis.question import ask, event_text, heading, over_states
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
from binenc.symbolic.quotient import conditioned, quotient, term_constraints
from binenc.symbolic.terms import TooManyTerms

MAX_TERMS = 100_000
_TRIAL_TERMS = 5_000  # when looking for a method to suggest, which must be quick


@dataclass(frozen=True)
class Order:
    """The intersections of one size."""

    terms: int
    sum: Real


@dataclass(frozen=True)
class Formula(Result):
    """`terms` counts disjoint products once multiplied out or, for inclusion-exclusion, non-empty intersections."""

    event: str
    given: str | None
    method: str
    formula: str
    latex: str = field(repr=False)
    terms: int
    probability: Real
    orders: tuple[Order, ...] | None
    digits_lost: float | None  # to cancellation, were the orders added in floats
    round_off: float  # the error of the same sum in floats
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
            rows = [[str(i), str(o.terms), "+-"[i % 2 == 0], real_text(o.sum)] for i, o in enumerate(self.orders, 1)]
            yield Grid(["size", "intersections", "sign", "sum"], rows, ">>><")
        noun = "Disjoint products" if self.orders is None else "Non-empty intersections"
        yield Text(f"{noun}: {self.terms:,}")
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


@dataclass(frozen=True)
class MethodComparison(Result):
    event: str
    given: str | None
    probability: Real
    methods: tuple[MethodOutcome, ...]

    def _body(self) -> Iterator[Block]:
        yield Text(f"{_subject(self.event, self.given)}: the BDD gives {real_text(self.probability)}.")
        rows = [
            [m.method, "", "", "", f"skipped: {m.skipped}"]
            if m.skipped
            else [m.method, f"{m.terms:,}", repr(m.in_floats), f"{m.round_off:.1e}", "equal" if m.agrees else _FAULT]
            for m in self.methods
        ]
        yield Grid(["method", "terms", "value in floats", "round-off", "exact value"], rows, "<><><")


_FAULT = "DIFFERS: a fault in binenc"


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
    try:
        found = derive(problem, method, _checked(max_terms))
    except TooManyTerms as error:
        raise LimitError(f"the {method} formula {error}. {_advice(problem, method, max_terms)}") from None
    alternating = method.endswith("ie")
    return Formula(
        text,
        None if given is None else event_text(given),
        method,
        to_text(found.formula),
        to_latex(found.formula),
        found.terms,
        to_real(found.probability, exact),
        tuple(Order(order.terms, to_real(order.exact, exact)) for order in found.orders) if alternating else None,
        _digits_lost(found) if alternating else None,
        float(Fraction(found.in_floats) - found.probability),
        found.formula,
        **heading(model),
    )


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
    (truth,) = measure(problem.diagram, problem.diagram.roots, exact=True).values
    outcomes = []
    for method in METHODS:
        try:
            found = derive(problem, method, _checked(max_terms))
        except TooManyTerms as error:
            outcomes.append(MethodOutcome(method, skipped=f"it {error}"))
        else:
            value, off = to_real(found.probability, exact), float(Fraction(found.in_floats) - truth)
            outcomes.append(MethodOutcome(method, found.terms, value, found.in_floats, off, found.probability == truth))
    named = None if given is None else event_text(given)
    return MethodComparison(text, named, to_real(truth, exact), tuple(outcomes), **heading(model))


def pose(
    model: Model, event: Event | None, demand: NumberLike | None, given: Event | None, sections: bool, options: Options
) -> tuple[Problem, str]:
    """The event over the variables that its formula is to use, and its text."""
    root, text = ask(model, event, demand, options)
    if root.op == "compare" and root.data == ">=" and root.args[0].op == "levels" and root.args[1].op == "const":
        rungs, level = root.args[0].args, math.ceil(root.args[1].data)
        root = rungs[level - 1] if 1 <= level <= len(rungs) else root  # keeps the shape that the level was typed in
    if not sections:
        root = over_states(model, root, options)[1]
    term = nodes.TRUE if given is None else read_event(model, given, "given")
    space = space_for(model, [root, term], sections=sections)
    constraints = term_constraints(space, term)
    return Problem(conditioned(space, constraints), quotient(space.express([root])[0], constraints), options), text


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
