"""TOML and JSON as one kind of document, with numbers kept as typed."""

import json
import re
import sys
import threading
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from binenc.errors import InputError, located, shorten, suggest
from binenc.model.numbers import describe, to_integer, typed_decimal

FORMAT = 1
MAX_INTEGER_DIGITS = 100_000

_LONG_INTEGER = re.compile(rf"(?<![0-9_])[0-9_]{{{sys.int_info.str_digits_check_threshold}}}")
_reading_long_integers = threading.Lock()
_FOREIGN_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")
_FOREIGN_KEY = re.compile(r"^([ \t]*)([^\s\"'=#.\[{]*[^\x00-\x7f\s][^\s\"'=#.]*)(?=[ \t]*=[^=])", re.MULTILINE)


def parse_document(text: str, name: str, known: Collection[str]) -> Mapping[str, Any]:
    """The top table of a file, whose keys must be among `known`."""
    is_json = name.lower().endswith(".json") or text.lstrip().startswith("{")
    try:
        with _long_integers(text):
            document = _from_json(text) if is_json else _from_toml(text)
    except InputError:
        raise
    except RecursionError:
        raise InputError("lists or tables nest too deeply", "No entry needs more than four levels.") from None
    except (ValueError, ArithmeticError) as error:
        if isinstance(error, ArithmeticError) or type(error) is ValueError:  # the parsers have errors of their own
            raise InputError("a number has too many digits or too large an exponent", "Round it.") from None
        raise InputError(f"not valid {'JSON' if is_json else 'TOML'}: {error}", "Correct the syntax there.") from None
    return check_document(document, known)


def check_document(document: object, known: Collection[str]) -> Mapping[str, Any]:
    # The version comes first: a newer file may well have keys that are unknown here.
    with located("format"):
        version = to_integer(document.get("format", FORMAT), 1, 10**9) if isinstance(document, Mapping) else FORMAT
    if version > FORMAT:
        raise InputError(f"format {version} is newer than this program's format {FORMAT}", "Upgrade binenc.")
    return to_table(document, [*known, "format", "$schema"])


def to_table(raw: object, known: Collection[str] | None = None, required: Collection[str] = ()) -> Mapping[str, Any]:
    if not isinstance(raw, Mapping):
        raise InputError(f"expected a table, not {describe(raw)}", "Write keys with their values.")
    for key, entry in raw.items():
        if known is not None and key not in known:
            raise InputError(f"unknown key '{shorten(key)}'", suggest(str(key), known))
        if entry is None:
            raise InputError(f"'{shorten(key)}' is null", "Give it a value, or leave it out.")
    for key in required:
        if key not in raw:
            raise InputError(f"the key '{key}' is missing", "Add it.")
    return raw


def to_text(raw: object) -> str:
    if not isinstance(raw, str):
        raise InputError(f"expected text, not {describe(raw)}", "Put it in quotation marks.")
    return raw.encode(errors="replace").decode()  # JSON can spell lone surrogates, which nothing can print


@contextmanager
def _long_integers(text: str) -> Iterator[None]:
    """A claimed weight can have more digits than Python reads by default.

    That setting is the whole process's, so it is touched only for such a number, and by one thread at a time.
    """
    if not _LONG_INTEGER.search(text):
        yield
        return
    with _reading_long_integers:
        before = sys.get_int_max_str_digits()
        sys.set_int_max_str_digits(MAX_INTEGER_DIGITS)
        try:
            yield
        finally:
            sys.set_int_max_str_digits(before)


def _from_toml(text: str) -> object:
    import tomllib

    try:
        return tomllib.loads(text, parse_float=typed_decimal)
    except tomllib.TOMLDecodeError:
        # TOML wants quotation marks around names in other scripts, which people rarely know.
        # Text that is pasted from a paper brings spaces that TOML does not know.
        mended = _FOREIGN_KEY.sub(r'\1"\2"', _FOREIGN_SPACE.sub(" ", text))
        if mended == text:
            raise
        return tomllib.loads(mended, parse_float=typed_decimal)


def _from_json(text: str) -> object:
    return json.loads(text, parse_float=typed_decimal, parse_constant=Decimal, object_pairs_hook=_without_repeats)


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    table: dict[str, object] = {}
    for key, entry in pairs:
        if key in table:
            raise InputError(f"the key '{shorten(key)}' appears twice", "Keep one of them.")
        table[key] = entry
    return table
