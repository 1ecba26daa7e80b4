"""Claims: someone else's results, checked for form and read against a model."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias

from binenc.errors import InputError, check_choice, hearing_warnings, located, shorten, suggest, warn
from binenc.formats.documents import MAX_INTEGER_DIGITS, parse_document, to_table
from binenc.formats.events import read_event, read_expression
from binenc.formats.figures import Figure, to_figure
from binenc.formats.files import PathLike, decode, label, read_bytes
from binenc.model import nodes
from binenc.model.component import clean_name
from binenc.model.expression import to_node
from binenc.model.laws import Time, to_time
from binenc.model.model import Model, variables_of
from binenc.model.nodes import Node
from binenc.model.numbers import Number, describe, number_text, to_integer, to_list, to_number, to_numbers
from binenc.model.systems import FaultTree, check_lengths, to_vectors

Claims: TypeAlias = PathLike | Iterable[Mapping[str, Any]]
Vectors: TypeAlias = tuple[tuple[Number, ...], ...]

JUDGED = ("probability", "value", "weight", "polynomial", "formula", "ready", "paths", "cuts", "cut_sets")
ASSERTIONS = tuple(key for key in JUDGED if key != "ready")  # it claims nothing without a formula
CLAIM_KEYS = (
    "event", "demand", "given", "time", "name", "quantity", "component", "step", *ASSERTIONS, "tolerance",
    "relative_tolerance", "ready",
)  # fmt: skip

_FIGURES = ("probability", "value")
# A key that would have no effect without one of these others.
_PARTNERS = {
    "tolerance": _FIGURES, "relative_tolerance": _FIGURES, "given": _FIGURES, "ready": ("formula",),
    "quantity": ("value",), "value": ("quantity",), "component": ("quantity",), "step": ("component",),
}  # fmt: skip


class Needs(Protocol):
    """What a claim must say of a quantity."""

    @property
    def about(self) -> Literal["system", "event", "demand", "step"]: ...

    @property
    def conditional(self) -> bool: ...

    @property
    def timeless(self) -> bool: ...


@dataclass(frozen=True)
class Claim:
    """`event` is None if the claim names none. Then `text` is empty."""

    text: str = ""
    event: Node | None = None
    demand: Number | None = None  # if the event is S >= demand
    given: Node | None = None
    given_text: str = ""
    time: Time | None = None
    name: str = ""
    probability: Figure | None = None
    quantity: str | None = None
    value: Figure | None = None
    component: str | None = None
    step: int = 1
    weight: int | None = None
    polynomial: tuple[Number, ...] | None = None
    formula: Node | None = None
    ready: bool = False
    paths: Vectors | None = None
    cuts: Vectors | None = None
    cut_sets: Vectors | None = None  # as vectors
    warnings: tuple[str, ...] = ()

    @property
    def assertions(self) -> list[str]:
        return [key for key in JUDGED if getattr(self, key) is not None and getattr(self, key) is not False]


class ClaimsSource(NamedTuple):
    """Claims that have not been read yet. `text` is their file's, if they have one."""

    entries: list[object]
    place: str
    text: str | None = None


def open_claims(claims: Claims) -> ClaimsSource:
    """From a TOML or JSON file, or from dictionaries with the same keys."""
    if not isinstance(claims, str | os.PathLike):
        return ClaimsSource(_entries(claims), "")
    with located(label(claims)):
        text = decode(read_bytes(claims), label(claims))
        document = parse_document(text, label(claims), ("claim", "name"))
        return ClaimsSource(_entries(to_table(document, required=("claim",))["claim"]), label(claims), text)


def _entries(raw: object) -> list[object]:
    with located("claim"):
        entries: list[object] = [raw] if isinstance(raw, Mapping) else to_list(raw)
        if not entries:
            raise InputError("there are no claims", "Add a [[claim]] with an event.")
    return entries


def read_claim(model: Model, raw: object, quantities: Mapping[str, Needs]) -> Claim:
    entry = _with_top_event(to_table(raw, CLAIM_KEYS))
    _check_keys(entry, quantities)
    tolerances = entry.get("tolerance"), entry.get("relative_tolerance")
    readers: dict[str, Callable[[Any], object]] = {
        "name": lambda raw: " ".join(str(raw).split()),
        "given": lambda raw: read_event(model, raw, ""),
        "time": lambda raw: _time(model, raw),
        "probability": lambda raw: _probability(to_figure(raw, *tolerances)),
        "quantity": str,
        "value": lambda raw: to_figure(raw, *tolerances),
        "weight": _weight,
        "polynomial": _polynomial,
        "formula": lambda raw: read_expression(model, raw, "", condition=entry.get("ready") is not True),
        "ready": _flag,
        "paths": lambda raw: _vectors(model, raw),
        "cuts": lambda raw: _vectors(model, raw),
        "cut_sets": lambda raw: _cut_sets(model, raw),
    }
    with hearing_warnings() as warnings:
        parts = _event(model, entry) | _step(model, entry)
        for key, read in readers.items():
            if key in entry:
                with located(key):
                    parts[key] = read(entry[key])
        if "time" in entry and entry.keys() & ASSERTIONS == {"value"} and quantities[entry["quantity"]].timeless:
            warn(f"'{entry['quantity']}' is not taken at a time, so the claim's time has no effect")
    claim = Claim(**parts, given_text=_words(entry.get("given", ""), "the condition"), warnings=tuple(warnings))
    if claim.quantity is not None and quantities[claim.quantity].about == "demand" and claim.demand is None:
        raise InputError(f"'{claim.quantity}' is at a demand, but none is given", "Add one, as in demand = 100.")
    return claim


def _with_top_event(entry: Mapping[str, Any]) -> Mapping[str, Any]:
    """Cut sets are by default those of the top event, S >= 1. No other assertion may lean on that."""
    is_of_cut_sets = entry.keys() & ASSERTIONS in ({"cut_sets"}, {"cut_sets", "value"})
    return {"demand": 1, **entry} if is_of_cut_sets and "event" not in entry else entry


def _check_keys(entry: Mapping[str, Any], quantities: Mapping[str, Needs]) -> None:
    for key, partners in _PARTNERS.items():
        if key in entry and not any(partner in entry for partner in partners):
            raise InputError(f"'{key}' has no '{partners[0]}' to apply to", "Add it.")
    if not any(key in entry for key in ASSERTIONS):
        raise InputError("it claims nothing", f"Add one of: {', '.join(ASSERTIONS)}.")
    if "given" in entry and (others := [key for key in ASSERTIONS if key in entry and key not in _FIGURES]):
        raise InputError(f"'{others[0]}' cannot be conditional", "Give it a claim of its own, without 'given'.")
    has_event = "event" in entry or "demand" in entry
    needs_event = any(key in entry for key in ASSERTIONS if key != "value")
    if "event" in entry and "demand" in entry:
        raise InputError("it has both an event and a demand", "A demand D is short for the event S >= D.")
    if needs_event and not has_event:
        raise InputError("the key 'event' is missing", "Add it, or a demand.")
    if "quantity" not in entry:
        return
    name = entry["quantity"]
    check_choice("quantity", name, list(quantities))
    needs = quantities[name]
    if needs.about == "system" and has_event and not needs_event:
        raise InputError(f"'{name}' is of the whole system, and takes no event or demand", "Leave that out.")
    if (needs.about == "step") != ("component" in entry):
        fault = "needs a 'component'" if needs.about == "step" else "takes no 'component'"
        raise InputError(f"'{name}' {fault}", "Only the importance measures are a component's.")
    if "given" in entry and not needs.conditional:
        allowed = ", ".join(other for other, kind in quantities.items() if kind.conditional)
        raise InputError(f"'{name}' cannot be conditional", f"'given' applies to: {allowed}.")


def _event(model: Model, entry: Mapping[str, Any]) -> dict[str, Any]:
    if "demand" in entry:
        with located("demand"):
            demand = to_number(entry["demand"])
        event = nodes.compare(">=", to_node(model.S), nodes.const(demand))
        return {"text": f"S >= {number_text(demand)}", "event": event, "demand": demand}
    if "event" not in entry:
        return {}
    text = _words(entry["event"], "the event")
    at_least = re.fullmatch(r"S ?(?:>=|≥) ?(-?[0-9]+\.?[0-9]*)", text)
    return {"text": text, "event": read_event(model, entry["event"]), "demand": at_least and to_number(at_least[1])}


def _words(event: object, otherwise: str) -> str:
    return " ".join(event.split()) if isinstance(event, str) else otherwise


def _step(model: Model, entry: Mapping[str, Any]) -> dict[str, Any]:
    if "component" not in entry:
        return {}
    known = {component.name: component for component in model.components}
    with located("component"):
        name = clean_name(entry["component"])
        if name not in known:
            raise InputError(f"unknown component '{shorten(name)}'", suggest(name, known))
        steps = len(known[name].values) - 1
        if not steps:
            raise InputError(f"'{name}' has only one state", "Choose another component.")
        if steps > 1 and "step" not in entry:
            raise InputError(f"'{name}' has {steps} steps between its states", f"Add step, from 1 to {steps}.")
    with located("step"):
        return {"component": name, "step": to_integer(entry.get("step", 1), 1, steps)}


def _time(model: Model, raw: object) -> Time:
    if not model._timed_laws():
        warn("no component changes in time, so the claim's time has no effect")
    return to_time(raw)


def _probability(figure: Figure) -> Figure:
    if figure.tolerance is not None and figure.tolerance >= 1:
        tolerance = number_text(figure.tolerance)
        warn(
            f'the tolerance {tolerance} is absolute, so any probability passes. For a percentage, write "{tolerance}%"'
        )
    return figure


def _weight(raw: object) -> int:
    if isinstance(raw, str) and re.fullmatch(r"\s*[0-9]+\s*", raw) and len(raw) <= MAX_INTEGER_DIGITS:
        return int(Decimal(raw))
    number = raw if type(raw) is int else to_number(raw)
    if not isinstance(number, int) or number < 0:
        raise InputError(f"{describe(raw)} is not a count", "Give the number of state vectors in the event.")
    return number


def _polynomial(raw: object) -> tuple[Number, ...]:
    from binenc.formats.polynomials import parse_polynomial, trimmed

    return parse_polynomial(raw) if isinstance(raw, str) else trimmed(list(to_numbers(raw)))


def _flag(raw: object) -> bool:
    if not isinstance(raw, bool):
        raise InputError(f"expected true or false, not {describe(raw)}", "Write it without quotation marks.")
    return raw


def _vectors(model: Model, raw: object) -> Vectors:
    vectors, variables = to_vectors(raw), variables_of(model)
    check_lengths(vectors, variables)
    for vector in vectors:
        for variable, entry in zip(variables, vector, strict=True):
            if entry < 0 <= variable.values[0]:
                warn(
                    f"a vector's entry {number_text(entry)} is read as a value of '{variable.name}', which has no such "
                    "value. Write its lowest value where it does not matter, and a formula where it is complemented"
                )
                return vectors
    return vectors


def _cut_sets(model: Model, raw: object) -> Vectors:
    if not isinstance(model.system, FaultTree):
        raise InputError("only a fault tree has cut sets", "Give vectors, as 'cuts' or 'paths'.")
    known = {part.name: part for part in model.components}
    vectors = []
    for number, entry in enumerate(to_list(raw), 1):
        with located(f"set {number}"):
            names = set(map(clean_name, to_list(entry, ordered=False)))
            if unknown := sorted(names - known.keys()):
                raise InputError(f"unknown basic event '{shorten(unknown[0])}'", suggest(unknown[0], known))
        vectors.append(tuple(int(name in names) for name in known))
    return tuple(vectors)
