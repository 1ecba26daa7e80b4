"""The five methods. Each computes its probability from its own terms, so that it checks the others."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from math import prod
from typing import NamedTuple

from binenc.budget import begin, checkpoint
from binenc.engine.bdd.compiler import Options, compile_diagram
from binenc.engine.diagram import Diagram
from binenc.model import nodes
from binenc.model.caching import cached_property
from binenc.model.nodes import Node, states_in
from binenc.model.numbers import integer_weights
from binenc.model.space import Space, Weights
from binenc.model.variable import Variable
from binenc.model.walk import support
from binenc.symbolic.cover import diagram_cover, typed_cover
from binenc.symbolic.disjoint import abraham, shellings
from binenc.symbolic.inclusion_exclusion import composite_intersections, intersections
from binenc.symbolic.quotient import Probabilities, conditioned
from binenc.symbolic.ready import read_as_ready
from binenc.symbolic.shannon import count_paths, expansions
from binenc.symbolic.terms import Budget, Frame, Term, TooManyTerms, operands

_FEW_VARIABLES = 20


class Sum(NamedTuple):
    """Terms added up, exactly and as floating point would."""

    terms: int
    exact: Fraction
    in_floats: float


class Derivation(NamedTuple):
    """The probability is the alternating sum of `orders`. A disjoint form has only the first."""

    formula: Node
    orders: list[Sum]

    @property
    def terms(self) -> int:
        return sum(order.terms for order in self.orders)

    @property
    def probability(self) -> Fraction:
        added, taken = self.orders[::2], self.orders[1::2]
        return Fraction(sum(order.exact for order in added) - sum(order.exact for order in taken))

    @property
    def in_floats(self) -> float:
        added, taken = self.orders[::2], self.orders[1::2]
        return sum(order.in_floats for order in added) - sum(order.in_floats for order in taken)


@dataclass
class Problem:
    """An event over a space's own variables, with what the methods share. It is a quotient by `constraints`."""

    space: Space
    event: Node
    options: Options
    constraints: Mapping[Variable, int] = field(default_factory=dict)
    has_probabilities: bool = True  # if not, the methods still check each other with all states equally likely

    @cached_property
    def probabilities(self) -> Probabilities:
        if self.has_probabilities:
            return conditioned(self.space.probabilities, self.constraints)
        return {v: (Fraction(1, v.states),) * v.states for v in self.space.variables}

    @cached_property
    def weights(self) -> Weights:
        return {variable: integer_weights(p) for variable, p in self.probabilities.items()}

    def compile(self, events: list[Node]) -> Diagram:
        return compile_diagram(self.space, events, modular=False, options=self.options)

    @cached_property
    def diagram(self) -> Diagram:
        return self.compile([self.event])

    @cached_property
    def frame(self) -> Frame:
        used = set(support([self.event]))
        return Frame([variable for variable in self.space.variables if variable in used])

    def cover(self, budget: Budget) -> list[Term]:
        typed = typed_cover(self.event, self.frame, budget)
        return diagram_cover(self.event, self.diagram, self.frame, budget) if typed is None else typed

    def add_terms(self, terms: list[Term]) -> Sum:
        weights = self.weights
        exact, in_floats = Fraction(0), 0.0
        for term in terms:
            checkpoint()
            factors = [
                (sum(weights[variable][state] for state in states_in(states)), sum(weights[variable]))
                for variable, states in self.frame.constraints(term)
            ]
            exact += Fraction(prod(top for top, _ in factors), prod(bottom for _, bottom in factors))
            in_floats += prod(top / bottom for top, bottom in factors)
        return Sum(len(terms), exact, in_floats)

    def add_ready(self, formulas: list[Node], terms: int) -> Sum:
        exact, in_floats = (read_as_ready(formulas, self.probabilities, kind) for kind in (Fraction, float))
        return Sum(terms, sum(exact, Fraction(0)), sum(in_floats))


def _shannon(problem: Problem, budget: Budget) -> Derivation:
    diagrams = [problem.diagram]
    if len(variables := problem.space.variables) <= _FEW_VARIABLES:  # the model's own order reads best, if no longer
        diagrams.insert(
            0, compile_diagram(problem.space, [problem.event], modular=False, order=variables, options=problem.options)
        )
    counts = [count_paths(diagram, int(diagram.roots[0])) for diagram in diagrams]
    budget.check(terms := min(counts))
    diagram = diagrams[counts.index(terms)]
    (formula,) = expansions(diagram, diagram.roots.tolist())
    return Derivation(formula, [problem.add_ready([formula], terms)])


def _abraham(problem: Problem, budget: Budget) -> Derivation:
    products = abraham(problem.frame, problem.cover(budget), budget)
    return Derivation(problem.frame.formula(products), [problem.add_terms(products)])


def _ie(problem: Problem, budget: Budget) -> Derivation:
    terms = problem.cover(budget)
    orders = intersections(problem.frame, terms, budget)
    return Derivation(problem.frame.formula(terms), [problem.add_terms(order) for order in orders])


def _shellable_ie(problem: Problem, budget: Budget) -> Derivation:
    tried, failure = [], None
    for terms in shellings(problem.frame, problem.cover(budget), budget):
        try:
            tried.append((terms, intersections(problem.frame, terms, budget)))
        except TooManyTerms as error:
            failure = error
    if failure and not tried:
        raise failure
    terms, orders = min(tried, key=lambda pair: sum(map(len, pair[1])))
    return Derivation(problem.frame.formula(terms), [problem.add_terms(order) for order in orders])


def _composite_ie(problem: Problem, budget: Budget) -> Derivation:
    parts = operands(problem.event, "or")
    diagram = problem.compile(parts)
    Budget(max(budget.max_terms, 100_000)).check(sum(count_paths(diagram, root) for root in diagram.roots.tolist()))
    orders = composite_intersections(parts, problem.compile, budget)
    return Derivation(nodes.or_(orders[0] if orders else ()), [problem.add_ready(row, len(row)) for row in orders])


METHODS: dict[str, Callable[[Problem, Budget], Derivation]] = {
    "shannon": _shannon,
    "abraham": _abraham,
    "ie": _ie,
    "shellable-ie": _shellable_ie,
    "composite-ie": _composite_ie,
}


def derive(problem: Problem, method: str, max_terms: int) -> Derivation:
    begin(f"deriving the {method} formula")
    return METHODS[method](problem, Budget(max_terms))
