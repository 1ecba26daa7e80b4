"""Gates and their Boolean formulas, as nodes."""

from collections.abc import Callable, Generator
from typing import Any

from binenc.errors import warn
from binenc.formats.openpsa.definitions import Definition, Definitions, Request
from binenc.formats.openpsa.elements import Element
from binenc.model import nodes
from binenc.model.nodes import Node
from binenc.model.symmetric import Symmetric
from binenc.model.variable import Variable
from binenc.model.walk import solve

_CONNECTIVES: dict[str, Callable[[list[Node]], Node]] = {
    "and": nodes.and_,
    "or": nodes.or_,
    "xor": nodes.xor,
    "not": lambda args: nodes.not_(args[0]),
    "nand": lambda args: nodes.not_(nodes.and_(args)),
    "nor": lambda args: nodes.not_(nodes.or_(args)),
    "imply": lambda args: nodes.or_((nodes.not_(args[0]), args[1])),
    # The format makes iff associative, so it is a parity and not "all are equal".
    "iff": lambda args: nodes.xor(args) if len(args) % 2 else nodes.not_(nodes.xor(args)),
}


class Formulas:
    """Every event as a node. All gates are built, or a cycle could hide the real top and leave a stray root."""

    def __init__(self, definitions: Definitions, name_of: Callable[[Definition], str]) -> None:
        self._definitions = definitions
        self.nodes: dict[Definition, Node] = {}
        self.inputs: dict[Definition, list[Definition]] = {d: [] for d in definitions.all if d.kind == "gate"}
        for event in definitions.all:
            if event.kind == "basic-event":
                self.nodes[event] = nodes.literal(Variable(name_of(event), (0, 1)), 0b10)
            elif event.kind == "house-event":
                self.nodes[event] = nodes.const(int(any(constant.truth() for constant in event.element.children)))
        for gate in self.inputs:
            if gate not in self.nodes:
                solve(self._step, (gate.element, gate), {})

    def under(self, top: Definition) -> set[Definition]:
        """The top and every event that it refers to, however indirectly."""
        seen, stack = {top}, [top]
        while stack:
            new = set(self.inputs.get(stack.pop(), ())) - seen
            seen |= new
            stack += new
        return seen

    def _step(self, request: Request) -> Generator[Request, Any, Node]:
        element, gate = request
        if element.tag == "define-gate":
            self.nodes[gate] = yield from self._definitions.enter(gate, element)
            return self.nodes[gate]
        if element.tag == "constant":
            return nodes.const(int(element.truth()))
        args: list[Node] = []
        # References are most of a file, so they are looked up here instead of costing a request each.
        for child in element.children or [element]:
            if "name" not in child.rule.required:
                args.append((yield child, gate))
                continue
            event = self._definitions.find(child, gate)
            self.inputs[gate].append(event)
            if event not in self.nodes:
                self.nodes[event] = yield from self._definitions.enter(event, child)
            args.append(self.nodes[event])
        if not element.children:
            return args[0]
        return _CONNECTIVES[element.tag](args) if element.tag in _CONNECTIVES else _count(element, args)


def _count(element: Element, args: list[Node]) -> Node:
    n = len(args)
    low = int(element.number("min", whole=True))
    high = int(element.number("max", whole=True)) if element.tag == "cardinality" else n
    if min(low, high) < 0:
        raise element.error(f"<{element.tag}> has a negative bound", "Give 0 or more.")
    if low > min(high, n):
        warn(f"{element.place}: <{element.tag}> is never true, since its min is above {min(high, n)}")
    return nodes.symmetric(Symmetric.at_least(low, n) & ~Symmetric.at_least(high + 1, n), args)
