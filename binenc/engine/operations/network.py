"""What flows and connectivity have in common: both are decided by a pass over the network, one operand at a time."""

from abc import abstractmethod
from collections.abc import Collection, Iterable, Sequence

from binenc.budget import checkpoint
from binenc.engine.networks.lattice import Lattice, Row, reduced
from binenc.engine.operations.base import Building, Facts, Function, Needs, Operation, Undefined, Values, shared_step
from binenc.model import nodes
from binenc.model.nodes import Node
from binenc.model.numbers import Number, common_step


class NetworkOperation(Operation):
    fixes_order = True

    @abstractmethod
    def capped_values(self, node: Node, cap: Number, facts: Facts) -> list[Number]:
        """A superset of the values of min(node, cap), ascending."""

    @abstractmethod
    def lattices(self, node: Node, thresholds: Sequence[Number], facts: Facts) -> list[Lattice]:
        """Passes over a prepared node. Taken in turn, their starts stand for the thresholds, which are positive."""

    def step(self, node: Node, facts: Facts) -> Number:
        operands = set(node.args)
        known = shared_step(map(facts.bounds, operands))
        return known or common_step(value for operand in operands for value in facts.values(operand)) or 1

    def values(self, node: Node, parts: Sequence[Values], facts: Facts, most: int) -> Values:
        return self.capped_values(node, facts.bounds(node).high, facts)

    def undefined(self, node: Node, facts: Facts) -> Iterable[Undefined]:
        for capacity in dict.fromkeys(node.args):
            if facts.bounds(capacity).low < 0:
                negative = nodes.compare("<", capacity, nodes.const(0))
                yield Undefined(negative, "a capacity is negative", "Capacities start at 0.")

    def needs(self, node: Node, thresholds: Collection[Number], facts: Facts) -> Needs:
        return [(operand, facts.values(operand)) for operand in node.args]

    def build(self, node: Node, thresholds: list[Number], builder: Building) -> list[Function]:
        """Each lattice is built from its last row up."""
        if node not in builder.unfinished:
            lattices = map(reduced, self.lattices(node, thresholds, builder.facts))
            builder.unfinished[node] = [(x.starts, list(x.rows), [builder.false, builder.true]) for x in lattices]
        for _, rows, cells in builder.unfinished[node]:
            while rows:
                checkpoint()
                cells[:] = [builder.false, builder.true, *_functions(rows[-1], cells, builder)]
                rows.pop()
        return [cells[start] for starts, _, cells in builder.unfinished.pop(node) for start in starts]


def _functions(row: Row, below: Sequence[Function], builder: Building) -> list[Function]:
    """The function of each of a row's states, from those of the next row's cells."""
    assert row.operand
    columns = [[below[cell] for cell in column] for column in row.successors.T.tolist()]
    if len(columns) == len(row.columns) > 1:
        return builder.by_value(row.operand, zip(*columns, strict=True))
    functions, values = columns[0], builder.facts.values(row.operand)
    for i in range(1, len(columns)):  # a column stands for a run of values, so one rung tells it from those before
        reached = builder.rung(row.operand, values[row.columns.index(i)])
        functions = [builder.ite(reached, high, low) for low, high in zip(functions, columns[i], strict=True)]
    return functions
