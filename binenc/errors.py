"""The errors and warnings that binenc raises on purpose."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

_MOST_LISTED = 50  # more than any list of keys or flags, which is therefore never cut short


class BinencError(Exception):
    """The base of every error that binenc raises on purpose."""


class InputError(BinencError, ValueError):
    """Bad input. The message reads "file: place: cause. Remedy."."""

    def __init__(self, cause: str, remedy: str = "", *, place: str = "") -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy
        self.place = place

    def __str__(self) -> str:
        head = f"{self.place}: " if self.place else ""
        return f"{head}{self.cause}. {self.remedy}".rstrip()


class NotInstalled(InputError):
    """The request needs an optional package or program."""


class WrongSum(InputError):
    """A component's probabilities do not sum to 1."""


class LimitError(BinencError):
    """The work needs more nodes, memory, terms or time than it was allowed."""


class TimeLimitError(LimitError):
    """The time ran out. Unlike after other limits, no cheaper method is tried."""


class Disagreement(BinencError):
    """Two of our own methods gave different answers, or one broke its own rules. The fault is binenc's."""


class BinencWarning(UserWarning):
    """The result stands, but its reader should know something about it."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of the place of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        error.place = ": ".join(filter(None, (place, error.place)))
        raise


_listeners: ContextVar[tuple[list[str], ...]] = ContextVar("listeners", default=())
_outlet: ContextVar[Callable[[str], None] | None] = ContextVar("outlet", default=None)


def warn(message: str) -> None:
    for heard in _listeners.get():
        if message not in heard:
            heard.append(message)
    if outlet := _outlet.get():
        outlet(message)
    else:
        warnings.warn(message, BinencWarning, stacklevel=3)


@contextmanager
def warnings_to(outlet: Callable[[str], None]) -> Iterator[None]:
    """Give this thread's warnings to `outlet` inside, and not to Python's `warnings`."""
    token = _outlet.set(outlet)
    try:
        yield
    finally:
        _outlet.reset(token)


@contextmanager
def hearing_warnings() -> Iterator[list[str]]:
    """Also collect the warnings that this thread gives inside, so that a verdict can repeat them."""
    heard: list[str] = []
    token = _listeners.set((*_listeners.get(), heard))
    try:
        yield heard
    finally:
        _listeners.reset(token)


@contextmanager
def muted() -> Iterator[None]:
    """Drop this thread's warnings inside: they would be about questions of our own, and not the user's."""
    token = _listeners.set(())
    try:
        with warnings_to(lambda _: None):
            yield
    finally:
        _listeners.reset(token)


@contextmanager
def ignoring(category: type[Warning], module: str) -> Iterator[None]:
    """Ignore another library's warnings that are attributed to `module` or its submodules.

    `warnings.catch_warnings` saves and restores all the filters, so threads that overlap can leave them changed
    for good. This adds one narrow filter, and takes away that one.
    """
    entry = ("ignore", None, category, re.compile(rf"{re.escape(module)}(\.|$)"), 0)
    filters: Any = warnings.filters
    filters.insert(0, entry)
    try:
        yield
    finally:
        with suppress(ValueError):  # the host has reset its filters meanwhile
            filters.remove(entry)


def shorten(text: object, width: int = 60) -> str:
    """Users' text, cut to a length that fits in a message."""
    whole = str(text)
    return whole if len(whole) <= width else whole[: width - 3] + "..."


def suggest(name: str, known: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest known one, or else the known ones."""
    import difflib

    by_folded = {other.casefold(): other for other in known}
    if nearest := difflib.get_close_matches(name.casefold()[:100], list(by_folded)[:20_000], n=1):
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    names = list(by_folded.values())
    if len(names) > _MOST_LISTED:
        return f"Use one of the {len(names):,} known ones: {', '.join(names[:12])}, ..."
    return f"Use one of: {', '.join(names)}." if names else "Remove it."


def check_choice(what: str, value: object, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {what} '{shorten(value)}'", suggest(str(value), choices))


def missing_extra(package: str, extra: str) -> str:
    """The remedy for an optional dependency that is not installed."""
    return f"Install it with 'pip install {package}', or install binenc with its '{extra}' extra."
