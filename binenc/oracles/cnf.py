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

    def _any(self, literals: list[int]) -> int:
        return -self._all([-x for x in literals])

    def _visit(self, node: Node, operands: list[int]) -> int:
        match node.op:
            case "const":
                return self._all([]) if node.data else self._any([])
            case "in":
                return self._in_states(*node.data)
            case "not":
                return -operands[0]
            case "and":
                return self._all(operands)
            case "or":
                return self._any(operands)
        raise ValueError(f"'{node.op}' is not a gate")

    def _in_states(self, variable: Variable, states: int) -> int:
        """Each run of adjacent states reaches its first state, and not the one after its last."""
        reaches = dict(enumerate(self.inputs[variable], 1))
        runs = []
        for chosen, group in groupby(range(variable.states), lambda state: states >> state & 1):
            if chosen:
                run = list(group)
                limits = [reaches[run[0]]] if run[0] in reaches else []
                if run[-1] + 1 in reaches:
                    limits.append(-reaches[run[-1] + 1])
                runs.append(self._all(limits))
        return self._any(runs)

    def states(self, true: set[int]) -> dict[Variable, int]:
        return {variable: sum(bit in true for bit in bits) for variable, bits in self.inputs.items()}
