"""Judging each assertion of a claim."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from binenc.analysis.polynomial import Kronecker
from binenc.analysis.question import over_states
from binenc.errors import LimitError, TimeLimitError
from binenc.formats.claims import JUDGED, Claim
from binenc.model.nodes import Node
from binenc.model.numbers import Number, ratio_text
from binenc.model.space import space_for
from binenc.verification.figures import judge_figure
from binenc.verification.findings import Finding, listing
from binenc.verification.formulas import judge_equivalence, judge_readiness
from binenc.verification.subject import Subject
from binenc.verification.vector_claims import judge_vectors


def findings(subject: Subject, claim: Claim) -> Iterator[Finding]:
    """One for each assertion. One that is too large to judge is reported as skipped."""
    for assertion in JUDGED:
        if getattr(claim, assertion) is not None and getattr(claim, assertion) is not False:
            try:
                yield _judge(subject, claim, assertion)
            except TimeLimitError:
                raise
            except LimitError as error:
                yield Finding("skipped", f"'{assertion}' was not judged: {str(error).removesuffix('.')}")


def _judge(subject: Subject, claim: Claim, assertion: str) -> Finding:
    event, claimed = claim.event, getattr(claim, assertion)
    if assertion == "probability":
        truth, second = subject.probability(event)
        return Finding(*judge_figure(claimed, truth), second)
    if assertion == "weight":
        return _weight(subject, event, claimed)
    if assertion == "polynomial":
        return _polynomial(subject, event, claimed)
    if assertion == "formula":
        return judge_equivalence(subject, event, claimed)
    if assertion == "ready":
        assert claim.formula
        return judge_readiness(subject, claim.formula)
    return judge_vectors(subject, event, claimed, assertion)


def _weight(subject: Subject, event: Node, claimed: int) -> Finding:
    space, event = over_states(subject.model, event, subject.options)
    weight, second = subject.weigh(space, event, space.unit_weights())
    if weight == claimed:
        return Finding("passed", f"the weight is {ratio_text(weight)}", second)
    detail = f"the weight is {ratio_text(weight)}, not {ratio_text(claimed)}"
    if subject.weigh(space, event, space.chain_weights(1, 1))[0] == claimed:
        detail += ", which counts chain codes rather than state vectors"
    return Finding("failed", detail, second)


def _polynomial(subject: Subject, event: Node, claimed: Sequence[Number]) -> Finding:
    space = space_for(subject.model, [event])
    packing = Kronecker(space)
    value, second = subject.weigh(space, event, packing.weights, packing.bits * packing.degree)
    pairs = enumerate(zip_longest(packing.coefficients(value), claimed, fillvalue=0))
    if wrong := [
        f"{ratio_text(ours)} p^{i} (claimed {ratio_text(theirs)})" for i, (ours, theirs) in pairs if ours != theirs
    ]:
        return Finding("failed", f"the polynomial is wrong: it should have {listing(wrong, shown=10)}", second)
    return Finding("passed", "the polynomial is right in every coefficient", second)
