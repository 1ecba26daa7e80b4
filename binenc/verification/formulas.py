"""Judging a claimed formula: is it the event, and is it probability-ready?"""

from fractions import Fraction

from binenc.analysis.question import vector_text
from binenc.engine.vectors import States
from binenc.model import nodes
from binenc.model.nodes import Node
from binenc.model.numbers import number_text
from binenc.model.probability import count_text, real_text, to_real
from binenc.model.space import space_for
from binenc.model.walk import postorder
from binenc.oracles.plain import evaluate_one, named_values
from binenc.symbolic.notation import to_text
from binenc.symbolic.ready import ARITHMETIC, dependent_factors, read_as_ready, unreadable_part
from binenc.verification.difference import Search, search
from binenc.verification.findings import Finding
from binenc.verification.subject import Subject

_QUOTED = 150  # characters of a term
_NOT_ARITHMETIC = "holds as logic, but is wrong as arithmetic on probabilities (ready = true would refute it)"
_PARTS = {"sy": "a counting function", "xor": "an exclusive or", "value": "a value in place of a condition"}


def judge_equivalence(subject: Subject, event: Node, formula: Node) -> Finding:
    model = subject.model
    found = search([model], nodes.xor([event, formula]), subject.options, subject.effort)
    if found.witness is None:
        detail = "the formula is equivalent to the event"
        if formula.op in ARITHMETIC and (stray := _stray_value(subject, formula).witness):
            detail += f" only as a condition (true where not 0): as arithmetic {_stray_text(subject, formula, stray)}"
            return Finding("passed", detail, found.confirmed_by, caveat=_NOT_ARITHMETIC)
        return Finding("passed", detail, found.confirmed_by)
    knows_s = subject.space.split <= found.space.split  # S may read sections that the witness leaves open
    holds, claimed, *level = evaluate_one([model], [event, formula, *[subject.root] * knows_s], found.witness)
    values = named_values(model, found.witness)
    system = f" (where {vector_text({'S': level[0]})})" if level else ""
    return Finding(
        "failed",
        f"the formula is not the event: at {vector_text(values)}{system} the event is {_truth(holds)} "
        f"but the formula is {_truth(claimed)}{extent(found)}",
        "replay",
        values,
    )


def _stray_value(subject: Subject, formula: Node) -> Search:
    """Arithmetic gives a probability only if it is 0 or 1 at every vector."""
    return search([subject.model], nodes.not_(nodes.member(formula, [0, 1])), subject.options, subject.effort)


def _stray_text(subject: Subject, formula: Node, vector: States) -> str:
    (value,) = evaluate_one([subject.model], [formula], vector)
    return f"it is {number_text(value)}, not 0 or 1, at {vector_text(named_values(subject.model, vector))}"


def _truth(value: object) -> str:
    return "true" if value else "false"


def extent(found: Search) -> str:
    if found.vectors is None or found.probability is None:
        return ""
    unit = "chain codes" if found.space.split else "state vectors"
    mass = real_text(to_real(found.probability, exact=False), 6)
    share = f"{count_text(found.vectors)} of {count_text(found.space.size)} {unit}"
    return f". They differ at {share}, of total probability {mass}"


def judge_readiness(subject: Subject, formula: Node) -> Finding:
    formula = formula if formula.op in ARITHMETIC else nodes.condition(formula)
    if part := unreadable_part(formula):
        what = _PARTS.get(part.op, "a comparison or a function of several components")
        return Finding(
            "failed", f"it is not probability-ready: it has {what}, which has no reading as + and x", "its form"
        )
    if dependent := dependent_factors(formula):
        first, second, name = dependent
        fault = f"the factors {_quoted(first)} and {_quoted(second)} both depend on {name}"
        return Finding("failed", f"it is not probability-ready: {fault}{_misreading(subject, formula)}", "its form")
    disjoint = _judge_disjointness(subject, formula)
    if disjoint.status != "passed" or formula.op not in ARITHMETIC:
        return disjoint
    found = _stray_value(subject, formula)
    if found.witness is None:
        return disjoint._replace(confirmed_by=disjoint.confirmed_by and found.confirmed_by)
    fault = _stray_text(subject, formula, found.witness) + _misreading(subject, formula)
    return Finding(
        "failed", f"it is not probability-ready: {fault}", "replay", named_values(subject.model, found.witness)
    )


def _judge_disjointness(subject: Subject, formula: Node) -> Finding:
    model = subject.model
    sums = [node for node in postorder([formula]) if node.op == "or" and not _plainly_disjoint(node)]
    if not sums:
        return Finding("passed", "it is probability-ready", "its form")
    found = search([model], nodes.or_(nodes.atleast(2, node.args) for node in sums), subject.options, subject.effort)
    if found.witness is None:
        return Finding("passed", "it is probability-ready", found.confirmed_by)
    terms = list({term: None for node in sums for term in node.args})
    true = dict(zip(terms, evaluate_one([model], terms, found.witness), strict=True))
    overlaps = ([(i, term) for i, term in enumerate(node.args, 1) if true[term]] for node in reversed(sums))
    (i, first), (j, second), *_ = next(overlap for overlap in overlaps if len(overlap) > 1)
    values = named_values(model, found.witness)
    fault = f"the ORed terms {i}, {_quoted(first)}, and {j}, {_quoted(second)}, both hold at {vector_text(values)}"
    return Finding("failed", f"it is not probability-ready: {fault}{_misreading(subject, formula)}", "replay", values)


def _plainly_disjoint(node: Node) -> bool:
    """Whether the terms begin with disjoint conditions on one variable, as in a Boole-Shannon expansion."""
    heads = []
    for term in node.args:
        while term.op == "and":
            term = term.args[0]
        heads.append(term)
    if any(head.op != "in" or head.variable != heads[0].variable for head in heads):
        return False
    masks = [head.data[1] for head in heads]
    return bool(sum(masks).bit_count() == sum(mask.bit_count() for mask in masks))


def _quoted(part: Node) -> str:
    return f'"{to_text(part, _QUOTED)}"'


def _misreading(subject: Subject, formula: Node) -> str:
    probabilities = space_for(subject.model).probabilities | space_for(subject.model, [formula]).probabilities
    read: Fraction = read_as_ready([formula], probabilities)[0]
    truth = subject.probability(nodes.condition(formula))[0].value
    if read == truth:
        return ". Read as if it were, it happens to give the right value"
    return f". Read as if it were, it gives {real_text(to_real(read, False))} for {real_text(to_real(truth, False))}"
