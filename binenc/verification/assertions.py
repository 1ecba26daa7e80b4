"""What the engine alone finds of each assertion in a claim."""

from collections.abc import Sequence
from itertools import zip_longest

from binenc.analysis.polynomial import Kronecker
from binenc.analysis.question import over_states
from binenc.engine.bdd.compiler import compile_diagram
from binenc.formats.claims import Claim
from binenc.model.nodes import Node
from binenc.model.numbers import Number, ratio_text
from binenc.model.space import space_for
from binenc.verification.answer import Answer
from binenc.verification.figures import judge_figure
from binenc.verification.findings import Finding, listing
from binenc.verification.formulas import judge_equivalence, judge_readiness
from binenc.verification.intervals import Estimate, Truth
from binenc.verification.quantities import QUANTITIES, Quantity
from binenc.verification.vector_claims import judge_vectors

FIGURES = ("probability", "value")


def quantity_of(claim: Claim, key: str) -> Quantity:
    return QUANTITIES[claim.quantity if key == "value" and claim.quantity else "probability"]


def true_value(answer: Answer, claim: Claim, key: str) -> Truth:
    truth = quantity_of(claim, key).compute(answer, claim)
    return answer.widened(truth) if isinstance(truth, Estimate) else truth


def finding(answer: Answer, claim: Claim, key: str) -> Finding:
    event, claimed = claim.event, getattr(claim, key)
    if key in FIGURES:
        return judge_figure(claimed, true_value(answer, claim, key))
    assert event is not None
    if key == "weight":
        return _weight(answer, event, claimed)
    if key == "polynomial":
        return _polynomial(answer, event, claimed)
    if key == "formula":
        return judge_equivalence(answer, event, claimed)
    if key == "ready":
        assert claim.formula is not None
        return judge_readiness(answer, claim.formula)
    return judge_vectors(answer, event, claimed, key)


def _weight(answer: Answer, event: Node, claimed: int) -> Finding:
    space, event = over_states(answer.model, event, answer.options)
    diagram = compile_diagram(space, [event], options=answer.options)
    (weight,) = diagram.weigh(space.unit_weights(), diagram.roots)
    if weight == claimed:
        return Finding("passed", f"the weight is {ratio_text(weight)}")
    detail = f"the weight is {ratio_text(weight)}, not {ratio_text(claimed)}"
    if diagram.weigh(space.chain_weights(1, 1), diagram.roots)[0] == claimed:
        detail += ", which counts chain codes rather than state vectors"
    return Finding("failed", detail)


def _polynomial(answer: Answer, event: Node, claimed: Sequence[Number]) -> Finding:
    space = space_for(answer.model, [event])
    packing = Kronecker(space)
    diagram = compile_diagram(space, [event], options=answer.options)
    (packed,) = diagram.weigh(packing.weights, diagram.roots)
    pairs = enumerate(zip_longest(packing.coefficients(packed), claimed, fillvalue=0))
    wrong = [f"{ratio_text(true)} p^{i} (claimed {ratio_text(typed)})" for i, (true, typed) in pairs if true != typed]
    if wrong:
        return Finding("failed", f"the polynomial is wrong: it should have {listing(wrong, shown=10)}")
    return Finding("passed", "the polynomial is right in every coefficient")
