"""What holds at every state vector: monotonicity, minimal paths and maximal cuts, and readiness."""

from functools import reduce
from itertools import pairwise
from operator import or_

from binenc.checker.basics import NotApplicable, Number, Unreadable
from binenc.checker.components import Component, Section
from binenc.checker.definitions import COMPARISONS, evaluate
from binenc.checker.diagram import FALSE, TRUE, Diagram
from binenc.checker.solver import Solver
from binenc.checker.terms import Term, Variable, compare, substitute, variables_in, walk

# None of these falls when an argument rises, as long as no value is negative.
RISING = {"sum", "product", "min", "max", "harmonic", "and", "or", "atleast", "consecutive", "circular", "levels"}
RISING |= {"paths", "cuts", "k-out-of-n", "network", "connectivity"}


def rises_by_form(root: Term) -> bool:
    """True if the form alone shows that no component's rise lowers the term."""

    def rising(term: Term) -> bool:
        if isinstance(term, Variable):
            return term.values[0] >= 0 and not isinstance(term, Section)
        if term.op == "number":
            return bool(term.data >= 0)
        return term.op in RISING or (term.op in (">=", ">") and term.args[1].op == "number")

    return all(map(rising, walk(root)))


def over_states(solver: Solver, term: Term) -> Term:
    """The term without its sections if it depends on states alone, and otherwise the term as it is."""
    sections = [x for x in variables_in(term) if isinstance(x, Section)]
    if not sections:
        return term
    plain = substitute(term, {x: compare(x.component, ">=", x.component.values[x.j]) for x in sections})
    return plain if solver.witness(Term("!=", [term, plain])) is None else term


def monotone_diagram(solver: Solver, event: Term) -> tuple[Diagram, int] | str:
    """The event's diagram if no component's rise can end the event, or else why not."""
    diagram, root = solver.diagram(over_states(solver, event))
    if any(isinstance(x, Section) for x in diagram.variables):
        return "the event depends on sections, not on states alone"
    steps = (step for node in diagram.under(root) for step in pairwise(diagram.children[node]))
    with diagram.room_to_recurse():
        if rises_by_form(event) or all(diagram.both(lower, upper) == lower for lower, upper in steps):
            return diagram, root
    return "the event is not monotone"


def extreme_vectors(solver: Solver, event: Term, paths: bool, most: int) -> list[tuple[Number, ...]] | str:
    """The minimal vectors in the event, or else the maximal ones outside it; or why there is no list of `most`.

    For paths (cuts are the mirror image): one with a variable in state s is a path of the quotient at s which is
    no path of the quotient at s - 1. A quotient never has more paths than the whole.
    """
    monotone = solver.shared(monotone_diagram, solver, event)
    if isinstance(monotone, str):
        return monotone
    diagram, root = monotone
    goal, way, budget = TRUE if paths else FALSE, 1 if paths else -1, solver.budget(10_000_000)

    def reaches_goal(node: int, steps: dict[int, int]) -> bool:
        depth = 1
        while node > TRUE:
            node, depth = diagram.children[node][::way][steps.get(diagram.level[node], 0)], depth + 1
        budget.spend(depth + len(steps) // 4)
        return node == goal

    found: dict[int, list[dict[int, int]]] = {}  # a vector is each variable's steps from its lowest (highest) state
    for node in diagram.under(root):
        children, level = diagram.children[node][::way], diagram.level[node]
        found[node] = list(found[children[0]]) if children else [{}] if node == goal else []
        for s, (before, child) in enumerate(pairwise(children), 1):
            found[node] += [steps | {level: s} for steps in found[child] if not reaches_goal(before, steps)]
        if len(found[node]) > most:
            return f"there are more than {most:,} of them"
    place, components = {x: level for level, x in enumerate(diagram.variables)}, solver.reading.components
    budget.spend(len(found[root]) * len(components))
    return [tuple(x.values[::way][steps.get(place.get(x, -1), 0)] for x in components) for steps in found[root]]


def above_minimal(diagram: Diagram, root: int, way: int, x: Variable, state: int) -> int:
    """The condition of being at or above one of the minimal vectors of `root` that have x in `state`.

    With `way` -1 states count from the highest. No vector is listed, since a fault tree may have billions.
    """
    x_level = diagram.variables.index(x) if x in diagram.variables else -1
    memo: dict[tuple[int, int, bool], int] = {}

    def above(f: int, g: int, x_ahead: bool) -> int:
        """The same for those minimal vectors of f that are not in g."""
        top = diagram.level[f]
        while diagram.level[g] < top:  # a minimal vector has a variable that f ignores in its first state
            g = diagram.children[g][::way][0]
        if f in (FALSE, g) or g == TRUE or (x_ahead and top > x_level):
            return FALSE
        if g == FALSE and not x_ahead:
            return f
        if (f, g, x_ahead) not in memo:
            diagram.budget.spend(3)
            fs, gs = [FALSE, *diagram.children[f][::way]], diagram.quotients(g, top)[::way]
            children, so_far = [], FALSE
            for s, (f_before, f_here) in enumerate(pairwise(fs)):
                if top != x_level or s == state:
                    so_far = diagram.either(so_far, above(f_here, diagram.either(f_before, gs[s]), top < x_level))
                children.append(so_far)
            memo[f, g, x_ahead] = diagram.node(top, tuple(children[::way]))
        return memo[f, g, x_ahead]

    with diagram.room_to_recurse():
        return above(root, FALSE, True)


def sections_behind(condition: Term, x: Variable) -> set[Variable]:
    """The sections that a condition on `x` alone depends on. Section j tells state j - 1 from the higher ones."""
    terms = walk(condition)
    holds = [evaluate(terms, {x: value}) != 0 for value in x.values]
    last_change = max((j for j in range(1, len(holds)) if holds[j] != holds[j - 1]), default=0)
    return set((x.sections if isinstance(x, Component) else [x])[:last_change])


def why_not_ready(solver: Solver, formula: Term) -> tuple[str, dict[Variable, Number] | None] | None:
    """None if reading OR as +, AND as x and NOT as 1 minus gives the probability. Else the reason, and any witness."""
    only: dict[Term, set[Variable]] = {}  # at most two of each term's variables, which shows if it has just one
    for term in walk(formula):
        own = {term} if isinstance(term, Variable) else set().union(*(only[arg] for arg in term.args))
        only[term] = set(list(own)[:2])
    logic, arithmetic = ("not", "and", "or"), ("sum", "negative", "product")

    def is_literal(term: Term) -> bool:
        """One condition on one component or section, whose probability is looked up."""
        if term.op in COMPARISONS or term.op == "in":
            return len(only[term]) == 1 and all(arg.op not in logic for arg in term.args)
        return isinstance(term, Variable)

    behind: dict[Term, int] = {}  # the sections that a term depends on, with one bit for each
    bit: dict[Variable, int] = {}
    overlaps, conditions = [], [formula]
    for term in walk(formula, lambda term: () if is_literal(term) else term.args):
        if is_literal(term):
            behind[term] = sum(1 << bit.setdefault(x, len(bit)) for x in sections_behind(term, *only[term]))
            continue
        behind[term] = reduce(or_, (behind[arg] for arg in term.args), 0)
        tested = term.op == "in" or (term.op in COMPARISONS and any(arg.op == "number" for arg in term.args))
        if term.op in ("paths", "cuts", "levels", "table"):
            raise NotApplicable("the formula names a whole system, which is no sum of products as typed")
        if not (tested or term.op in (*logic, *arithmetic, "number")):
            return f"{term.op!r} of these operands has no reading as + and x", None
        if term.op in ("and", "product") and behind[term].bit_count() < sum(behind[a].bit_count() for a in term.args):
            return "the factors of a product are not independent", None
        if term.op in arithmetic and any(isinstance(x, Variable) and {*x.values} - {0, 1} for x in term.args):
            return "a component's value stands where a condition should", None
        if term.op == "or":
            overlaps.append(Term("atleast", term.args, 2))
        if term.op not in arithmetic:
            conditions += term.args
    beyond = [Term("not", [Term("in", [term], frozenset({0, 1}))]) for term in conditions if term.op in arithmetic]
    for reason, faults in ("two ORed parts overlap", overlaps), ("arithmetic gives other than 0 or 1", beyond):
        if faults and (witness := solver.witness(Term("or", faults))) is not None:
            return reason, witness
    return None


def with_states_of(solver: Solver, term: Term, x: Variable) -> Term:
    """The term in a form in which `x` can be fixed."""
    term = over_states(solver, term)
    if any(isinstance(y, Section) and y.component is x for y in variables_in(term)):
        raise Unreadable(f"it depends on the sections of {x.name!r}, not on its state alone")
    return term
