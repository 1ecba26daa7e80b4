"""What an operation must say about itself, and what it may ask of the engine.

A number is built as its *rungs*: for a threshold t, the condition "value >= t" as a BDD.
A condition is a number that is 0 or 1, so its only rung is at 1.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

from numpy.typing import NDArray

from binenc.engine.operations.trends import Trend, joint
from binenc.model import nodes
from binenc.model.nodes import Node
from binenc.model.numbers import Number, common_step
from binenc.model.variable import Variable

Function: TypeAlias = Any  # a BDD of the backend in use
Column: TypeAlias = NDArray[Any]  # one entry for each state vector
Values: TypeAlias = Collection[Number]
Needs: TypeAlias = Iterable[tuple[Node, Iterable[Number]]]  # nodes, each with thresholds
Position: TypeAlias = Callable[[Node], int]  # the place of a node's first variable in the order


class Bounds(NamedTuple):
    """Every value lies in [low, high], though it need not reach either, and is a whole multiple of `step`.

    The step is 0 where none is known, as after a division.
    """

    low: Number
    high: Number
    step: Number


def shared_step(parts: Iterable[Bounds]) -> Number:
    """A step that suits all the parts. One that is always 0 suits any."""
    steps = [part.step for part in parts if part.low or part.high]
    return common_step(steps) if all(steps) else 0


class Points(NamedTuple):
    """State vectors at which to evaluate: each variable's state in each."""

    states: Mapping[Variable, Column]
    size: int


class Undefined(NamedTuple):
    """A condition under which an operation has no value, and what to tell the user if it can happen."""

    condition: Node
    cause: str
    remedy: str


class Facts(Protocol):
    """What is known of any expression without building it."""

    def bounds(self, node: Node) -> Bounds: ...

    def values(self, node: Node) -> list[Number]:
        """Every value that the node might take, ascending. Where operands share a variable, some never occur."""

    def few_values(self, node: Node, most: int) -> Values | None:
        """The same in any order, or None if there are more than `most`."""

    def above(self, node: Node, bound: Number) -> Number:
        """A threshold whose rung says "strictly more than `bound`"."""


class Building(Protocol):
    """The BDDs built so far, and the means to join them."""

    true: Function
    false: Function
    ite: Callable[[Function, Function, Function], Function]
    unfinished: dict[Node, Any]  # work that a long construction keeps, to go on after the node budget is raised

    @property
    def facts(self) -> Facts: ...

    def rung(self, node: Node, threshold: Number = 1) -> Function: ...

    def rungs(self, node: Node, thresholds: Iterable[Number]) -> list[Function]: ...

    def by_state(self, variable: Variable, cases: Sequence[Function]) -> Function:
        """The function that equals the i-th case where the variable is in its i-th state."""

    def by_value(self, node: Node, rows: Iterable[Sequence[Function]]) -> list[Function]:
        """For each row, the function that equals its i-th case where the node has the i-th of `facts.values`."""


class Operation(ABC):
    """The methods come in the order in which a question meets them."""

    associative = False  # nested uses may be merged into one
    commutative = False
    idempotent = False  # a repeated operand adds nothing
    is_gate = False  # AND or OR: any of its operands may be bracketed together, at no cost
    mixes_values = False  # it reads many rungs of each operand, so an independent one is worth solving apart
    can_be_module = True
    fixes_order = False  # once prepared, it lists its operands in the only good variable order

    @abstractmethod
    def bounds(self, node: Node, facts: Facts) -> Bounds: ...

    @abstractmethod
    def values(self, node: Node, parts: Sequence[Values], facts: Facts, most: int) -> Values | None:
        """A superset of the values, within the bounds, from the operands'. It may give up beyond `most`."""

    @abstractmethod
    def at(self, node: Node, operands: list[Column], points: Points) -> Column:
        """The value at each state vector, straight from the definition."""

    def trend(self, node: Node, trends: list[Trend], facts: Facts) -> Trend:
        """Which ways the value may move when a component rises. By default it follows its operands."""
        return joint(trends)

    def undefined(self, node: Node, facts: Facts) -> Iterable[Undefined]:
        return ()

    def guards(self, node: Node) -> Sequence[Node]:
        """For each operand, the condition under which its value is used."""
        return [nodes.TRUE] * len(node.args)

    def simplify(self, node: Node, operands: list[Node], facts: Facts) -> Node:
        """The operation on new operands, some of which have become constants."""
        return nodes.make(node.op, operands, node.data)

    def prepare(self, node: Node, facts: Facts) -> Node:
        """The same value, in the form that the methods below take."""
        return node

    def operand_order(self, node: Node, facts: Facts) -> Sequence[Node]:
        """The operands, in the order in which their variables are first tried."""
        return node.args

    def arrange(self, node: Node, operands: list[Node], position: Position) -> Node:
        """The form to build under one variable order.

        Operands go from the top of the order down, so that each is joined above a finished part at little cost.
        """
        return nodes.make(node.op, sorted(operands, key=position) if self.commutative else operands, node.data)

    def needs(self, node: Node, thresholds: Collection[Number], facts: Facts) -> Needs:
        """The operands' rungs that `build` will ask for. By default, those at the same thresholds."""
        return [(operand, thresholds) for operand in node.args]

    @abstractmethod
    def build(self, node: Node, thresholds: list[Number], builder: Building) -> list[Function]:
        """The rung at each threshold. They ascend, and lie above the lower bound and not above the upper."""


class Condition(Operation):
    """An operation whose value is 0 or 1."""

    def bounds(self, node: Node, facts: Facts) -> Bounds:
        return _ZERO_OR_ONE

    def values(self, node: Node, parts: Sequence[Values], facts: Facts, most: int) -> Values | None:
        return (0, 1)

    def build(self, node: Node, thresholds: list[Number], builder: Building) -> list[Function]:
        return [self.holds(node, builder)]

    @abstractmethod
    def holds(self, node: Node, builder: Building) -> Function: ...


_ZERO_OR_ONE = Bounds(0, 1, 1)
