"""The commands that give a verdict."""

from __future__ import annotations

from argparse import Namespace
from typing import TypedDict

import binenc
from binenc.cli.commands.shared import DONE, REFUTED, UNDECIDED, bdd, items, load, question, show
from binenc.errors import located


class Figures(TypedDict):
    expect: list[str] | None
    given: str | None
    tolerance: str | None
    relative_tolerance: str | None


def figures(arguments: Namespace) -> Figures:
    return {
        "expect": items(arguments.expect),
        "given": arguments.given,
        "tolerance": arguments.tolerance,
        "relative_tolerance": arguments.relative_tolerance,
    }


def status_of(result: binenc.Verification) -> int:
    return {"confirmed": DONE, "refuted": REFUTED, "undecided": UNDECIDED}[result.verdict]


def run_verify(arguments: Namespace) -> int:
    from binenc.verification.verdict import UnreadableClaims

    try:
        result = binenc.verify(
            load(arguments), arguments.claims, engine=arguments.engine, **figures(arguments), **question(arguments)
        )
    except UnreadableClaims as error:
        show(arguments, error.result)
        raise
    show(arguments, result)
    return status_of(result)


def run_compare(arguments: Namespace) -> int:
    first, second = load(arguments, arguments.first), load(arguments, arguments.second)
    with located(f"{arguments.first} and {arguments.second}"):
        result = binenc.compare(first, second, exact=arguments.exact, **bdd(arguments))
    show(arguments, result)
    return DONE if result.equivalent else REFUTED
