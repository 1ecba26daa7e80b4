"""Running native code in a child process.

CUDD, CaDiCaL and pyeda hold the interpreter for as long as a call lasts, and can overflow the stack or
exhaust memory. In a child they can be stopped at any moment, and their failure becomes a LimitError.
"""

import contextvars
import os
import pickle
import select
import signal
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn, TypeVar

from binenc.budget import advice, checkpoint, memory_bytes, out_of_memory
from binenc.errors import LimitError

T = TypeVar("T")

_PR_SET_PDEATHSIG = 1


def isolated(work: Callable[[], T]) -> T:
    """The result of `work()`, from a child process where the platform can fork."""
    if not hasattr(os, "fork"):
        return _deeply(work)
    reader, writer = os.pipe()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about other threads' locks, which the child never takes
        pid = os.fork()
    if pid == 0:
        _child(work, reader, writer)
    try:
        os.close(writer)
        message = _read(reader)
    finally:
        os.close(reader)
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)
    try:
        succeeded, outcome = pickle.loads(message)  # written by our own child, never by a user
    except (EOFError, pickle.UnpicklingError):
        raise LimitError(
            f"the solver's process ended without an answer, most likely for lack of memory. {advice()}"
        ) from None
    if not succeeded:
        raise outcome
    result: T = outcome
    return result


def _read(descriptor: int) -> bytes:
    chunks: list[bytes] = []
    waiting = select.poll()
    waiting.register(descriptor, select.POLLIN)
    while True:
        checkpoint()
        if waiting.poll(100):
            if not (chunk := os.read(descriptor, 1 << 20)):
                return b"".join(chunks)
            chunks.append(chunk)


def _child(work: Callable[[], object], reader: int, writer: int) -> NoReturn:
    try:
        os.close(reader)
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
        _confine()
        try:
            reply = (True, _deeply(work))
        except MemoryError:
            reply = (False, out_of_memory())
        except Exception as error:
            reply = (False, error)
        with open(writer, "wb") as pipe:
            pickle.dump(reply, pipe, pickle.HIGHEST_PROTOCOL)
    finally:
        os._exit(0)


def _confine() -> None:
    """Die with the parent, fail before the kernel runs out of memory, and keep native messages to ourselves."""
    import resource

    silence = os.open(os.devnull, os.O_WRONLY)
    os.dup2(silence, 1)
    os.dup2(silence, 2)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        with suppress(OSError, ValueError), open("/proc/self/statm", encoding="ascii") as file:
            inherited = int(file.read().split()[0]) * resource.getpagesize()
            ceiling = inherited + memory_bytes() * 3 // 4
            resource.setrlimit(resource.RLIMIT_AS, (ceiling, ceiling))


def _deeply(work: Callable[[], T]) -> T:
    """Run on a large stack: both of dd's backends recurse once for each variable."""
    outcome: list[T] = []
    failure: list[BaseException] = []

    def run() -> None:
        try:
            outcome.append(work())
        except BaseException as error:
            failure.append(error)

    depth, stack = sys.getrecursionlimit(), threading.stack_size(min(255, memory_bytes() >> 24) << 20)
    sys.setrecursionlimit(10**7)
    try:
        thread = threading.Thread(target=contextvars.copy_context().run, args=(run,), daemon=True)
        thread.start()
        while thread.is_alive():
            thread.join(0.1)
    finally:
        sys.setrecursionlimit(depth)
        threading.stack_size(stack)
    if failure:
        raise failure[0]
    return outcome[0]
