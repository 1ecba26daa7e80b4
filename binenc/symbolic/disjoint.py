"""Making terms disjoint: fully by Abraham's method, or only where no term splits ("shellable" steps)."""

from collections.abc import Iterator, Sequence

from binenc.symbolic.terms import Budget, Frame, Term

_FEW_TERMS = 40  # up to here the order of equally long terms is worth choosing


def abraham(frame: Frame, terms: Sequence[Term], budget: Budget) -> list[Term]:
    """A sum of disjoint products: Algorithm 2 of Anrig and Beichelt, of which their Algorithm 1 is the binary case."""
    best: list[Term] | None = None
    for order in _orders(frame, terms, budget):
        products: list[Term] = []
        for j, term in enumerate(order):
            products += _outside(frame, term, order[:j], budget)
            budget.check(len(products))
        if best is None or len(products) < len(best):
            best = products
    return best or []


def _outside(frame: Frame, term: Term, earlier: Sequence[Term], budget: Budget) -> list[Term]:
    """The part of `term` outside all earlier terms. Those that split it least go first."""
    pieces = [term]
    for other in sorted(earlier, key=lambda other: frame.missing(other, term).bit_count()):
        pieces = [part for piece in pieces for part in frame.without(piece, other)]
        budget.check(len(pieces), 1 + len(pieces))
    return pieces


def _orders(frame: Frame, terms: Sequence[Term], budget: Budget) -> Iterator[list[Term]]:
    """Shortest first, as the method asks. Among equally long terms: as given, reversed, and greedily."""
    given = sorted(terms, key=frame.length)
    yield given
    if len(terms) <= _FEW_TERMS:
        yield sorted(terms, key=frame.length, reverse=True)[::-1]
        greedy: list[Term] = []
        rest = list(given)
        while rest:
            tied = [term for term in rest if frame.length(term) == frame.length(rest[0])]
            greedy.append(min(tied, key=lambda term: len(_outside(frame, term, greedy, budget))))
            rest.remove(greedy[-1])
        yield greedy


def shellings(frame: Frame, terms: Sequence[Term], budget: Budget) -> Iterator[list[Term]]:
    """The same sum, with each term made disjoint from earlier ones wherever that leaves it in one piece."""
    for order in _orders(frame, terms, budget):
        shelled = []
        for j, term in enumerate(order):
            narrowed, before = [term], None
            while narrowed and narrowed != before:
                before = narrowed
                budget.check(0, j)
                for other in order[:j]:
                    if narrowed and frame.missing(other, narrowed[0]).bit_count() <= 1:
                        narrowed = frame.without(narrowed[0], other)
            shelled += narrowed
        yield shelled
