"""Budgets of nodes, time and memory, which every long computation consults."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from binenc.errors import InputError, LimitError, TimeLimitError
from binenc.machine import memory_bytes as memory_bytes

# A node takes about a quarter of this at the peak, between the BDD package and the arrays.
_BYTES_PER_NODE = 1_000


class _Budget(NamedTuple):
    max_nodes: int | None = None
    timeout: float = math.inf
    deadline: float = math.inf
    stop: threading.Event | None = None


_budget: ContextVar[_Budget] = ContextVar("budget", default=_Budget())  # noqa: B039 (a tuple is immutable)
_stage = ContextVar("stage", default="working")
_one_event = ContextVar("one_event", default=False)


@contextmanager
def limits(*, max_nodes: int | None = None, timeout: float | None = None) -> Iterator[None]:
    """Raise LimitError inside the block once a diagram passes `max_nodes`, or after `timeout` seconds."""
    budget = _budget.get()
    if max_nodes is not None:
        if not max_nodes >= 1:
            raise InputError(f"the node limit {max_nodes} is not positive", "Give 1 or more.")
        budget = budget._replace(max_nodes=int(max_nodes))
    if timeout is not None:
        if not timeout > 0:
            raise InputError(f"the timeout {timeout} is not positive", "Give a number of seconds.")
        if (deadline := time.monotonic() + timeout) < budget.deadline:
            budget = budget._replace(timeout=timeout, deadline=deadline)
    token = _budget.set(budget)
    try:
        yield
    finally:
        _budget.reset(token)


def default_timeout(seconds: float) -> AbstractContextManager[None]:
    """A timeout that applies only if the user set none."""
    return limits(timeout=round(seconds) if _budget.get().deadline == math.inf else None)


@contextmanager
def stopping_on(stop: threading.Event) -> Iterator[None]:
    """End the work inside at its first checkpoint after `stop` is set, as if the time had run out."""
    token = _budget.set(_budget.get()._replace(stop=stop))
    try:
        yield
    finally:
        _budget.reset(token)


@contextmanager
def asking(one_event: bool) -> Iterator[None]:
    """Tell `advice` whether the call already names one event or demand. An inner call cannot take that back."""
    token = _one_event.set(one_event or _one_event.get())
    try:
        yield
    finally:
        _one_event.reset(token)


def advice() -> str:
    """The sentence that says how to make the work smaller."""
    if _one_event.get():
        return "Simplify the model, or analyse independent parts of the system apart."
    return "Ask for one --demand, or analyse independent parts of the system apart."


def checkpoint() -> None:
    budget = _budget.get()
    if time.monotonic() > budget.deadline:
        raise TimeLimitError(
            f"stopped after {budget.timeout:g} s while {_stage.get()}; --timeout allows more. {advice()}"
        )
    if budget.stop is not None and budget.stop.is_set():
        raise TimeLimitError(f"stopped by the caller while {_stage.get()}")


def begin(stage: str) -> None:
    """Name the work under way, for progress displays and the timeout's message."""
    checkpoint()
    _stage.set(stage)


def current_stage() -> str:
    return _stage.get()


def node_budget() -> int:
    return _budget.get().max_nodes or memory_bytes() // _BYTES_PER_NODE


def too_many_nodes(what: str = "the diagram") -> LimitError:
    return LimitError(
        f"{what} needs more than {node_budget():,} nodes; --max-nodes allows more, if they fit in memory. {advice()}"
    )


def out_of_memory() -> LimitError:
    return LimitError(f"the work does not fit in memory. {advice()}")
