"""Claims files: someone else's results, checked for form and read against a model."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from binenc.errors import InputError, located, shorten, suggest
from binenc.formats.documents import MAX_INTEGER_DIGITS, parse_document, to_table
from binenc.formats.events import Event, read_event, read_expression
from binenc.formats.files import PathLike, decode, label, read_bytes
from binenc.model.component import clean_name
from binenc.model.model import Model, variables_of
from binenc.model.nodes import Node
from binenc.model.numbers import Number, describe, number_text, to_decimal, to_list, to_number, to_numbers
from binenc.model.systems import FaultTree, check_lengths, to_vectors

Claims: TypeAlias = PathLike | Iterable[Mapping[str, Any]]
Vectors: TypeAlias = tuple[tuple[Number, ...], ...]

JUDGED = ("probability", "weight", "polynomial", "formula", "ready", "paths", "cuts", "cut_sets")
ASSERTIONS = tuple(key for key in JUDGED if key != "ready")  # it claims nothing without a formula
CLAIM_KEYS = ("event", "name", *ASSERTIONS, "tolerance", "ready")

# A bare 0 or 1 says "impossible" or "certain". At its own precision, 0 would pass for 0.9, truncated.
_WHOLE_NUMBER_UNIT = Fraction(1, 10**12)


class Figure(NamedTuple):
    """A claimed probability. `unit` is the place value of its last typed digit, or 0 for a fraction."""

    text: str
    value: Number
    unit: Number
    tolerance: Number | None = None


@dataclass(frozen=True)
class Claim:
    text: str
    event: Node
    name: str = ""
    probability: Figure | None = None
    weight: int | None = None
    polynomial: tuple[Number, ...] | None = None
    formula: Node | None = None
    ready: bool = False
    paths: Vectors | None = None
    cuts: Vectors | None = None
    cut_sets: Vectors | None = None  # as vectors


def read_claims(model: Model, claims: Claims) -> list[Claim]:
    """From a TOML or JSON file, or from dictionaries with the same keys."""
    if not isinstance(claims, str | os.PathLike):
        return _claims(model, claims)
    with located(label(claims)):
        document = parse_document(decode(read_bytes(claims), label(claims)), label(claims), ("claim", "name"))
        return _claims(model, to_table(document, required=("claim",))["claim"])


def _claims(model: Model, raw: object) -> list[Claim]:
    with located("claim"):
        entries = [raw] if isinstance(raw, Mapping) else to_list(raw)
        if not entries:
            raise InputError("there are no claims", "Add a [[claim]] with an event.")
    claims = []
    for number, entry in enumerate(entries, 1):
        with located(f"claim {number}"):
            claims.append(_claim(model, to_table(entry, CLAIM_KEYS, required=("event",))))
    return claims


def _claim(model: Model, entry: Mapping[str, Any]) -> Claim:
    if not any(key in entry for key in ASSERTIONS):
        raise InputError("it claims nothing", f"Add one of: {', '.join(ASSERTIONS)}.")
    for key, partner in (("tolerance", "probability"), ("ready", "formula")):
        if key in entry and partner not in entry:
            raise InputError(f"'{key}' has no '{partner}' to apply to", "Add it.")
    event: Event = entry["event"]
    readers: dict[str, Callable[[Any], object]] = {
        "name": lambda raw: " ".join(str(raw).split()),
        "probability": lambda raw: to_figure(raw, entry.get("tolerance")),
        "weight": _weight,
        "polynomial": _polynomial,
        "formula": lambda raw: read_expression(model, raw, ""),
        "ready": _flag,
        "paths": lambda raw: _vectors(model, raw),
        "cuts": lambda raw: _vectors(model, raw),
        "cut_sets": lambda raw: _cut_sets(model, raw),
    }
    parts: dict[str, Any] = {}
    for key, read in readers.items():
        if key in entry:
            with located(key):
                parts[key] = read(entry[key])
    return Claim(" ".join(event.split()) if isinstance(event, str) else "the event", read_event(model, event), **parts)


def to_figure(raw: object, tolerance: object = None) -> Figure:
    value = to_number(raw)
    with located("tolerance"):
        margin = None if tolerance is None else to_number(tolerance)
        if margin is not None and margin < 0:
            raise InputError("it is negative", "Give the largest absolute error to accept.")
    if isinstance(raw, Fraction) or "/" in str(raw):
        return Figure(shorten(raw if isinstance(raw, str) else number_text(value)), value, 0, margin)
    decimal = to_decimal(str(raw))
    unit = Fraction(10) ** int(decimal.as_tuple().exponent)
    return Figure(shorten(f"{decimal:g}"), value, _WHOLE_NUMBER_UNIT if unit >= 1 else unit, margin)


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
    vectors = to_vectors(raw)
    check_lengths(vectors, variables_of(model))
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
