"""Second methods in NumPy, for answers that are too large for the checker's exact arithmetic.

They start from the checker's reading and share nothing with the engine. Each is a method for the checker's Solver.
It gives an interval that is certain to hold each value's probability. When every value is asked for, it lists exactly
those that can occur.
"""

from collections.abc import Mapping
from fractions import Fraction

from binenc.checker import methods
from binenc.checker.basics import Budget, Interval, Number
from binenc.checker.diagram import DIAGRAM_STEPS, Diagram
from binenc.checker.methods import Job, Method
from binenc.checker.terms import walk

_IN_FAULT_TREES = {"variable", "number", "not", "and", "or", "xor", "atleast", "in", "==", "!=", ">=", ">", "<=", "<"}


def generating_functions(job: Job) -> Mapping[Number, Interval]:
    from binenc.oracles.large import kofn

    return kofn.distribution(job)


def array_frontier(job: Job) -> Mapping[Number, Interval]:
    from binenc.oracles.large import networks

    return networks.distribution(job)


def array_convolution(job: Job) -> Mapping[Number, Interval]:
    from binenc.oracles.large import sums

    return sums.distribution(job)


def layered_expansion(job: Job) -> Mapping[Number, Interval]:
    from binenc.oracles.large import expansion

    return expansion.distribution(job)


METHODS: dict[str, Method] = {
    "generating functions": generating_functions,
    "array frontier": array_frontier,
    "array convolution": array_convolution,
    "layered expansion": layered_expansion,
}


class _BriefJob(Job):
    def budget(self, steps: int) -> Budget:
        return super().budget(steps // 10)


def _brief_frontier(job: Job) -> Mapping[Number, Fraction]:
    """With all its steps the exact frontier can take half a minute, where the array frontier takes a moment."""
    job.tests()  # the copy asks for them, and the Solver must know
    return methods.frontier(_BriefJob(**vars(job)))


def _brief_expansion(job: Job) -> Mapping[Number, Fraction]:
    """A tree of gates gets a tenth of the steps: layered expansion is far quicker, and sure events prune its work."""
    key = ("diagram", job.term, job.tests())  # where plain expansion looks for its diagram
    if key not in job.memo and all(term.op in _IN_FAULT_TREES for term in walk(job.term)):
        job.memo[key] = Diagram(job.term, job.tests(), job.order, Budget(DIAGRAM_STEPS // 10, job.tick))
    return methods.plain_expansion(job)


# The checker's methods and these, in the order to try them: exact before bounded, and special before general.
IN_ORDER: dict[str, Method] = {
    "enumeration": methods.enumeration,
    "counting recursion": methods.counting_recursion,
    "frontier": _brief_frontier,
    "convolution": methods.convolution,
    "generating functions": generating_functions,
    "array frontier": array_frontier,
    "array convolution": array_convolution,
    "plain expansion": _brief_expansion,
    "layered expansion": layered_expansion,
}
