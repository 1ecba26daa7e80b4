"""The checks of the engine's answer. Each returns what it showed, or raises Disagreement or TooLarge."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from binenc.analysis.distribution import analyze
from binenc.analysis.question import vector_text
from binenc.budget import begin, checkpoint
from binenc.engine.arithmetic import measure
from binenc.engine.compiler import compile_diagram
from binenc.engine.diagram import Diagram
from binenc.engine.encoding import ENCODINGS, direct
from binenc.errors import Disagreement, LimitError, TimeLimitError
from binenc.model import nodes
from binenc.model.component import states_from_sections
from binenc.model.numbers import Number, integer_weights, number_text
from binenc.model.probability import OutOfRange, count_text, real_text
from binenc.model.space import canonical, space_for, total
from binenc.model.symmetric import Symmetric
from binenc.model.variable import Variable
from binenc.oracles import TooLarge, enumeration, sat
from binenc.oracles.gates import Gates
from binenc.oracles.plain import Column, Columns, cost, evaluate, named_values, with_components
from binenc.oracles.truth_tables import level_tables
from binenc.symbolic.methods import METHODS, Problem, derive
from binenc.symbolic.terms import TooManyTerms
from binenc.verification.equivalence import circuits, prove_diagram
from binenc.verification.sampling import SEED, by_probability, sample
from binenc.verification.subject import Estimate, Subject, affordable_exactly

_SECOND_DIAGRAM_NODES = 300_000
_SYMBOLIC_NODES, _SYMBOLIC_LEVELS, _SYMBOLIC_TERMS = 500, 8, 2_000
_SPARE_NODES = 5_000
_SPARE_EFFORT = 20  # once the answer is proved, SAT gets only one part in so many of its budget


@dataclass(frozen=True)
class Check:
    """`strength` is "proof" for a complete check that is independent of the engine, and "evidence" otherwise."""

    name: str
    status: str
    strength: str
    detail: str


@dataclass(frozen=True)
class LevelWeights:
    """How many state vectors, and how many chain codes, each level has."""

    states: tuple[int, ...] | None
    chain: tuple[int, ...] | None


class Examination:
    """Runs every check on one subject, proofs first."""

    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._proved = False

    def checks(self) -> Iterator[Check]:
        # Built before any check, so that a model that is too hard ends here and not as a list of skipped checks.
        has_diagram = self._subject.diagram is not None
        table: list[tuple[str, bool, Callable[[], str]]] = [
            ("pyeda truth tables", True, self._truth_tables),
            ("enumeration", True, self._enumeration),
            ("counting recursion", has_diagram, lambda: self._by_oracle("counting recursion")),
            ("convolution", True, lambda: self._by_oracle("convolution")),
            ("SAT equivalence", True, self._sat),
            ("plain expansion", True, self._expansion),
            ("weights over states", False, self._state_weights),
            ("weights over chain codes", False, self._chain_weights),
            ("orthonormality", False, self._orthonormality),
            ("chain against log", False, self._encodings),
            ("conversion round trip", False, self._round_trip),
            ("symbolic methods", False, self._symbolic),
            ("boundary sampling", False, self._sampling) if has_diagram else ("simulation", False, self._simulation),
            ("floating point", False, self._floats),
        ]
        for name, is_proof, run in table:
            begin(f"checking: {name}")
            try:
                status, detail = "passed", run()
            except Disagreement as fault:
                status, detail = "failed", str(fault)
            except TimeLimitError:
                raise
            except (TooLarge, LimitError) as reason:
                status, detail = "skipped", str(reason)
            self._proved |= is_proof and status == "passed"
            yield Check(name, status, "proof" if is_proof else "evidence", detail)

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

    @cached_property
    def _pyeda(self) -> tuple[Mapping[Number, Column], dict[Variable, Column]]:
        """pyeda's tables, and the state of every section and component in each row."""
        tables = level_tables(self._subject.model)
        space = space_for(self._subject.model, sections=True)
        return tables, with_components(enumeration.vectors(space.variables, np.arange(space.size)))

    def _compare_rows(self, columns: Columns, expected: Column, source: str) -> None:
        diagram = self._subject.needs_diagram()
        states = {variable: columns[variable] for variable in diagram.space.variables}
        values = np.array(
            diagram.values, expected.dtype if expected.dtype != bool and _whole(diagram.values) else object
        )
        chunk = max(1, 2**24 // len(values))
        for first in range(0, len(expected), chunk):
            part = {variable: column[first : first + chunk] for variable, column in states.items()}
            wanted = values[:, None] == expected[first : first + chunk]
            wrong = (diagram.holds(part, diagram.roots) != wanted).any(axis=0) | ~wanted.any(axis=0)
            if wrong.any():
                vector = {variable: int(column[wrong.argmax()]) for variable, column in part.items()}
                raise Disagreement(f"the BDD and {source} differ at {self._where(vector)}")

    def _where(self, vector: Mapping[Variable, int]) -> str:
        return vector_text(named_values(self._subject.model, vector))

    def _truth_tables(self) -> str:
        tables, columns = self._pyeda
        expected = np.array(list(tables), object)[np.argmax(list(tables.values()), axis=0)]
        self._compare_rows(columns, expected, "pyeda's truth tables")
        self._subject.diagram_proved_by = "pyeda"
        return f"every level matches the BDD in all {len(expected):,} rows of chain codes"

    def _enumeration(self) -> str:
        subject = self._subject
        self._by_oracle("enumeration")
        size, diagram = subject.space.size, subject.needs_diagram()
        if size * (diagram.size + len(diagram.values) * 20) > 2 * 10**9:
            return f"all {size:,} state vectors, added up, give the same probabilities"
        columns = enumeration.vectors(subject.space.variables, np.arange(size))
        self._compare_rows(columns, subject.truth_vector(subject.space, subject.root), "the plain model")
        return f"all {size:,} state vectors have the same level, and add up to the same probabilities"

    def _by_oracle(self, oracle: str) -> str:
        subject = self._subject
        weights = subject.space.weights()
        law, whole = subject.law(oracle, subject.space, subject.root, weights, subject.diagram), total(weights)
        found = dict(zip(subject.values, subject.levels.values, strict=True))
        for value in sorted({*law, *found}):
            ours, theirs = found.get(value, Fraction(0)), Fraction(law.get(value, 0), whole)
            if not Estimate(ours, subject.levels.error).covers(theirs):
                raise Disagreement(
                    f"P(S = {number_text(value)}) is {real_text(float(ours), 17)} by the engine "
                    f"but {real_text(float(theirs), 17)} by {oracle}"
                )
        agreement = f"within {subject.levels.error:.0e} (relative)" if subject.levels.error else "in exact rationals"
        same = oracle == "counting recursion" and subject.diagram is None
        return f"all {len(found):,} levels agree {agreement}" + "; the counting engine is the same method" * same

    def _worthwhile(self) -> Diagram:
        diagram = self._subject.needs_diagram()
        if self._proved and diagram.bdd.nodes > _SPARE_NODES:
            raise TooLarge("it is slow at this size, and another proof has succeeded")
        return diagram

    def _expansion(self) -> str:
        self._worthwhile()
        return self._by_oracle("plain expansion")

    def _sat(self) -> str:
        subject = self._subject
        diagram, effort = self._worthwhile(), subject.effort // (_SPARE_EFFORT if self._proved else 1)
        if vector := prove_diagram(diagram, subject.root, diagram.values, effort):
            self._replay(vector)
            raise Disagreement(f"SAT tells the BDD from the model at {self._where(vector)}, but that does not replay")
        subject.diagram_proved_by = "SAT"
        return "no state vector tells the BDD from the model's own clauses"

    def _replay(self, vector: Mapping[Variable, int]) -> None:
        columns = {variable: np.array([state]) for variable, state in vector.items()}
        self._compare_rows(columns, self._plain(columns), "the plain model")

    def _plain(self, columns: Columns) -> Column:
        return evaluate([self._subject.model], [self._subject.root], columns)[0]

    def _state_weights(self) -> str:
        self._subject.needs_diagram()
        tables, columns = self._pyeda
        sections = [variable for variable in columns if variable.parent]
        # Each state is counted at one code: the one with no working section after a failed one.
        first = np.ones(len(next(iter(tables.values()))), bool)
        for parent in {section.parent for section in sections if section.parent}:
            first &= columns[parent] == np.sum([columns[section] for section in parent.sections()], axis=0)
        return self._compare_weights(self.weights.states, {v: table & first for v, table in tables.items()})

    def _chain_weights(self) -> str:
        self._subject.needs_diagram()
        return self._compare_weights(self.weights.chain, self._pyeda[0])

    def _compare_weights(self, ours: Sequence[int] | None, tables: Mapping[Number, Column]) -> str:
        theirs = tuple(int(np.sum(tables.get(value, 0))) for value in self._subject.values)
        if ours != theirs:
            raise Disagreement(f"the BDD counts {ours}, but pyeda {theirs}")
        listed = ", ".join(map(str, theirs[:12])) + ", ..." * (len(theirs) > 12)
        return f"{listed} of {sum(theirs):,}, from pyeda and from the BDD"

    def _orthonormality(self) -> str:
        diagram = self._subject.needs_diagram()
        size = total(diagram.space.chain_weights(1, 1))
        if (covered := sum(self.weights.chain or ())) != size:
            raise Disagreement(f"the levels hold {count_text(covered)} chain codes, but there are {count_text(size)}")

        def violation() -> list[nodes.Node]:
            levels = [nodes.condition(circuit) for circuit in circuits(diagram)]
            return [Gates().condition(nodes.not_(nodes.symmetric(Symmetric(len(levels), [1]), levels)))]

        if diagram.bdd.nodes <= _SPARE_NODES:
            with suppress(TooLarge):
                if vector := sat.find(diagram.space.variables, violation, self._subject.effort // _SPARE_EFFORT):
                    raise Disagreement(f"not exactly one level holds at {self._where(vector)}")
                return "by SAT, exactly one level holds at every state vector; their weights add up to the whole"
        return "the levels' weights add up to the whole space; disjointness itself was too large for SAT"

    def _encodings(self) -> str:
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

    def _round_trip(self) -> str:
        components = self._subject.model.components
        for component in {component.probabilities: component for component in components}.values():
            checkpoint()
            p = component.probabilities
            trips = [direct(encoding, len(p), encoding.conditionals(p)) for encoding in ENCODINGS.values()]
            if any(trip != p for trip in (*trips, states_from_sections(component.sections))):
                raise Disagreement(f"the probabilities of '{component.name}' do not come back from its bits")
        return f"states to bits and back is exact for all {len(components):,} components, in both encodings"

    def _symbolic(self) -> str:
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

    def _sampling(self) -> str:
        subject = self._subject
        diagram = subject.needs_diagram()
        plain_cost, diagram_cost = cost([subject.root]) + 100 * len(subject.space.variables), 4 * diagram.size
        count = max(8, min(1_000, 2 * 10**9 // (4 * (plain_cost + diagram_cost) + 15 * min(plain_cost, diagram_cost))))
        columns = sample(subject.space, self._plain if plain_cost < diagram_cost else _level_by(diagram), count)
        self._compare_rows(columns, self._plain(columns), "the plain model")
        return f"{4 * count:,} state vectors (seed {SEED}), half of them aimed at a change of level, agree"

    def _simulation(self) -> str:
        """Coarse, but it is all that is left where only the counting engine can cope."""
        subject = self._subject
        count = max(100, min(50_000, 30_000_000 // len(subject.space.variables)))
        seen = self._plain(by_probability(subject.space, count, np.random.default_rng(SEED)))
        margin = math.sqrt(math.log(2e9 * len(subject.values)) / (2 * count))  # Hoeffding: one false alarm in 10^9
        for value, p in zip(subject.values, subject.levels.values, strict=True):
            if abs((share := float(np.mean(seen == value))) - p) > margin:
                raise Disagreement(f"P(S = {value}) is {float(p):.6f} by the engine, but {share:.6f} in simulation")
        return f"{count:,} random state vectors on the plain model (seed {SEED}) agree within {margin:.3f}"

    def _floats(self) -> str:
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


def _whole(values: Sequence[Number]) -> bool:
    return all(isinstance(value, int) and abs(value) < 2**62 for value in values)


def _level_by(diagram: Diagram) -> Callable[[Columns], Column]:
    return lambda columns: diagram.holds(columns, diagram.roots).argmax(axis=0)
