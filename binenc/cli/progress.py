"""Standard error while a command runs: messages, and a progress line on a terminal."""

import os
import signal
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from binenc.budget import checkpoint, current_stage
from binenc.display import printable
from binenc.errors import BinencWarning

_TICK = 0.25
_QUIET_SECONDS = 2


class _Line:
    """The progress line. Once results are being written it stays away."""

    shown = False
    allowed = False

    def show(self, text: str) -> None:
        if text or self.shown:
            os.write(2, f"\r\x1b[K{text}".encode())  # unbuffered, since a signal handler writes it
        self.shown = bool(text)


_line = _Line()


def say(message: str) -> None:
    _line.show("")
    print(f"binenc: {printable(message)}", file=sys.stderr, flush=True)


def end_progress() -> None:
    _line.allowed = False
    _line.show("")


@contextmanager
def showing_warnings() -> Iterator[None]:
    said: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            say(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", BinencWarning)
        warnings.showwarning = show
        yield


@contextmanager
def ticking() -> Iterator[None]:
    """A timer that shows progress, and enforces --timeout wherever Python happens to be."""
    if not hasattr(signal, "setitimer"):
        yield
        return
    start = time.monotonic()

    def tick(*_: object) -> None:
        checkpoint()
        if _line.allowed and (elapsed := time.monotonic() - start) >= _QUIET_SECONDS:
            _line.show(f"binenc: {current_stage()} ({elapsed:.0f} s)")

    _line.allowed = os.isatty(2)
    previous = signal.signal(signal.SIGALRM, tick)
    signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
        end_progress()
