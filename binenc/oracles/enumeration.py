"""Plain enumeration of every state vector."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from binenc.model.model import Model
from binenc.model.nodes import Node
from binenc.model.numbers import Number, simplest
from binenc.model.probability import count_text
from binenc.model.space import Space, Weights
from binenc.model.variable import Variable
from binenc.oracles import TooLarge
from binenc.oracles.plain import Column, cost, evaluate

MAX_VECTORS = 2**21
MAX_NANOSECONDS = 10**10


def vectors(variables: Sequence[Variable], rows: Column) -> dict[Variable, Column]:
    """The state vectors with these numbers. The first variable varies slowest."""
    columns = {}
    for variable in reversed(variables):
        rows, columns[variable] = np.divmod(rows, variable.states)
    return {variable: columns[variable] for variable in variables}


def truth_vector(space: Space, root: Node, others: Sequence[Model] = ()) -> Column:
    """The root's value at every vector of the space."""
    size, each = space.size, cost([root]) + 10 * len(space.variables)
    if size > min(MAX_VECTORS, MAX_NANOSECONDS // each):
        raise TooLarge(f"{count_text(size)} state vectors are too many to list")
    chunk = max(1024, min(2**16, 10**8 // each))
    chunks = (vectors(space.variables, np.arange(i, min(i + chunk, size))) for i in range(0, size, chunk))
    return np.concatenate([evaluate([space.model, *others], [root], columns)[0] for columns in chunks])


def distribution(truth: Column, weights: Weights) -> dict[Number, int]:
    """The total weight of each value in a truth vector."""
    each = reduce(lambda a, b: np.multiply.outer(a, b).ravel(), (np.array(w, object) for w in weights.values()))
    values, which = np.unique(truth, return_inverse=True)
    totals = np.zeros(len(values), object)
    np.add.at(totals, which, each)
    return {simplest(value + 0): weight for value, weight in zip(values.tolist(), totals, strict=True)}
