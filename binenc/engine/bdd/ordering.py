"""Candidate variable orders. No single heuristic suits every model, so the compiler tries several."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from binenc.engine.bdd.modules import Modules
from binenc.engine.operations import FactCache, operation_of
from binenc.model.nodes import Node
from binenc.model.variable import Variable
from binenc.model.walk import fold, postorder, support

_Heuristic = Callable[[Sequence[Node]], list[Variable]]


def candidates(roots: Sequence[Node], modules: Modules, declared: Sequence[Variable]) -> Iterator[list[Variable]]:
    """Distinct orders, the most promising first. A module's own variables follow its stand-in."""
    rank = {variable: i for i, variable in enumerate(declared)}
    for stand_in, body in modules.items():
        rank[stand_in] = min((rank[variable] for variable in support([body])), default=0)

    def as_declared(scope: Sequence[Node]) -> list[Variable]:
        return sorted(support(scope), key=rank.__getitem__)

    heuristics = [HEURISTICS[0], as_declared, *HEURISTICS[1:]]
    if any(operation_of(node).fixes_order for node in postorder([*roots, *modules.values()])):
        heuristics = [_networks_first]
    tried = []
    for heuristic in heuristics:
        order, stack = [], heuristic(roots)[::-1]
        while stack:
            order.append(variable := stack.pop())
            if variable in modules:
                stack += heuristic([modules[variable]])[::-1]
        if order not in tried:
            tried.append(order)
            yield order


def _networks_first(roots: Sequence[Node]) -> list[Variable]:
    """A prepared network lists its edges in the one order that keeps its diagram narrow."""
    return support([*(node for node in postorder(roots) if operation_of(node).fixes_order), *roots])


def _depth_first(roots: Sequence[Node], operands: Callable[[Node], Sequence[Node]]) -> list[Variable]:
    found: dict[Variable, None] = {}
    seen: set[Node] = set()
    stack = list(reversed(roots))
    while stack:
        if (node := stack.pop()) not in seen:
            seen.add(node)
            if variable := node.variable:
                found[variable] = None
            stack += reversed(operands(node))
    return list(found)


def _sorted_by(roots: Sequence[Node], key: Callable[[Node], float]) -> list[Variable]:
    return _depth_first(sorted(roots, key=key), lambda node: sorted(node.args, key=key))


def _weights(roots: Sequence[Node]) -> dict[Node, float]:
    """How many leaves each node would have as a tree."""
    weight: dict[Node, float] = {}
    fold(roots, lambda _, below: sum(below) or 1.0, weight)
    return weight


def as_written(roots: Sequence[Node]) -> list[Variable]:
    """Except where an operation knows better, as a sum of units does."""
    facts = FactCache()
    return _depth_first(roots, lambda node: operation_of(node).operand_order(node, facts))


def heaviest_first(roots: Sequence[Node]) -> list[Variable]:
    weight = _weights(roots)
    return _sorted_by(roots, lambda node: -weight[node])


def lightest_first(roots: Sequence[Node]) -> list[Variable]:
    return _sorted_by(roots, _weights(roots).__getitem__)


def shared_first(roots: Sequence[Node]) -> list[Variable]:
    uses = Counter(arg for node in postorder(roots) for arg in node.args)
    return _sorted_by(roots, lambda node: -uses[node])


def last_first(roots: Sequence[Node]) -> list[Variable]:
    """Gates are read backward. Counts and sums are not, since that would only repeat their work."""

    def mirror(node: Node, args: list[Node]) -> Node:
        return node.with_operands(args[::-1] if operation_of(node).is_gate else args)

    return support(fold(roots, mirror))


HEURISTICS: list[_Heuristic] = [as_written, lightest_first, last_first, shared_first, heaviest_first]
