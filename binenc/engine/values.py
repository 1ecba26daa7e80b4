"""The values that an expression might take."""

from collections.abc import Collection, Generator

from binenc.budget import checkpoint
from binenc.engine.networks.residues import flow_values
from binenc.errors import LimitError
from binenc.model.nodes import Node
from binenc.model.numbers import Number, simplest
from binenc.model.walk import solve

MAX_VALUES = 1_000_000


class ValueSets:
    """Supersets of the nodes' values, exact where operands are independent. None stands for more than `cap`."""

    def __init__(self, cap: int = MAX_VALUES) -> None:
        self._cap = cap
        self._known: dict[Node, Collection[Number] | None] = {}

    def find(self, root: Node) -> Collection[Number] | None:
        found: Collection[Number] | None = solve(self._step, root, self._known)
        return found

    def __getitem__(self, root: Node) -> list[Number]:
        """Ascending."""
        found = self.find(root)
        if found is None:
            raise LimitError(
                f"an expression can take more than {self._cap:,} different values. "
                "Ask for one --demand, or round the components' values to a coarser unit."
            )
        return sorted(map(simplest, found))

    def _step(self, node: Node) -> Generator[Node, Collection[Number] | None, Collection[Number] | None]:
        if node.op == "const":
            return (node.data,)
        if levels := node.numbered_levels:
            return levels
        if node.op == "value":
            return tuple(node.data.values)
        if node.op == "flow":
            flows = flow_values(node, [ValueSets()[capacity] for capacity in node.args])
            return flows if len(flows) <= self._cap else None
        found: set[Number] = set()
        for position, arg in enumerate(node.args[1:] if node.op == "if" else node.args):
            part = yield arg
            if part is None:
                return None
            if position and node.op in ("sum", "product"):
                found = self._combine(node.op, found, part)
            else:
                found.update(part)
            if len(found) > self._cap:
                return None
        if node.op in ("min", "max"):
            return {v for v in found if node.low <= v <= node.high}
        return found

    def _combine(self, op: str, left: set[Number], right: Collection[Number]) -> set[Number]:
        few, many = sorted((left, right), key=len)
        found: set[Number] = set()
        for a in few:
            checkpoint()
            found.update([a + b for b in many] if op == "sum" else [a * b for b in many])
            if len(found) > self._cap:
                break
        return found
