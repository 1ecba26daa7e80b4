"""TOML or JSON text as dictionaries, with every decimal kept as it was typed."""

import json
import re
import tomllib
from decimal import Decimal
from typing import Any

from binenc.checker.basics import Unreadable

TOML_PIECE = re.compile(
    r"""(?P<quoted>"{3}(?:\\.|[^\\])*?"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|\#[^\n]*)
      | (?P<space>[^\S\n]) | (?P<word>(?:[A-Za-z0-9_-]|[^\s\x00-\x7f])+)""",
    re.VERBOSE | re.DOTALL,
)


class TypedDecimal(str):
    """A number that stood outside quotation marks, and so is never a name."""


def read_document(text: str) -> dict[str, Any]:
    text = re.sub(r"\r\n?", "\n", text.lstrip("\ufeff")).rstrip("\x1a")
    try:
        if text.lstrip().startswith("{"):
            return dict(json.loads(text, parse_float=TypedDecimal, parse_int=lambda digits: int(Decimal(digits))))
        try:
            return read_toml(text)
        except ValueError:
            return read_toml(TOML_PIECE.sub(mend_toml, text))
    except (ValueError, RecursionError) as error:
        raise Unreadable(f"the text is neither TOML nor JSON: {error}") from None


def read_toml(text: str) -> dict[str, Any]:
    return tomllib.loads(text, parse_float=lambda typed: TypedDecimal(typed.replace("_", "")))


def mend_toml(piece: re.Match[str]) -> str:
    """Forgives pasted spaces, and quotes keys in other scripts and integers too long for `int`."""
    if piece["space"]:
        return " "
    if piece["word"] and (not piece[0].isascii() or len(piece[0]) > 4200):
        return f'"{piece[0]}"'
    return piece[0]
