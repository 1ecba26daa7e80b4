"""What flow networks and connectivity have in common: nodes, the branches between them, and their capacities."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from binenc.errors import InputError, located, shorten, suggest, warn
from binenc.model import nodes
from binenc.model.component import Component, clean_name
from binenc.model.nodes import Node
from binenc.model.numbers import Number, describe, number_text, to_list, to_number
from binenc.model.variable import Variable
from binenc.model.walk import support

Capacity: TypeAlias = str | Number  # a component's name, a defined name or a number
Branch: TypeAlias = tuple[str, str, Capacity]
NodeCapacity: TypeAlias = tuple[str, Capacity]


class Placed(NamedTuple):
    """A capacity, with its place in the model for messages."""

    place: str
    capacity: Capacity


class GraphReader:
    """Checks the lists that a system was given, and notes the Component objects among them."""

    def __init__(self, third: str) -> None:
        self._third = third  # what this kind of system calls a capacity
        self.components: list[Component] = []
        self._known: dict[str, None] = {}

    @property
    def known(self) -> Collection[str]:
        """The nodes that the branches read so far touch."""
        return self._known

    def branches(self, key: str, raw: object) -> tuple[Branch, ...]:
        with located(key):
            entries = to_list(raw, ordered=False)
        found = []
        for number, entry in enumerate(entries, 1):
            with located(f"{key}, entry {number}"):
                parts = to_list(entry)
                if len(parts) != 3:
                    raise InputError(f"has {len(parts)} parts", f"Write [from, to, {self._third}].")
                found.append((_node_name(parts[0]), _node_name(parts[1]), self._capacity(parts[2])))
        self._known.update(dict.fromkeys(end for branch in found for end in branch[:2]))
        return tuple(found)

    def terminals(self, key: str, raw: object) -> tuple[str, ...]:
        with located(key):
            listed = to_list(raw, ordered=False) if isinstance(raw, Iterable) and not isinstance(raw, str) else [raw]
            if not listed:
                raise InputError("the list is empty", "Name at least one node.")
            return tuple(dict.fromkeys(map(self._known_node, listed)))

    def node_capacities(self, raw: object) -> tuple[NodeCapacity, ...]:
        if raw is None:
            return ()
        found: dict[str, Capacity] = {}
        with located("nodes"):
            if not isinstance(raw, Mapping):
                raise InputError(f"expected a table, not {describe(raw)}", f'Write {{ node = "{self._third}" }}.')
            for key, capacity in raw.items():
                name = self._known_node(key)
                if name in found:
                    raise InputError(f"the node '{shorten(name)}' is listed twice", "Keep one entry.")
                with located(shorten(name)):
                    found[name] = self._capacity(capacity)
        return tuple(found.items())

    def _known_node(self, raw: object) -> str:
        name = _node_name(raw)
        if name not in self._known:
            raise InputError(f"no arc or link touches the node '{shorten(name)}'", suggest(name, self._known))
        return name

    def _capacity(self, raw: object) -> Capacity:
        if isinstance(raw, Component):
            self.components.append(raw)
            return raw.name
        return clean_name(raw) if isinstance(raw, str) else to_number(raw)


def _node_name(raw: object) -> str:
    if isinstance(raw, bool) or not isinstance(raw, str | int):
        raise InputError(f"expected a node, not {describe(raw)}", "Name a node with text or a whole number.")
    return clean_name(str(raw))


def lower_capacities(
    branches: Mapping[str, Sequence[Branch]],
    limits: Sequence[NodeCapacity],
    variables: Sequence[Variable],
    define: Mapping[str, Node],
) -> list[Node]:
    """The expression of each capacity: of the branches, key by key, and then of the nodes. Warns of probable slips."""
    of_branches = [
        Placed(f"{key}, entry {number}", branch[2])
        for key, listed in branches.items()
        for number, branch in enumerate(listed, 1)
    ]
    capacities = [*of_branches, *(Placed(f"nodes: {shorten(name)}", capacity) for name, capacity in limits)]
    by_name = {variable.name: variable for variable in variables}
    lowered, typed_numbers = [], []
    for place, capacity in capacities:
        with located(place):
            if isinstance(capacity, str) and capacity in by_name:
                node, least = nodes.value(by_name[capacity]), by_name[capacity].values[0]
            elif (number := _as_number(capacity)) is not None:
                node, least = nodes.const(number), number
                typed_numbers.append((place, number))
            elif isinstance(capacity, str) and capacity in define:
                node = define[capacity]
                least = node.data if node.op == "const" else 0  # only the engine can tell how low an expression goes
            else:
                remedy = suggest(str(capacity), [*by_name, *define])
                raise InputError(f"unknown component '{shorten(capacity)}'", remedy)
            if least < 0:
                raise InputError(f"the capacity '{shorten(capacity)}' can be negative", "Capacities start at 0.")
        lowered.append(node)
    _warn_of_reliabilities(typed_numbers, variables)
    used = {capacity for _, capacity in capacities} | {(v.parent or v).name for v in support(lowered)}
    if unused := [name for name in by_name if name not in used]:
        warn(f"the component '{unused[0]}' is the capacity of no arc, link or node")
    _warn_of_capping(of_branches, limits, variables)
    return lowered


def _warn_of_capping(branches: Iterable[Placed], limits: Iterable[NodeCapacity], variables: Sequence[Variable]) -> None:
    """A node of the values 0 and 1 passes only 1, however much the links around it carry."""
    values = {variable.name: variable.values for variable in variables}
    plain = [(node, name) for node, name in limits if isinstance(name, str) and values.get(name) == (0, 1)]
    tops = (values.get(capacity, (0,))[-1] if isinstance(capacity, str) else capacity for _, capacity in branches)
    if plain and (top := min(tops)) > 1:
        node, name = plain[0]
        warn(
            f"the node '{shorten(node)}' passes at most 1, since '{name}' has the values 0 and 1. "
            f"If it only fails or works, give it values such as [0, {number_text(top)}] or higher"
        )


def _as_number(capacity: Capacity) -> Number | None:
    if isinstance(capacity, str) and capacity[0].isalpha():  # most names, without the cost of an error
        return None
    try:
        return to_number(capacity)
    except InputError:
        return None


def _warn_of_reliabilities(numbers: Sequence[tuple[str, Number]], variables: Sequence[Variable]) -> None:
    """A constant such as 0.9 is probably meant as a reliability, unless components have values like it too."""
    suspects = [(place, number) for place, number in numbers if 0 < number < 1]
    if not suspects or any(0 < value < 1 for variable in variables for value in variable.values):
        return
    place, shown = suspects[0][0], shorten(number_text(suspects[0][1]))
    others = f" (and so are {len(suspects) - 1} more)" if len(suspects) > 2 else ""
    if len(suspects) == 2:
        others = " (and so is one more)"
    warn(
        f"{place}: {shown} is read as a constant capacity that never fails{others}. If it is a reliability, "
        f'declare a component, L = {shown}, and write "L" in its place'
    )
