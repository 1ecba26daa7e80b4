"""Running native code apart from its caller.

CUDD, OxiDD, CaDiCaL and pyeda cannot be interrupted within a call, and can overflow the stack or exhaust memory.
In a child process they can be stopped at any moment, and their failure becomes a LimitError. Where there can be no
child, they run in a thread with a large stack, which stops at its next checkpoint.
"""

import contextvars
import gc
import os
import pickle
import select
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Generic, NoReturn, TypeVar

from binenc.budget import advice, checkpoint, memory_bytes, out_of_memory, stopping_on
from binenc.errors import LimitError, ignoring

T = TypeVar("T")

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 1  # for an abandoned thread to reach a checkpoint
_HEADER_BYTES = 8  # a reply starts with its length
_SHALLOW = 1_000  # levels of recursion that fit in any thread's stack
_LEAST_STACK_MB, _MOST_STACK_MB = 16, 255  # Windows allows no more
_LEVELS_PER_MB = 1_000
_PR_SET_PDEATHSIG = 1
_M_TRIM_THRESHOLD, _M_MMAP_MAX, _M_ARENA_MAX = -1, -4, -8
_MADV_HUGEPAGE = 14

_starting = threading.Lock()  # the stack size for new threads is one setting for the whole process
_leftovers: list[object] | None = None  # a list only in a child


def isolated(work: Callable[[], T], depth: int = 0) -> T:
    """The result of `work()`, whose native code may recurse `depth` levels deep."""
    child = _fork(work, depth) if hasattr(os, "fork") else None
    if child is None:
        return _Worker(work, depth).result(checkpoint)
    succeeded, outcome = pickle.loads(child.reply())  # written by our own child, never by a user
    if not succeeded:
        raise outcome
    result: T = outcome
    return result


def leave_behind(thing: object) -> None:
    """In a child, never free `thing`. Taking a large diagram apart is slow, and the process is about to end."""
    if _leftovers is not None:
        _leftovers.append(thing)


class _Worker(Generic[T]):
    """Work in a thread of its own."""

    def __init__(self, work: Callable[[], T], depth: int) -> None:
        self._work, self._depth = work, depth
        self._abandoned, self._done = threading.Event(), threading.Event()
        self._results: list[T] = []
        self._failures: list[BaseException] = []

    def result(self, while_waiting: Callable[[], None]) -> T:
        try:
            self._start()
            while not self._done.wait(_POLL_SECONDS):
                while_waiting()
        finally:
            self._abandoned.set()
            self._done.wait(_GRACE_SECONDS)
        if self._failures:
            raise self._failures.pop()
        return self._results.pop()

    def _start(self) -> None:
        thread = threading.Thread(target=contextvars.copy_context().run, args=(self._run,), name="binenc", daemon=True)
        megabytes = min(_LEAST_STACK_MB + self._depth // _LEVELS_PER_MB, _MOST_STACK_MB)
        with _starting:
            usual = threading.stack_size(megabytes * 2**20)
            try:
                with suppress(RuntimeError):  # the system refuses another thread
                    thread.start()
            finally:
                threading.stack_size(usual)
        if thread.ident is None:
            if self._depth > _SHALLOW:
                self._done.set()
                raise LimitError("the system refused a new thread. Raise its limit on processes, or on memory.")
            self._run()

    def _run(self) -> None:
        try:
            with stopping_on(self._abandoned):
                self._results.append(self._work())
        except BaseException as error:
            traceback.clear_frames(error.__traceback__)  # whoever keeps the error need not keep the work's memory
            self._failures.append(out_of_memory() if isinstance(error, MemoryError) else error)
        finally:
            self._done.set()


class _Child:
    """A child process, as its parent sees it."""

    def __init__(self, pid: int, reader: int, writer: int) -> None:
        self._pid, self._reader, self._writer, self._ended = pid, reader, writer, False

    def reply(self) -> bytearray:
        """Its reply is known by its length. The pipe's end may never come: another thread's child can hold it open."""
        try:
            os.close(self._writer)
            return self._read(int.from_bytes(self._read(_HEADER_BYTES)))
        finally:
            os.close(self._reader)
            if not self._ended:
                with suppress(ProcessLookupError, ChildProcessError):
                    os.kill(self._pid, signal.SIGKILL)
                    os.waitpid(self._pid, 0)

    def _read(self, size: int) -> bytearray:
        data, waiting = bytearray(), select.poll()
        waiting.register(self._reader, select.POLLIN)
        while len(data) < size:
            checkpoint()
            if waiting.poll(1000 * _POLL_SECONDS):
                chunk = os.read(self._reader, min(size - len(data), 2**20))
                data += chunk
                lost = not chunk
            else:
                lost = self._ended  # and what it wrote before that has been read
                self._ended = self._ended or self._has_ended()
            if lost:
                raise LimitError(
                    f"the solver's process ended without an answer, most likely for lack of memory. {advice()}"
                )
        return data

    def _has_ended(self) -> bool:
        try:
            return os.waitpid(self._pid, os.WNOHANG)[0] != 0
        except ChildProcessError:  # the host program reaps children itself
            return True


def _fork(work: Callable[[], object], depth: int) -> _Child | None:
    """None if the system has no process or pipe to spare."""
    try:
        # The child needs these, and could wait for ever on an import that another thread had begun.
        import ctypes  # noqa: F401
        import fcntl  # noqa: F401
        import resource  # noqa: F401

        parent = os.getpid()
        reader, writer = os.pipe()
    except (ImportError, OSError):
        return None
    try:
        with ignoring(DeprecationWarning, __name__):  # about other threads' locks, which the child never takes
            pid = os.fork()
    except (OSError, RuntimeError):  # the latter in a subinterpreter, or while Python shuts down
        os.close(reader)
        os.close(writer)
        return None
    if pid == 0:
        _serve(work, depth, writer, parent)
    return _Child(pid, reader, writer)


def _serve(work: Callable[[], object], depth: int, writer: int, parent: int) -> NoReturn:
    """The child's whole life."""
    global _starting, _leftovers

    def die_with_parent() -> None:
        if os.getppid() != parent:
            os._exit(0)

    try:
        _starting = threading.Lock()  # another thread may have held it
        _leftovers = []
        gc.freeze()  # the parent's objects are not ours to finalise
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
        signal.set_wakeup_fd(-1)
        writer = _keep_only(writer)
        _confine()
        try:
            reply = (True, _Worker(work, depth).result(die_with_parent))
        except Exception as error:
            reply = (False, error)
        message = pickle.dumps(reply, pickle.HIGHEST_PROTOCOL)
        with open(writer, "wb") as pipe:
            pipe.writelines([len(message).to_bytes(_HEADER_BYTES), message])
    finally:
        os._exit(0)


def _keep_only(writer: int) -> int:
    """Close the host's files and pipes, which others may be waiting on, and keep native messages to ourselves."""
    import fcntl

    with suppress(OSError):
        for descriptor in map(int, os.listdir("/dev/fd")):
            if descriptor != writer:
                os.closerange(descriptor, descriptor + 1)
    with suppress(OSError):
        if writer < 3:  # the host had closed its standard streams
            writer = fcntl.fcntl(writer, fcntl.F_DUPFD, 3)
        silence = os.open(os.devnull, os.O_RDWR)
        for stream in (0, 1, 2):
            os.dup2(silence, stream)
    return writer


def _confine() -> None:
    """Leave no core file. On Linux, also die with the parent at once, and fail before the kernel runs out of memory."""
    import ctypes
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if resource.getrlimit(resource.RLIMIT_AS)[0] == resource.RLIM_INFINITY:
            with suppress(OSError, ValueError), open("/proc/self/statm", encoding="ascii") as file:
                inherited = int(file.read().split()[0]) * resource.getpagesize()
                ceiling = inherited + memory_bytes() * 3 // 4
                resource.setrlimit(resource.RLIMIT_AS, (ceiling, ceiling))
        _use_huge_pages()


def _use_huge_pages() -> None:
    """A BDD is read at random, so that on small pages much of its time goes to page faults and address translation.

    This makes glibc serve everything from one heap, grows that heap without touching it, and asks for huge pages there.
    """
    import ctypes

    libc, size = ctypes.CDLL(None), min(memory_bytes() // 8, 2**31 - 2**24)
    if not hasattr(libc, "gnu_get_libc_version"):
        return
    for option, value in ((_M_ARENA_MAX, 1), (_M_MMAP_MAX, 0), (_M_TRIM_THRESHOLD, -1)):
        libc.mallopt(option, value)
    libc.valloc.restype = ctypes.c_void_p
    if heap := libc.valloc(ctypes.c_size_t(size)):
        libc.madvise(ctypes.c_void_p(heap), ctypes.c_size_t(size), _MADV_HUGEPAGE)
        libc.free(ctypes.c_void_p(heap))
