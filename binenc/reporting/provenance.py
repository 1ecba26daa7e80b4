"""What a reader needs to repeat a report: versions, the command, and the inputs."""

import hashlib
import platform
import shlex
from collections.abc import Iterator, Mapping
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from binenc.display import Block, Grid, Text
from binenc.errors import InputError
from binenc.formats.files import decode
from binenc.model.model import Model
from binenc.version import __version__

_SHORT_FILE = 6_000
_PACKAGES = ("dd", "oxidd", "numpy", "python-sat", "pyeda", "networkx", "matplotlib")


def provenance(model: Model, claim_files: Mapping[str, bytes], flags: Mapping[str, object]) -> Iterator[Block]:
    """`flags` are the report's own, with None or False for one that was not given."""
    arguments = []
    for key, value in flags.items():
        flag = f"--{key.replace('_', '-')}"
        if value is not None and value is not False:
            arguments += [flag] if value is True else [flag, str(value)]
    versions = [f"binenc {__version__}", f"Python {platform.python_version()}"]
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{package} {metadata.version(package)}")
    yield Text(f"Made with {', '.join(versions)}.")
    files = {**(model._origin.files if model._origin else {}), **claim_files}
    if model._origin:
        yield Text(shlex.join(["binenc", "report", *model._origin.arguments, *arguments, "-o", "report.html"]), "code")
    else:
        yield Text("The model was built in Python, so it has no file to hash.")
    if files:
        hashes = [[Path(name).name, hashlib.sha256(data).hexdigest()] for name, data in files.items()]
        yield Grid(["input", "SHA-256"], hashes, "<~")
    for name, data in files.items():
        if len(data) <= _SHORT_FILE:
            with suppress(InputError):  # a workbook is not text
                text = decode(data, name).strip().expandtabs(4)
                yield from (Text(Path(name).name, "heading"), Text(text, "code"))
