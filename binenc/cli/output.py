"""Results as text, JSON or CSV on standard output."""

import csv
import dataclasses
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from binenc.budget import begin
from binenc.cli.progress import end_progress
from binenc.cli.streams import standard_output
from binenc.display import Block, printable, to_lines
from binenc.model.numbers import ratio_text, terminating

# Under these keys a rational is a component's or the system's value, and so a JSON number where it can be.
_VALUE_KEYS = frozenset(("value", "values", "paths", "cuts", "counterexample", "witness"))


_quoted = lru_cache(256)(json.dumps)


def fields(result: Any) -> dict[str, Any]:
    """A result's public fields, which are its JSON keys."""
    return {name: value for name, value in vars(result).items() if not name.startswith("_")}


def write(pieces: Iterable[str]) -> None:
    begin("writing the result")
    end_progress()
    with standard_output() as output:
        output.writelines(pieces)


def write_blocks(blocks: Iterable[Block]) -> None:
    write(f"{line}\n" for line in to_lines(blocks))


def write_json(document: Mapping[str, Any]) -> None:
    """The standard encoder cannot stream, nor write numbers beyond a float's range or of thousands of digits."""
    write(_json(document, False))
    write("\n")


def _scalar(item: object, is_value: bool) -> str | None:
    if isinstance(item, float):
        return '"Infinity"' if type(item) is float and math.isinf(item) else repr(item)
    if item is None or isinstance(item, bool | str):
        return json.dumps(item)
    if isinstance(item, int):
        return str(item) if item.bit_length() < 10_000 else ratio_text(item)
    if isinstance(item, Fraction):
        decimal = terminating(item) if is_value else None
        return f'"{ratio_text(item)}"' if decimal is None else f"{decimal:g}"
    return None


def _json(item: Any, is_value: bool) -> Iterator[str]:
    if (text := _scalar(item, is_value)) is not None:
        yield text
    elif isinstance(item, tuple) and None not in (texts := [_scalar(part, is_value) for part in item]):
        yield f"[{', '.join(filter(None, texts))}]"
    elif isinstance(item, Mapping) or dataclasses.is_dataclass(item):
        yield "{"
        for i, (key, entry) in enumerate((item if isinstance(item, Mapping) else fields(item)).items()):
            yield f", {_quoted(key)}: " if i else f"{_quoted(key)}: "
            yield from _json(entry, is_value or key in _VALUE_KEYS)
        yield "}"
    else:
        yield "["
        for i, entry in enumerate(item):
            if i:
                yield ",\n"
            yield from _json(entry, is_value)
        yield "]"


def write_csv(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    write(())
    with standard_output() as output:
        writer = csv.writer(output, lineterminator="\n")
        writer.writerow(map(_csv_text, headers))
        for row in rows:
            writer.writerow(
                _csv_text(cell) if isinstance(cell, str) else _csv_number(cell, key in _VALUE_KEYS)
                for key, cell in zip(headers, row, strict=True)
            )


def _csv_text(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{printable(text)}" if text.startswith(("=", "+", "-", "@")) else printable(text)


def _csv_number(number: object, is_value: bool) -> str:
    return "" if number is None else (_scalar(number, is_value) or "").strip('"')
