"""One self-contained HTML file that can be attached to a review."""

import hashlib
import platform
import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from importlib import metadata, resources
from pathlib import Path
from typing import Any

from binenc.analysis.conversions import encode
from binenc.analysis.distribution import analyze
from binenc.analysis.event import probability
from binenc.analysis.formula import formula
from binenc.analysis.importance import importance
from binenc.analysis.question import ask
from binenc.analysis.vectors import vectors
from binenc.budget import limits, node_budget
from binenc.display import Block, Grid, Result, Text, escape, to_html
from binenc.engine.bdd.compiler import Options
from binenc.errors import InputError, LimitError, NotInstalled, TimeLimitError
from binenc.formats.claims import Claims
from binenc.formats.events import Event
from binenc.formats.files import PathLike, decode, files_read, write_file
from binenc.model.model import Model, check_model
from binenc.model.network import Network
from binenc.model.numbers import NumberLike, number_text
from binenc.model.probability import count_text, real_text
from binenc.reporting.charts import distribution_chart
from binenc.reporting.picture import Picture
from binenc.reporting.plots import plot
from binenc.verification.verdict import expected_figures, verify
from binenc.version import __version__

_SIDE_NODES = 500_000  # for everything but the distribution and the verdict
_LISTED_STATES = 120
_SHORT_TERMS = 60
_SHORT_FILE = 6_000
_PACKAGES = ("dd", "numpy", "python-sat", "pyeda", "networkx", "lark", "matplotlib")


class _LeftOut(Exception):
    """A part is too big for a report. The message says why."""


def report(
    model: Model,
    path: PathLike | None = None,
    *,
    claims: Claims | None = None,
    expect: NumberLike | Iterable[NumberLike] | None = None,
    event: Event | None = None,
    demand: NumberLike | None = None,
    exact: bool = False,
    encoding: str = "chain",
    engine: str = "auto",
    backend: str = "auto",
) -> str:
    """The report as HTML, which is also written to `path` if there is one.

    Its importance, formula and vectors are for `event` or `demand`, by default for S at its highest value.
    """
    check_model(model)
    how: dict[str, Any] = {"encoding": encoding, "backend": backend}
    question = ask(model, event, demand, Options(**how)).text
    asked: dict[str, Any] = {"event": event, "demand": demand, **how}
    figures = None if expect is None else list(map(str, expected_figures(expect)))
    with files_read() as claim_files:
        verdict = verify(model, claims, expect=figures, engine=engine, **(asked if len(figures or ()) == 1 else how))
    distribution = analyze(model, exact=exact, engine=engine, **how)
    flags = {
        "claims": next((Path(name).name for name in claim_files), None),
        "expect": figures and ",".join(figures),
        "event": event if isinstance(event, str) else None,
        "demand": demand,
        **{key: value for key, value in {**how, "engine": engine}.items() if value not in ("auto", "chain")},
    }
    arguments = [word for key, value in flags.items() if value is not None for word in (f"--{key}", str(value))]
    is_network = isinstance(model.system, Network)
    sections = {
        **({"Claims": [to_html([verdict._claims()])]} if verdict.claims else {}),
        "Model": [to_html(_model(model)), _part("The network's picture", lambda: plot(model, "network")) * is_network],
        "Distribution": [
            to_html(distribution._body()),
            _part("The chart", lambda: distribution_chart(distribution)),
        ],
        "Verification": [to_html(verdict._own_checks())],
        "Event": [
            _part("Its probability", lambda: probability(model, exact=exact, engine=engine, **asked)),
            _part("The formula", lambda: _short_formula(model, asked)),
            _part("The list of vectors", lambda: _short_vectors(model, asked)),
            _part("The BDD's picture", lambda: plot(model, "bdd", **asked)),
        ],
        "Importance": [_part("Importance", lambda: importance(model, **asked))],
        "Encoding": [_part("The encoding table", lambda: _short_encoding(model, encoding))],
        "Pictures": [
            _part("The sweep", lambda: plot(model, "sweep", **how)),
            _part("The Karnaugh map", lambda: plot(model, "map", **how)),
        ],
        "Repeating this": [to_html(_provenance(model, claim_files, arguments + ["--exact"] * exact))],
    }
    name = model.name or (model._origin.arguments[0] if model._origin else "Reliability report")
    lead = (
        f"<p>{escape(model.definition)}</p>\n"
        f'<p class="verdict {verdict.verdict}"><b>{verdict.verdict.capitalize()}.</b> {escape(verdict.reason)}</p>'
    )
    page = _page(name, lead, {f"Event {question}" if key == "Event" else key: parts for key, parts in sections.items()})
    if path is not None:
        write_file(path, page)
    return page


def _page(title: str, lead: str, sections: Mapping[str, list[str]]) -> str:
    style = resources.files("binenc.reporting").joinpath("report.css").read_text(encoding="utf-8")
    links = " ".join(f'<a href="#part{i}">{escape(name[:30])}</a>' for i, name in enumerate(sections))
    body = "\n".join(
        "\n".join([f'<h2 id="part{i}">{escape(name)}</h2>', *parts]) for i, (name, parts) in enumerate(sections.items())
    )
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n<style>\n{style}</style>\n</head>\n<body>\n"
        f"<h1>{escape(title)}</h1>\n{lead}\n<nav>{links}</nav>\n{body}\n</body>\n</html>\n"
    )


def _part(name: str, make: Callable[[], Result | Picture]) -> str:
    """A result or a picture, or the line that says why it is missing."""
    try:
        with limits(max_nodes=min(node_budget(), _SIDE_NODES)):
            made = make()
        if isinstance(made, Picture):
            return f"<figure>{made.to_svg()}<figcaption>{escape(made.title)}.</figcaption></figure>"
        return to_html(made._body())
    except TimeLimitError:
        raise
    except (_LeftOut, LimitError, InputError) as error:
        # Other remedies speak of flags that the report does not have.
        reason = str(error) if isinstance(error, NotInstalled) else str(error).partition(". ")[0]
        return f'<p class="omitted">{name} is left out: {escape(reason.removesuffix("."))}.</p>'


def _model(model: Model) -> Iterator[Block]:
    grouped = {member: name for name, members in model.groups.items() for member in members}
    rows = []
    for component in model.components:
        members = model.groups[grouped[component]] if component in grouped else (component,)
        if component is members[0]:
            name = component.name + f" … {members[-1].name}" * (len(members) > 1)
            values = ", ".join(map(number_text, component.values))
            rows.append(
                [
                    name,
                    values,
                    ", ".join(real_text(float(p)) if p > 1e-300 else number_text(p) for p in component.probabilities),
                ]
            )
    yield Text(f"{len(model.components):,} independent components.")
    if len(rows) > _LISTED_STATES // 2:
        yield Text("The table of components is left out: it is too long.")
    else:
        yield Grid(["component", "values", "probabilities"], rows, "<<<")
    if typed := [[name, part._text] for name, part in model.define.items() if part._text]:
        yield Grid(["name", "stands for"], typed, "<~")


def _short_formula(model: Model, asked: Mapping[str, Any]) -> Result:
    try:
        return formula(model, max_terms=_SHORT_TERMS, **asked)
    except TimeLimitError:
        raise
    except LimitError:
        raise _LeftOut(f"its Boole-Shannon expansion has more than {_SHORT_TERMS} terms") from None


def _short_vectors(model: Model, asked: Mapping[str, Any]) -> Result:
    found = vectors(model, **asked)
    counts = f"{count_text(found.path_count)} minimal paths and {count_text(found.cut_count)} maximal cuts"
    if found.cut_sets is not None:
        return found if found.path_count <= _SHORT_TERMS else vectors(model, limit=_SHORT_TERMS // 2, **asked)
    if found.path_count + found.cut_count > 2 * _SHORT_TERMS or len(found.components) > 20:
        raise _LeftOut(f"{counts}, of {len(found.components):,} entries each, are too long to print")
    return found


def _short_encoding(model: Model, encoding: str) -> Result:
    if (states := sum(len(component.values) for component in model.components)) > _LISTED_STATES:
        raise _LeftOut(f"the components have {states:,} states in all, and 'binenc encode' lists them")
    return encode(model, encoding=encoding)


def _provenance(model: Model, claim_files: Mapping[str, bytes], arguments: list[str]) -> Iterator[Block]:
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
