"""The checks that could expose a fault, but prove nothing: they are partial, or share code with the engine."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from binenc.analysis.distribution import analyze
from binenc.budget import checkpoint
from binenc.engine.arithmetic import measure
from binenc.engine.bdd.compiler import compile_diagram
from binenc.engine.bdd.encoding import ENCODINGS, direct
from binenc.engine.diagram import Diagram
from binenc.errors import Disagreement
from binenc.model import nodes
from binenc.model.component import states_from_sections
from binenc.model.numbers import Number, integer_weights, number_text
from binenc.model.probability import OutOfRange, count_text
from binenc.model.space import canonical, space_for, total
from binenc.model.symmetric import Symmetric
from binenc.oracles import TooLarge, sat
from binenc.oracles.gates import Gates
from binenc.oracles.plain import Column, Columns, cost
from binenc.symbolic.methods import METHODS, Problem, derive
from binenc.symbolic.terms import TooManyTerms
from binenc.verification.equivalence import circuits
from binenc.verification.proofs import SPARE_EFFORT, SPARE_NODES
from binenc.verification.rows import Rows
from binenc.verification.sampling import SEED, by_probability, sample
from binenc.verification.subject import Subject, affordable_exactly

_SECOND_DIAGRAM_NODES = 300_000
_SYMBOLIC_NODES, _SYMBOLIC_LEVELS, _SYMBOLIC_TERMS = 500, 8, 2_000


@dataclass(frozen=True)
class LevelWeights:
    """How many state vectors, and how many chain codes, each level has."""

    states: tuple[int, ...] | None
    chain: tuple[int, ...] | None


class Evidence:
    def __init__(self, subject: Subject, rows: Rows) -> None:
        self._subject, self._rows = subject, rows

    @cached_property
    def weights(self) -> LevelWeights:
        diagram = self._subject.diagram
        if diagram is None:
            return LevelWeights(None, None)
        space = diagram.space
        if space.split:
            (root,) = canonical([self._subject.root])
            events = [nodes.compare("==", root, nodes.const(value)) for value in diagram.values]
            over_states = compile_diagram(space_for(space.model), events, options=self._subject.options)
        else:
            over_states = diagram
        return LevelWeights(
            tuple(over_states.weigh(over_states.space.unit_weights(), over_states.roots)),
            tuple(diagram.weigh(space.chain_weights(1, 1), diagram.roots)),
        )

    def state_weights(self) -> str:
        self._subject.needs_diagram()
        tables, columns = self._rows.pyeda
        sections = [variable for variable in columns if variable.parent]
        # Each state is counted at one code: the one with no working section after a failed one.
        first = np.ones(len(next(iter(tables.values()))), bool)
        for parent in {section.parent for section in sections if section.parent}:
            first &= columns[parent] == np.sum([columns[section] for section in parent.sections()], axis=0)
        return self._compare_weights(self.weights.states, {v: table & first for v, table in tables.items()})

    def chain_weights(self) -> str:
        self._subject.needs_diagram()
        return self._compare_weights(self.weights.chain, self._rows.pyeda[0])

    def _compare_weights(self, ours: Sequence[int] | None, tables: Mapping[Number, Column]) -> str:
        theirs = tuple(int(np.sum(tables.get(value, 0))) for value in self._subject.values)
        if ours != theirs:
            raise Disagreement(f"the BDD counts {ours}, but pyeda {theirs}")
        listed = ", ".join(map(str, theirs[:12])) + ", ..." * (len(theirs) > 12)
        return f"{listed} of {sum(theirs):,}, from pyeda and from the BDD"

    def orthonormality(self) -> str:
        diagram = self._subject.needs_diagram()
        size = total(diagram.space.chain_weights(1, 1))
        if (covered := sum(self.weights.chain or ())) != size:
            raise Disagreement(f"the levels hold {count_text(covered)} chain codes, but there are {count_text(size)}")

        def violation() -> list[nodes.Node]:
            levels = [nodes.condition(circuit) for circuit in circuits(diagram)]
            return [Gates().condition(nodes.not_(nodes.symmetric(Symmetric(len(levels), [1]), levels)))]

        if diagram.bdd.nodes <= SPARE_NODES:
            with suppress(TooLarge):
                if vector := sat.find(diagram.space.variables, violation, self._subject.effort // SPARE_EFFORT):
                    raise Disagreement(f"not exactly one level holds at {self._rows.where(vector)}")
                return "by SAT, exactly one level holds at every state vector; their weights add up to the whole"
        return "the levels' weights add up to the whole space; disjointness itself was too large for SAT"

    def encodings(self) -> str:
        subject = self._subject
        diagram = subject.needs_diagram()
        if diagram.bdd.nodes > _SECOND_DIAGRAM_NODES or not affordable_exactly(diagram):
            raise TooLarge("a second diagram of this size would take too long")
        results = []
        for name, encoding in ENCODINGS.items():
            coded = (
                diagram
                if name == diagram.bdd.encoding
                else subject.compile_levels(replace(subject.options, encoding=name))
            )
            through_bits = {
                v: integer_weights(direct(encoding, v.states, encoding.conditionals(p)))
                for v, p in subject.space.probabilities.items()
            }
            results.append((coded.values, measure(coded, coded.roots, True, through_bits).values))
        if results[0] != results[1]:
            raise Disagreement("the chain and the log encoding give different probabilities")
        return "both encodings give the same rationals, from their bits' own probabilities"

    def round_trip(self) -> str:
        components = self._subject.model.components
        for component in {component.probabilities: component for component in components}.values():
            checkpoint()
            p = component.probabilities
            trips = [direct(encoding, len(p), encoding.conditionals(p)) for encoding in ENCODINGS.values()]
            if any(trip != p for trip in (*trips, states_from_sections(component.sections))):
                raise Disagreement(f"the probabilities of '{component.name}' do not come back from its bits")
        return f"states to bits and back is exact for all {len(components):,} components, in both encodings"

    def symbolic(self) -> str:
        subject = self._subject
        diagram = subject.needs_diagram()
        if diagram.bdd.nodes > _SYMBOLIC_NODES or len(diagram.values) > _SYMBOLIC_LEVELS or subject.levels.error:
            raise TooLarge("the formulas would be too long")
        ran = dict.fromkeys(METHODS, 0)
        for j, value in enumerate(diagram.values[1:], 1):
            (event,) = subject.space.express([nodes.compare(">=", subject.root, nodes.const(value))])
            problem = Problem(subject.space, event, subject.options)
            for method in METHODS:
                with suppress(TooManyTerms):
                    if derive(problem, method, _SYMBOLIC_TERMS).probability != sum(subject.levels.values[j:]):
                        raise Disagreement(f"{method} gives another value for P(S >= {number_text(value)})")
                    ran[method] += 1
        if not any(ran.values()):
            raise TooLarge("no formula is short enough, or S is constant")
        rungs = len(diagram.values) - 1
        names = [
            method if count == rungs else f"{method} ({count} of {rungs})" for method, count in ran.items() if count
        ]
        return f"each P(S >= j) is the same by {', '.join(names)}"

    def sampling(self) -> str:
        subject = self._subject
        diagram = subject.needs_diagram()
        plain_cost, diagram_cost = cost([subject.root]) + 100 * len(subject.space.variables), 4 * diagram.size
        count = max(8, min(1_000, 2 * 10**9 // (4 * (plain_cost + diagram_cost) + 15 * min(plain_cost, diagram_cost))))
        columns = sample(subject.space, self._rows.plain if plain_cost < diagram_cost else _level_by(diagram), count)
        self._rows.compare(columns, self._rows.plain(columns), "the plain model")
        return f"{4 * count:,} state vectors (seed {SEED}), half of them aimed at a change of level, agree"

    def simulation(self) -> str:
        """Coarse, but it is all that is left where only the counting engine can cope."""
        subject = self._subject
        count = max(100, min(50_000, 30_000_000 // len(subject.space.variables)))
        seen = self._rows.plain(by_probability(subject.space, count, np.random.default_rng(SEED)))
        margin = math.sqrt(math.log(2e9 * len(subject.values)) / (2 * count))  # Hoeffding: one false alarm in 10^9
        for value, p in zip(subject.values, subject.levels.values, strict=True):
            if abs((share := float(np.mean(seen == value))) - p) > margin:
                raise Disagreement(f"P(S = {value}) is {float(p):.6f} by the engine, but {share:.6f} in simulation")
        return f"{count:,} random state vectors on the plain model (seed {SEED}) agree within {margin:.3f}"

    def floats(self) -> str:
        subject = self._subject
        if subject.diagram is None:
            raise TooLarge("there is no exact value to compare with; the counting engine's error bound applies")
        result = analyze(subject.model, engine=subject.engine, **vars(subject.options))
        found = {level.value: level.probability for level in result.levels}
        for value, truth in zip(subject.values, subject.levels.values, strict=True):
            p = found.pop(value, 0.0)
            if abs(Fraction(p.decimal if isinstance(p, OutOfRange) else p) - truth) * 10**12 > truth:
                raise Disagreement(f"'analyze' gives P(S = {number_text(value)}) = {p!r}, which is off by over 1e-12")
        return f"'analyze' ({result.method.engine} engine) is within 1e-12 of the exact values, relatively"


def _level_by(diagram: Diagram) -> Callable[[Columns], Column]:
    return lambda columns: diagram.holds(columns, diagram.roots).argmax(axis=0)
