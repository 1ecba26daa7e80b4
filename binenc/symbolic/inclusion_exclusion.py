"""The non-empty intersections of terms, or of the composite parts of a factored expression, by size."""

from collections.abc import Callable, Sequence
from functools import reduce
from operator import and_

from binenc.engine.diagram import Diagram
from binenc.engine.references import FALSE_REF
from binenc.model import nodes
from binenc.model.nodes import Node
from binenc.symbolic.shannon import expansions
from binenc.symbolic.terms import Budget, Frame, Term


def intersections(frame: Frame, terms: Sequence[Term], budget: Budget) -> list[list[Term]]:
    if frame.possible(reduce(and_, terms, frame.one)):  # then none is empty, and the count is known at once
        budget.check(2 ** len(terms) - 1)
    orders: list[list[Term]] = []
    row, count = [(frame.one, 0)], 0
    while True:
        longer: list[tuple[Term, int]] = []
        for product, first in row:
            for i in range(first, len(terms)):
                if frame.possible(both := product & terms[i]):
                    longer.append((both, i + 1))
            budget.check(count + len(longer), len(terms) - first)
        if not longer:
            return orders
        orders.append([product for product, _ in longer])
        row, count = longer, count + len(longer)


def composite_intersections(
    parts: Sequence[Node], compile_all: Callable[[list[Node]], Diagram], budget: Budget
) -> list[list[Node]]:
    """Each intersection as a probability-ready expression."""
    if compile_all([nodes.and_(parts)]).roots[0] != FALSE_REF:
        budget.check(2 ** len(parts) - 1)
    orders: list[list[Node]] = []
    row, count = [(nodes.TRUE, 0)], 0
    while True:
        budget.check(count + sum(len(parts) - first for _, first in row))
        row = [(nodes.and_([product, parts[i]]), i + 1) for product, first in row for i in range(first, len(parts))]
        diagram = compile_all([product for product, _ in row])
        roots = diagram.roots.tolist()
        row = [entry for entry, root in zip(row, roots, strict=True) if root != FALSE_REF]
        if not row:
            return orders
        orders.append(expansions(diagram, [root for root in roots if root != FALSE_REF]))
        count += len(row)
