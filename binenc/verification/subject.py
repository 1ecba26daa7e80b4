"""The model under test: what the engine says about it, and what the oracles can say without the engine."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import compress
from typing import NamedTuple

from binenc.analysis.engines import counting_for
from binenc.analysis.levels import real_levels
from binenc.budget import begin
from binenc.engine.arithmetic import Measured, approximate, measure
from binenc.engine.bdd.compiler import Options, compile_diagram
from binenc.engine.diagram import Diagram
from binenc.engine.references import Indices
from binenc.errors import Disagreement
from binenc.model.expression import to_node
from binenc.model.model import Model
from binenc.model.nodes import Node
from binenc.model.numbers import Number
from binenc.model.space import Space, Weights, space_for, total
from binenc.oracles import TooLarge, convolution, enumeration, expansion, recursion, sat
from binenc.oracles.plain import Column, levels_in
from binenc.verification.equivalence import prove_diagram

_LARGE_DIAGRAM = 3_000_000  # verification goes to more trouble for a BDD than an analysis does
_EXACT_WORK = 2 * 10**10  # references times bits
_TIGHT = 1e-40


class Estimate(NamedTuple):
    """A probability that is exact, or within the relative `error`."""

    value: Fraction
    error: float = 0.0

    @property
    def ends(self) -> tuple[Fraction, Fraction]:
        margin = 2 * self.value * Fraction(self.error)
        return self.value - margin, self.value + margin

    def covers(self, truth: Fraction) -> bool:
        return self.ends[0] <= truth <= self.ends[1]


Law = dict[Number, int]


class Subject:
    def __init__(self, model: Model, engine: str, options: Options, effort: int = sat.EFFORT) -> None:
        self.model, self.engine, self.options, self.effort = model, engine, options, effort
        self.root = to_node(model.S)
        self.space = space_for(model, [self.root])
        self.diagram_proved_by: str | None = None  # set once a check has matched it with the model at every vector
        self._truth: dict[tuple[frozenset[object], Node], Column] = {}
        self._refusals: dict[tuple[object, ...], TooLarge] = {}
        self._laws: dict[tuple[object, ...], Law] = {}

    @cached_property
    def diagram(self) -> Diagram | None:
        """One root for each level, unless only the counting engine can cope with the model."""
        if counting_for(self.model, "bdd" if self.engine == "bdd" else "auto", self.options, large=_LARGE_DIAGRAM):
            return None
        return self.compile_levels(self.options)

    def compile_levels(self, options: Options) -> Diagram:
        diagram = compile_diagram(self.space, ladder=self.root, disjoint=True, options=options)
        real = real_levels(diagram)
        return replace(diagram, roots=diagram.roots[real], values=tuple(compress(diagram.values, real)))

    def needs_diagram(self) -> Diagram:
        if self.diagram is None:
            raise TooLarge("the BDD would be too large, so the counting engine gave the answer")
        return self.diagram

    @cached_property
    def values(self) -> Sequence[Number]:
        return self.root.numbered_levels or self.needs_diagram().values

    @cached_property
    def levels(self) -> Measured:
        """P(S = v) for each of `values`."""
        if self.diagram is not None:
            return measure_closely(self.diagram, self.diagram.roots)
        counting = counting_for(self.model, "counting", self.options)
        assert counting
        return counting.levels(self.space.weights(), exact=False)

    def members(self, event: Node) -> list[bool] | None:
        return levels_in(event, self.root, self.values)

    def probability(self, event: Node) -> tuple[Estimate, str | None]:
        """The event's probability, and the independent method that gives the same, if any can."""
        if (members := self.members(event)) is not None:
            space, diagram = self.space, self.diagram
            estimate = Estimate(sum(compress(self.levels.values, members), Fraction(0)), self.levels.error)
        else:
            space = space_for(self.model, [event])
            diagram = compile_diagram(space, [event], options=self.options)
            (value,), error = measure_closely(diagram, diagram.roots)
            estimate = Estimate(value, error)
        weights = space.weights()
        return estimate, self._second(
            space, event, diagram, weights, lambda w: estimate.covers(Fraction(w, total(weights)))
        )

    def weigh(self, space: Space, event: Node, weights: Weights, bits: int = 0) -> tuple[int, str | None]:
        """The event's exact weight, and the independent method that gives the same, if any can."""
        members = self.members(event) if space.split == self.space.split else None
        if members is not None and self.diagram is not None:
            diagram, refs = self.diagram, self.diagram.roots[members]
        else:
            diagram = compile_diagram(space, [event], options=self.options)
            refs = diagram.roots
        weight = sum(diagram.weigh(weights, refs, bits))
        return weight, self._second(space, event, diagram, weights, weight.__eq__)

    def law(self, oracle: str, space: Space, root: Node, weights: Weights, diagram: Diagram | None) -> Law:
        """The exact weight of each value of `root`, by one of the ORACLES. `diagram` is what it is to check."""
        key = (oracle, space.split, root)
        if key in self._refusals:
            raise self._refusals[key]
        if (key, *weights.values()) not in self._laws:
            begin(f"checking by {oracle}")
            try:
                self._laws[key, *weights.values()] = self._consult(oracle, space, root, weights, diagram)
            except TooLarge as reason:
                self._refusals[key] = reason.with_traceback(None)
                raise
        return self._laws[key, *weights.values()]

    def _consult(self, oracle: str, space: Space, root: Node, weights: Weights, diagram: Diagram | None) -> Law:
        if oracle == "enumeration":
            return enumeration.distribution(self.truth_vector(space, root), weights)
        if oracle == "counting recursion":
            if root is not self.root:
                raise TooLarge("it applies to events that speak of S alone")
            return recursion.distribution(space, weights)
        if diagram is None:
            raise TooLarge("it would be too slow, and on a k-out-of-n system it is the counting engine's own method")
        if oracle == "convolution":
            return convolution.distribution(space, root, weights)
        if diagram.size > expansion.MAX_STEPS // 5:
            raise TooLarge(f"a BDD of {diagram.bdd.nodes:,} nodes is too large to build again in plain Python")
        return expansion.Expansion(space, root, diagram.bdd.order).distribution(weights)

    def truth_vector(self, space: Space, root: Node) -> Column:
        if (space.split, root) not in self._truth:
            self._truth[space.split, root] = enumeration.truth_vector(space, root)
        return self._truth[space.split, root]

    def _second(
        self, space: Space, event: Node, diagram: Diagram | None, weights: Weights, agrees: Callable[[int], bool]
    ) -> str | None:
        members = self.members(event) if space.split == self.space.split else None
        root, inside = (event, [1]) if members is None else (self.root, list(compress(self.values, members)))
        for oracle in ORACLES:
            if diagram is None and oracle == "counting recursion":  # the counting engine is the same method
                continue
            if oracle == "plain expansion" and diagram is self.diagram and self.diagram_proved_by:
                break
            with suppress(TooLarge):
                law = self.law(oracle, space, root, weights, diagram)
                if not agrees(sum(law.get(value, 0) for value in inside)):
                    raise Disagreement(f"the engine and {oracle} give different values")
                return oracle
        if diagram is None or diagram is self.diagram:
            return self.diagram_proved_by
        with suppress(TooLarge):
            if prove_diagram(diagram, event, [1], self.effort) is not None:
                raise Disagreement("SAT found a state vector at which the BDD and the model differ")
            return "SAT"
        return None


ORACLES = ("enumeration", "counting recursion", "convolution", "plain expansion")


class Variant(Subject):
    """A variant of the model, tried only to explain a failed claim. Nothing about it is cross-checked."""

    @cached_property
    def diagram(self) -> Diagram | None:
        if self.root.op == "levels" and counting_for(self.model, "auto", self.options, large=10_000):
            return None
        return self.compile_levels(self.options)

    def _second(self, *_: object) -> None:
        return None


def affordable_exactly(diagram: Diagram) -> bool:
    return diagram.size * sum(sum(w).bit_length() for w in diagram.space.weights().values()) <= _EXACT_WORK


def measure_closely(diagram: Diagram, refs: Indices) -> Measured:
    """Exactly, or if that would take minutes, to 40 digits."""
    if affordable_exactly(diagram):
        return measure(diagram, refs, exact=True)
    weights = diagram.space.weights()
    return approximate(lambda w, one: diagram.evaluate(w, one, refs), weights, diagram.roundings, goal=_TIGHT)
