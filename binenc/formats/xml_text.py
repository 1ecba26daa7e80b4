"""The text of an XML file."""

import re
from contextlib import suppress

from binenc.errors import InputError
from binenc.formats.files import decode

_ENCODING = rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)"""


def decode_xml(data: bytes, name: str) -> str:
    """Decoded here because expat knows no multi-byte code page, and trusts a declaration that an editor left stale."""
    declared = re.match(_ENCODING, data[:300])
    encoding = declared[1].decode() if declared else "utf-8"
    if not encoding.lower().startswith(("utf", "ucs")):
        try:
            with suppress(UnicodeError):
                data = data.decode(encoding).encode()
        except LookupError:
            raise InputError(f"declares the unknown encoding '{encoding}'", "Save it as UTF-8, and say so.") from None
    return decode(data, name)
