"""Standard error while a command runs: messages, and a progress line on a terminal."""

import _thread
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

from binenc.budget import checkpoint, current_stage
from binenc.cli.streams import write_error
from binenc.display import printable
from binenc.errors import warnings_to

_TICK = 0.25
_QUIET_SECONDS = 2


class _Line:
    """The progress line. Once results are being written it stays away."""

    width = 0
    allowed = False

    def show(self, text: str) -> None:
        if text or self.width:
            # Spaces erase it, since Windows' older consoles print escape codes as they are.
            with suppress(OSError):  # unbuffered, since a signal handler writes it
                os.write(2, f"\r{' ' * self.width}\r{text}".encode())
        self.width = len(text)


_line = _Line()


def say(message: str) -> None:
    _line.show("")
    write_error(f"binenc: {printable(message)}\n")


def end_progress() -> None:
    _line.allowed = False
    _line.show("")


def showing_warnings() -> AbstractContextManager[None]:
    said: set[str] = set()

    def show(message: str) -> None:
        if message not in said:
            said.add(message)
            say(f"warning: {message}")

    return warnings_to(show)


@contextmanager
def ticking() -> Iterator[None]:
    """A timer that shows progress, and enforces --timeout wherever Python happens to be."""
    if threading.current_thread() is not threading.main_thread():  # no other thread gets signals
        yield
        return
    start = time.monotonic()

    def tick(*_: object) -> None:
        checkpoint()
        if _line.allowed and (elapsed := time.monotonic() - start) >= _QUIET_SECONDS:
            _line.show(f"binenc: {current_stage()} ({elapsed:.0f} s)")

    _line.allowed = os.isatty(2)
    try:
        with _alarm(tick) if hasattr(signal, "setitimer") else _imitated_alarm(tick):
            yield
    finally:
        end_progress()


@contextmanager
def _alarm(tick: Callable[..., None]) -> Iterator[None]:
    previous = signal.signal(signal.SIGALRM, tick)
    signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


@contextmanager
def _imitated_alarm(tick: Callable[..., None]) -> Iterator[None]:
    """Windows has no timer signal. A thread has Python run the handler of a signal that it does have."""
    done = threading.Event()

    def ring() -> None:
        while not done.wait(_TICK):
            _thread.interrupt_main(signal.SIGABRT)

    previous = signal.signal(signal.SIGABRT, lambda *_: None if done.is_set() else tick())
    timer = threading.Thread(target=ring, daemon=True)
    timer.start()
    try:
        yield
    finally:
        done.set()
        timer.join()
        signal.signal(signal.SIGABRT, previous)
