"""Judging a claim: the engine and the second reading each rule on every assertion, and must agree."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from binenc.analysis.question import warn_if_constant_root
from binenc.budget import limits, node_budget
from binenc.engine.bdd.compiler import compile_diagram
from binenc.engine.points import evaluate_one
from binenc.errors import Disagreement, LimitError, TimeLimitError, shorten
from binenc.formats.claims import Claim
from binenc.model.nodes import Node
from binenc.model.numbers import Number, number_text, rounded
from binenc.model.space import space_for
from binenc.verification.answer import Answer
from binenc.verification.assertions import FIGURES, finding, quantity_of, true_value
from binenc.verification.figures import judge_figure
from binenc.verification.findings import Finding
from binenc.verification.intervals import Estimate, Truth
from binenc.verification.quantities import NoSuchValue
from binenc.verification.second_reading import Ruling, SecondReading

_FEW_NODES = 50_000
_NOTED_ERROR = 1e-25  # a smaller bound concerns no figure that is printed in practice


@dataclass(frozen=True)
class Judgement:
    """One claim's outcome. `independent` says that the second reading came to the same one."""

    event: str
    name: str
    status: str
    detail: str
    counterexample: Mapping[str, Number] | None
    independent: bool
    hints: tuple[str, ...] = ()  # readings under which a failed claim would hold
    caveat: str | None = None
    about: str = ""  # the quantity, event, condition and time, in words
    warnings: tuple[str, ...] = ()


class _Outcome(NamedTuple):
    finding: Finding
    alone: str | None = None  # why it rests on the engine alone, if it does


def judge(answer: Answer, second: SecondReading, claim: Claim, typed: Mapping[str, Any]) -> Judgement:
    """`typed` is the same claim as the checker read it."""
    ours = {key: _by_engine(answer, claim, key) for key in claim.assertions}
    rulings = second.judge(typed)
    if rulings.keys() != ours.keys():
        raise Disagreement("the engine and the second reading find different assertions in a claim")
    outcomes = [_agreed(second, claim, typed, ours[key], rulings[key]) for key in ours]
    found = [outcome.finding for outcome in outcomes]
    status = next(status for status in ("failed", "skipped", "passed") if any(f.status == status for f in found))
    deciding = [outcome for outcome in outcomes if outcome.finding.status == status]
    unbacked = [outcome.alone for outcome in deciding if outcome.alone]
    # One fault is enough to refute a claim, but every assertion must hold to confirm it.
    independent = {"failed": len(unbacked) < len(deciding), "passed": not unbacked, "skipped": False}[status]
    detail = "; ".join(f.detail for f in found) + "."
    if status != "skipped" and not independent:
        detail += f" This rests on the engine alone: {unbacked[0]}."
    example = next((o.finding.counterexample for o in deciding if o.finding.counterexample), None)
    caveat = next((o.finding.caveat for o in deciding if o.finding.caveat), None)
    return Judgement(claim.text, claim.name, status, detail, example, independent, (), caveat, about(claim))


def unjudged(claim: Claim, reason: str) -> Judgement:
    return Judgement(claim.text, claim.name, "skipped", reason, None, False, about=about(claim))


def about(claim: Claim) -> str:
    quantity = claim.quantity or ""
    if claim.component is not None:
        quantity += f" of {claim.component}" + (f" (step {claim.step})" if claim.step > 1 else "")
    words = ", ".join(filter(None, (quantity, claim.text)))
    if claim.given_text:
        words += f" given {claim.given_text}"
    if claim.time is not None:
        words += " in the long run" if isinstance(claim.time, str) else f" at time {number_text(claim.time)}"
    return words


def _by_engine(answer: Answer, claim: Claim, key: str) -> Finding | Truth:
    """A figure is judged later, once both readings have given its true value."""
    try:
        return true_value(answer, claim, key) if key in FIGURES else finding(answer, claim, key)
    except NoSuchValue as reason:
        return Finding("skipped", f"there is no {claim.quantity} to compare with: {str(reason).removesuffix('.')}")
    except TimeLimitError:
        raise
    except LimitError as error:
        return Finding("skipped", f"'{key}' was not judged: {str(error).removesuffix('.')}")


def _agreed(
    second: SecondReading, claim: Claim, typed: Mapping[str, Any], ours: Finding | Truth, ruling: Ruling
) -> _Outcome:
    if not isinstance(ours, Finding):
        if second.frozen and quantity_of(claim, ruling.key).of_lifetime:
            alone = f"the law of '{second.frozen}' has no text for the second reading"
            return _Outcome(_figure(claim, ruling.key, ours), alone)
        ours = _figure(claim, ruling.key, _shared(ours, ruling))
    if ours.status == "skipped" or ours.status == ruling.status:
        return _Outcome(ours)
    if ruling.status != "undecidable":
        raise Disagreement(f"the engine finds that {ours.detail}, but the second reading that {ruling.detail}")
    if ruling.key == "formula" and ours.counterexample:
        second.replay(typed, ours.counterexample)
        return _Outcome(ours)
    return _Outcome(ours, f"the second reading could not decide ({shorten(ruling.detail, 200)})")


def _figure(claim: Claim, key: str, truth: Truth) -> Finding:
    found = judge_figure(getattr(claim, key), truth)
    if isinstance(truth, Estimate) and truth.error and not truth.may_be_zero and found.status != "skipped":
        bound = f"{max(truth.error, _NOTED_ERROR):.0e}"
        return found._replace(detail=f"{found.detail} (a numerical value, within a relative {bound})")
    return found


def _shared(ours: Truth, ruling: Ruling) -> Truth:
    """The values that both readings allow."""
    theirs = SecondReading.truth_in(ruling)
    if theirs is None:
        return ours
    both: Truth | None = ours if ours == theirs else None
    if isinstance(ours, Estimate) and isinstance(theirs, Estimate):
        both = ours.shared_with(theirs)
    if both is None:
        shown = f"{rounded(ours.value, 17):g}" if isinstance(ours, Estimate) else "infinity"
        raise Disagreement(f"the engine gives {shown}, but by the second reading {ruling.detail}")
    return both


def warn_if_trivial(answer: Answer, event: Node, text: str) -> None:
    """An event that is always or never true. The test is left out where it would be costly."""
    space = space_for(answer.model, [event])
    lowest, highest = ({v: pick(range(v.states)) for v in space.variables} for pick in (min, max))
    if evaluate_one([event], lowest) == evaluate_one([event], highest):
        with suppress(LimitError), limits(max_nodes=min(node_budget(), _FEW_NODES)):
            diagram = compile_diagram(space, [event], options=answer.options)
            warn_if_constant_root(diagram, text)
