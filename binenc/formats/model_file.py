"""Model files: from a path or a document to a Model."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from binenc.budget import begin, checkpoint
from binenc.errors import InputError, check_choice, located, shorten
from binenc.formats.documents import check_document, parse_document, to_table, to_text
from binenc.formats.files import PathLike, decode, files_read, label, read_bytes
from binenc.model.component import Component, clean_name
from binenc.model.expression import MAX_COMPONENTS, Expression, to_node
from binenc.model.kofn import KOutOfN
from binenc.model.model import Model, Origin, check_names
from binenc.model.network import Network
from binenc.model.nodes import Node
from binenc.model.numbers import NumberLike, to_integer, to_list
from binenc.model.systems import Cuts, Levels, Paths, Structure, System, Table

_Scope = dict[str, Node | tuple[Node, ...]]

TOP_KEYS = ("name", "components", "define", "system")
COMPONENT_KEYS = ("probabilities", "sections", "at_least", "values", "count")


class _Kind(NamedTuple):
    required: tuple[str, ...]
    optional: tuple[str, ...]
    build: Callable[[dict[str, Any], _Scope], System]


def _expression(raw: object, scope: _Scope, place: str) -> Expression:
    from binenc.formats.expressions import parse_expression

    with located(place):
        return Expression(parse_expression(to_text(raw), scope), to_text(raw))


def _levels(keys: dict[str, Any], scope: _Scope) -> System:
    with located("levels"):
        texts = to_list(keys["levels"])
    return Levels(_expression(text, scope, f"levels, entry {number}") for number, text in enumerate(texts, 1))


KINDS = {
    "k-out-of-n": _Kind(("k",), ("rule", "type"), lambda keys, _: KOutOfN(**keys)),
    "levels": _Kind(("levels",), (), _levels),
    "expression": _Kind(
        ("expression",), (), lambda keys, scope: Structure(_expression(keys["expression"], scope, "expression"))
    ),
    "paths": _Kind(("paths",), (), lambda keys, _: Paths(keys["paths"])),
    "cuts": _Kind(("cuts",), (), lambda keys, _: Cuts(keys["cuts"])),
    "table": _Kind(("table",), (), lambda keys, _: Table(keys["table"])),
    "network": _Kind(("source", "sink"), ("arcs", "links"), lambda keys, _: Network(**keys)),
}


def load(
    path: PathLike,
    *more: PathLike,
    components: PathLike | None = None,
    normalize: bool = False,
    top: str | None = None,
    mission_time: NumberLike | None = None,
) -> Model:
    """Read a TOML or JSON model, or an Open-PSA fault tree from one or more .xml files.

    `components` is a table that replaces the model's own. `normalize` rescales probabilities that do not
    sum to 1. `top` and `mission_time` (in hours, by default 8760) are for fault trees.
    """
    begin("reading the model")
    with files_read() as files:
        model = _read(path, more, components, normalize, top, mission_time)
    arguments = [Path(file).name for file in (path, *more)] + ["--normalize"] * normalize
    for flag, value in (
        ("components", components and Path(components).name),
        ("top", top),
        ("mission-time", mission_time),
    ):
        arguments += [] if value is None else [f"--{flag}", str(value)]
    object.__setattr__(model, "_origin", Origin(files, tuple(arguments)))
    return model


def _read(
    path: PathLike,
    more: Sequence[PathLike],
    components: PathLike | None,
    normalize: bool,
    top: str | None,
    mission_time: NumberLike | None,
) -> Model:
    name = label(path)
    if name.lower().endswith((".xml", ".opsa", ".mef")):
        from binenc.formats.openpsa import read_fault_tree

        if components is not None:
            raise InputError("a fault tree carries its own probabilities", "Leave out --components.", place=name)
        return read_fault_tree([path, *more], top=top, mission_time=8760 if mission_time is None else mission_time)
    with located(name):
        if more:
            raise InputError("only a fault tree can span several files", "Give one model; claims go after --claims.")
        if top is not None or mission_time is not None:
            raise InputError("is not a fault tree (.xml)", "Leave out --top and --mission-time.")
        if name.lower().endswith((".csv", ".tsv", ".xlsx")):
            raise InputError("is a component table, not a model", "Pass it as --components, to a model or to 'kofn'.")
        text = decode(read_bytes(path), name)
        if text.lstrip().startswith("<"):
            raise InputError("looks like XML", "Give a fault tree's file the extension .xml.")
        document = parse_document(text, name, TOP_KEYS)
    table = None if components is None else _table(components, normalize)
    with located(name):
        return _model(document, table, Path(path).parent, normalize)


def from_dict(document: Mapping[str, Any], *, normalize: bool = False) -> Model:
    """Build a model from a dictionary in the shape of a model file."""
    return _model(check_document(document, TOP_KEYS), None, Path(), normalize)


def _table(path: PathLike, normalize: bool) -> tuple[Component, ...]:
    from binenc.formats.tables import read_components

    return read_components(path, normalize=normalize)


def _model(document: Mapping[str, Any], table: tuple[Component, ...] | None, folder: Path, normalize: bool) -> Model:
    to_table(document, required=("system",) if table else ("components", "system"))
    groups: dict[str, tuple[Component, ...]] = {}
    if table is None and isinstance(document["components"], str):
        table = _table(folder / document["components"].replace("\\", "/"), normalize)
    elif table is None:
        table, groups = _components(document["components"], normalize)
    with located("define"):
        texts = to_table(document.get("define", {}))
    check_names([*(component.name for component in table), *groups, *texts])
    scope: _Scope = {component.name: to_node(component) for component in table}
    scope |= {name: tuple(map(to_node, members)) for name, members in groups.items()}
    define = _definitions({clean_name(name): text for name, text in texts.items()}, scope) if texts else {}
    with located("system"):
        system = _system(document["system"], scope)
    with located("name"):
        name = to_text(document.get("name", ""))
    return Model(table, system, name=name, define=define, groups=groups)


def _components(raw: object, normalize: bool) -> tuple[tuple[Component, ...], dict[str, tuple[Component, ...]]]:
    with located("components"):
        entries = to_table(raw)
        if not entries:
            raise InputError("there are none", "Add one, as in pump = [0.1, 0.9].")
    counts = {}
    for name, entry in entries.items():
        if isinstance(entry, Mapping):
            with located(f"component '{shorten(name)}'"):
                if "count" in to_table(entry, COMPONENT_KEYS):
                    with located("count"):
                        counts[name] = to_integer(entry["count"], 1, MAX_COMPONENTS)
    if len(entries) - len(counts) + sum(counts.values()) > MAX_COMPONENTS:
        raise InputError(f"there are more than the limit of {MAX_COMPONENTS}", "Lower a count.", place="components")
    components: list[Component] = []
    groups = {}
    for name, entry in entries.items():
        checkpoint()
        form = {key: entry[key] for key in entry if key != "count"} if isinstance(entry, Mapping) else None
        component = Component(name, **({"probabilities": entry} if form is None else form), normalize=normalize)
        if name in counts:
            groups[component.name] = component.copies(counts[name])
        components += groups[component.name] if name in counts else [component]
    return tuple(components), groups


def _definitions(texts: Mapping[str, object], scope: _Scope) -> dict[str, Expression]:
    """Interpret the definitions, each after those that it uses, and add them to the scope."""
    from graphlib import CycleError, TopologicalSorter

    from binenc.formats.expressions import interpret, names_in
    from binenc.formats.grammar import parse

    sources = {}
    for name, text in texts.items():
        with located(f"define.{name}"):
            sources[name] = parse(to_text(text))
    uses = {name: [used for used in names_in(source) if used in texts] for name, source in sources.items()}
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        cycle = shorten(" -> ".join(reversed(error.args[1])), 200)
        raise InputError(f"the definitions form a cycle: {cycle}", "Break it.", place="define") from None
    scope |= dict.fromkeys(texts, ())  # so that a misspelt name can be matched with a later definition
    meanings = {}
    for name in order:
        with located(f"define.{name}"):
            scope[name] = meanings[name] = interpret(sources[name], scope)
    return {name: Expression(meanings[name], sources[name].text) for name in texts}


def _system(raw: object, scope: _Scope) -> System:
    every_key = ["kind", *(key for kind in KINDS.values() for key in kind.required + kind.optional)]
    keys = dict(to_table(raw, every_key, required=("kind",)))
    name = keys.pop("kind")
    check_choice("kind", name, list(KINDS))
    kind = KINDS[name]
    to_table(keys, kind.required + kind.optional, kind.required)
    return kind.build(keys, scope)
