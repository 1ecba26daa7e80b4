"""One self-contained HTML file that can be attached to a review."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from importlib import resources
from pathlib import Path
from typing import Any, TypeVar

from binenc.analysis.adequacy import adequacy
from binenc.analysis.conversions import encode
from binenc.analysis.distribution import analyze
from binenc.analysis.event import probability
from binenc.analysis.formula import formula
from binenc.analysis.importance import importance
from binenc.analysis.question import ask
from binenc.analysis.timeline import timeline
from binenc.analysis.vectors import vectors
from binenc.budget import limits, node_budget
from binenc.display import Result, escape, to_html
from binenc.engine.bdd.compiler import Options
from binenc.errors import InputError, LimitError, NotInstalled, TimeLimitError, muted
from binenc.formats.claims import Claims
from binenc.formats.events import Event
from binenc.formats.files import PathLike, files_read, write_file
from binenc.model.connectivity import Connectivity
from binenc.model.model import Model, check_model
from binenc.model.network import Network
from binenc.model.numbers import NumberLike
from binenc.model.probability import count_text
from binenc.reporting.adequacy import adequacy_chart
from binenc.reporting.charts import distribution_chart
from binenc.reporting.components import described
from binenc.reporting.picture import Picture
from binenc.reporting.plots import plot
from binenc.reporting.provenance import provenance
from binenc.verification.docket import expected_figures
from binenc.verification.verdict import UnreadableClaims, Verification, verify

R = TypeVar("R", bound=Result)

_SIDE_NODES = 500_000  # for everything but the main result and the verdict
_LISTED_STATES = 120
_SHORT_TERMS = 60
_SCOPE = (
    "The verdict covers the claims and what the Verification section lists. "
    "Any other figure here is computed once, and is checked when a claim states it."
)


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
    given: Event | None = None,
    tolerance: NumberLike | None = None,
    relative_tolerance: NumberLike | None = None,
    exact: bool = False,
    encoding: str = "chain",
    engine: str = "auto",
    backend: str = "auto",
) -> str:
    """The report as HTML, which is also written to `path` if there is one.

    Its importance, formula and vectors are for `event` or `demand`, by default for the peak of the model's demand,
    or else for S at its highest value.
    The claims, `expect`, `given` and the tolerances are those of `verify`.
    """
    check_model(model)
    how: dict[str, Any] = {"encoding": encoding, "backend": backend}
    asked: dict[str, Any] = {"event": event, "demand": demand, **how}
    terms: dict[str, Any] = {"given": given, "tolerance": tolerance, "relative_tolerance": relative_tolerance}
    figures = None if expect is None else expected_figures(expect)
    unreadable = None
    with files_read() as claim_files:
        try:
            about = how if len(figures or ()) > 1 else asked
            verdict = verify(model, claims, expect=figures, engine=engine, **terms, **about)
        except UnreadableClaims as error:
            verdict, unreadable = error.result, error
    flags = {
        "claims": next((Path(name).name for name in claim_files), None),
        "expect": figures and ",".join(figures),
        "event": event if isinstance(event, str) else None,
        "demand": demand,
        **terms,
        "given": given if isinstance(given, str) else None,
        **{key: value for key, value in {**how, "engine": engine}.items() if value not in ("auto", "chain")},
        "exact": exact,
    }
    if event is None and demand is None and model.demand is not None:
        asked = {**asked, "demand": max(model.demand.values)}
    with muted():  # the verdict has given each warning that concerns the user's question
        question = ask(model, event, asked["demand"], Options(**how)).text
        sections = dict(_sections(model, verdict, question, asked, {"exact": exact, "engine": engine, **how}))
    sections["Repeating this"] = [to_html(provenance(model, claim_files, flags))]
    name = model.name or (model._origin.arguments[0] if model._origin else "Reliability report")
    lead = (
        f"<p>{escape(model.definition)}</p>\n"
        f'<p class="verdict {verdict.verdict}"><b>{verdict.verdict.capitalize()}.</b> {escape(verdict.reason)}</p>\n'
        f'<p class="omitted">{_SCOPE}</p>'
    )
    page = _page(name, lead, sections)
    if path is not None:
        write_file(path, page)
    if unreadable:
        raise unreadable
    return page


def _sections(
    model: Model, verdict: Verification, question: str, asked: Mapping[str, Any], computing: Mapping[str, Any]
) -> Iterator[tuple[str, list[str]]]:
    how = {key: asked[key] for key in ("encoding", "backend")}
    if verdict.claims:
        yield "Claims", [to_html([verdict._claims()])]
    parts = [to_html(described(model))]
    if isinstance(model.system, Network | Connectivity):
        parts.append(_part("The network's picture", lambda: plot(model, "network")))
    yield "Model", parts
    if model.demand is not None:
        yield "Adequacy", _with_chart("Adequacy", lambda: adequacy(model, **computing), adequacy_chart, is_main=True)
    is_main = verdict._is_whole
    yield (
        "Distribution",
        _with_chart("The distribution", lambda: analyze(model, **computing), distribution_chart, is_main),
    )
    if model._timed_laws():
        table = _part("The timeline", lambda: timeline(model, engine=computing["engine"], **asked))
        yield "Over time", [_part("The timeline's picture", lambda: plot(model, "timeline", **asked)), table]
    yield "Verification", [to_html(verdict._own_checks())]
    yield (
        f"Event {question}",
        [
            _part("Its probability", lambda: probability(model, **{**asked, **computing})),
            _part("The formula", lambda: _short_formula(model, asked)),
            _part("The list of vectors", lambda: _short_vectors(model, asked)),
            _part("The BDD's picture", lambda: plot(model, "bdd", **asked)),
        ],
    )
    yield "Importance", [_part("Importance", lambda: importance(model, **asked))]
    yield "Encoding", [_part("The encoding table", lambda: _short_encoding(model, how["encoding"]))]
    yield (
        "Pictures",
        [
            _part("The sweep", lambda: plot(model, "sweep", **how)),
            _part("The Karnaugh map", lambda: plot(model, "map", **how)),
        ],
    )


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


def _part(name: str, make: Callable[[], Result | Picture], is_main: bool = False) -> str:
    """A result or a picture, or the line that says why it is missing."""
    try:
        with limits(max_nodes=None if is_main else min(node_budget(), _SIDE_NODES)):
            made = make()
        if isinstance(made, Picture):
            return f"<figure>{made.to_svg()}<figcaption>{escape(made.title)}.</figcaption></figure>"
        return to_html(made._body())
    except TimeLimitError:
        raise
    except (_LeftOut, LimitError, InputError) as error:
        # Other remedies speak of flags that the report does not have.
        reason = str(error) if isinstance(error, NotInstalled) else re.split(r"\. |; --", str(error))[0]
        return f'<p class="omitted">{name} is left out: {escape(reason.removesuffix("."))}.</p>'


def _with_chart(name: str, make: Callable[[], R], draw: Callable[[R], Picture], is_main: bool) -> list[str]:
    made: list[R] = []

    def keep() -> R:
        made.append(make())
        return made[0]

    table = _part(name, keep, is_main)
    return [table, _part("The chart", lambda: draw(made[0]))] if made else [table]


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
