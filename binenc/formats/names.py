"""How names are spelled in expressions."""

import re

FUNCTIONS = ("min", "max", "sum", "harmonic", "if", "atleast", "sy", "consecutive", "circular")
KEYWORDS = ("and", "or", "not", "xor")

# Any script is allowed, combining marks included (which \w lacks), but not mathematical signs or punctuation.
_FOREIGN = (
    r"[^\x00-\xa9\xab-\xb4\xb6-\xb9\xbb-\xbf×÷\u2000-\u200b\u200e-\u206f\u2190-\u2bff\u3000-\u3004\ufeff\uff00-\uff0f]"
)
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
BARE_NAME = rf"(?![0-9])(?:[A-Za-z0-9_]|{_FOREIGN})+"


def quote(name: str) -> str:
    """The name as an expression must spell it."""
    return name if re.fullmatch(BARE_NAME, name) and name not in FUNCTIONS + KEYWORDS else f"`{name}`"
