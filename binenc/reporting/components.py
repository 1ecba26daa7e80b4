"""A model's components and definitions, as the report lists them."""

from collections.abc import Iterator

from binenc.display import Block, Grid, Text
from binenc.errors import InputError, shorten
from binenc.formats.toml_text import table_lines
from binenc.formats.writer import is_frozen
from binenc.model.component import Component
from binenc.model.model import Model
from binenc.model.numbers import number_text
from binenc.model.probability import real_text, to_real

_LISTED = 60


def described(model: Model) -> Iterator[Block]:
    kinds = list(_kinds(model))
    yield Text(f"{len(model.components):,} independent components.")
    if len(kinds) > _LISTED:
        yield Text("The table of components is left out: it is too long.")
    else:
        rows = [[name, ", ".join(map(number_text, part.values)), _probabilities(part)] for name, part in kinds]
        yield Grid(["component", "values", "probabilities"], rows, "<<<")
        if laws := [[name, _law(part)] for name, part in kinds if part._law and part._law.timed]:
            yield Grid(["component", "how it fails and is repaired"], laws, "<~")
    if typed := [[name, part._text] for name, part in model.define.items() if part._text]:
        yield Grid(["name", "stands for"], typed, "<~")


def _kinds(model: Model) -> Iterator[tuple[str, Component]]:
    """Copies of one component are listed once."""
    labels: dict[str, str | None] = {}
    for name, (first, *others) in model.groups.items():
        if others and all(other._chances is first._chances for other in others):
            labels |= {first.name: f"{name} (× {len(others) + 1})"} | dict.fromkeys(other.name for other in others)
    return ((label, part) for part in model.components if (label := labels.get(part.name, part.name)))


def _probabilities(component: Component) -> str:
    try:
        return ", ".join(real_text(to_real(p, exact=False)) for p in component.probabilities)
    except InputError:
        return "none given"


def _law(component: Component) -> str:
    if is_frozen(component):
        return "by a law that a model file cannot state"
    keys = {key: entry for key, entry in component._chances.typed.items() if key != "values"}
    return shorten(" ".join("; ".join(table_lines("", keys)).split()), 600)
