"""Comparing the BDD with the model at given state vectors, one to a row."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from binenc.analysis.question import vector_text
from binenc.errors import Disagreement
from binenc.model.numbers import Number
from binenc.model.space import space_for
from binenc.model.variable import Variable
from binenc.oracles import enumeration
from binenc.oracles.plain import Column, Columns, evaluate, named_values, with_components
from binenc.oracles.truth_tables import level_tables
from binenc.verification.subject import Subject


class Rows:
    def __init__(self, subject: Subject) -> None:
        self._subject = subject

    @cached_property
    def pyeda(self) -> tuple[Mapping[Number, Column], dict[Variable, Column]]:
        """pyeda's tables, and the state of every section and component in each row."""
        tables = level_tables(self._subject.model)
        space = space_for(self._subject.model, sections=True)
        return tables, with_components(enumeration.vectors(space.variables, np.arange(space.size)))

    def plain(self, columns: Columns) -> Column:
        return evaluate([self._subject.model], [self._subject.root], columns)[0]

    def compare(self, columns: Columns, expected: Column, source: str) -> None:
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
                raise Disagreement(f"the BDD and {source} differ at {self.where(vector)}")

    def where(self, vector: Mapping[Variable, int]) -> str:
        return vector_text(named_values(self._subject.model, vector))


def _whole(values: Sequence[Number]) -> bool:
    return all(isinstance(value, int) and abs(value) < 2**62 for value in values)
