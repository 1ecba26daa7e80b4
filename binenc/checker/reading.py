"""A model file's text, read into components and terms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter
from math import prod
from typing import Any

from binenc.checker.basics import Number, Unreadable, to_name, to_number
from binenc.checker.components import Component, read_components
from binenc.checker.documents import read_document
from binenc.checker.expressions import Operand, parse, tokens_of
from binenc.checker.laws import Time
from binenc.checker.terms import Edge, Graph, KOutOfN, Table, Term, number


@dataclass(frozen=True)
class Reading:
    """`time` is None if nothing depends on it, or if it is needed and not given. `demand` lists (load, duration)."""

    components: list[Component]
    names: dict[str, Operand]
    system: Term
    fault_tree: bool
    time: Time | None
    demand: list[tuple[Number, Number]]
    claims: list[dict[str, Any]]

    def term(self, text: str) -> Term:
        """An event or a formula, which may name S."""
        return parse(text, self.names)


def read_model(text: str, supplement: str = "", normalize: bool = False) -> Reading:
    """The top-level keys of `supplement` replace the model's."""
    document = read_document(text) | read_document(supplement)
    try:
        return reading_of(document, normalize)
    except (KeyError, TypeError, ValueError, AttributeError, ZeroDivisionError) as error:
        raise Unreadable(f"the model does not have the shape that the manual describes ({error!r})") from error


def reading_of(document: Mapping[str, Any], normalize: bool) -> Reading:
    components: list[Component] = []
    names: dict[str, Operand] = {}
    for key, entry in document["components"].items():
        name, keys = to_name(key), entry if isinstance(entry, dict) else {"probabilities": entry}
        if "count" in keys:
            members = [f"{name}{i}" for i in range(1, int(to_number(keys["count"])) + 1)]
            components += read_components(members, keys, normalize)
            names[name] = list(components[-len(members) :])
        else:
            components += read_components([name], keys, normalize)
    by_name = {component.name: component for component in components}
    names |= by_name
    for name, members in document.get("groups", {}).items():
        names[to_name(name)] = [by_name[to_name(member)] for member in members]
    names.setdefault("all", list(components))

    define = {
        to_name(name): entry if isinstance(entry, dict) else {"kind": "expression", "expression": entry}
        for name, entry in document.get("define", {}).items()
    }
    needs = {name: names_used(keys) & define.keys() for name, keys in define.items()}
    for name in TopologicalSorter(needs).static_order():
        names[name] = read_system(define[name], by_name, names)
    system = names["S"] = read_system(document["system"], by_name, names)

    laws = [component.law for component in components if component.law]
    time = read_time(document["time"]) if "time" in document else None
    if time is None and laws and all(law.has_long_run for law in laws):
        time = "steady"
    loads = [to_number(value) for value in document.get("demand", {}).get("values", [])]
    durations = [to_number(duration) for duration in document.get("demand", {}).get("durations", [1] * len(loads))]
    demand = list(zip(loads, durations, strict=True))
    fault_tree = document["system"]["kind"] == "fault-tree"
    return Reading(components, names, system, fault_tree, time, demand, as_list(document.get("claim", [])))


def read_time(raw: object) -> Time:
    return "steady" if to_name(raw).lower() == "steady" else to_number(raw)


def as_list(raw: Any) -> list[Any]:
    return raw if isinstance(raw, list) else [raw]


def typed_capacities(keys: Mapping[str, Any]) -> list[object]:
    return [edge[2] for edge in [*keys.get("arcs", []), *keys.get("links", [])]] + list(keys.get("nodes", {}).values())


def names_used(keys: Mapping[str, Any]) -> set[str]:
    texts = [keys.get("expression", ""), keys.get("top", ""), *keys.get("levels", [])]
    in_texts = {word for text in texts for kind, word in tokens_of(text) if kind == "name" or word == "harmonic"}
    return in_texts | {to_name(capacity) for capacity in typed_capacities(keys) if type(capacity) is str}


def read_system(keys: Mapping[str, Any], components: Mapping[str, Component], names: Mapping[str, Operand]) -> Term:
    kind = keys["kind"]
    if kind == "expression":
        return parse(keys["expression"], names)
    if kind == "fault-tree":
        return Term("or", [parse(keys["top"], names)])
    if kind == "levels":
        return Term(kind, [parse(text, names) for text in keys["levels"]], range(len(keys["levels"]) + 1))
    if kind in ("network", "connectivity"):
        return Term(kind, [read_capacity(typed, names) for typed in typed_capacities(keys)], read_graph(keys))
    members = [components[to_name(name)] for name in keys.get("components", components)]
    values = tuple(member.values for member in members)
    if kind in ("paths", "cuts"):
        return Term(kind, members, read_vectors(keys[kind], len(members)))
    if kind == "table" and len(keys["table"]) == prod(map(len, values)):
        return Term(kind, members, Table(tuple(map(to_number, keys["table"])), values))
    if kind == "k-out-of-n":
        top = max(map(len, values)) - 1
        k = tuple(int(to_number(k)) for k in (keys["k"] if isinstance(keys["k"], list) else [keys["k"]] * top))
        system = KOutOfN(k, keys.get("rule", "all"), keys.get("type", "G"), values)
        if len(k) == top and system.rule in ("all", "any") and system.type in ("G", "F"):
            return Term(kind, members, system)
    raise Unreadable(f"the kind {kind!r} is unknown, or its keys do not fit the components")


def read_vectors(typed: Sequence[Sequence[object]], length: int) -> list[tuple[Number, ...]]:
    if any(len(vector) != length for vector in typed):
        raise Unreadable(f"a vector does not have {length} entries")
    return [tuple(map(to_number, vector)) for vector in typed]


def read_capacity(typed: object, names: Mapping[str, Operand]) -> Term:
    """A component's name, or else a number, or else a defined name."""
    named = names.get(to_name(typed)) if type(typed) is str else None
    if isinstance(named, Component) and named.name == to_name(typed):
        return named
    try:
        return number(to_number(typed))
    except Unreadable:
        if isinstance(named, Term):
            return named
        raise


def read_graph(keys: Mapping[str, Any]) -> Graph:
    def listed(key: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(to_name, as_list(keys[key]))))

    edges = [Edge(to_name(a), to_name(b), key == "links") for key in ("arcs", "links") for a, b, _ in keys.get(key, [])]
    nodes = tuple(map(to_name, keys.get("nodes", {})))
    if keys["kind"] == "network":
        return Graph(tuple(edges), nodes, sources=listed("source"), sinks=listed("sink"))
    every_node = tuple(dict.fromkeys(end for edge in edges for end in edge[:2]))
    return Graph(tuple(edges), nodes, terminals=every_node if keys["terminals"] == "all" else listed("terminals"))
