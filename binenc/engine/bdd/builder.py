"""Building the rungs of a plan as BDDs."""

import operator
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce

from binenc.budget import checkpoint, node_budget, too_many_nodes
from binenc.engine.bdd.backend import Function, Manager
from binenc.engine.bdd.encoding import Chain, Encoding
from binenc.engine.bdd.plan import at_or_above, comparison_rungs, quotient_rung
from binenc.engine.networks import residues as flows
from binenc.engine.values import ValueSets
from binenc.model.nodes import Node
from binenc.model.numbers import Number
from binenc.model.symmetric import lattice
from binenc.model.variable import Variable

_JOIN: dict[str, Callable[[Function, Function], Function]] = {
    "and": operator.and_,
    "min": operator.and_,
    "or": operator.or_,
    "max": operator.or_,
    "xor": lambda f, g: ~f.equiv(g),
}
_LADDER = Chain()  # rungs select a value just as sections select a state


class Builder:
    """Works through a plan. After the manager overflows, `run` can be called again and goes on from there."""

    def __init__(
        self,
        manager: Manager,
        encoding: Encoding,
        bits: Mapping[Variable, Sequence[Function]],
        needs: Mapping[Node, set[Number]],
        values: ValueSets,
        keep: Iterable[Node],
    ) -> None:
        self._ite, self._true, self._false = manager.bdd.ite, manager.bdd.true, manager.bdd.false
        self._encoding, self._bits, self._needs, self._values = encoding, bits, needs, values
        self._todo = list(needs)[::-1]
        self._uses = Counter([*keep, *(arg for node in needs for arg in node.args)])
        self._built: dict[Node, dict[Number, Function]] = {}
        self._unfinished: dict[Node, tuple[flows.Lattice, list[Function]]] = {}

    @property
    def progress(self) -> float:
        return 1 - len(self._todo) / max(len(self._needs), 1)

    def run(self) -> None:
        while self._todo:
            checkpoint()
            node = self._todo[-1]
            thresholds = sorted(self._needs[node])
            self._built[node] = dict(zip(thresholds, self._rungs(node, thresholds), strict=True))
            self._todo.pop()
            for arg in node.args:
                self._uses[arg] -= 1
                if not self._uses[arg]:
                    self._built.pop(arg, None)

    def rung(self, node: Node, threshold: Number = 1) -> Function:
        if not node.low < threshold <= node.high:
            return self._true if threshold <= node.low else self._false
        return self._built[node][at_or_above(node, threshold)]

    def _rungs(self, node: Node, thresholds: list[Number]) -> list[Function]:
        op, args = node.op, node.args
        if op == "in":
            variable, states = node.data
            return [self._literal(variable, [states >> s & 1 for s in range(variable.states)])]
        if op == "value":
            return [self._literal(node.data, [v >= t for v in node.data.values]) for t in thresholds]
        if op in _JOIN:
            return [reduce(_JOIN[op], (self.rung(arg, t) for arg in reversed(args))) for t in thresholds]
        if op == "not":
            return [~self.rung(args[0])]
        if op == "sy":
            return [self._symmetric(node)]
        if op == "compare":
            return [self._comparison(node)]
        if op == "levels":
            return [self.rung(args[int(t) - 1]) for t in thresholds]
        if op == "if":
            return [self._ite(self.rung(args[0]), self.rung(args[1], t), self.rung(args[2], t)) for t in thresholds]
        if op == "flow":
            return self._flow(node, thresholds)
        return self._arithmetic(node, thresholds)

    def _literal(self, variable: Variable, holds: Sequence[int]) -> Function:
        cases = [self._true if case else self._false for case in holds]
        return self._encoding.select(self._ite, self._bits[variable], cases)

    def _symmetric(self, node: Node) -> Function:
        rows, room = [], max(node_budget(), 1_000_000)
        for row in lattice(node.data):
            checkpoint()
            rows.append(row)
            if (room := room - len(row)) < 0:
                raise too_many_nodes()
        cells = [self._false, self._true]
        for arg, row in zip(reversed(node.args), reversed(rows), strict=True):
            holds = self.rung(arg)
            cells[2:] = [self._ite(holds, cells[high], cells[low]) for low, high in row]
        return cells[2]

    def _comparison(self, node: Node) -> Function:
        rungs = [self.rung(node.args[0], t) for t in comparison_rungs(node) if t is not None]
        holds = rungs[0] if len(rungs) == 1 else rungs[0] & ~rungs[1]
        return ~holds if node.data in ("<", "<=", "!=") else holds

    def _arithmetic(self, node: Node, thresholds: list[Number]) -> list[Function]:
        """A sum or product reaches t when, for the head's value, the rest reaches what is then needed."""
        head, rest = node.args
        column = self._shifted if node.op == "sum" else self._scaled
        cases = zip(*(column(rest, v, thresholds) for v in self._values[head]), strict=True)
        return self._by_value(head, cases)

    def _flow(self, node: Node, thresholds: list[Number]) -> list[Function]:
        if node not in self._unfinished:
            residues = flows.lattice(node, [self._values[arg] for arg in node.args], thresholds)
            self._unfinished[node] = residues, [self._false, self._true]
        (rows, starts), cells = self._unfinished[node]
        while rows:
            checkpoint()
            cases = ([cells[cell] for cell in row] for row in rows[-1].tolist())
            cells[:] = self._by_value(node.args[len(rows) - 1], cases)
            rows.pop()
        del self._unfinished[node]
        return [cells[start] for start in starts]

    def _by_value(self, node: Node, cases: Iterable[Sequence[Function]]) -> list[Function]:
        """For each row of cases, the function that takes the i-th where the node has its i-th value."""
        if node.op == "value":
            encoding, bits = self._encoding, self._bits[node.data]
        else:
            encoding, bits = _LADDER, [self.rung(node, v) for v in self._values[node][1:]]
        if len(bits) == 1:
            return [self._ite(bits[0], high, low) for low, high in cases]
        return [encoding.select(self._ite, bits, row) for row in cases]

    def _shifted(self, rest: Node, addend: Number, thresholds: list[Number]) -> list[Function]:
        # `rung`, inlined: a long sum spends its time here.
        low, high, step, built = rest.low, rest.high, rest.step, self._built.get(rest, {})
        return [
            self._true
            if (left := t - addend) <= low
            else self._false
            if left > high
            else built[-(-left // step) * step]
            for t in thresholds
        ]

    def _scaled(self, rest: Node, factor: Number, thresholds: list[Number]) -> list[Function]:
        if factor == 0:
            return [self._true if t <= 0 else self._false for t in thresholds]
        rungs = [self.rung(rest, quotient_rung(factor, rest, t)) for t in thresholds]
        return rungs if factor > 0 else [~rung for rung in rungs]
