"""The checks that are complete, and independent of the engine."""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from binenc.engine.diagram import Diagram
from binenc.errors import Disagreement
from binenc.model.numbers import number_text
from binenc.model.probability import real_text
from binenc.model.space import total
from binenc.model.variable import Variable
from binenc.oracles import TooLarge, enumeration
from binenc.verification.equivalence import prove_diagram
from binenc.verification.rows import Rows
from binenc.verification.subject import Estimate, Subject

SPARE_NODES = 5_000
SPARE_EFFORT = 20  # once the answer is proved, SAT gets only one part in so many of its budget


class Proofs:
    def __init__(self, subject: Subject, rows: Rows) -> None:
        self._subject, self._rows = subject, rows
        self.succeeded = False

    def truth_tables(self) -> str:
        tables, columns = self._rows.pyeda
        expected = np.array(list(tables), object)[np.argmax(list(tables.values()), axis=0)]
        self._rows.compare(columns, expected, "pyeda's truth tables")
        self._subject.diagram_proved_by = "pyeda"
        return f"every level matches the BDD in all {len(expected):,} rows of chain codes"

    def enumeration(self) -> str:
        subject = self._subject
        self.by_oracle("enumeration")
        size, diagram = subject.space.size, subject.needs_diagram()
        if size * (diagram.size + len(diagram.values) * 20) > 2 * 10**9:
            return f"all {size:,} state vectors, added up, give the same probabilities"
        columns = enumeration.vectors(subject.space.variables, np.arange(size))
        self._rows.compare(columns, subject.truth_vector(subject.space, subject.root), "the plain model")
        return f"all {size:,} state vectors have the same level, and add up to the same probabilities"

    def by_oracle(self, oracle: str) -> str:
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

    def sat(self) -> str:
        subject = self._subject
        diagram, effort = self._worthwhile(), subject.effort // (SPARE_EFFORT if self.succeeded else 1)
        if vector := prove_diagram(diagram, subject.root, diagram.values, effort):
            self._replay(vector)
            where = self._rows.where(vector)
            raise Disagreement(f"SAT tells the BDD from the model at {where}, but that does not replay")
        subject.diagram_proved_by = "SAT"
        return "no state vector tells the BDD from the model's own clauses"

    def expansion(self) -> str:
        self._worthwhile()
        return self.by_oracle("plain expansion")

    def _worthwhile(self) -> Diagram:
        diagram = self._subject.needs_diagram()
        if self.succeeded and diagram.bdd.nodes > SPARE_NODES:
            raise TooLarge("it is slow at this size, and another proof has succeeded")
        return diagram

    def _replay(self, vector: Mapping[Variable, int]) -> None:
        columns = {variable: np.array([state]) for variable, state in vector.items()}
        self._rows.compare(columns, self._rows.plain(columns), "the plain model")
