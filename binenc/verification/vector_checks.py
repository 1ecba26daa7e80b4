"""Evidence from single state vectors: pyeda's truth tables, SAT, sampling and simulation."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from binenc.analysis.question import vector_text
from binenc.engine.bdd.compiler import compile_diagram
from binenc.engine.operations.base import Column
from binenc.engine.points import Columns, named_values, with_components
from binenc.errors import Disagreement
from binenc.model import nodes
from binenc.model.caching import cached_property
from binenc.model.numbers import Number
from binenc.model.probability import count_text
from binenc.model.space import canonical, space_for, total
from binenc.model.symmetric import Symmetric
from binenc.model.variable import Variable
from binenc.model.walk import postorder
from binenc.oracles import TooLarge, sat
from binenc.oracles.gates import Gates
from binenc.oracles.truth_tables import level_tables
from binenc.verification.equivalence import circuits, prove_diagram
from binenc.verification.proofs import Proofs
from binenc.verification.sampling import SEED, by_probability, sample
from binenc.verification.second_reading import SecondReading
from binenc.verification.target import Target

_SPARE_EFFORT = sat.EFFORT // 20  # SAT's budget once the answer is proved
_REPLAY_STEPS, _SPARE_REPLAY_STEPS = 2_000_000, 100_000  # operands that the second reading evaluates, in all


@dataclass(frozen=True)
class LevelWeights:
    """How many state vectors, and how many chain codes, each level has."""

    states: tuple[int, ...] | None
    chain: tuple[int, ...] | None


class VectorChecks:
    def __init__(self, target: Target, second: SecondReading, proofs: Proofs) -> None:
        self._target, self._second, self._proofs = target, second, proofs
        self._model = target.answer.model

    @cached_property
    def weights(self) -> LevelWeights:
        target, diagram = self._target, self._target.diagram
        if diagram is None or not target.is_whole:
            return LevelWeights(None, None)
        over_states = diagram
        if diagram.space.split:
            (root,) = canonical([target.root])
            events = [nodes.compare("==", root, nodes.const(value)) for value in diagram.values]
            over_states = compile_diagram(space_for(self._model), events, options=target.answer.options)
        return LevelWeights(
            tuple(over_states.weigh(over_states.space.unit_weights(), over_states.roots)),
            tuple(diagram.weigh(diagram.space.chain_weights(1, 1), diagram.roots)),
        )

    @cached_property
    def _pyeda(self) -> tuple[Mapping[Number, Column], dict[Variable, Column]]:
        """pyeda's tables, and the state of every section and component in each row."""
        self._target.needs_diagram()
        tables = level_tables(self._model, self._target.root)
        space = space_for(self._model, sections=True)
        rows, columns = np.arange(space.size), {}
        for variable in reversed(space.variables):
            rows, columns[variable] = np.divmod(rows, variable.states)
        return tables, with_components(columns)

    def truth_tables(self) -> str:
        tables, columns = self._pyeda
        expected = np.array(list(tables), object)[np.argmax(list(tables.values()), axis=0)]
        self._compare(columns, expected.tolist(), "pyeda's truth tables")
        return f"every level matches the BDD in all {len(expected):,} rows of chain codes"

    def state_weights(self) -> str:
        tables, columns = self._pyeda
        # Each state is counted at one code: the one with no working section after a failed one.
        first = np.ones(len(next(iter(tables.values()))), bool)
        for parent in {variable.parent for variable in columns if variable.parent}:
            first &= columns[parent] == np.sum([columns[section] for section in parent.sections()], axis=0)
        return self._compare_weights(self.weights.states, {value: table & first for value, table in tables.items()})

    def chain_weights(self) -> str:
        return self._compare_weights(self.weights.chain, self._pyeda[0])

    def _compare_weights(self, ours: Sequence[int] | None, tables: Mapping[Number, Column]) -> str:
        if ours is None:
            raise TooLarge("only the event was built")
        theirs = tuple(int(np.sum(tables.get(value, 0))) for value in self._target.values)
        if ours != theirs:
            raise Disagreement(f"the BDD counts {ours}, but pyeda {theirs}")
        listed = [*map(str, theirs[:12]), "..."] if len(theirs) > 12 else list(map(str, theirs))
        return f"{', '.join(listed)} of {sum(theirs):,}, from pyeda and from the BDD"

    def sat(self) -> str:
        diagram = self._target.needs_diagram()
        if self._proofs.succeeded and not self._proofs.is_small:
            raise TooLarge("it is slow at this size, and a proof has succeeded")
        effort = _SPARE_EFFORT if self._proofs.succeeded else sat.EFFORT
        if vector := prove_diagram(diagram, self._target.root, diagram.values, effort):
            raise Disagreement(f"SAT tells the BDD from the model's clauses at {self._where(vector)}")
        return "no state vector tells the BDD from the model's own clauses"

    def orthonormality(self) -> str:
        diagram = self._target.needs_diagram()
        codes = diagram.space.chain_weights(1, 1)
        covered = sum(self.weights.chain or diagram.weigh(codes, diagram.roots))
        if covered != total(codes):
            raise Disagreement(
                f"the levels hold {count_text(covered)} chain codes, but there are {count_text(total(codes))}"
            )

        def violation() -> list[nodes.Node]:
            levels = [nodes.condition(circuit) for circuit in circuits(diagram)]
            return [Gates().condition(nodes.not_(nodes.symmetric(Symmetric(len(levels), [1]), levels)))]

        if self._proofs.is_small:
            with suppress(TooLarge):
                if vector := sat.find(diagram.space.variables, violation, _SPARE_EFFORT):
                    raise Disagreement(f"not exactly one level holds at {self._where(vector)}")
                return "by SAT, exactly one level holds at every state vector; their weights add up to the whole"
        return "the levels' weights add up to the whole space; disjointness itself was too large for SAT"

    def sampling(self) -> str:
        diagram = self._target.needs_diagram()
        count = max(2, min(250, self._affordable_vectors() // 4, 10**8 // (20 * diagram.size)))
        columns = sample(diagram.space, lambda tried: diagram.holds(tried, diagram.roots).argmax(axis=0), count)
        self._compare(columns, self._replayed(columns), "the second reading")
        return f"{4 * count:,} state vectors (seed {SEED}), half of them aimed at a change of level, agree"

    def simulation(self) -> str:
        """Coarse, but it is all that is left where there is neither a proof nor a BDD."""
        target = self._target
        if self._proofs.succeeded:
            raise TooLarge("a proof has succeeded")
        count = max(50, self._affordable_vectors())
        seen = self._replayed(by_probability(target.space, count, np.random.default_rng(SEED)))
        margin = math.sqrt(math.log(2e9 * len(target.values)) / (2 * count))  # Hoeffding: one false alarm in 10^9
        for value, chance in zip(target.values, target.chances, strict=True):
            if abs((share := seen.count(value) / count) - chance.value) > margin:
                raise Disagreement(
                    f"{target.name_of(value)} is {float(chance.value):.6f} by the engine, but {share:.6f} in simulation"
                )
        return f"{count:,} random state vectors in the second reading (seed {SEED}) agree within {margin:.3f}"

    def _affordable_vectors(self) -> int:
        target = self._target
        operands = len(target.space.variables) + sum(len(node.args) for node in postorder([target.root]))
        return (_SPARE_REPLAY_STEPS if self._proofs.succeeded else _REPLAY_STEPS) // (10 + 3 * operands)

    def _replayed(self, columns: Columns) -> list[Number]:
        complete = with_components(columns)
        names = [variable.name for variable in complete]
        values = ([variable.values[state] for state in column.tolist()] for variable, column in complete.items())
        vectors = (dict(zip(names, row, strict=True)) for row in zip(*values, strict=True))
        return self._second.values_at(self._target.text, vectors)

    def _compare(self, columns: Columns, expected: Sequence[Number], source: str) -> None:
        diagram = self._target.needs_diagram()
        position = {value: i for i, value in enumerate(diagram.values)}
        levels = np.array([position.get(value, -1) for value in expected])
        chunk = max(1, 2**24 // len(position))
        for first in range(0, len(levels), chunk):
            part = {variable: columns[variable][first : first + chunk] for variable in diagram.space.variables}
            wanted = np.arange(len(position))[:, None] == levels[first : first + chunk]
            wrong = (diagram.holds(part, diagram.roots) != wanted).any(axis=0) | ~wanted.any(axis=0)
            if wrong.any():
                vector = {variable: int(column[wrong.argmax()]) for variable, column in part.items()}
                raise Disagreement(f"the BDD and {source} differ at {self._where(vector)}")

    def _where(self, vector: Mapping[Variable, int]) -> str:
        return vector_text(named_values(self._model, vector))
