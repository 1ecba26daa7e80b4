"""Building the rungs of a plan as BDDs."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from binenc.budget import checkpoint
from binenc.engine.bdd.backends.manager import Function, Manager
from binenc.engine.bdd.encoding import Chain, Encoding
from binenc.engine.operations import FactCache, operation_of
from binenc.model.nodes import Node
from binenc.model.numbers import Number
from binenc.model.variable import Variable


class Builder:
    """Works through a plan. After the manager overflows, `run` can be called again and goes on from there.

    It is the `Building` that operations are given.
    """

    def __init__(
        self,
        manager: Manager,
        encoding: Encoding,
        bits: Mapping[Variable, Sequence[Function]],
        needs: Mapping[Node, set[Number]],
        facts: FactCache,
        keep: Iterable[Node],
    ) -> None:
        self.ite, self.true, self.false = manager.ite, manager.true, manager.false
        self.facts = facts
        self.unfinished: dict[Node, Any] = {}
        self._encoding, self._bits, self._needs = encoding, bits, needs
        self._todo = list(reversed(list(needs)))
        self._uses = Counter([*keep, *(operand for node in needs for operand in node.args)])
        self._built: dict[Node, dict[Number, Function]] = {}

    @property
    def progress(self) -> float:
        return 1 - len(self._todo) / max(len(self._needs), 1)

    def run(self) -> None:
        while self._todo:
            checkpoint()
            node = self._todo[-1]
            thresholds = sorted(self._needs[node])
            self._built[node] = dict(zip(thresholds, operation_of(node).build(node, thresholds, self), strict=True))
            self._todo.pop()
            for operand in node.args:
                self._uses[operand] -= 1
                if not self._uses[operand]:
                    self._built.pop(operand, None)

    def rung(self, node: Node, threshold: Number = 1) -> Function:
        built = self._built.get(node, {})
        return built[threshold] if threshold in built else self.rungs(node, [threshold])[0]

    def rungs(self, node: Node, thresholds: Iterable[Number]) -> list[Function]:
        low, high, _ = self.facts.bounds(node)
        built, true, false = self._built.get(node, {}), self.true, self.false
        return [true if t <= low else false if t > high else built[t] for t in self.facts.round_up(node, thresholds)]

    def by_state(self, variable: Variable, cases: Sequence[Function]) -> Function:
        return self._encoding.select(self.ite, self._bits[variable], cases)

    def by_value(self, node: Node, rows: Iterable[Sequence[Function]]) -> list[Function]:
        if node.variable and not node.is_condition:  # its values are the variable's states
            encoding, bits = self._encoding, self._bits[node.variable]
        else:  # rungs select a value just as sections select a state
            encoding, bits = Chain(), self.rungs(node, self.facts.values(node)[1:])
        ite = self.ite
        if len(bits) == 1:
            return [ite(bits[0], high, low) for low, high in rows]
        return [encoding.select(ite, bits, row) for row in rows]
