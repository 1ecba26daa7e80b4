"""The checker's reading of a model: the one place where verification meets it. Only text goes in."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from binenc.budget import begin, checkpoint
from binenc.checker import basics, claims, quantities, reading, solver
from binenc.checker.components import Section
from binenc.checker.definitions import evaluate
from binenc.checker.terms import Term, Variable, walk
from binenc.errors import Disagreement
from binenc.formats.writer import ModelText
from binenc.model.caching import cached_property
from binenc.model.numbers import Number
from binenc.oracles import TooLarge, large
from binenc.verification.intervals import Estimate, Truth

Ruling = claims.Finding

METHODS = large.IN_ORDER  # the checker's exact methods, and those in NumPy that start from its reading


@contextmanager
def _consulting() -> Iterator[None]:
    try:
        yield
    except basics.TooLarge as reason:
        raise TooLarge(str(reason)) from None
    except basics.Unreadable as reason:
        raise Disagreement(f"the second reading refuses what the engine accepted: {reason}") from None


def _value_of(variable: Variable, vector: Mapping[str, Number]) -> Number:
    """The engine does not list the only section of a two-state component, which is the component itself."""
    if isinstance(variable, Section) and len(variable.component.values) == 2:
        return variable.component.values.index(vector[variable.component.name])
    return vector[variable.name]


class SecondReading:
    """`spelled` has the text of each expression from Python, by its id. `frozen` names a component whose law has none.

    It keeps its own record: whether it `solved` the model, and how many claims it `upheld`.
    """

    def __init__(self, source: ModelText, spelled: Mapping[int, str] | None = None, frozen: str | None = None) -> None:
        self._source, self.spelled, self.frozen = source, spelled or {}, frozen
        self._order: list[str] = []
        self._files: dict[str, list[dict[str, Any]]] = {}
        self.solved, self.upheld = False, 0

    def take_order(self, order: Sequence[str]) -> None:
        """The engine's variable order, a hint that affects only speed."""
        self._order[:] = order

    @cached_property
    def _solver(self) -> solver.Solver:
        begin("reading the model a second time")
        with _consulting():
            read = reading.read_model(self._source.text, self._source.supplement, self._source.normalize)
        return solver.Solver(read, self._order, checkpoint, METHODS)

    def _term(self, text: str) -> Term:
        return self._solver.reading.term(text)

    def distribution(self, text: str, method: str) -> dict[Number, Estimate]:
        """Each value's probability, by one method. It is remembered, and then serves the claims."""
        alone = solver.Solver(self._solver.reading, self._order, checkpoint, {method: METHODS[method]})
        try:
            with _consulting():
                found = alone.distribution(self._term(text))
        finally:
            self._solver.memo.update({key: kept for key, kept in alone.memo.items() if not self._solver.memo.get(key)})
        self.solved = True
        return {value: Estimate(interval.low, interval.high) for value, interval in found.items()}

    def quantity(self, name: str, about: Mapping[str, str] | None = None) -> Estimate:
        """One that is finite. `about` has a claim's keys."""
        with _consulting():
            found = quantities.QUANTITIES[name](quantities.Question(self._solver, about or {}))
        assert isinstance(found, basics.Interval)
        return Estimate(found.low, found.high)

    def values_at(self, text: str, vectors: Iterable[Mapping[str, Number]]) -> list[Number]:
        """By the definitions alone."""
        with _consulting():
            terms = walk(solver.over_sections(self._term(text)))
            variables = [term for term in terms if isinstance(term, Variable)]
            found = []
            for vector in vectors:
                checkpoint()
                found.append(evaluate(terms, {variable: _value_of(variable, vector) for variable in variables}))
        return found

    def witness(self, text: str) -> dict[str, Number] | None:
        """A vector at which the condition holds, if there is one."""
        with _consulting():
            found = self._solver.witness(self._term(text))
        return None if found is None else {variable.name: value for variable, value in found.items()}

    def claim_in(self, text: str, position: int) -> Mapping[str, Any]:
        if text not in self._files:
            with _consulting():
                self._files[text] = claims.read_claims(text)
        return self._files[text][position]

    def judge(self, typed: Mapping[str, Any]) -> dict[str, Ruling]:
        """A ruling on each of the claim's assertions."""
        rulings = claims.judge(self._solver, typed)
        if claims.status_of(rulings) == "passed":
            self.upheld += 1
        return {ruling.key: ruling for ruling in rulings}

    def replay(self, typed: Mapping[str, Any], counterexample: Mapping[str, Number]) -> None:
        """The engine's counterexample to a formula must be one here too."""
        event = (
            typed["event"] if "event" in typed else f"S >= {basics.fraction_text(basics.to_number(typed['demand']))}"
        )
        if self.values_at(f"(({event}) != 0) != (({typed['formula']}) != 0)", [counterexample]) != [1]:
            raise Disagreement("a counterexample did not replay in the second reading")

    @staticmethod
    def truth_in(ruling: Ruling) -> Truth | None:
        if isinstance(ruling.truth, basics.Interval):
            return Estimate(ruling.truth.low, ruling.truth.high)
        return ruling.truth if isinstance(ruling.truth, float) else None
