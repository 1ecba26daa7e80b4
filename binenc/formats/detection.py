"""Telling the formats apart, by a file's name where that settles it and otherwise by its content."""

import os
import re
from contextlib import suppress
from enum import Enum

from binenc.errors import InputError
from binenc.formats.files import PathLike
from binenc.formats.xml_text import decode_xml

FORMATS = (
    "Give a model (TOML or JSON), a table of components or an edge list (text, CSV or xlsx), "
    "GraphML, GML, or an Open-PSA fault tree (.xml)."
)
TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # zip, and the older container of .xls

_FAULT_TREE_ENDINGS = tuple(ending + packed for ending in (".xml", ".opsa", ".mef") for packed in ("", ".gz"))
_BINARY_MARKS = (b"%PDF-", b"\x89PNG", b"\xff\xd8\xff", b"\x7fELF", b"\x89HDF", b"SQLite format", b"PAR1", b"MATLAB 5")
_HEAD = 2**16  # characters that are enough to tell a format
_XML_ASIDES = re.compile(r"<\?.*?(?:\?>|\Z)|<!--.*?(?:-->|\Z)", re.DOTALL)
_XML_ROOT = re.compile(r"<(?:!DOCTYPE\s+)?(?:[\w.-]+:)?([A-Za-z_][\w.-]*)")
_GML = re.compile(r'(?:^|")[ \t]*graph\s*\[', re.MULTILINE)
_FIRST_LINE = re.compile(r"^[^\S\n]*([^#\s].*)", re.MULTILINE)
# Whatever else it holds, a TOML or JSON document starts with a table or a key.
_DOCUMENT = re.compile(r"""[{\[]|(?!"?sep=.(?:\W|$))(?:"[^"]*"|'[^']*'|[^\s=,;"'.]+)\s*(?:\.[^=,;]*)?=""")
_OTHER_GRAPHS = re.compile(r"(?:strict\s+)?(?:di)?graph\b[^{\n]*\s*\{|\*(?:vertices|network)\b|%%MatrixMarket", re.I)
_DIMACS = re.compile(r"^p (?:edge|col|sp|max|min|cnf) \d+ \d+$", re.MULTILINE)


class Format(Enum):
    MODEL = "a model file"
    FAULT_TREE = "a fault tree"
    GRAPHML = "a GraphML graph"
    GML = "a GML graph"
    ROWS = "a table"  # of components or of links


def is_named_as_fault_tree(path: PathLike) -> bool:
    """GraphML is often saved as .xml too."""
    if not os.fspath(path).lower().endswith(_FAULT_TREE_ENDINGS):
        return False
    with suppress(OSError, ValueError):
        if os.path.isfile(path):  # a pipe can be read only once
            with open(path, "rb") as file:
                return _xml_root(file.read(_HEAD).replace(b"\0", b"").decode("latin-1")) != "graphml"
    return True


def text_of(data: bytes, name: str) -> str | None:
    """A file's text, or None for a workbook."""
    if data.startswith(WORKBOOK_MARKS):
        return None
    if data.startswith(b"\x1f\x8b"):
        raise InputError("is packed with gzip", "Unpack it. Only a fault tree is read packed, as .xml.gz.")
    if data.startswith(_BINARY_MARKS):
        raise unknown_format("it is not text")
    return decode_xml(data, name)


def format_of(text: str, name: str) -> Format:
    head, name = text[:_HEAD].lstrip(), name.lower()
    if head.startswith("<") and (root := _xml_root(head)) and not name.endswith(TABLE_ENDINGS):
        if root not in ("graphml", "opsa-mef", "open-psa"):
            raise unknown_format(f"it is XML with the root <{root[:40]}>")
        return Format.GRAPHML if root == "graphml" else Format.FAULT_TREE
    if name.endswith((".toml", ".json")):
        return Format.MODEL
    if name.endswith(TABLE_ENDINGS):
        return Format.ROWS
    first = _FIRST_LINE.search(text)
    if first is None or _DOCUMENT.match(first[1][:1000]):
        return Format.MODEL
    if name.endswith(".gml") or _GML.search(head):
        return Format.GML
    if _OTHER_GRAPHS.match(text, first.start(1)) or _DIMACS.search(head):
        raise unknown_format("it looks like DOT, Pajek, Matrix Market or DIMACS")
    return Format.ROWS


def unknown_format(why: str = "") -> InputError:
    return InputError(f"is in none of the formats that binenc reads{f' ({why})' if why else ''}", FORMATS)


def _xml_root(head: str) -> str:
    match = _XML_ROOT.search(_XML_ASIDES.sub("", head))
    return match[1] if match else ""
