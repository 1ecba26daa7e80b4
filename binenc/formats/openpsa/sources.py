"""The text of a model's files: unpacking, decoding, and which files may be included."""

import io
import os
import re
from pathlib import Path

from binenc.errors import InputError, located, shorten
from binenc.formats.files import MAX_BYTES, STANDARD_INPUT, PathLike, label, read_bytes
from binenc.formats.xml_text import decode_xml

MAX_INCLUDES = 10_000
MAX_INCLUDE_DEPTH = 20

_GZIP_MARK = b"\x1f\x8b"
_URL_OR_ABSOLUTE = r"/|[A-Za-z][A-Za-z0-9+.-]*:"
_MOVE_IT = "Move the file into the model's folder and give its relative path, or name it on the command line."


class Sources:
    """Reads one file of a model and all that it includes, which share one size limit."""

    def __init__(self, path: PathLike) -> None:
        self._folder = None if os.fspath(path) == STANDARD_INPUT else os.path.realpath(Path(path).parent)
        self._bytes_left = MAX_BYTES
        self._includes = 0

    def text(self, path: PathLike) -> str:
        with located(label(path)):
            data = read_bytes(path)
            if data.startswith(_GZIP_MARK):
                data = _unpack(data)
            self._bytes_left -= len(data)
            if self._bytes_left < 0:
                raise InputError(
                    f"with it, the model and its includes are larger than the limit of {MAX_BYTES >> 20} MiB",
                    "Include only the files that the question needs.",
                )
            return decode_xml(data, label(path))

    def locate(self, name: str, beside: str, including: list[str]) -> str:
        """The path that `name` means in the file `beside`, while `including` are open. Models come from anyone."""
        self._includes += 1
        if self._includes > MAX_INCLUDES or len(including) > MAX_INCLUDE_DEPTH:
            cause = f"includes go past the limit of {MAX_INCLUDES:,} in all, nested {MAX_INCLUDE_DEPTH} deep"
            raise InputError(cause, "Merge some of the files.")
        if self._folder is None:
            raise InputError("a model on standard input has no folder to include from", "Give it as a file.")
        relative = name.replace("\\", "/")
        if not relative or not relative.isprintable():
            raise InputError("the include names no file", 'Write <include file="..."/>.')
        if re.match(_URL_OR_ABSOLUTE, relative):
            raise InputError(f"includes '{shorten(name)}', which is an absolute path or a URL", _MOVE_IT)
        path = os.path.normpath(os.path.join(os.path.dirname(beside), relative))
        real = os.path.realpath(path)
        if not Path(real).is_relative_to(self._folder):
            raise InputError(f"includes '{shorten(name)}', which leads outside the model's folder", _MOVE_IT)
        if real in map(os.path.realpath, including):
            raise InputError(f"'{shorten(name)}' includes itself", "Remove one of the includes.")
        if os.path.exists(real) and not os.path.isfile(real):  # reading a pipe could wait for ever
            raise InputError(f"includes '{shorten(name)}', which is not a plain file", "Name an XML file.")
        return os.path.join(os.curdir, path) if path == STANDARD_INPUT else path


def _unpack(packed: bytes) -> bytes:
    import gzip
    import zlib

    try:
        with gzip.GzipFile(fileobj=io.BytesIO(packed)) as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("is a damaged or incomplete gzip file", "Fetch or pack it again.") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"is larger than the limit of {MAX_BYTES >> 20} MiB once unpacked", "Split the model.")
    return data
