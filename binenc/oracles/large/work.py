"""Budgets that count work, not seconds, so that a check is skipped or not whatever the machine's speed."""

from binenc.budget import checkpoint, memory_bytes
from binenc.checker.basics import TooLarge


class Work:
    def __init__(self, limit: int, unit: str) -> None:
        self.limit, self.unit, self.done = limit, unit, 0

    def allows(self, amount: int) -> bool:
        return self.done + amount <= self.limit

    def expect(self, amount: int) -> None:
        """Give up now if this much more would be too much."""
        if not self.allows(amount):
            raise TooLarge(f"it needs more than {self.limit:,} {self.unit}")

    def spend(self, amount: int) -> None:
        checkpoint()
        self.expect(amount)
        self.done += amount


def require_memory(size: int) -> None:
    """Give up rather than hold more bytes than half of the memory."""
    if size > memory_bytes() // 2:
        raise TooLarge("it needs more than half of the memory")
