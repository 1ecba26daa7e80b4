"""Set-constraint terms: products of conditions "X is in this set of states", one for each variable."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from binenc.budget import checkpoint
from binenc.errors import LimitError
from binenc.model import nodes
from binenc.model.nodes import Node
from binenc.model.variable import Variable

Term: TypeAlias = int

_STEPS_PER_TERM = 100


class Budget:
    """Stops a method that makes too many terms, or works far longer than so many terms deserve."""

    def __init__(self, max_terms: int) -> None:
        self.max_terms = max_terms
        self._steps = _STEPS_PER_TERM * max(max_terms, 10_000)

    def check(self, terms: int, steps: int = 0) -> None:
        checkpoint()
        self._steps -= steps
        if terms > self.max_terms:
            raise TooManyTerms(f"needs more than {self.max_terms:,} terms")
        if self._steps < 0:
            raise TooManyTerms(f"takes more work than {self.max_terms:,} terms allow")


class TooManyTerms(LimitError):
    pass


class Frame:
    """Packs a term into one integer: for each variable a bit for each allowed state, then a guard bit.

    A product of terms is then `a & b`, and all variables are compared at once.
    """

    def __init__(self, variables: Sequence[Variable]) -> None:
        self._offset: dict[Variable, int] = {}
        self._by_guard: dict[int, Variable] = {}
        self.one = self._guards = position = 0
        for variable in variables:
            self._offset[variable] = position
            self.one |= variable.all_states << position
            position += variable.states + 1
            self._guards |= 1 << (position - 1)
            self._by_guard[position] = variable

    def term(self, constraints: Iterable[tuple[Variable, int]]) -> Term:
        term = self.one
        for variable, states in constraints:
            term &= ~((variable.all_states & ~states) << self._offset[variable])
        return term

    def possible(self, term: Term) -> bool:
        """Adding `one` carries into the guard bit of each variable that has a state left."""
        return (term + self.one) & self._guards == self._guards

    def missing(self, a: Term, b: Term) -> int:
        """The guard bits of the variables whose constraint in `a` does not follow from `b`."""
        return ((b & ~a) + self.one) & self._guards

    def length(self, term: Term) -> int:
        return self.missing(term, self.one).bit_count()

    def _fields(self, guards: int) -> Iterator[tuple[Variable, int]]:
        while guards:
            lowest = guards & -guards
            variable = self._by_guard[lowest.bit_length()]
            yield variable, variable.all_states << self._offset[variable]
            guards -= lowest

    def without(self, b: Term, a: Term) -> list[Term]:
        """`b` and not `a`, as disjoint terms: a's first missing constraint fails, or it holds and the next fails..."""
        if not self.possible(a & b):
            return [b]
        pieces = []
        for _, field in self._fields(self.missing(a, b)):
            pieces.append(b & ~(a & field))
            b &= a | ~field
        return pieces

    def constraints(self, term: Term) -> Iterator[tuple[Variable, int]]:
        for variable, field in self._fields(self.missing(term, self.one)):
            yield variable, (term & field) >> self._offset[variable]

    def formula(self, terms: Iterable[Term]) -> Node:
        return nodes.or_(nodes.and_(nodes.literal(*c) for c in self.constraints(term)) for term in terms)


def absorb(frame: Frame, terms: Sequence[Term], budget: Budget) -> list[Term]:
    """Drop the terms that lie inside another, keeping the order of the rest."""
    kept: list[Term] = []
    for term in sorted(dict.fromkeys(terms), key=lambda term: -term.bit_count()):
        budget.check(len(kept), len(kept) // 4)
        if frame.possible(term) and not any(term & other == term for other in kept):
            kept.append(term)
    survivors = set(kept)
    return [term for term in dict.fromkeys(terms) if term in survivors]


def operands(node: Node, op: str) -> list[Node]:
    """The operands of nested gates of one kind."""
    found, stack = [], [node]
    seen = set()
    while stack:
        if (part := stack.pop()) not in seen:
            seen.add(part)
            if part.op == op:
                stack += part.args[::-1]
            else:
                found.append(part)
    return found


def as_product(node: Node) -> Mapping[Variable, int] | None:
    """The constraints, if the condition is a plain product of them."""
    constraints: dict[Variable, int] = {}
    for factor in operands(node, "and"):
        if factor.op == "in":
            variable, states = factor.data
            constraints[variable] = constraints.get(variable, states) & states
        elif factor is not nodes.TRUE:
            return None
    return constraints
