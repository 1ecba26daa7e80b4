"""Searching for a state vector with CaDiCaL."""

from collections.abc import Callable, Iterable, Sequence

from binenc.budget import checkpoint
from binenc.isolation import isolated
from binenc.model.nodes import FALSE, Node
from binenc.model.variable import Variable
from binenc.oracles import TooLarge
from binenc.oracles.cnf import Cnf

EFFORT = 200_000  # conflicts
_TYPICAL_CLAUSES = 30_000  # beyond this a conflict costs more, so fewer are allowed
_SLICE = 5_000  # conflicts between looks at the clock: without a child process, nothing else can stop the solver


def find(variables: Sequence[Variable], goals: Callable[[], Iterable[Node]], effort: int) -> dict[Variable, int] | None:
    """A vector at which one of the circuits from `goals()` is true, or None for a proof that there is none.

    The budget counts conflicts rather than seconds, so that a verdict does not depend on the machine.
    """
    from pysat.solvers import Cadical195

    def search() -> dict[Variable, int] | None:
        cnf = Cnf(variables)
        literals = [cnf.literal(goal) for goal in goals() if goal is not FALSE]
        cost = max(len(cnf.clauses), _TYPICAL_CLAUSES)
        budget, step = (max(1, conflicts * _TYPICAL_CLAUSES // cost) for conflicts in (effort, _SLICE))
        solver = Cadical195(bootstrap_with=cnf.clauses)

        def is_satisfiable(literal: int) -> bool:
            while True:
                checkpoint()
                left = budget - solver.accum_stats()["conflicts"]
                solver.conf_budget(max(1, min(left, step)))
                if (found := solver.solve_limited([literal])) is not None:
                    return bool(found)
                if left <= step:
                    raise TooLarge(f"the SAT solver reached no answer within {budget:,} conflicts")

        for literal in literals:
            if is_satisfiable(literal):
                return cnf.states(set(solver.get_model()))
            solver.add_clause([-literal])
        return None

    return isolated(search)
