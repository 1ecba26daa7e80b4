"""What judging one assertion gives."""

from typing import NamedTuple

from binenc.model.numbers import Number


class Finding(NamedTuple):
    status: str
    detail: str
    counterexample: dict[str, Number] | None = None
    caveat: str | None = None  # what the verdict must add about a claim that passed


def listing(items: list[str], count: int | None = None, shown: int = 5) -> str:
    rest = (len(items) if count is None else count) - min(len(items), shown)
    return ", ".join(items[:shown]) + (f" and {rest:,} more" if rest > 0 else "")
