"""Truth tables of the levels over the chain variables, from pyeda."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from binenc.errors import missing_extra
from binenc.isolation import isolated
from binenc.model.model import Model
from binenc.model.nodes import Node, states_in
from binenc.model.numbers import Number
from binenc.model.space import space_for
from binenc.model.walk import fold
from binenc.oracles import TooLarge
from binenc.oracles.gates import Gates

Column = NDArray[np.bool_]

MAX_VARIABLES = 16
MAX_WORK = 10**9  # rows times the size of the expressions as trees, which is how pyeda walks them


def level_tables(model: Model, root: Node) -> dict[Number, Column]:
    """For each possible value of `root`, its indicator at every chain code. The first section varies slowest."""
    try:
        from pyeda.boolalg import expr
    except ImportError:
        raise TooLarge(f"pyeda is not installed. {missing_extra('pyeda', 'pyeda')}") from None
    count = sum(len(component.values) - 1 for component in model.components)
    if count > MAX_VARIABLES:
        raise TooLarge(f"{count} chain variables are more than the {MAX_VARIABLES} that a truth table can take")
    space = space_for(model, sections=True)
    unary = Gates().number(*space.express([root]))
    if sum(fold(unary.gates, lambda _, sizes: 1 + sum(sizes))) * 2**count > MAX_WORK:
        raise TooLarge("the model's circuit is too large for pyeda's truth tables")
    inputs = {v: expr.exprvar("y", i) for i, v in enumerate(v for v in space.variables if v.states > 1)}

    def translate(node: Node, args: list[Any]) -> Any:
        if node.op == "in":
            variable, states = node.data
            return inputs[variable] if states_in(states) == [1] else ~inputs[variable]
        if node.op == "const":
            return expr.expr(node.data)
        return {"and": expr.And, "or": expr.Or, "not": expr.Not}[node.op](*args, simplify=False)

    def rows(function: Any) -> Column:
        """Boole-Shannon expansion by pyeda's `restrict`, which stops as soon as a quotient is constant."""
        table = np.zeros(2**count, bool)
        ordered = list(inputs.values())
        stack = [(function.simplify(), 0, 0)]
        while stack:
            quotient, depth, start = stack.pop()
            size = len(table) // 2**depth
            if quotient.is_one():
                table[start : start + size] = True
            elif not quotient.is_zero():
                for bit in (0, 1):
                    stack.append((quotient.restrict({ordered[depth]: bit}), depth + 1, start + bit * size // 2))
        return table

    def tabulate() -> dict[Number, Column]:
        rungs = [*map(rows, fold(unary.gates, translate)), np.zeros(2**count, bool)]
        levels = {value: rungs[i] & ~rungs[i + 1] for i, value in enumerate(unary.values)}
        return {value: table for value, table in levels.items() if table.any()}

    return isolated(tabulate)
