"""The usual reasons for a wrong claim: another definition, reversed states, tails taken for levels, and the like.

A hint is given only if the whole claim passes under it. It rests on the engine alone, and decides nothing.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from binenc.errors import InputError, LimitError, TimeLimitError, muted
from binenc.formats.claims import Claim, read_claim
from binenc.formats.figures import Figure
from binenc.model import nodes
from binenc.model.caching import cached_property
from binenc.model.expression import Expression, call
from binenc.model.laws import STEADY
from binenc.model.numbers import number_text
from binenc.verification.answer import Answer
from binenc.verification.assertions import finding
from binenc.verification.docket import Case
from binenc.verification.quantities import QUANTITIES, NoSuchValue
from binenc.verification.variants import variants

_Rewording = Callable[[Case], Claim]

_RELATION = re.compile(r"[<>=!]=?|[≥≤≠]")
_PLAIN = {"≥": ">=", "≤": "<=", "≠": "!=", "=": "=="}
_CONFUSED = (("==", ">="), (">=", "=="), ("<", "<="), ("<=", "<"), (">", ">="), (">=", ">"))


class Diagnosis:
    def __init__(self, answer: Answer) -> None:
        self._answer = answer

    def hints(self, cases: Sequence[Case]) -> list[str]:
        """The readings under which all of these claims would hold."""
        with muted():
            found = [words for words, answer, reword in self._readings(cases) if self._hold(answer, cases, reword)]
        return list(dict.fromkeys(found))

    def _hold(self, answer: Answer, cases: Sequence[Case], reword: _Rewording) -> bool:
        try:
            claims = list(map(reword, cases))
            if answer is self._answer and claims == [case.claim for case in cases]:
                return False
            return all(
                finding(answer.at(claim.time), claim, key).status == "passed"
                for claim in claims
                for key in claim.assertions
            )
        except TimeLimitError:
            raise
        except (InputError, LimitError, NoSuchValue):
            return False

    def _readings(self, cases: Sequence[Case]) -> Iterator[tuple[str, Answer, _Rewording]]:
        answer = self._answer
        for said, meant in _CONFUSED:
            yield f"as P(S {meant} j) rather than P(S {said} j)", answer, partial(self._with_relation, said, meant)
        yield "as a percentage", answer, _in_percent
        yield "without the condition", answer, lambda case: replace(case.claim, given=None)
        if answer.model._timed_laws():
            yield "in the long run", answer, self._in_the_long_run
        if len(cases) == 1:
            yield "for the event's complement", answer, _for_complement
            yield "with paths and cuts exchanged", answer, _with_paths_for_cuts
            for words, quantity in _MISTAKEN_FOR.get(cases[0].claim.quantity or "", {}).items():
                yield words, answer, partial(_as_quantity, quantity)
        for words, variant in self._variants:
            yield words, variant, partial(_read_for, variant)

    @cached_property
    def _variants(self) -> list[tuple[str, Answer]]:
        engine = "bdd" if self._answer.request.engine == "bdd" else "auto"
        return [(words, Answer(model, engine, self._answer.options)) for words, model in variants(self._answer.model)]

    def _with_relation(self, said: str, meant: str, case: Case) -> Claim:
        """It applies to an event with a single comparison."""
        entry = dict(case.entry)
        if "demand" in entry and case.claim.demand is not None:
            del entry["demand"]
            entry["event"] = f"S >= {number_text(case.claim.demand)}"
        event = entry.get("event")
        if isinstance(event, Expression) and event._call.name == said:
            entry["event"] = call(meant, event._call.operands)
        elif isinstance(event, str) and [_PLAIN.get(r, r) for r in _RELATION.findall(event)] == [said]:
            entry["event"] = _RELATION.sub(meant, event)
        else:
            return case.claim
        return _read_entry(self._answer, entry)

    def _in_the_long_run(self, case: Case) -> Claim:
        time = self._answer.model.time if case.claim.time is None else case.claim.time
        return case.claim if time == STEADY else replace(case.claim, time=STEADY)


# Some tools and papers print one of these under the other's name.
_MISTAKEN_FOR = {
    "fussell_vesely": {"as the criticality measure": "criticality"},
    "criticality": {"as the Fussell-Vesely measure": "fussell_vesely"},
    "lolp": {"as the availability": "availability"},
    "availability": {"as the loss-of-load probability": "lolp"},
}


def _as_quantity(quantity: str, case: Case) -> Claim:
    return replace(case.claim, quantity=quantity)


def _read_for(answer: Answer, case: Case) -> Claim:
    return _read_entry(answer, case.entry)


def _read_entry(answer: Answer, entry: Mapping[str, Any]) -> Claim:
    return read_claim(answer.model, entry, QUANTITIES)


def _for_complement(case: Case) -> Claim:
    event = case.claim.event
    return case.claim if event is None else replace(case.claim, event=nodes.not_(event))


def _with_paths_for_cuts(case: Case) -> Claim:
    return replace(case.claim, paths=case.claim.cuts, cuts=case.claim.paths)


def _in_percent(case: Case) -> Claim:
    claim = case.claim
    return replace(claim, probability=_hundredth(claim.probability), value=_hundredth(claim.value))


def _hundredth(figure: Figure | None) -> Figure | None:
    if figure is None or isinstance(figure.value, float):
        return figure
    tolerance = None if figure.tolerance is None else Fraction(figure.tolerance, 100)
    return figure._replace(value=Fraction(figure.value, 100), unit=Fraction(figure.unit, 100), tolerance=tolerance)
