"""One fault's trial: are any numbers now wrong, and does `verify` confirm a wrong one?"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any

from mutants.studies import Claim, Study

CONFIRMED = "CONFIRMED"
CHANGED = "wrong, and not confirmed"
STOPPED = "an analysis ended in an error or did not end"
HARMLESS = "no number changed"
JUDGING = "in judging only, and no wrong claim confirmed"

_RESULTS = ("probability", "value", "polynomial", "paths", "cuts")
_NOISE = 1e-8


def _split(claim: Claim) -> tuple[str, Any]:
    """What a claim is about, and what it says."""
    key = next(key for key in _RESULTS if key in claim)
    return repr({**claim, key: None}), claim[key]


def _in_full(claim: Claim) -> Claim:
    """A float that prints as 0.5 would be a right rounding of 0.504."""
    return {key: f"{entry:.12e}" if key in _RESULTS and type(entry) is float else entry for key, entry in claim.items()}


def wrong_results(results: Sequence[Claim], truths: Sequence[Claim]) -> Iterator[Claim]:
    known = dict(map(_split, truths))
    for claim in results:
        about, found = _split(claim)
        is_new_level = about not in known and claim.get("event", "").startswith("S == ")
        if about in known or is_new_level:
            truth = known.get(about, 0.0)
            if not (found == truth if isinstance(truth, list) else math.isclose(found, truth, rel_tol=_NOISE)):
                yield _in_full(claim)


def near_misses(truths: Sequence[Claim]) -> list[Claim]:
    """A wrong claim of each kind, typed in the ways that figures are typed."""
    kinds = {(*claim, claim.get("quantity")): claim for claim in truths if _split(claim)[1] not in (0, math.inf)}
    misses = []
    for number, claim in enumerate(kinds.values()):
        key = next(key for key in _RESULTS if key in claim)
        truth = claim[key]
        if isinstance(truth, list):
            misses.append({**claim, key: truth[:-1] or [[0] * len(truth[0])]})
            continue
        spellings: list[Claim] = [
            {key: f"{truth * 1.003:.3e}"},
            {key: truth * (1 - 1e-7)},
            {key: f"{truth + 0.0003:.4f}"},
            {key: f"{truth - 0.02:.4f}", "tolerance": "0.015"},
            {key: f"{truth * 1.02:.6e}", "relative_tolerance": "0.015"},
        ]
        misses += [claim | spelling for spelling in (spellings if number == 0 else spellings[:1])]
    about = {"event": next((claim["event"] for claim in truths if "event" in claim), "S >= 1")}
    return [*misses, about | {"weight": 1000}, about | {"formula": f"not ({about['event']})", "ready": True}]


def confirms(study: Study, model: Any, claims: Sequence[Claim]) -> bool:
    """Whether the verdict, or the line of any one claim, says that it holds on independent grounds."""
    verdict = import_module("binenc").verify(model, claims, **study.options)
    upheld = any(claim.status == "passed" and claim.independent for claim in verdict.claims)
    return upheld or verdict.verdict == "confirmed"


def confirms_expected(study: Study, model: Any, truths: Sequence[Claim]) -> bool:
    """A list of levels with its last figure wrong."""
    figures = [claim["probability"] for claim in truths if claim.keys() == {"event", "probability"}]
    expect = [f"{figure:.6f}" for figure in figures[: len(import_module("binenc").analyze(model).levels)]]
    expect[-1] = f"{abs(float(expect[-1]) - 0.001):.6f}"
    return bool(import_module("binenc").verify(model, expect=expect, **study.options))


def judge_wrong_claims(study: Study, truths: Sequence[Claim]) -> bool:
    model = study.model()
    if study.source == "cuts.toml":
        return confirms_expected(study, model, truths)
    return confirms(study, model, near_misses(truths))


def try_fault(analysed: Sequence[tuple[Study, list[Claim]]], judged: Sequence[tuple[Study, list[Claim]]]) -> str:
    """The outcome, with the fault already planted. An error of any kind confirms nothing."""
    outcome = HARMLESS if analysed else JUDGING
    for study, truths in analysed:
        try:
            model = study.model()
            wrong = list(wrong_results(study.results(model), truths))
        except Exception:
            outcome = STOPPED if outcome == HARMLESS else outcome
            continue
        for claim in {claim.get("quantity"): claim for claim in reversed(wrong)}.values():
            outcome = CHANGED
            with suppress(Exception):
                if confirms(study, model, [claim]):
                    return f"{CONFIRMED} on {study}: {claim}"
    for study, truths in judged:
        with suppress(Exception):
            if judge_wrong_claims(study, truths):
                return f"{CONFIRMED} on {study}: a wrong claim"
    return outcome
