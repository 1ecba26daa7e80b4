"""Clauses for a circuit of gates (Tseitin), in which every helper variable is a function of the inputs."""

from collections.abc import Sequence
from itertools import groupby, pairwise

from binenc.model.nodes import Node
from binenc.model.variable import Variable
from binenc.model.walk import fold


class Cnf:
    """A variable of m + 1 states has m inputs, "state >= j", tied in order. The inputs are numbered first."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.clauses: list[list[int]] = []
        self.size = 0
        self.inputs = {variable: [self._fresh() for _ in range(1, variable.states)] for variable in variables}
        for bits in self.inputs.values():
            self.clauses += ([lower, -upper] for lower, upper in pairwise(bits))
        self._literals: dict[Node, int] = {}

    def _fresh(self) -> int:
        self.size += 1
        return self.size

    def literal(self, gate: Node) -> int:
        return fold([gate], self._visit, self._literals)[0]

    def _all(self, literals: list[int]) -> int:
        if len(literals) == 1:
            return literals[0]
        output = self._fresh()
        self.clauses += [[output, *(-x for x in literals)], *([-output, x] for x in literals)]
        return output

    def _visit(self, node: Node, args: list[int]) -> int:
        if node.op == "in":
            variable, states = node.data
            bits, runs = self.inputs[variable], []
            for chosen, run in groupby(range(variable.states), lambda state: states >> state & 1):
                if chosen:
                    first, *_, last = [*run] * 2
                    runs.append(self._all([*bits[max(first - 1, 0) : first], *(-bit for bit in bits[last : last + 1])]))
            return -self._all([-run for run in runs])
        if node.op == "const":
            return self._all([]) if node.data else -self._all([])
        return -args[0] if node.op == "not" else self._all(args) if node.op == "and" else -self._all([-x for x in args])

    def states(self, true: set[int]) -> dict[Variable, int]:
        return {variable: sum(bit in true for bit in bits) for variable, bits in self.inputs.items()}
