"""The verdict on a model and on claims about it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from binenc.analysis.engines import ENGINES
from binenc.analysis.question import ask, heading
from binenc.budget import asking
from binenc.display import Block, Grid, Result, Text
from binenc.engine.bdd.compiler import Options
from binenc.errors import Disagreement, InputError, check_choice, shorten
from binenc.formats.claims import Claim, Claims
from binenc.formats.events import Event
from binenc.formats.writer import is_frozen
from binenc.model.model import Model, check_model
from binenc.model.numbers import NumberLike, to_number
from binenc.verification.answer import Answer
from binenc.verification.checks import Check, proved_by, summary
from binenc.verification.coherence import Coherence
from binenc.verification.docket import Case, Terms, expected_case, expected_figures, expected_levels, listed_cases
from binenc.verification.findings import listing
from binenc.verification.hearing import Hearing
from binenc.verification.judging import Judgement, unjudged, warn_if_trivial
from binenc.verification.vector_checks import LevelWeights

OUR_FAULT = (
    "THE FAULT IS BINENC'S, NOT YOURS: two of its own methods disagree. Trust none of its results for this model."
)


@dataclass(frozen=True)
class Verification(Result):
    """`verdict` is "confirmed", "refuted" or "undecided". The result is true only if confirmed.

    `trusted` lists the inputs that were read only once, so that a misreading of them would not be noticed.
    """

    verdict: str
    reason: str
    internal_fault: bool
    checks: tuple[Check, ...]
    claims: tuple[Judgement, ...]
    weights: LevelWeights
    coherence: Coherence | None
    trusted: tuple[str, ...] = ()
    _is_whole: bool = field(default=False, repr=False)  # every level was computed

    def __bool__(self) -> bool:
        return self.verdict == "confirmed"

    def _body(self) -> Iterator[Block]:
        yield from self._own_checks()
        if self.claims:
            yield from (Text("Claims", "heading"), self._claims())
        yield Text(f"Verdict: {self.verdict.upper()}", "heading")
        yield Text(self.reason)

    def _own_checks(self) -> Iterator[Block]:
        yield Text("Checks of binenc's own answer (a proof starts again from the model's text)", "heading")
        rows = [[check.name, check.status, check.strength, check.detail] for check in self.checks]
        yield Grid(["check", "status", "kind", "detail"], rows, "<<<~")
        if self.coherence:
            yield from self.coherence._body()

    def _claims(self) -> Grid:
        rows = []
        for number, claim in enumerate(self.claims, 1):
            label = shorten(claim.name or claim.about, 30)
            detail = claim.detail if claim.about in (label, "") else f"For {shorten(claim.about, 100)}: {claim.detail}"
            rows.append([str(number), label, claim.status, detail])
        return Grid(["#", "claim", "status", "detail"], rows, "><<~")


class UnreadableClaims(InputError):
    """Some claims could not be read. `result` is the verdict on the others."""

    result: Verification


def verify(
    model: Model,
    claims: Claims | None = None,
    *,
    expect: NumberLike | Iterable[NumberLike] | None = None,
    event: Event | None = None,
    demand: NumberLike | None = None,
    given: Event | None = None,
    tolerance: NumberLike | None = None,
    relative_tolerance: NumberLike | None = None,
    encoding: str = "chain",
    engine: str = "auto",
    backend: str = "auto",
) -> Verification:
    """Check binenc's own answer by independent methods, then judge the claims, the model file's own first.

    `claims` is a claims file, or dictionaries with its keys. `expect` is P(S = v) for each level, ascending, or
    the one probability of `event` or `demand`; `given` and the tolerances apply to it. Give probabilities as
    strings to keep their trailing zeros. If a claim cannot be read, the InputError's `result` has the others.
    """
    check_model(model)
    check_choice("engine", engine, ENGINES)
    answer = Answer(model, engine, Options(encoding, backend))
    listed = listed_cases(model, claims)
    if listed and all(case.error for case in listed) and expect is None:
        raise next(case.error for case in listed if case.error)
    terms = Terms(given, tolerance, relative_tolerance)
    with asking(event is not None or demand is not None or (expect is None and bool(listed))):
        asked, expected = _asked(answer, expect, event, demand, terms)
        hearing = Hearing(answer, [*listed, *expected], asked)
        fewest = len(model._claims) + (claims is not None) + (expect is not None)
        result = _heard(model, hearing, [*([case] for case in listed), expected], fewest)
    if hearing.errors:
        first, more = hearing.errors[0], len(hearing.errors) - 1
        others = f" {more} more cannot be read either." if more else ""
        error = UnreadableClaims(first.cause, first.remedy + others, place=first.place)
        error.result = result
        raise error
    return result


def _asked(
    answer: Answer,
    expect: NumberLike | Iterable[NumberLike] | None,
    event: Event | None,
    demand: NumberLike | None,
    terms: Terms,
) -> tuple[Case | None, list[Case]]:
    """The event that the call names, and its expected figures as claims."""
    model = answer.model
    figures = None if expect is None else expected_figures(expect)
    if figures is None and (idle := list(terms.stated())):
        raise InputError(
            f"'{idle[0]}' has no expected figure to apply to", "Give --expect. A claim in a file has a key of its own."
        )
    if event is None and demand is None:
        return None, [] if figures is None else expected_levels(model, answer.levels.values, figures, terms)
    about: dict[str, Any] = {"event": event} if demand is None else {"demand": demand}
    if figures is None or (event is not None and demand is not None):
        question = ask(model, event, demand, answer.options)
        warn_if_trivial(answer, question.event, question.text)
        return Case(about, "", Claim(question.text, question.event, None if demand is None else to_number(demand))), []
    if len(figures) != 1:
        raise InputError(
            f"an event needs one expected probability, not {len(figures)}",
            "Write a decimal point, not a decimal comma. For a list of levels, leave the event out.",
        )
    case = expected_case(model, about, figures[0], terms)
    return case, [case]


def _heard(model: Model, hearing: Hearing, groups: Sequence[Sequence[Case]], fewest: int) -> Verification:
    judged: list[Judgement] = []
    verdict = reason = ""
    try:
        hearing.examine()
        if not _any_failed(hearing.checks):
            judged = [judgement for group in groups for judgement in hearing.judge(group)]
            verdict, reason = _verdict(hearing, judged)
        if verdict == "confirmed":
            hearing.seal(fewest)
    except Disagreement as fault:
        hearing.checks.append(Check("consistency", "failed", "evidence", str(fault)))
    trusted = _trusted(model)
    if faulty := _any_failed(hearing.checks):
        verdict, reason = "undecided", OUR_FAULT
        judged = [unjudged(case.claim, "not judged") for group in groups for case in group]
    else:
        reason += "".join(_remarks(model, judged, trusted))
    claims = tuple(judged)
    checks = summary(hearing.checks, bool(claims) and all(claim.independent for claim in claims)), *hearing.checks
    return Verification(
        verdict,
        reason,
        faulty,
        checks,
        claims,
        hearing.weights,
        hearing.coherence,
        trusted,
        hearing.is_whole,
        **heading(model),
    )


def _any_failed(checks: Iterable[Check]) -> bool:
    return any(check.status == "failed" for check in checks)


def _verdict(hearing: Hearing, claims: Sequence[Judgement]) -> tuple[str, str]:
    def numbers(chosen: Iterable[bool]) -> str:
        return listing([str(i) for i, yes in enumerate(chosen, 1) if yes], shown=20)

    proofs = proved_by(hearing.checks)
    if failed := numbers(claim.status == "failed" for claim in claims):
        count = sum(claim.status == "failed" for claim in claims)
        alone = numbers(claim.status == "failed" and not claim.independent for claim in claims)
        doubt = f" Refuted by the engine alone: {alone}." if alone else ""
        return "refuted", f"Wrong claims: {failed} ({count} of {len(claims)}).{doubt}"
    if skipped := numbers(claim.status == "skipped" for claim in claims):
        return "undecided", f"No claim failed, but these could not be judged: {skipped}."
    if weak := numbers(not claim.independent for claim in claims):
        return "undecided", f"No claim failed, but these could not be confirmed independently of the engine: {weak}."
    if proofs:
        start = "Every claim holds, and the" if claims else "The"
        return (
            "confirmed",
            f"{start} {hearing.examined} is proved by a second reading of the model: {', '.join(proofs)}.",
        )
    if claims and not hearing.has_bare_event:
        return "confirmed", "Every claim holds, by the engine and by the second reading. Nothing else is proved."
    return "undecided", (
        "Nothing disagreed, but the model is too large for every method of the second reading, "
        "so there is evidence and no proof."
    )


def _remarks(model: Model, claims: Sequence[Judgement], trusted: Sequence[str]) -> Iterator[str]:
    """What a reader of the verdict alone must not miss."""
    said: dict[str, list[str]] = {}
    for number, claim in enumerate(claims, 1):
        if claim.caveat:
            yield f" Claim {number} {claim.caveat}."
        for warning in claim.warnings:
            said.setdefault(warning, []).append(str(number))
    for warning, numbers in said.items():
        yield f" Warning on claim {listing(numbers)}: {warning.removesuffix('.')}."
    for warning in model._warnings:
        yield f" Warning on the model: {warning.removesuffix('.')}."
    if trusted:
        yield f" Read only once, and so trusted: {listing(list(trusted))}."


def _trusted(model: Model) -> tuple[str, ...]:
    files = [Path(name).name for name in model._origin.files] if model._origin else []
    if model._typed is not None:
        files = files[1:]
    frozen = [part.name for part in model.components if is_frozen(part)]
    return (*files, *([f"the probabilities of {listing(frozen)} at this time"] if frozen else []))
