"""The operations, by the name that their nodes carry."""

from binenc.engine.operations import (
    choice,
    comparison,
    connectivity,
    counts,
    division,
    extremes,
    flow,
    leaves,
    levels,
    logic,
    products,
    sums,
)
from binenc.engine.operations.base import Operation
from binenc.model.nodes import Node, Op

OPERATIONS: dict[Op, Operation] = {
    "const": leaves.Constant(),
    "value": leaves.Value(),
    "in": leaves.Literal(),
    "not": logic.Not(),
    "and": logic.And(),
    "or": logic.Or(),
    "xor": logic.Xor(),
    "sy": counts.Count(),
    "compare": comparison.Comparison(),
    "sum": sums.Sum(),
    "product": products.Product(),
    "quotient": division.Quotient(),
    "harmonic": division.Harmonic(),
    "min": extremes.Minimum(),
    "max": extremes.Maximum(),
    "if": choice.If(),
    "levels": levels.Levels(),
    "flow": flow.Flow(),
    "connectivity": connectivity.Connectivity(),
}


def operation_of(node: Node) -> Operation:
    return OPERATIONS[node.op]
