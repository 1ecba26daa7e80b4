"""Model files: from a TOML or JSON document to a Model."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from binenc.budget import checkpoint
from binenc.errors import InputError, hearing_warnings, located, shorten, suggest, warn
from binenc.formats.documents import check_document, parse_document, to_table, to_text
from binenc.formats.events import scope_of
from binenc.formats.kinds import read_definitions, read_system
from binenc.model.component import FIXED_FORMS, Component, clean_name
from binenc.model.demand import Demand
from binenc.model.expression import MAX_COMPONENTS
from binenc.model.laws import LAW_KEYS
from binenc.model.model import Model, Typed, check_names
from binenc.model.numbers import NumberLike, to_integer, to_list

if TYPE_CHECKING:
    from binenc.formats.tables import ComponentTable

TOP_KEYS = ("name", "time", "components", "columns", "groups", "define", "system", "demand", "claim")
COMPONENT_KEYS = (*FIXED_FORMS, *(key for key in LAW_KEYS if key != "lifetime"), "values", "count")
DEMAND_KEYS = ("values", "durations", "unit", "file", "column")

_Groups = dict[str, tuple[Component, ...]]


@dataclass(frozen=True)
class Overrides:
    """What the caller gives in place of a model file's own keys."""

    components: "ComponentTable | None" = None
    columns: str | Mapping[str, str] | None = None  # of the table that the file names
    normalize: bool = False
    time: NumberLike | None = None
    demand: Demand | None = None
    load_column: str | None = None  # of the load file that the file names


def read_model_text(text: str, name: str, folder: Path, overrides: Overrides) -> Model:
    """The model in a file called `name`. The files that it names are relative to `folder`."""
    with located(name):
        document = parse_document(text, name, TOP_KEYS)
        model = _model(document, folder, overrides)
    supplied = {
        "components": overrides.components is not None or isinstance(document.get("components"), str),
        "time": overrides.time is not None,
        "demand": overrides.demand is not None or "file" in document.get("demand", {}),
    }
    typed = Typed(text, overrides.normalize, frozenset(key for key, elsewhere in supplied.items() if elsewhere))
    vars(model).update(_typed=typed)
    return model


def from_dict(document: Mapping[str, Any], *, normalize: bool = False) -> Model:
    """Build a model from a dictionary in the shape of a model file."""
    return _model(check_document(document, TOP_KEYS), Path(), Overrides(normalize=normalize))


def _model(document: Mapping[str, Any], folder: Path, overrides: Overrides) -> Model:
    to_table(document, required=("system",) if overrides.components else ("components", "system"))
    with hearing_warnings() as warnings:
        components, groups = _components_of(document, folder, overrides)
        with located("groups"):
            listed = to_table(document.get("groups", {}))
        with located("define"):
            definitions = to_table(document.get("define", {}))
        check_names([*(component.name for component in components), *groups, *listed, *definitions])
        groups = groups | _listed_groups(listed, components)
        scope = scope_of(components, groups)
        define = read_definitions(definitions, components, scope)
        with located("system"):
            system = read_system(document["system"], scope)
        with located("name"):
            name = to_text(document.get("name", ""))
        demand = overrides.demand or _demand(document, folder, overrides.load_column)
        time = document.get("time") if overrides.time is None else overrides.time
        model = Model(components, system, name=name, define=define, groups=groups, time=time, demand=demand)
        if time is not None and not model._timed_laws():
            warn("no component changes in time, so the time has no effect")
    vars(model).update(_claims=_own_claims(document), _warnings=tuple(warnings))
    return model


def _components_of(
    document: Mapping[str, Any], folder: Path, overrides: Overrides
) -> tuple[tuple[Component, ...], _Groups]:
    if overrides.components is not None:
        return overrides.components
    columns = document.get("columns") if overrides.columns is None else overrides.columns
    if isinstance(path := document["components"], str):
        from binenc.formats.tables import read_table

        return read_table(_beside(folder, path), normalize=overrides.normalize, columns=columns)
    if columns is not None:
        raise InputError("the components come from no table", "Leave out the columns.", place="columns")
    return _components(document["components"], overrides.normalize)


def _beside(folder: Path, path: str) -> Path:
    return folder / path.replace("\\", "/")


def _components(raw: object, normalize: bool) -> tuple[tuple[Component, ...], _Groups]:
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
    groups: _Groups = {}
    for name, entry in entries.items():
        checkpoint()
        form = {key: entry[key] for key in entry if key != "count"} if isinstance(entry, Mapping) else None
        component = Component(name, **({"probabilities": entry} if form is None else form), normalize=normalize)
        if name in counts:
            groups[component.name] = component.copies(counts[name])
        components += groups[component.name] if name in counts else [component]
    return tuple(components), groups


def _listed_groups(listed: Mapping[str, object], components: tuple[Component, ...]) -> _Groups:
    known = {component.name: component for component in components} if listed else {}
    groups = {}
    for name, raw in listed.items():
        with located(f"groups.{shorten(name)}"):
            members = list(map(clean_name, to_list(raw)))
            if not members:
                raise InputError("the list is empty", "Name one or more components.")
            for member in members:
                if member not in known:
                    raise InputError(f"unknown component '{shorten(member)}'", suggest(member, known))
        groups[clean_name(name)] = tuple(known[member] for member in members)
    return groups


def _demand(document: Mapping[str, Any], folder: Path, column: str | None) -> Demand | None:
    with located("demand"):
        keys = to_table(document.get("demand", {}), DEMAND_KEYS)
        if "file" in keys:
            from binenc.formats.tables import read_load

            to_table(keys, ("file", "column"))
            if column is None and "column" in keys:
                column = to_text(keys["column"])
            return read_load(_beside(folder, to_text(keys["file"])), column)
        if column is not None:
            raise InputError("it comes from no load file", "Leave out --load-column, or give --load.")
        return Demand(**to_table(keys, ("values", "durations", "unit"), ("values",))) if "demand" in document else None


def _own_claims(document: Mapping[str, Any]) -> tuple[object, ...]:
    with located("claim"):
        raw = document.get("claim", ())
        return (raw,) if isinstance(raw, Mapping) else tuple(to_list(raw))
