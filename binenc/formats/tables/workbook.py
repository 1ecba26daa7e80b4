"""An xlsx workbook to rows of cells."""

import io
import re
import zipfile
from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from itertools import repeat
from typing import Any

from binenc.errors import InputError, NotInstalled, ignoring, missing_extra, shorten, warn
from binenc.formats.tables.cells import Row, tidy

MAX_UNPACKED = 128 * 2**20
MAX_CELLS = 5_000_000

_SAVE = "Save it as .xlsx or CSV."
_FORMULA = re.compile(rb"[<:]f[ >/]")
_STRICT_SHEETS = b"http://purl.oclc.org/ooxml/spreadsheetml/main"
_STRICT_SPELLINGS = {
    _STRICT_SHEETS: b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
    b'horizontal="start"': b'horizontal="left"',
    b'horizontal="end"': b'horizontal="right"',
}
_LITERAL = re.compile(r'"[^"]*"|\\.')


def workbook_rows(data: bytes, titles: Sequence[str]) -> list[Row]:
    """The rows of the one visible sheet that can be the table. `titles` are its usual names, the proper one first."""
    if not data.startswith(b"PK"):
        raise InputError("is an old .xls workbook, or has a password", "Save it as .xlsx or CSV, without a password.")
    try:
        parts = _unpack(data)
        if _STRICT_SHEETS in b"".join(parts[name] for name in parts if name.endswith("workbook.xml")):
            data = _from_strict(parts)
        with ignoring(UserWarning, "openpyxl"):  # about styles and extensions, which do not matter here
            sheets = _sheets(data, has_formulas=any(map(_FORMULA.search, parts.values())))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of zip, XML and its own checks through
        raise InputError(f"is a damaged workbook ({shorten(error)})", _SAVE) from None
    if not sheets:
        return []
    title = _choose(sheets, titles)
    if len(sheets) > 1:
        warn(f"only the sheet '{title}' was read")
    return sheets[title]


def _choose(sheets: dict[str, list[Row]], titles: Sequence[str]) -> str:
    proper = [title for title in sheets if title.strip().lower() == titles[0]]
    fitting = proper or [title for title, rows in sheets.items() if any(row.numbers for row in rows)] or list(sheets)
    usual = [title for title in fitting if title.strip().lower() in titles]
    if len(usual or fitting) > 1:
        raise InputError(
            f"several sheets could be the table ({shorten(', '.join(fitting))})",
            f"Name the one to read '{titles[0]}'.",
        )
    return (usual or fitting)[0]


def _unpack(data: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if not any(member.filename.endswith("workbook.xml") for member in members):
            kind = "an OpenDocument (.ods) file" if "content.xml" in archive.namelist() else "a zip archive"
            raise InputError(f"is {kind}, not an xlsx workbook", _SAVE)
        if sum(member.file_size for member in members) > MAX_UNPACKED:
            raise InputError(f"unpacks to more than the limit of {MAX_UNPACKED >> 20} MiB", "Save the table as CSV.")
        parts = {}
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("unknown compression")
            # Read in pieces, a member that understates its size fails its checksum before it can fill the memory.
            with archive.open(member) as part:
                parts[member.filename] = b"".join(iter(partial(part.read, 2**20), b""))
        return parts


def _from_strict(parts: dict[str, bytes]) -> bytes:
    """Strict Open XML has the same cells under other namespaces, in which openpyxl finds no sheets."""
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            for strict, transitional in _STRICT_SPELLINGS.items():
                content = content.replace(strict, transitional)
            archive.writestr(name, content)
    return file.getvalue()


def _sheets(data: bytes, has_formulas: bool) -> dict[str, list[Row]]:
    try:
        import openpyxl
    except ImportError:
        raise NotInstalled("reading a workbook needs openpyxl", missing_extra("openpyxl", "xlsx")) from None

    books = [openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=saved) for saved in (True, False)]
    sheets: dict[str, list[Row]] = {}
    size = 0
    for results, sources in zip(*(book.worksheets for book in books), strict=True):
        if results.sheet_state != "visible":
            continue
        results.reset_dimensions()  # some programs declare too small a sheet, others the largest possible
        sources.reset_dimensions()
        # Among the saved results alone, a formula that was never computed looks like an empty cell.
        as_typed = sources.values if has_formulas else repeat(repeat(None))
        for number, (saved, typed) in enumerate(zip(results.rows, as_typed, strict=False), 1):
            if (size := size + len(saved) + 1) > MAX_CELLS:
                raise InputError(f"spans more than the limit of {MAX_CELLS:,} cells", "Save the table as CSV.")
            if any(cells := tidy(map(_text, saved, typed))):
                sheets.setdefault(results.title, []).append(Row(number, cells, lettered=True))
    return sheets


def _text(cell: Any, typed: object) -> str:
    value = cell.value
    if value is None:
        if typed is None or cell.data_type == "str":
            return ""
        return typed if isinstance(typed, str) else "=..."
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    # Spreadsheets keep 15 digits, and the rest is binary noise. But "almost 1" must not become "never fails".
    text = repr(value) if f"{value:.15g}" == "1" and value < 1 else f"{value:.15g}"
    return f"{Decimal(text).scaleb(2):f}%" if "%" in _LITERAL.sub("", cell.number_format) else text
