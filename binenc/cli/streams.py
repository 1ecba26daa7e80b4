"""The standard streams, which may be redirected, closed or full."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from binenc.errors import InputError
from binenc.formats.files import unwritable

_OUTPUT = "standard output"


def tune_streams() -> None:
    """Files and pipes get UTF-8, whatever the console's code page. A terminal gets what it can show."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass  # it fills a closed stream's place, which the next file to be opened would take
    os.close(descriptor)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")


@contextmanager
def standard_output() -> Iterator[TextIO]:
    """A failure to write is bad input, as it is for a file that was named. A reader that has left is no failure."""
    if not _is_open(sys.stdout):
        raise InputError("is closed", "Redirect it to a file.", place=_OUTPUT)
    try:
        yield sys.stdout
    except OSError as error:
        _discard(sys.stdout)
        if isinstance(error, BrokenPipeError) or (os.name == "nt" and error.errno == errno.EINVAL):
            raise BrokenPipeError from None
        raise unwritable(_OUTPUT, error) from None


def flush_output() -> None:
    if _is_open(sys.stdout):
        with standard_output() as output:
            output.flush()


def write_error(text: str) -> None:
    """A message that cannot be shown must not change the result or the exit status."""
    if _is_open(sys.stderr):
        try:
            sys.stderr.write(text)
            sys.stderr.flush()
        except OSError:
            _discard(sys.stderr)


def _is_open(stream: TextIO | None) -> bool:
    return stream is not None and not stream.closed


def _discard(stream: TextIO) -> None:
    """Drop what it still holds, or Python's last flush would fail again."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
