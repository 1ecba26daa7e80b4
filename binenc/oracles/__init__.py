"""Independent methods that check the engine. Nothing here imports it."""


class TooLarge(Exception):
    """The method does not apply, or would take too long. The message is the reason that a check was skipped."""
