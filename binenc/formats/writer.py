"""Any model as TOML: to save it, and for the checker to read."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from binenc.errors import warn
from binenc.formats.documents import FORMAT
from binenc.formats.spelling import Spelling
from binenc.formats.toml_text import table_lines
from binenc.model.component import Component
from binenc.model.expression import Expression
from binenc.model.model import Model


class ModelText(NamedTuple):
    """What the checker starts from. The keys of `supplement` replace those of `text`."""

    text: str
    supplement: str
    normalize: bool
    events: list[str]  # the expressions that were asked for, as text


def model_text(model: Model, events: Sequence[Expression] = (), *, structure_only: bool = False) -> ModelText:
    """A model file's own text where there is one, else the model as it was called.

    With `structure_only`, a component that has no probabilities, or none without a time, gets equal ones.
    """
    typed = model._typed
    spelling = Spelling(model, events) if events or typed is None or structure_only else None
    spelled = [spelling.text(event) for event in events] if spelling else []
    if typed is None or structure_only or (spelling and len(spelling.named) + len(spelling.groups) > _names(model)):
        assert spelling
        return ModelText(_joined(_lines(model, spelling, structure_only)), "", False, spelled)
    lines = list(table_lines("", {"time": model.time} if "time" in typed.supplied else {}))
    if "components" in typed.supplied:
        lines += _component_lines(model, {name: [m.name for m in group] for name, group in model.groups.items()})
    if "demand" in typed.supplied:
        lines += _demand_lines(model)
    return ModelText(typed.text, _joined(iter(lines)), typed.normalize, spelled)


def _names(model: Model) -> int:
    return len(model.define) + len(model.groups)


def saved_model(model: Model) -> str:
    """TOML that loads as the same system, with no other file or flag."""
    if (frozen := next(filter(is_frozen, model.components), None)) is not None:
        warn(f"a model file cannot state how '{frozen.name}' changes in time, so it is saved as it is at this time")
    lines = list(_lines(model, Spelling(model), structure_only=False))
    for claim in model._claims:
        lines += table_lines("[[claim]]", claim if isinstance(claim, Mapping) else {})
    return _joined(iter(lines))


def is_frozen(component: Component) -> bool:
    """Whether it changes in time by a law that has no text, so that only its present probabilities can be written."""
    return component._law is not None and component._law.timed and "lifetime" in component._chances.typed


def _joined(lines: Iterator[str]) -> str:
    return "".join(f"{line}\n" for line in lines)


def _lines(model: Model, spelling: Spelling, structure_only: bool) -> Iterator[str]:
    system = spelling.system(model.S._call.detail)
    define = {name: spelling.definition(name) for name in spelling.named}
    top: dict[str, object] = {"format": FORMAT}
    if model.name:
        top["name"] = model.name
    if model.time is not None and not structure_only and any(p._law and not is_frozen(p) for p in model.components):
        top["time"] = model.time
    yield from table_lines("", top)
    yield from _component_lines(model, spelling.groups, structure_only)
    yield from table_lines("[define]", define)
    yield from table_lines("[system]", system)
    yield from _demand_lines(model)


def _component_lines(model: Model, groups: Mapping[str, list[str]], structure_only: bool = False) -> Iterator[str]:
    """Copies of one component are written with `count`, and other groups under `[groups]`."""
    starting_at = {members[0]: name for name, members in groups.items() if members[0] == f"{name}1"}
    entries: dict[str, object] = {}
    position = 0
    while position < len(model.components):
        component = model.components[position]
        keys = _component_keys(component, structure_only)
        group = starting_at.get(component.name)
        if group is not None and _are_copies(
            group, groups[group], model.components[position : position + len(groups[group])]
        ):
            entries[group] = {**keys, "count": len(groups[group])}
            position += len(groups[group])
        else:
            entries[component.name] = keys["probabilities"] if list(keys) == ["probabilities"] else keys
            position += 1
    yield from table_lines("[components]", entries)
    yield from table_lines("[groups]", {name: members for name, members in groups.items() if name not in entries})


def _are_copies(name: str, members: Sequence[str], following: Sequence[Component]) -> bool:
    numbered = [f"{name}{number}" for number in range(1, len(members) + 1)]
    in_order = list(members) == numbered == [component.name for component in following]
    return in_order and all(component._chances is following[0]._chances for component in following)


def _component_keys(component: Component, structure_only: bool) -> Mapping[str, object]:
    typed, states = component._chances.typed, len(component.values)
    if component._law is not None and structure_only:
        return {"probabilities": [Fraction(1, states)] * states, "values": component.values}
    if "lifetime" in typed:
        return {"probabilities": component.probabilities, "values": component.values}
    return typed


def _demand_lines(model: Model) -> Iterator[str]:
    if (demand := model.demand) is not None:
        durations = {"durations": demand.durations} if set(demand.durations) != {1} else {}
        yield from table_lines("[demand]", {"values": demand.values, **durations, "unit": demand.unit})
