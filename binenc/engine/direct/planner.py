"""From an expression to a plan, where its parts are independent or share only a few variables."""

from collections import Counter
from collections.abc import Generator, Iterable, Iterator, Sequence
from functools import partial
from math import prod
from typing import TypeAlias

import numpy as np

from binenc.budget import begin, checkpoint, node_budget, too_many_nodes
from binenc.engine.bdd.compiler import check_divisors
from binenc.engine.direct.counting import Counting
from binenc.engine.direct.extremes import Extreme
from binenc.engine.direct.networks import Network
from binenc.engine.direct.plan import Plan
from binenc.engine.direct.stage import EVERY_VALUE, Stage, Window
from binenc.engine.direct.sums import add_up
from binenc.engine.direct.tables import Constant, Table, Test, Value, comparison
from binenc.engine.operations import FactCache, operation_of
from binenc.engine.operations.network import NetworkOperation
from binenc.model import nodes
from binenc.model.expression import to_node
from binenc.model.kofn import KOutOfN
from binenc.model.model import variables_of
from binenc.model.nodes import Node
from binenc.model.space import Space
from binenc.model.variable import Variable
from binenc.model.walk import fold, postorder, solve

MAX_CASES = 4_096
_HUBS_TRIED = 4

_Request: TypeAlias = tuple[Node, Window]
_Planning: TypeAlias = Generator[_Request, Stage, Stage]  # a recursion for `solve`


class TooMuchShared(Exception):
    """The parts of the expression have more variables in common than can be taken case by case."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        super().__init__()
        self.variables = variables


def make_plan(space: Space, root: Node, window: Window = EVERY_VALUE) -> Plan:
    begin("planning the direct engine's stages")
    (expressed,) = space.express([root])
    plan = _Planner(space).plan(expressed, window)
    check_divisors(space, [root])
    return plan


class _Planner:
    def __init__(self, space: Space) -> None:
        self._model = space.model
        is_counted = isinstance(space.model.system, KOutOfN) and not space.split
        self._counted = {to_node(space.model.S)} if is_counted else set()  # one stage, whatever its expression is
        self._facts = FactCache()
        self._uses: Counter[Node] = Counter()
        self._stages: list[Stage] = []
        self._done: dict[_Request, Stage] = {}

    def plan(self, root: Node, window: Window) -> Plan:
        shared = self._shared_variables([root])
        if shared and (found := self._hub(root)):
            return self._plan_around(root, *found)
        self._check_cases(shared)
        solve(self._stage, (root, window), self._done)
        return Plan(self._stages, shared)

    def _shared_variables(self, roots: Sequence[Node]) -> list[Variable]:
        """Those that can be reached by two ways. A network remembers an operand of several links by itself."""
        self._uses, ways = Counter(roots), Counter(roots)
        for node in reversed(list(postorder(roots, self._counted))):
            for operand in dict.fromkeys(node.args) if _is_network(node) else node.args:
                self._uses[operand] += 1
                ways[operand] = min(ways[operand] + ways[node], 2)
        reached: Counter[Variable] = Counter()
        for node, count in ways.items():
            if node in self._counted:
                reached.update(dict.fromkeys(variables_of(self._model), count))
            elif variable := node.variable:
                reached[variable] += count
        return [variable for variable, count in reached.items() if count > 1]

    def _check_cases(self, shared: Sequence[Variable]) -> None:
        if not _are_few(shared):
            raise TooMuchShared(shared)

    def _hub(self, root: Node) -> tuple[Node, list[Variable]] | None:
        """A part that is used twice, like S in `S > 2 & S < 5`, and the few variables that are used outside it."""
        downward = [*reversed(list(postorder([root], self._counted))), *self._counted]
        for hub in [node for node in downward if node.args and self._uses[node] > 1][:_HUBS_TRIED]:
            outside = list(dict.fromkeys(v for node in postorder([root], {hub}) if (v := node.variable)))
            if _are_few(outside):
                return hub, outside
        return None

    def _plan_around(self, root: Node, hub: Node, outside: list[Variable]) -> Plan:
        """The root is a table over the hub's value and those variables."""
        shared = self._shared_variables([hub, *map(nodes.value, outside)])
        self._check_cases(shared)
        users = [node for node in postorder([root], {hub}) if hub in node.args]
        operands = [solve(self._stage, (hub, _window_of(users)), self._done)]
        operands += [self._add(Value(variable)) for variable in outside]

        def expression(stand_ins: list[Node]) -> Node:
            return fold([root], Node.with_operands, {hub: stand_ins[0]})[0]

        self._add(Table(operands, expression, outside))
        return Plan(self._stages, shared)

    def _add(self, stage: Stage) -> Stage:
        checkpoint()
        if stage.size > node_budget():
            raise too_many_nodes("a distribution")
        self._stages.append(stage)
        return stage

    def _stage(self, request: _Request) -> _Planning:
        node, window = request
        if node in self._counted:
            assert isinstance(self._model.system, KOutOfN)
            return self._add(Counting(self._model.system, variables_of(self._model)))
        if node.is_constant:
            return self._add(Constant(node.data))
        if variable := node.variable:
            stage = self._add(Value(variable))
            values = tuple(nodes.leaf_values(node))
            return stage if values == variable.values else self._add(Test(stage, np.array(values, bool)))
        if node.op in ("min", "and", "max", "or"):
            operands = yield from _each(self._terms(node), EVERY_VALUE if node.is_condition else window)
            return self._add(Extreme(operands, is_maximum=node.op in ("max", "or")))
        if node.op in ("sum", "levels"):
            return (yield from self._sum(self._terms(node), window))
        if node.op == "sy":
            return (yield from self._count(node))
        if node.op == "compare":
            return (yield from self._comparison(node))
        if _is_network(node):
            return (yield from self._network(node, window))
        return (yield from self._table(node))

    def _terms(self, node: Node) -> Iterator[Node]:
        """The operands, with (A + B) + C read as A + B + C."""
        stack = list(reversed(node.args))
        while stack:
            term = stack.pop()
            if term.op == node.op and operation_of(node).associative and self._uses[term] == 1:
                stack += reversed(term.args)
            else:
                yield term

    def _sum(self, terms: Iterable[Node], window: Window) -> _Planning:
        operands = yield from _each(terms)
        return [self._add(stage) for stage in add_up(operands, window)][-1]

    def _count(self, node: Node) -> _Planning:
        counts = set(node.data.counts)
        changes = [n for n in range(1, len(node.args) + 1) if (n in counts) != (n - 1 in counts)]
        stage = yield from self._sum(node.args, Window(changes[0], changes[-1]))
        # The count that stands for all above the window may be one more than there are operands.
        holds = [min(max(n, 0), len(node.args)) in counts for n in stage.scale.numbers()]
        return self._add(Test(stage, np.array(holds)))

    def _comparison(self, node: Node) -> _Planning:
        left, right = node.args
        if right.is_constant:
            stage = yield left, _window_of([node])
            return self._add(comparison(stage, node.data, right.data))
        if left.is_constant:
            stage = yield right, _window_of([node])
            return self._add(comparison(stage, _MIRRORED[node.data], left.data))
        zero = nodes.make("compare", (left, nodes.const(0)), node.data)
        stage = yield from self._sum([left, nodes.negative(right)], _window_of([zero]))
        return self._add(comparison(stage, node.data, 0))

    def _network(self, node: Node, window: Window) -> _Planning:
        operation = operation_of(node)
        assert isinstance(operation, NetworkOperation)
        begin("ordering the network")
        node = operation.prepare(node, self._facts)
        if node.is_constant:
            return self._add(Constant(node.data))
        different = list(dict.fromkeys(node.args))
        operands = yield from _each(different)
        return self._add(Network(node, operation, dict(zip(different, operands, strict=True)), window, self._facts))

    def _table(self, node: Node) -> _Planning:
        operands = yield from _each(node.args)
        make = partial(nodes.make, node.op, data=node.data)
        # A harmonic sum of mixed signs can pass through a division by 0 on its way.
        if operation_of(node).associative and all(operand.scale.multiples[0] >= 0 for operand in operands):
            while len(operands) > 2:
                operands.append(self._add(Table([operands.pop(), operands.pop()], make)))
        return self._add(Table(operands, make))


_MIRRORED = {">=": "<=", ">": "<", "<=": ">=", "<": ">", "==": "==", "!=": "!="}


def _each(operands: Iterable[Node], window: Window = EVERY_VALUE) -> Generator[_Request, Stage, list[Stage]]:
    stages = []
    for operand in operands:
        stages.append((yield operand, window))
    return stages


def _is_network(node: Node) -> bool:
    return isinstance(operation_of(node), NetworkOperation)


def _are_few(variables: Sequence[Variable]) -> bool:
    return len(variables) <= MAX_CASES.bit_length() and prod(v.states for v in variables) <= MAX_CASES


def _window_of(users: Sequence[Node]) -> Window:
    """The values of an expression that its users tell apart: all, unless each compares it with a constant."""
    bounds = []
    for user in users:
        if user.op != "compare" or not any(operand.is_constant for operand in user.args):
            return EVERY_VALUE
        left, right = user.args
        relation, bound = (user.data, right.data) if right.is_constant else (_MIRRORED[user.data], left.data)
        bounds.append((bound, relation not in (">=", "<")))
    return Window(min(bounds)[0], *max(bounds))
