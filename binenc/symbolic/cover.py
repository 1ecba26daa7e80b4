"""An event as a sum of products, which Abraham's method and inclusion-exclusion start from."""

from collections.abc import Iterator

from binenc.engine.diagram import Diagram
from binenc.engine.polarity import plainly_increasing
from binenc.engine.references import FALSE_REF, TRUE_REF, complement
from binenc.engine.vectors import MinimalVectors, monotonicity_witness
from binenc.model.nodes import Node, states_from, states_up_to
from binenc.model.variable import Variable
from binenc.symbolic.shannon import blocks, count_paths
from binenc.symbolic.terms import Budget, Frame, Term, absorb, as_product, operands


def typed_cover(event: Node, frame: Frame, budget: Budget) -> list[Term] | None:
    """The event's own terms, if it was written as a sum of products."""
    terms = []
    for part in operands(event, "or"):
        if (constraints := as_product(part)) is None:
            return None
        terms.append(frame.term(constraints.items()))
    return absorb(frame, terms, budget)


def diagram_cover(event: Node, diagram: Diagram, frame: Frame, budget: Budget) -> list[Term]:
    """Minimal paths or cuts where the event is monotone; otherwise the diagram's paths, widened and thinned out."""
    root = int(diagram.roots[0])
    if plainly_increasing(event) or not monotonicity_witness(diagram, [root]):
        family = MinimalVectors(diagram, root)
        budget.check(family.count)
        return [frame.term((v, states_from(v, state)) for v, state in vector.items()) for vector in family]
    if not monotonicity_witness(diagram, [complement(root)]):
        family = MinimalVectors(diagram, complement(root), dual=True)
        budget.check(family.count)
        return [frame.term((v, states_up_to(state)) for v, state in vector.items()) for vector in family]
    budget.check(count_paths(diagram, root))
    terms: list[Term] = []
    for path in _paths(diagram, root):
        budget.check(len(terms), len(terms) // 4)
        narrow = frame.term(path.items())
        if not any(narrow & term == narrow for term in terms):
            terms.append(frame.term(_widen(diagram, root, path, budget).items()))
    return absorb(frame, terms, budget)


def _paths(diagram: Diagram, root: int) -> Iterator[dict[Variable, int]]:
    stack: list[tuple[int, dict[Variable, int]]] = [(root, {})]
    while stack:
        ref, path = stack.pop()
        if ref == TRUE_REF:
            yield path
        elif ref != FALSE_REF:
            variable, children = blocks(diagram, ref)
            stack += [(child, {**path, variable: states}) for child, states in children.items()]


def _widen(diagram: Diagram, root: int, term: dict[Variable, int], budget: Budget) -> dict[Variable, int]:
    """Allow more states, one at a time, for as long as the term stays inside the event."""
    for variable in term:
        for state in range(variable.states):
            if not term[variable] >> state & 1 and _inside(diagram, root, {**term, variable: 1 << state}, budget):
                term[variable] |= 1 << state
    return term


def _inside(diagram: Diagram, root: int, term: dict[Variable, int], budget: Budget) -> bool:
    seen, stack = {root, TRUE_REF}, [root]
    while stack and FALSE_REF not in seen:
        variable, children = blocks(diagram, stack.pop())
        allowed = term.get(variable, variable.all_states)
        fresh = {child for child, states in children.items() if states & allowed} - seen
        seen |= fresh
        stack += fresh
    budget.check(0, 5 * len(seen))
    return FALSE_REF not in seen
