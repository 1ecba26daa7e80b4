"""Writing TOML, with numbers as they were typed. The standard library only reads it."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Integral

from binenc.model.numbers import number_text

_LINE = 100
_TOML_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,17})(\.[0-9]+)?([eE][+-]?[0-9]+)?")


def table_lines(header: str, entries: Mapping[str, object]) -> Iterator[str]:
    """A table under its header, such as "[system]", or with none, the keys at the top of the file."""
    if header and entries:
        yield f"\n{header}"
    for key, entry in entries.items():
        text = _value(entry)
        if len(text) > _LINE and isinstance(entry, list | tuple):
            text = "[\n" + "".join(f"  {row},\n" for row in _rows(map(_value, entry))) + "]"
        yield f"{_key(key)} = {text}"


def _rows(items: Iterable[str]) -> Iterator[str]:
    row = ""
    for item in items:
        if row and len(row) + len(item) > _LINE:
            yield row
            row = ""
        row = f"{row}, {item}" if row else item
    yield row


def _key(key: object) -> str:
    return str(key) if re.fullmatch(r"[A-Za-z0-9_-]+", str(key)) else _string(str(key))


def _string(text: str) -> str:
    return json.dumps(text.encode(errors="replace").decode(), ensure_ascii=False).replace("\x7f", "\\u007f")


def _value(entry: object) -> str:
    if isinstance(entry, str):
        return _string(entry)
    if isinstance(entry, bool):
        return "true" if entry else "false"
    if isinstance(entry, Mapping):
        return "{ " + ", ".join(f"{_key(key)} = {_value(item)}" for key, item in entry.items()) + " }"
    if isinstance(entry, Iterable):
        return f"[{', '.join(map(_value, entry))}]"
    text = typed_number(entry)
    return text if _TOML_NUMBER.fullmatch(text) else _string(text)


def typed_number(raw: object) -> str:
    """A number as its caller would have typed it."""
    if isinstance(raw, Integral):
        return str(Decimal(int(raw)))  # str() alone refuses integers of more than 4,300 digits
    return number_text(raw) if isinstance(raw, Fraction) else str(raw).strip()
