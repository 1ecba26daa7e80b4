"""The verdict on a model and on claims about it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from binenc.analysis.question import ask, heading
from binenc.budget import begin
from binenc.display import Block, Grid, Result, Text
from binenc.engine.bdd.compiler import Options
from binenc.errors import Disagreement, InputError, check_choice, located, shorten
from binenc.formats.claims import Claim, Claims, Figure, read_claims, to_figure
from binenc.formats.events import Event
from binenc.model import nodes
from binenc.model.model import Model, check_model
from binenc.model.numbers import Number, NumberLike, number_text, to_list
from binenc.verification.checks import Check, Examination
from binenc.verification.coherence import Coherence, coherence
from binenc.verification.diagnosis import Diagnosis
from binenc.verification.evidence import LevelWeights
from binenc.verification.judging import findings
from binenc.verification.subject import Subject

OUR_FAULT = (
    "THE FAULT IS BINENC'S, NOT YOURS: two of its own methods disagree. Trust none of its results for this model."
)


@dataclass(frozen=True)
class Judgement:
    """One claim's outcome. `independent` says that it does not rest on the engine alone."""

    event: str
    name: str
    status: str
    detail: str
    counterexample: Mapping[str, Number] | None
    independent: bool
    hints: tuple[str, ...] = ()  # readings under which a failed claim would hold
    caveat: str | None = None


@dataclass(frozen=True)
class Verification(Result):
    """`verdict` is "confirmed", "refuted" or "undecided". The result is true only if confirmed."""

    verdict: str
    reason: str
    internal_fault: bool
    checks: tuple[Check, ...]
    claims: tuple[Judgement, ...]
    weights: LevelWeights
    coherence: Coherence | None

    def __bool__(self) -> bool:
        return self.verdict == "confirmed"

    def _body(self) -> Iterator[Block]:
        yield from self._own_checks()
        if self.claims:
            yield from (Text("Claims", "heading"), self._claims())
        yield Text(f"Verdict: {self.verdict.upper()}", "heading")
        yield Text(self.reason)

    def _own_checks(self) -> Iterator[Block]:
        yield Text("Checks of binenc's own answer (a proof is complete, and independent of the engine)", "heading")
        rows = [[check.name, check.status, check.strength, check.detail] for check in self.checks]
        yield Grid(["check", "status", "kind", "detail"], rows, "<<<~")
        if self.coherence:
            yield from self.coherence._body()

    def _claims(self) -> Grid:
        rows = [
            [str(i), shorten(c.name or c.event, 30), c.status, f"For {shorten(c.event)}: " * bool(c.name) + c.detail]
            for i, c in enumerate(self.claims, 1)
        ]
        return Grid(["#", "claim", "status", "detail"], rows, "><<~")


def verify(
    model: Model,
    claims: Claims | None = None,
    *,
    expect: NumberLike | Iterable[NumberLike] | None = None,
    event: Event | None = None,
    demand: NumberLike | None = None,
    encoding: str = "chain",
    engine: str = "auto",
    backend: str = "auto",
) -> Verification:
    """Check binenc's own answer by independent methods, then judge the claims.

    `claims` is a claims file, or dictionaries with its keys. `expect` is P(S = v) for each level, ascending, or
    the one probability of `event` or `demand`. Give probabilities as strings to keep their trailing zeros.
    """
    check_model(model)
    check_choice("engine", engine, ("auto", "bdd", "counting"))
    subject = Subject(model, engine, Options(encoding, backend))
    listed = [] if claims is None else read_claims(model, claims)
    with located("expect"):
        figures = None if expect is None else [to_figure(raw) for raw in expected_figures(expect)]
    if event is not None or demand is not None:
        if figures is None or len(figures) != 1:
            raise InputError(
                "an event needs one expected probability", "Give it with --expect, or leave the event out."
            )
        question = ask(model, event, demand)
        listed, figures = [*listed, Claim(question.text, question.event, probability=figures[0])], None
    checks: list[Check] = []
    expected: list[Claim] = []
    judged: list[Judgement] = []
    weights, properties = LevelWeights(None, None), None
    try:
        expected = [] if figures is None else _expected(subject, figures)
        examination = Examination(subject)
        checks += examination.checks()
        weights = examination.weights
        diagnosis = Diagnosis(subject)
        for group in [*([claim] for claim in listed), expected]:
            judged += _judge(subject, diagnosis, group)
        properties = coherence(subject)
    except Disagreement as fault:
        checks.append(Check("consistency", "failed", "evidence", str(fault)))
    if faulty := any(check.status == "failed" for check in checks):
        verdict, reason = "undecided", OUR_FAULT
        judged = [Judgement(c.text, c.name, "skipped", "not judged", None, False) for c in listed + expected]
    else:
        verdict, reason = _verdict(checks, judged)
        reason += "".join(f" Claim {i} {claim.caveat}." for i, claim in enumerate(judged, 1) if claim.caveat)
    return Verification(verdict, reason, faulty, tuple(checks), tuple(judged), weights, properties, **heading(model))


def expected_figures(expect: NumberLike | Iterable[NumberLike]) -> list[object]:
    return [expect] if isinstance(expect, str) or not isinstance(expect, Iterable) else to_list(expect)


def _expected(subject: Subject, figures: Sequence[Figure]) -> list[Claim]:
    values = subject.values
    if len(figures) != len(values):
        raise InputError(
            f"S has {len(values)} levels ({shorten(', '.join(map(number_text, values[:30])))}), not {len(figures)}",
            "Give P(S = v) for every level, from the lowest, or one probability with --event or --demand.",
            place="expect",
        )
    return [
        Claim(f"S == {number_text(value)}", nodes.compare("==", subject.root, nodes.const(value)), probability=figure)
        for value, figure in zip(values, figures, strict=True)
    ]


def _judge(subject: Subject, diagnosis: Diagnosis, claims: Sequence[Claim]) -> list[Judgement]:
    """Claims that stand or fall together: a hint must explain them all."""
    begin("judging the claims")
    judged = [_judgement(subject, claim) for claim in claims]
    failed = [i for i, judgement in enumerate(judged) if judgement.status == "failed"]
    if failed and (hints := diagnosis.hints(claims)):
        advice = f" {'It' if len(claims) == 1 else 'The whole list'} would hold {', or '.join(hints)}."
        for i in failed:
            judged[i] = replace(judged[i], detail=judged[i].detail + advice, hints=tuple(hints))
    return judged


def _judgement(subject: Subject, claim: Claim) -> Judgement:
    found = list(findings(subject, claim))
    status = next(status for status in ("failed", "skipped", "passed") if any(f.status == status for f in found))
    deciding = [finding for finding in found if finding.status == status]
    independent = (any if status == "failed" else all)(finding.confirmed_by for finding in deciding)
    detail = "; ".join(finding.detail for finding in found) + "."
    if status != "skipped" and not independent:
        detail += " This rests on the engine alone."
    example = next((finding.counterexample for finding in deciding if finding.counterexample), None)
    caveat = next((finding.caveat for finding in deciding if finding.caveat), None)
    independent = independent and status != "skipped"
    return Judgement(claim.text, claim.name, status, detail, example, independent, caveat=caveat)


def _verdict(checks: Sequence[Check], claims: Sequence[Judgement]) -> tuple[str, str]:
    def numbers(chosen: Iterable[bool]) -> str:
        found = [str(i) for i, yes in enumerate(chosen, 1) if yes]
        return shorten(", ".join(found), 100)

    proofs = [check.name for check in checks if (check.status, check.strength) == ("passed", "proof")]
    if failed := numbers(claim.status == "failed" for claim in claims):
        count = sum(claim.status == "failed" for claim in claims)
        return "refuted", f"Wrong claims: {failed} ({count} of {len(claims)})."
    if not proofs:
        return "undecided", (
            "Nothing disagreed, but every complete check that is independent of the engine was skipped, "
            "so there is evidence and no proof."
        )
    if weak := numbers(not claim.independent for claim in claims):
        return "undecided", f"No claim failed, but these could not be confirmed independently of the engine: {weak}."
    return "confirmed", f"{'Every claim holds, and the' if claims else 'The'} answer is proved by: {', '.join(proofs)}."
