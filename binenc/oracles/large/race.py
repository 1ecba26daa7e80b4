"""The diagram of one module, built in whichever of a few variable orders finishes first."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence

from binenc.checker.basics import Budget
from binenc.oracles.large.circuit import Gates, is_complemented, node_of
from binenc.oracles.large.diagram import Diagram
from binenc.oracles.large.memory import require_memory
from binenc.oracles.large.rounding import Chances

# The first order runs alone for this much work, which is enough for most modules.
_HEAD_START = 2_000_000
# A hinted order is known to have worked once, so it gets this many times the others' share.
_HINTED_SHARE = 4
_FIRST_COLLECTION = 1_000_000

# A build yields the work that it has just done and the bytes that it holds.
_Build = Generator[tuple[int, int], None, Chances]


def race(gates: Gates, root: int, leaves: Mapping[int, Chances], ranks: Mapping[int, int], budget: Budget) -> Chances:
    """The chances of the root gate. `ranks` is a hint at the order of some leaves."""
    weights: dict[int, int] = {}
    for gate, operands in gates.items():
        weights[gate] = sum(weights.get(node_of(literal), 1) for literal in operands)
    as_typed = _depth_first(gates, root, lambda node: 0)
    orders = [
        as_typed,
        _depth_first(gates, root, lambda node: -weights.get(node, 1)),
        _depth_first(gates, root, lambda node: weights.get(node, 1)),
    ]
    hinted = (
        tuple(sorted(as_typed, key=lambda leaf: ranks.get(leaf, 0))) if any(map(ranks.__contains__, as_typed)) else None
    )
    orders = list(dict.fromkeys([hinted, *orders] if hinted else orders))
    builds = [_build(gates, root, order, leaves) for order in orders]
    held = [0] * len(builds)
    turns = [(0 if entrant else -_HEAD_START, entrant) for entrant in range(len(builds))]
    while True:
        used, entrant = turns[0]
        try:
            done, held[entrant] = next(builds[entrant])
        except StopIteration as finish:
            return Chances(*finish.value)
        budget.spend(done)
        require_memory(sum(held))
        share = _HINTED_SHARE if hinted and entrant == 0 else 1
        heapq.heapreplace(turns, (used + done // share, entrant))


def _depth_first(gates: Gates, root: int, priority: Callable[[int], int]) -> tuple[int, ...]:
    seen, leaves, waiting = set(), [], [root]
    while waiting:
        node = waiting.pop()
        if node in seen:
            continue
        seen.add(node)
        if node in gates:
            waiting.extend(sorted(map(node_of, reversed(gates[node])), key=priority, reverse=True))
        else:
            leaves.append(node)
    return tuple(leaves)


def _build(gates: Gates, root: int, order: Sequence[int], leaves: Mapping[int, Chances]) -> _Build:
    """In each round every gate pairs off the operands that it has so far, and all the pairs are conjoined at once."""
    diagram, progress = Diagram(len(order)), _Progress(gates)
    progress.finish((leaf, diagram.variable(level, leaves[leaf])) for level, leaf in enumerate(order))
    next_collection = _FIRST_COLLECTION
    while root not in progress.outputs:
        if diagram.size > next_collection:
            progress.renumber(diagram.keep_only)
            next_collection = max(next_collection, 2 * diagram.size)
        owners, left, right = [], [], []
        for gate in progress.take_pairable():
            operands = progress.operands[gate]
            # Neighbours in the order tend to have a small conjunction.
            operands.sort(key=lambda function: diagram.level[node_of(function)])
            while len(operands) > 1:
                owners.append(gate)
                left.append(operands.pop())
                right.append(operands.pop())
        conjunctions = yield from diagram.conjoin(left, right)
        progress.put_back(owners, conjunctions)
    return diagram.chances(progress.outputs[root], [leaves[leaf] for leaf in order])


class _Progress:
    """What each unfinished gate has still to conjoin, and how many operands it still waits for."""

    def __init__(self, gates: Gates) -> None:
        self.operands: dict[int, list[int]] = defaultdict(list)
        self.outputs: dict[int, int] = {}
        self._awaited = {gate: len(literals) for gate, literals in gates.items()}
        self._changed: dict[int, None] = {}
        self._users = defaultdict(list)
        for gate, literals in gates.items():
            for literal in literals:
                self._users[node_of(literal)].append((gate, is_complemented(literal)))

    def finish(self, functions: Iterable[tuple[int, int]]) -> None:
        """Hand these nodes' functions to the gates that use them. A node that no gate uses is an output."""
        finished = list(functions)
        while finished:
            node, function = finished.pop()
            if node not in self._users:
                self.outputs[node] = function
            for gate, flipped in self._users.get(node, ()):
                self.operands[gate].append(function ^ flipped)
                self._awaited[gate] -= 1
                finished.extend(self._review(gate))

    def put_back(self, gates: Sequence[int], conjunctions: Sequence[int]) -> None:
        for gate, function in zip(gates, conjunctions, strict=True):
            self.operands[gate].append(function)
        self.finish([done for gate in dict.fromkeys(gates) for done in self._review(gate)])

    def _review(self, gate: int) -> list[tuple[int, int]]:
        """The gate with its function, if it is finished; otherwise nothing."""
        if len(self.operands[gate]) > 1:
            self._changed[gate] = None
        elif not self._awaited[gate]:
            return [(gate, self.operands.pop(gate)[0])]
        return []

    def take_pairable(self) -> Iterable[int]:
        gates, self._changed = self._changed, {}
        return gates

    def renumber(self, renumbered: Callable[[Sequence[int]], list[int]]) -> None:
        fresh = iter(renumbered([function for operands in self.operands.values() for function in operands]))
        for operands in self.operands.values():
            operands[:] = [next(fresh) for _ in operands]
