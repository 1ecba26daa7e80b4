"""Running a command: its process and its exit status."""

import errno
import gc
import os
import signal
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence

from binenc.budget import asking, limits, out_of_memory
from binenc.cli.arguments import parse_arguments
from binenc.cli.progress import say, showing_warnings, ticking
from binenc.cli.streams import flush_output, tune_streams
from binenc.errors import InputError, LimitError

BAD_INPUT, LIMIT, INTERNAL, INTERRUPTED, BROKEN_PIPE = 2, 3, 70, 130, 141

# What the system can run out of, through no fault of ours.
_EXHAUSTED = (errno.EAGAIN, errno.EDQUOT, errno.EFBIG, errno.EMFILE, errno.ENFILE, errno.ENOMEM, errno.ENOSPC)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    try:
        return _run(argv)
    except InputError as error:
        return _fail(BAD_INPUT, f"error: {error}")
    except LimitError as error:
        return _fail(LIMIT, f"limit reached: {error}")
    except MemoryError:
        return _fail(LIMIT, f"limit reached: {out_of_memory()}")
    except KeyboardInterrupt:
        return _fail(INTERRUPTED, "interrupted")
    except BrokenPipeError:
        return BROKEN_PIPE
    except Exception as error:  # Python's own status 1 would read as "refuted"
        if isinstance(error, OSError) and error.errno in _EXHAUSTED:
            return _fail(LIMIT, f"limit reached: the system reports '{error.strerror}'. Free some, or raise its limit.")
        if os.environ.get("BINENC_DEBUG"):
            raise
        return _fail(INTERNAL, f"internal error, which is binenc's fault: {error!r}. BINENC_DEBUG=1 shows where.")
    finally:
        if argv is None:
            gc.freeze()  # or Python would search every object for cycles as it exits


def _run(argv: Sequence[str] | None) -> int:
    if argv is None:
        _tune_process()
    with showing_warnings():
        try:
            arguments = parse_arguments(argv)
        finally:
            flush_output()  # the help
        from binenc.cli import commands

        with limits(max_nodes=arguments.max_nodes, timeout=arguments.timeout), asking(_one_event(arguments)), ticking():
            try:
                status: int = getattr(commands, f"run_{arguments.command}")(arguments)
            except MemoryError:
                raise out_of_memory() from None
            flush_output()
    return status


def _one_event(arguments: Namespace) -> bool:
    """Whether "ask for one --demand" would be bad advice: the call names an event, or the command takes none."""
    if "demand" not in arguments:
        return True
    return arguments.demand is not None or getattr(arguments, "event", None) is not None


def _tune_process() -> None:
    """Settings that suit a process of our own, but that a library must not impose."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads only slow the start
    gc.set_threshold(200_000)  # models are large and have no cycles
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    tune_streams()
    warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")  # of other libraries
    sys.meta_path.insert(0, _SpareNetworkx())


class _SpareNetworkx:
    """dd imports networkx if it can, for a feature that we never use. That would double our start-up time."""

    def find_spec(self, name: str, *_: object) -> None:
        importing_dd = "dd._utils" in sys.modules and not hasattr(sys.modules["dd._utils"], "_nx")
        if name == "networkx" and importing_dd:
            raise ModuleNotFoundError(name)


def _fail(status: int, message: str) -> int:
    say(message)
    return status
