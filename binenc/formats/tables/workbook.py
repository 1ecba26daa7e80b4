"""An xlsx workbook to rows of cells."""

import io
import re
import warnings
import zipfile
from decimal import Decimal
from typing import Any

from binenc.errors import InputError, NotInstalled, missing_extra, shorten, warn
from binenc.formats.tables.cells import Row, tidy

MAX_UNPACKED = 128 * 2**20
MAX_CELLS = 5_000_000

_OLE = b"\xd0\xcf\x11\xe0"
_SAVE = "Save it as .xlsx or CSV."
_LITERAL = re.compile(r'"[^"]*"|\\.')


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", _OLE))


def workbook_rows(data: bytes) -> list[Row]:
    """The rows of the one visible sheet that can be the table."""
    if data.startswith(_OLE):
        raise InputError("is an old .xls workbook, or has a password", "Save it as .xlsx or CSV, without a password.")
    try:
        _check_archive(data)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            sheets = _sheets(data)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of zip, XML and its own checks through
        raise InputError(f"is a damaged workbook ({shorten(error)})", _SAVE) from None
    chosen = (
        [title for title in sheets if title.strip().lower() == "components"]
        or [title for title, rows in sheets.items() if any(row.numbers for row in rows)]
        or list(sheets)[:1]
    )
    if len(chosen) > 1:
        raise InputError(
            f"several sheets hold numbers ({shorten(', '.join(chosen))})", "Name the one to read 'components'."
        )
    if len(sheets) > 1:
        warn(f"only the sheet '{chosen[0]}' was read")
    return sheets[chosen[0]] if chosen else []


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if not any(member.filename.endswith("workbook.xml") for member in members):
            kind = "an OpenDocument (.ods) file" if "content.xml" in archive.namelist() else "a zip archive"
            raise InputError(f"is {kind}, not an xlsx workbook", _SAVE)
        if sum(member.file_size for member in members) > MAX_UNPACKED:
            raise InputError(f"unpacks to more than the limit of {MAX_UNPACKED >> 20} MiB", "Save the table as CSV.")
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("unknown compression")
            # Read in pieces, a member that understates its size fails its checksum before it can fill the memory.
            with archive.open(member) as part:
                while part.read(2**20):
                    pass


def _sheets(data: bytes) -> dict[str, list[Row]]:
    try:
        import openpyxl
    except ImportError:
        raise NotInstalled("reading a workbook needs openpyxl", missing_extra("openpyxl", "xlsx")) from None

    # Among the saved results alone, a formula that was never computed looks like an empty cell.
    books = [openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=saved) for saved in (True, False)]
    sheets: dict[str, list[Row]] = {}
    size = 0
    for results, sources in zip(*(book.worksheets for book in books), strict=True):
        if results.sheet_state != "visible":
            continue
        results.reset_dimensions()  # some programs declare too small a sheet, others the largest possible
        sources.reset_dimensions()
        for number, (saved, typed) in enumerate(zip(results.rows, sources.values, strict=True), 1):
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
