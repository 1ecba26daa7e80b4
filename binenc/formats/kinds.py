"""The `[system]` and `[define]` tables of a model file."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from binenc.errors import InputError, check_choice, located, shorten, suggest
from binenc.formats.documents import to_table, to_text
from binenc.model import nodes
from binenc.model.component import Component, clean_name
from binenc.model.connectivity import Connectivity
from binenc.model.expression import Call, Expression, Scope, to_node
from binenc.model.kofn import KOutOfN
from binenc.model.network import Network
from binenc.model.numbers import to_list
from binenc.model.systems import Cuts, FaultTree, Levels, Paths, Structure, Subsystem, System, Table

if TYPE_CHECKING:
    from binenc.formats.grammar import Source


class _Kind(NamedTuple):
    required: tuple[str, ...]
    optional: tuple[str, ...]
    build: Callable[[dict[str, Any], Scope], System]


def _expression(raw: object, scope: Scope, place: str, condition: bool = False) -> Expression:
    from binenc.formats.expressions import parse_expression

    with located(place):
        return parse_expression(to_text(raw), scope, condition=condition)


def _levels(keys: dict[str, Any], scope: Scope) -> System:
    with located("levels"):
        texts = enumerate(to_list(keys["levels"]), 1)
    return Levels(_expression(text, scope, f"levels, entry {number}", condition=True) for number, text in texts)


def _fault_tree(keys: dict[str, Any], scope: Scope) -> System:
    top = _expression(keys["top"], scope, "top", condition=True)
    return FaultTree(Expression(nodes.condition(to_node(top)), top._call), top._text.strip("`"))


KINDS = {
    "k-out-of-n": _Kind(("k",), ("rule", "type"), lambda keys, _: KOutOfN(**keys)),
    "levels": _Kind(("levels",), (), _levels),
    "expression": _Kind(
        ("expression",), (), lambda keys, scope: Structure(_expression(keys["expression"], scope, "expression"))
    ),
    "paths": _Kind(("paths",), (), lambda keys, _: Paths(keys["paths"])),
    "cuts": _Kind(("cuts",), (), lambda keys, _: Cuts(keys["cuts"])),
    "table": _Kind(("table",), (), lambda keys, _: Table(keys["table"])),
    "network": _Kind(("source", "sink"), ("arcs", "links", "nodes"), lambda keys, _: Network(**keys)),
    "connectivity": _Kind(("terminals", "links"), ("nodes",), lambda keys, _: Connectivity(**keys)),
    "fault-tree": _Kind(("top",), (), _fault_tree),
}


def read_system(raw: object, scope: Scope) -> System:
    every_key = dict.fromkeys(["kind", *(key for kind in KINDS.values() for key in kind.required + kind.optional)])
    keys = dict(to_table(raw, every_key, required=("kind",)))
    name = keys.pop("kind")
    check_choice("kind", name, list(KINDS))
    kind = KINDS[name]
    to_table(keys, kind.required + kind.optional, kind.required)
    return kind.build(keys, scope)


def read_definitions(
    raw: Mapping[str, object], components: Sequence[Component], scope: dict[str, Expression | tuple[Expression, ...]]
) -> dict[str, Expression]:
    """Interpret the definitions, each after those that it uses, and add them to the scope."""
    if not raw:
        return {}
    from graphlib import CycleError, TopologicalSorter

    from binenc.formats.expressions import interpret, names_in
    from binenc.formats.grammar import parse_with

    entries = {clean_name(name): entry for name, entry in raw.items()}
    scope |= dict.fromkeys(entries, ())  # so that a misspelt name can be matched with a later definition
    sources: dict[str, Source] = {}
    uses = {}
    for name, entry in entries.items():
        with located(f"define.{name}"):
            if isinstance(entry, Mapping):
                mentioned = list(_names_in_system(entry, scope))
            else:
                sources[name] = parse_with(to_text(entry), scope)
                mentioned = names_in(sources[name])
        uses[name] = [used for used in mentioned if used in entries]
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        cycle = shorten(" -> ".join(reversed(error.args[1])), 200)
        raise InputError(f"the definitions form a cycle: {cycle}", "Break it.", place="define") from None
    meanings: dict[str, Expression] = {}
    for name in order:
        with located(f"define.{name}"):
            if name in sources:
                meaning = interpret(sources[name], scope)
            else:
                used = {other: meanings[other] for other in uses[name]}
                meaning = _subsystem(to_table(entries[name]), components, used, scope)
        scope[name] = meanings[name] = meaning
    return {name: meanings[name] for name in entries}


def _names_in_system(keys: Mapping[str, Any], scope: Scope) -> Iterator[str]:
    """The names that a subsystem may depend on. What is malformed is left for `read_system` to refuse."""
    from binenc.formats.expressions import names_in
    from binenc.formats.grammar import parse_with

    def entries(key: str) -> Sequence[Any]:
        return keys[key] if isinstance(keys.get(key), list | tuple) else ()

    for text in (keys.get("expression"), keys.get("top"), *entries("levels")):
        if isinstance(text, str):
            yield from names_in(parse_with(text, scope))
    capacities = [edge[-1] for edge in (*entries("arcs"), *entries("links")) if isinstance(edge, list | tuple) and edge]
    if isinstance(keys.get("nodes"), Mapping):
        capacities += keys["nodes"].values()
    yield from (clean_name(capacity) for capacity in capacities if isinstance(capacity, str))


def _subsystem(
    keys: Mapping[str, Any], components: Sequence[Component], define: Mapping[str, Expression], scope: Scope
) -> Expression:
    """A definition that is a system of its own, over the components that it lists."""
    system = read_system({key: entry for key, entry in keys.items() if key != "components"}, scope)
    known = {component.name: component for component in components}
    if "components" in keys:
        with located("components"):
            names = list(map(clean_name, to_list(keys["components"])))
            for name in names:
                if name not in known:
                    raise InputError(f"unknown component '{shorten(name)}'", suggest(name, known))
            if not names or len(set(names)) < len(names):
                raise InputError("the list is empty, or has a name twice", "List each component once.")
        components = [known[name] for name in names]
    elif isinstance(system, Network | Connectivity):  # the model's other components are no slip here
        components = [known[name] for name in dict.fromkeys(_names_in_system(keys, scope)) if name in known]
    subsystem = Subsystem(system, components, define)
    return Expression(subsystem.lower(), Call("system", (), subsystem))
