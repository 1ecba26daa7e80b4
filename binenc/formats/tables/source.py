"""A file's rows, whether it is text or a workbook."""

from collections.abc import Callable, Sequence

from binenc.errors import InputError
from binenc.formats.detection import WORKBOOK_MARKS
from binenc.formats.files import PathLike, decode, label, read_bytes
from binenc.formats.tables.cells import Row
from binenc.formats.tables.text import text_rows
from binenc.formats.tables.workbook import workbook_rows


class Source:
    """A file's text, or a workbook's bytes. `sheets` are the usual names of the sheet to read."""

    def __init__(self, content: str | bytes, sheets: Sequence[str]) -> None:
        self.text = content if isinstance(content, str) else ""
        self._cells = None if isinstance(content, str) else workbook_rows(content, sheets)

    def rows(self, separator: Callable[[list[str]], str], first: int | None = None) -> list[Row]:
        """The rows that are not blank, or the `first` few. `separator` chooses where to split text."""
        return text_rows(self.text, separator, first) if self._cells is None else self._cells[:first]

    def check_length(self, most: int) -> None:
        """Counting lines is quick, unlike splitting them."""
        if self.text.count("\n") > most:
            raise InputError(f"has more than the limit of {most:,} lines", "Use a part of it.")


def open_source(path: PathLike, sheets: Sequence[str]) -> Source:
    data = read_bytes(path)
    return Source(data if data.startswith(WORKBOOK_MARKS) else decode(data, label(path)), sheets)
