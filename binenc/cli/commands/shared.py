"""What the commands have in common: reading the model, groups of flags, and showing a result."""

from __future__ import annotations

import re
import unicodedata
from argparse import Namespace
from typing import TypedDict

import binenc
from binenc.cli.output import fields, write_blocks, write_json
from binenc.display import Result
from binenc.errors import InputError

DONE, REFUTED, BAD_INPUT, UNDECIDED = 0, 1, 2, 3


class Bdd(TypedDict):
    encoding: str
    backend: str


class Question(Bdd):
    event: str | None
    demand: str | None


def bdd(arguments: Namespace) -> Bdd:
    return {"encoding": arguments.encoding, "backend": arguments.backend}


def question(arguments: Namespace) -> Question:
    return {"event": arguments.event, "demand": arguments.demand, **bdd(arguments)}


def load(arguments: Namespace, *paths: str) -> binenc.Model:
    return binenc.load(
        *(paths or arguments.model),
        components=arguments.components,
        columns=arguments.columns,
        normalize=arguments.normalize,
        time=arguments.time,
        top=arguments.top,
        mission_time=arguments.mission_time,
        terminals=arguments.terminals,
        reliability=arguments.reliability,
        load=getattr(arguments, "load", None),
        load_column=getattr(arguments, "load_column", None),
    )


def items(text: str | None) -> list[str] | None:
    """A list typed with commas, semicolons or spaces, in brackets or not."""
    if text is None:
        return None
    joined = re.sub(r"\s+(?=%)|\s*([×x*·])\s*(?=10)", r"\1", text).strip()  # 5 % and 5 x 10^-3 are one figure each
    return re.split(r"\s*[,;]\s*|\s+", joined if re.search(r"\^\([^()]*\)$", joined) else joined.strip("[]() "))


def axes(arguments: Namespace) -> list[str] | None:
    if not arguments.axes:
        return None
    return [name.strip(" `") for name in unicodedata.normalize("NFC", arguments.axes).split(",")]


def wants_csv(arguments: Namespace) -> bool:
    if arguments.csv and arguments.json:
        raise InputError("both --csv and --json were given", "Choose one.")
    return bool(arguments.csv)


def show(arguments: Namespace, result: Result, without: tuple[str, ...] = ()) -> int:
    if arguments.json:
        write_json({key: value for key, value in fields(result).items() if key not in without})
    else:
        write_blocks(result._blocks())
    return DONE
