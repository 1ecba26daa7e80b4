"""Symmetric functions: the number of conditions that hold is in a given set. `atleast` is one."""

import numpy as np

from binenc.budget import checkpoint, node_budget, too_many_nodes
from binenc.engine.operations.base import Building, Column, Condition, Facts, Function, Points
from binenc.engine.operations.trends import Trend, joint, unknown
from binenc.model import nodes
from binenc.model.nodes import FALSE, TRUE, Node
from binenc.model.symmetric import Symmetric, lattice


class Count(Condition):
    commutative = True

    def at(self, node: Node, operands: list[Column], points: Points) -> Column:
        return np.isin(np.sum(operands, axis=0), node.data.counts)

    def trend(self, node: Node, trends: list[Trend], facts: Facts) -> Trend:
        if node.data.monotone:
            return joint(trends)
        if (~node.data).monotone:
            return joint(trends).reversed()
        return unknown(trends)

    def simplify(self, node: Node, operands: list[Node], facts: Facts) -> Node:
        undecided = [operand for operand in operands if operand not in (TRUE, FALSE)]
        n, holding = len(undecided), operands.count(TRUE)
        function = Symmetric(n, (count - holding for count in node.data.counts))
        if function == Symmetric.at_least(1, n):
            return nodes.or_(undecided)
        if function == Symmetric.at_least(n, n):
            return nodes.and_(undecided)
        return nodes.symmetric(function, undecided)

    def holds(self, node: Node, builder: Building) -> Function:
        """Boole-Shannon expansion gives a lattice of counts, which is built from its last row up."""
        rows, room = [], max(node_budget(), 1_000_000)
        for row in lattice(node.data):
            checkpoint()
            rows.append(row)
            room -= len(row)
            if room < 0:
                raise too_many_nodes()
        ite, constants = builder.ite, [builder.false, builder.true]
        cells = constants
        for operand, row in zip(reversed(node.args), reversed(rows), strict=True):
            holds = builder.rung(operand)
            cells = constants + [ite(holds, cells[high], cells[low]) for low, high in row]
        return cells[len(constants)]
