"""Second methods in NumPy, for answers that are too large for the checker's exact arithmetic.

They start from the checker's reading and share nothing with the engine. Each is a method for the checker's Solver.
It gives an interval that is certain to hold each value's probability. When every value is asked for, it lists exactly
those that can occur.
"""

from collections.abc import Mapping

from binenc.checker.basics import Interval, Number
from binenc.checker.methods import Job, Method


def generating_functions(job: Job) -> Mapping[Number, Interval]:
    from binenc.oracles.large import kofn

    return kofn.distribution(job)


def array_frontier(job: Job) -> Mapping[Number, Interval]:
    from binenc.oracles.large import networks

    return networks.distribution(job)


def layered_expansion(job: Job) -> Mapping[Number, Interval]:
    from binenc.oracles.large import expansion

    return expansion.distribution(job)


METHODS: dict[str, Method] = {
    "generating functions": generating_functions,
    "array frontier": array_frontier,
    "layered expansion": layered_expansion,
}
