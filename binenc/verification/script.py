"""One Python file that recomputes a probability from the model's text: the model on top, the checker below."""

import ast
from collections.abc import Iterator
from importlib import resources

from binenc import checker
from binenc.analysis.question import ask
from binenc.engine.bdd.compiler import DEFAULT
from binenc.errors import warn
from binenc.formats.claims import Claims
from binenc.formats.events import Event
from binenc.formats.writer import is_frozen, model_text
from binenc.model.expression import Expression
from binenc.model.model import Model
from binenc.model.numbers import NumberLike
from binenc.model.space import space_for
from binenc.model.systems import FaultTree
from binenc.verification.docket import claim_text, listed_cases
from binenc.verification.target import order_hint
from binenc.version import __version__

_HEAD = f'''#!/usr/bin/env python3
"""Recomputes a probability exactly, from the text of the model below. Written by binenc {__version__}.

Run it with Python 3.11 or later. It needs only the standard library, reads no file and writes none.
The model, the event and any claims come first, and can be edited. The rest is the program that reads them.
The exit status is 1 if a claim fails, 2 if the text cannot be read, and 3 if the work is too large.
"""
'''
_TAIL = """
if __name__ == "__main__":
    sys.exit(main(MODEL, SUPPLEMENT, NORMALIZE, EVENT, ORDER, CLAIMS))
"""


def script(model: Model, event: Event | None, demand: NumberLike | None, claims: Claims | None) -> str:
    question = ask(model, event, demand)
    space_for(model).weights()  # a model without a time is refused now, and not when the script is run
    cases = listed_cases(model, claims)
    if error := next((case.error for case in cases if case.error), None):
        raise error
    if (frozen := next(filter(is_frozen, model.components), None)) is not None:
        warn(f"the law of '{frozen.name}' has no text, so the script holds only its probabilities at this time")
    expressions = [event] if isinstance(event, Expression) else []
    expressions += [part for case in cases for part in case.expressions]
    source = model_text(model, expressions)
    spelled = dict(zip(map(id, expressions), source.events, strict=True))
    own, others = cases[: len(model._claims)], cases[len(model._claims) :]
    if model._typed is not None and model._typed.text == source.text:
        own = []  # the checker finds them in the model's text
    if others and others[0].text is not None and not own:
        claims_text = others[0].text
    else:
        claims_text = "".join(claim_text(case.entry, spelled) for case in (*own, *others))
    order = order_hint(model, question.event, DEFAULT) if isinstance(model.system, FaultTree) else []
    lines = [
        _HEAD,
        f"MODEL = {_literal(source.text)}\n",
        "# These keys replace the model's: a table, a load or a time that was given apart from it.",
        f"SUPPLEMENT = {_literal(source.supplement)}",
        f"NORMALIZE = {source.normalize}\n",
        f"EVENT = {_literal(spelled.get(id(event), event if isinstance(event, str) else question.text))}\n",
        f"CLAIMS = {_literal(claims_text)}\n",
        "# An order of the components, which affects only the speed.",
        f"ORDER = {order!a}\n",
        *_checker_source(),
        _TAIL,
    ]
    return "\n".join(lines)


def _literal(text: str) -> str:
    """A Python string that shows the text line by line, whatever quotes or control characters it holds."""
    text = text.replace("\r\n", "\n")
    escaped = "".join(c if c == "\n" or (c.isprintable() and c != "\\") else ascii(c)[1:-1] for c in text)
    quoted = escaped.replace("'", "\\'")
    return f"'''\\\n{quoted}'''" if "\n" in text else f"'{quoted}'"


def _checker_source() -> Iterator[str]:
    """Its modules in order, without their imports of each other."""
    for module in checker.MODULES:
        source = resources.files(checker).joinpath(f"{module}.py").read_text(encoding="utf-8")
        imports = [node for node in ast.parse(source).body if isinstance(node, ast.ImportFrom)]
        own = [node for node in imports if (node.module or "").startswith("binenc")]
        dropped = {number for node in own for number in range(node.lineno, (node.end_lineno or 0) + 1)}
        yield f"\n# {'-' * 30} {module} {'-' * 30}\n"
        yield from (line for number, line in enumerate(source.split("\n"), 1) if number not in dropped)
