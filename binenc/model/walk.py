"""Traversals that never use Python's call stack, so depth is no limit."""

from collections.abc import Callable, Container, Generator, Hashable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from binenc.model.nodes import Node, make
from binenc.model.variable import Variable

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")


def postorder(roots: Iterable[Node], known: Container[Node] = ()) -> Iterator[Node]:
    """Each node once, after its operands. Nodes in `known` are neither entered nor listed."""
    seen: set[Node] = set()
    stack: list[tuple[Node | None, Iterator[Node]]] = [(None, iter(roots))]
    while stack:
        parent, operands = stack[-1]
        for node in operands:
            if node not in seen and node not in known:
                seen.add(node)
                if node.args:
                    stack.append((node, iter(node.args)))
                    break
                yield node
        else:
            stack.pop()
            if parent is not None:
                yield parent


def fold(roots: Sequence[Node], visit: Callable[[Node, list[T]], T], known: dict[Node, T] | None = None) -> list[T]:
    """Compute `visit(node, its operands' results)` upward. `known` seeds and keeps the results."""
    results = {} if known is None else known
    for node in postorder(roots, results):
        results[node] = visit(node, [results[arg] for arg in node.args])
    return [results[root] for root in roots]


def substitute(roots: Sequence[Node], replace: Callable[[Node], Node]) -> list[Node]:
    """Replace the leaves. A condition must be replaced by a condition."""
    return fold(roots, lambda node, args: make(node.op, args, node.data) if args else replace(node))


def support(roots: Iterable[Node]) -> list[Variable]:
    """The variables that the expressions mention, in order of first appearance."""
    return list(dict.fromkeys(variable for node in postorder(roots) if (variable := node.variable)))


def solve(step: Callable[[K], Generator[K, Any, Any]], request: K, memo: dict[K, Any]) -> Any:
    """Run a memoised recursion that is written as a generator: `answer = yield smaller_request`."""
    if request in memo:
        return memo[request]
    stack = [(request, step(request))]
    answer = None
    while stack:
        current, running = stack[-1]
        try:
            needed = running.send(answer)
            while needed in memo:
                needed = running.send(memo[needed])
        except StopIteration as done:
            answer = memo[current] = done.value
            stack.pop()
        else:
            answer = None
            stack.append((needed, step(needed)))
    return answer


def reachable(starts: Iterable[K], arcs: Iterable[tuple[K, K]]) -> set[K]:
    """The vertices that directed arcs lead to from `starts`, those included."""
    onward: dict[K, list[K]] = {}
    for tail, head in arcs:
        onward.setdefault(tail, []).append(head)
    reached = set(starts)
    stack = list(reached)
    while stack:
        fresh = set(onward.get(stack.pop(), ())) - reached
        reached |= fresh
        stack += fresh
    return reached
