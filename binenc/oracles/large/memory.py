"""A limit on the arrays that a method holds at once."""

from binenc.budget import memory_bytes
from binenc.checker.basics import TooLarge

_MOST_BYTES = 4 * 2**30


def require_memory(size: int) -> None:
    """Give up rather than hold more bytes than the limit, which is less on a small machine."""
    allowed = min(_MOST_BYTES, memory_bytes() // 2)
    if size > allowed:
        raise TooLarge(f"it would need more than {allowed // 2**20:,} MB of memory")
