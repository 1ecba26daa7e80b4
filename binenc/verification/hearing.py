"""One run of `verify`: the checks of the engine's own answer, and then each claim."""

from collections.abc import Sequence
from dataclasses import replace

from binenc.analysis.question import Question
from binenc.budget import begin
from binenc.errors import Disagreement, InputError, LimitError, TimeLimitError, hearing_warnings, located, muted
from binenc.formats.claims import Claim
from binenc.formats.writer import is_frozen, model_text
from binenc.model.expression import Expression
from binenc.model.numbers import number_text
from binenc.verification.answer import Answer
from binenc.verification.checks import Check, examine
from binenc.verification.coherence import Coherence, coherence
from binenc.verification.diagnosis import Diagnosis
from binenc.verification.docket import Case
from binenc.verification.judging import Judgement, judge, unjudged, warn_if_trivial
from binenc.verification.second_reading import SecondReading
from binenc.verification.target import choose_target
from binenc.verification.vector_checks import LevelWeights

_UNSEALED = "the second reading did not uphold what was about to be confirmed"


class Hearing:
    """`asked` is the event that the call names. It is one of the `cases` if it came with a figure."""

    def __init__(self, answer: Answer, cases: Sequence[Case], asked: Case | None = None) -> None:
        self._answer, self._cases, self._asked = answer, cases, asked
        readable = [case for case in (*cases, asked) if case and not case.error]
        self._expressions = [part for case in readable for part in case.expressions]
        self._readings: dict[Answer, SecondReading] = {}
        self._diagnosis = Diagnosis(answer)
        self.has_bare_event = asked is not None and not asked.claim.assertions
        self.checks: list[Check] = []
        self.errors = [case.error for case in cases if case.error]
        self.weights = LevelWeights(None, None)
        self.coherence: Coherence | None = None
        self.is_whole = False
        self.examined = ""  # what the checks are about, in words

    def _second(self, answer: Answer) -> SecondReading:
        """One for each time: a law that has no text reaches the checker as its probabilities at that time."""
        if answer not in self._readings:
            self._readings[answer] = _reading_of(answer, self._expressions)
        return self._readings[answer]

    def examine(self) -> None:
        """Where only the claims can be computed, they alone are checked."""
        claims = [case for case in self._cases if not case.error]
        times = (case.claim.time for case in claims if case.claim.time is not None)
        answer = self._answer.at(next(times, None)) if self._answer.model.time is None else self._answer
        only_events = all(case.claim.event is not None for case in claims) and not answer.knows_levels
        focus = self._asked or (claims[-1] if claims and only_events else None)
        try:
            answer.space.weights()
            second = self._second(answer)
            target = choose_target(answer, focus.claim.event if focus else None, _event_text(focus, second))
        except (InputError, LimitError) as reason:
            if not claims or self._asked or isinstance(reason, TimeLimitError):
                raise
            cause = reason.cause if isinstance(reason, InputError) else str(reason).removesuffix(".")
            self.checks = [Check("every level", "skipped", "evidence", cause)]
            return
        second.take_order(target.order)
        event = self._asked.claim.event if self._asked and self.has_bare_event else None
        asked = None if event is None else Question(event, _event_text(self._asked, second))
        with muted():
            self.checks, self.weights = examine(target, second, asked)
            self.coherence = coherence(target)
        self.is_whole = target.is_whole
        self.examined = "distribution of S" if target.is_whole or not focus else f"probability of {focus.claim.text}"

    def judge(self, cases: Sequence[Case]) -> list[Judgement]:
        """Claims that stand or fall together: a hint must explain them all."""
        begin("judging the claims")
        judged = [self._judgement(case, is_level=len(cases) > 1) for case in cases]
        if any(judgement.status == "failed" for judgement in judged) and (hints := self._diagnosis.hints(cases)):
            advice = f" {'It' if len(cases) == 1 else 'The whole list'} would hold {', or '.join(hints)}."
            return [
                replace(j, detail=j.detail + advice, hints=tuple(hints)) if j.status == "failed" else j for j in judged
            ]
        return judged

    def _judgement(self, case: Case, is_level: bool) -> Judgement:
        claim = case.claim
        if case.error:
            return _unreadable(case, case.error)
        try:
            with located(case.place), hearing_warnings() as heard:
                answer = self._answer.at(claim.time)
                if claim.event is not None and claim.formula is None and not is_level:
                    warn_if_trivial(answer, claim.event, claim.text)
                second = self._second(answer)
                upheld = second.upheld
                with muted():
                    judgement = judge(answer, second, claim, second.claim_in(*case.source(second.spelled)))
        except InputError as error:
            if not case.place:
                raise
            self.errors.append(error)
            return _unreadable(case, error)
        if judgement.status == "passed" and judgement.independent and second.upheld == upheld:
            raise Disagreement(_UNSEALED)
        return replace(judgement, warnings=(*claim.warnings, *heard))

    def seal(self, fewest: int) -> None:
        """Before anything is called confirmed, the second reading's own record must say so too.

        This repeats the verdict's logic by another route, so that no single fault in either can confirm.
        The call made at least `fewest` claims: one that was lost on the way must not pass unseen.
        """
        readings = self._readings.values()
        upheld = sum(reading.upheld for reading in readings)
        if not fewest <= upheld == len(self._cases) or not (upheld or any(reading.solved for reading in readings)):
            raise Disagreement(_UNSEALED)


def _reading_of(answer: Answer, expressions: Sequence[Expression]) -> SecondReading:
    model = answer.model
    frozen = next((part.name for part in model.components if is_frozen(part)), None)
    try:
        source = model_text(model, expressions)
    except InputError:  # it has no probabilities, and only its structure can be asked about
        source = model_text(model, expressions, structure_only=True)
    return SecondReading(source, dict(zip(map(id, expressions), source.events, strict=True)), frozen)


def _event_text(case: Case | None, second: SecondReading) -> str:
    if case is None:
        return ""
    if "event" not in case.entry:
        return f"S >= {number_text(case.claim.demand or 0)}"
    event = case.entry["event"]
    return event if isinstance(event, str) else second.spelled[id(event)]


def _unreadable(case: Case, error: InputError) -> Judgement:
    texts = (case.entry.get(key, "") for key in ("event", "name"))
    event, name = (" ".join(text.split()) if isinstance(text, str) else "" for text in texts)
    claim = Claim(text=event, name=name) if case.error else case.claim
    return unjudged(claim, f"It cannot be read: {str(error).removeprefix(f'{case.place}: ')}")
