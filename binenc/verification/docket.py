"""The claims to be judged, each read twice: by the engine's reader, and from its text by the checker's."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from binenc.errors import InputError, located, shorten
from binenc.formats.claims import Claim, Claims, ClaimsSource, open_claims, read_claim
from binenc.formats.events import Event
from binenc.formats.figures import figure_text, to_figure
from binenc.formats.toml_text import table_lines
from binenc.model.expression import Expression
from binenc.model.model import Model
from binenc.model.numbers import Number, NumberLike, number_text, to_list
from binenc.verification.quantities import QUANTITIES

_EXPRESSIONS = ("event", "given", "formula")
_FIGURES = ("probability", "value")


class Case(NamedTuple):
    """One claim. It stands at `position` in `text`, if it came from a file. An unreadable one has an `error`."""

    entry: Mapping[str, Any]
    place: str
    claim: Claim = Claim()
    error: InputError | None = None
    text: str | None = None
    position: int = 0

    @property
    def expressions(self) -> list[Expression]:
        """Those of its parts that were built in Python."""
        return [self.entry[key] for key in _EXPRESSIONS if isinstance(self.entry.get(key), Expression)]

    def source(self, spelled: Mapping[int, str]) -> tuple[str, int]:
        """A text of claims, and this one's position in it. `spelled` has the text of each expression, by its id."""
        if self.text is not None:
            return self.text, self.position
        return claim_text(self.entry, spelled), 0


def claim_text(entry: Mapping[str, Any], spelled: Mapping[int, str]) -> str:
    typed = dict(entry)
    for key, part in entry.items():
        if isinstance(part, Expression):
            typed[key] = spelled[id(part)]
        elif key in _FIGURES:
            typed[key] = figure_text(part)
        elif key == "name":
            typed[key] = str(part)
    return "\n".join(table_lines("[[claim]]", typed)) + "\n"


def listed_cases(model: Model, claims: Claims | None) -> list[Case]:
    """The model file's own claims, and then the others."""
    file = next(iter(model._origin.arguments), "") if model._origin else ""
    sources = [ClaimsSource(list(model._claims), file, model._typed.text if model._typed else None)]
    if claims is not None:
        sources.append(open_claims(claims))
    return [case for source in sources for case in _cases_in(model, source)]


def _cases_in(model: Model, source: ClaimsSource) -> Iterator[Case]:
    for position, raw in enumerate(source.entries):
        place = ": ".join(filter(None, (source.place, f"claim {position + 1}")))
        entry = {key: _repeatable(part) for key, part in raw.items()} if isinstance(raw, Mapping) else {}
        try:
            with located(place):
                claim = read_claim(model, entry or raw, QUANTITIES)
        except InputError as error:
            yield Case(entry, place, error=error)
        else:
            yield Case(entry, place, claim, None, source.text, position)


def _repeatable(part: object) -> object:
    """A generator could be read only once."""
    if isinstance(part, Iterator | list | tuple):
        return [_repeatable(item) for item in part]
    return part


def expected_figures(expect: NumberLike | Iterable[NumberLike]) -> list[str]:
    """The figures as typed. A list is split at commas, so a decimal comma must not pass for two figures."""
    with located("expect"):
        raws = [expect] if isinstance(expect, str) or not isinstance(expect, Iterable) else to_list(expect)
        figures = list(map(to_figure, raws))
        for figure in figures:
            if not 0 <= figure.value <= 1 + 1e-12 or re.fullmatch(r"0[0-9]+(e[-+]?[0-9]+)?", figure.text, re.I):
                raise InputError(
                    f"'{shorten(figure.text)}' cannot be a probability",
                    "Write a decimal point, not a decimal comma: commas separate the figures. A percentage needs a %.",
                )
    return list(map(figure_text, raws))


class Terms(NamedTuple):
    """What applies to every expected figure."""

    given: Event | None
    tolerance: NumberLike | None
    relative_tolerance: NumberLike | None

    def stated(self) -> dict[str, Any]:
        return {key: part for key, part in self._asdict().items() if part is not None}


def expected_case(model: Model, about: Mapping[str, Any], figure: str, terms: Terms) -> Case:
    entry = {**about, "probability": figure, **terms.stated()}
    return Case(entry, "", read_claim(model, entry, QUANTITIES))


def expected_levels(model: Model, values: Sequence[Number], figures: Sequence[str], terms: Terms) -> list[Case]:
    if len(figures) != len(values):
        raise InputError(
            f"S has {len(values)} levels ({shorten(', '.join(map(number_text, values[:30])))}), not {len(figures)}",
            "Give P(S = v) for every level, from the lowest, or one probability with --event or --demand.",
            place="expect",
        )
    events = ({"event": f"S == {number_text(value)}"} for value in values)
    return [expected_case(model, about, figure, terms) for about, figure in zip(events, figures, strict=True)]
