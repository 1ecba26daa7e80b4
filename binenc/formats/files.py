"""Reading and writing files: size limit, text encodings, atomic replacement."""

import codecs
import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import TypeAlias

from binenc.errors import InputError, shorten, suggest, warn

PathLike: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 64 * 2**20
STANDARD_INPUT = "-"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WRITING_REMEDIES = {
    errno.ENOSPC: "Free some space, or write to another disk.",
    errno.EDQUOT: "Free some space, or write to another disk.",
    errno.EFBIG: "Raise the limit on the size of files (ulimit -f).",
    errno.EMFILE: "Raise the limit on open files (ulimit -n).",
}
_log: ContextVar[dict[str, bytes] | None] = ContextVar("files_read", default=None)


def label(path: PathLike) -> str:
    """How messages name a file."""
    return "standard input" if os.fspath(path) == STANDARD_INPUT else os.fspath(path)


def read_bytes(path: PathLike) -> bytes:
    """A file's content. Errors do not name the file: the caller's `located` does."""
    try:
        if os.fspath(path) == STANDARD_INPUT:
            data = _standard_input()
        else:
            with open(path, "rb") as file:
                data = file.read(MAX_BYTES + 1)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("no such file", _nearby(Path(path))) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read ({_reason(error)})", "Give the path of a readable file.") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"is larger than the limit of {MAX_BYTES >> 20} MiB", "Use `count` for identical components.")
    if (log := _log.get()) is not None:
        log[label(path)] = data
    return data


def _standard_input() -> bytes:
    if sys.stdin is None or sys.stdin.closed:
        raise InputError("is closed", "Give the path of a file.")
    if not hasattr(sys.stdin, "buffer"):  # a notebook's or an editor's, which has only text
        return sys.stdin.read(MAX_BYTES + 1).encode()
    return sys.stdin.buffer.read(MAX_BYTES + 1)


@contextmanager
def files_read() -> Iterator[dict[str, bytes]]:
    """Collect every file that is read inside, so that a report can cite its exact inputs."""
    log: dict[str, bytes] = {}
    token = _log.set(log)
    try:
        yield log
    finally:
        _log.reset(token)


def _nearby(path: Path) -> str:
    with suppress(OSError):
        if (remedy := suggest(path.name, os.listdir(path.parent))).startswith("Did you mean"):
            return remedy
    return "Check the path."


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()


def decode(data: bytes, name: str) -> str:
    """Text from UTF-8, UTF-16 or UTF-32, else from Windows-1252, with "\\n" line ends."""
    encoding = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) * 8 > len(data[:200]):
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding or b"\0" in data:
            raise _not_text() from None
        # Digits and punctuation are the same in every Windows code page, so a wrong guess only garbles names.
        # Bytes that Windows-1252 lacks are kept distinct, so that distinct names stay distinct.
        text = data.decode("cp1252", "backslashreplace")
        _warn_of_guess(text, name)
    if "\0" in text:
        raise _not_text()
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    if not text.strip():
        raise InputError("the file is empty", "Run 'binenc example' for files to start from.")
    return text


def _warn_of_guess(text: str, name: str) -> None:
    for number, line in enumerate(text.splitlines(), 1):
        if not line.isascii():
            warn(f"{name} is not UTF-8, so it is read as Windows-1252. Line {number} reads '{shorten(line.strip())}'")
            return


def _not_text() -> InputError:
    return InputError("is not a text file, or is cut short", "Save it as UTF-8 text.")


def write_file(path: PathLike, content: str | bytes) -> None:
    """Replace a file in one step, so that an interruption leaves the old file or the new, and nothing else."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe must not be replaced
            Path(path).write_bytes(data)
            return
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".binenc-{os.urandom(6).hex()}.tmp")
        try:
            draft.write_bytes(data)
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, ValueError) as error:
        raise unwritable(label(path), error) from None


def unwritable(place: str, error: Exception) -> InputError:
    remedy = _WRITING_REMEDIES.get(getattr(error, "errno", 0), "Choose a file in a folder that you can write to.")
    return InputError(f"cannot be written ({_reason(error)})", remedy, place=place)
