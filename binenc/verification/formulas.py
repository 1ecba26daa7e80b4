"""Judging a claimed formula: is it the event, and is it probability-ready?"""

from fractions import Fraction

from binenc.analysis.question import vector_text
from binenc.engine.points import evaluate_one, named_values
from binenc.engine.vectors import States
from binenc.errors import InputError
from binenc.model import nodes
from binenc.model.nodes import Node
from binenc.model.numbers import number_text
from binenc.model.probability import real_text, to_real
from binenc.model.space import space_for
from binenc.symbolic.notation import to_text
from binenc.symbolic.ready import ARITHMETIC, Form, form_of, read_as_ready
from binenc.verification.answer import Answer
from binenc.verification.difference import search
from binenc.verification.findings import Finding

_QUOTED = 150  # characters of a term
_NOT_ARITHMETIC = "holds as logic, but is wrong as arithmetic on probabilities (ready = true would refute it)"
_PARTS = {"sy": "a counting function", "xor": "an exclusive or", "value": "a value in place of a condition"}


def judge_equivalence(answer: Answer, event: Node, formula: Node) -> Finding:
    model = answer.model
    found = search(model, nodes.xor([event, formula]), answer.options)
    if found.witness is None:
        detail = "the formula is equivalent to the event"
        if formula.op in ARITHMETIC and (stray := _witness(answer, nodes.not_(nodes.member(formula, [0, 1])))):
            detail += f" only as a condition (true where not 0): as arithmetic it {_stray(answer, formula, stray)}"
            return Finding("passed", detail, caveat=_NOT_ARITHMETIC)
        return Finding("passed", detail)
    knows_s = answer.space.split <= found.space.split  # S may read sections that the witness leaves open
    holds, claimed = evaluate_one([event, formula], found.witness)
    values = named_values(model, found.witness)
    system = f" (where S = {number_text(evaluate_one([answer.root], found.witness)[0])})" if knows_s else ""
    return Finding(
        "failed",
        f"the formula is not the event: at {vector_text(values)}{system} the event is {_truth(holds)} "
        f"but the formula is {_truth(claimed)}{found.extent()}",
        values,
    )


def judge_readiness(answer: Answer, formula: Node) -> Finding:
    form = form_of(formula)
    if form.unreadable:
        what = _PARTS.get(form.unreadable.op, "a comparison or a function of several components")
        return Finding("failed", f"it is not probability-ready: it has {what}, which has no reading as + and x")
    vector = None
    if form.dependent:
        first, second, name = form.dependent
        fault = f"the factors {_quoted(first)} and {_quoted(second)} both depend on {name}"
    elif vector := _witness(answer, form.overlap):
        fault = _overlap(answer, form, vector)
    elif vector := _witness(answer, form.stray):
        values = evaluate_one(form.numbers, vector)
        number = next(number for number, value in zip(form.numbers, values, strict=True) if value not in (0, 1))
        fault = f"{'it' if number is form.formula else 'a part of it'} {_stray(answer, number, vector)}"
    else:
        return Finding("passed", "it is probability-ready")
    example = named_values(answer.model, vector) if vector else None
    return Finding("failed", f"it is not probability-ready: {fault}{_misreading(answer, form.formula)}", example)


def _witness(answer: Answer, condition: Node) -> States | None:
    return None if condition is nodes.FALSE else search(answer.model, condition, answer.options).witness


def _overlap(answer: Answer, form: Form, vector: States) -> str:
    terms = list(dict.fromkeys(term for union in form.unions for term in union.args))
    true = dict(zip(terms, evaluate_one(terms, vector), strict=True))
    holding = ([(i, term) for i, term in enumerate(union.args, 1) if true[term]] for union in reversed(form.unions))
    (i, first), (j, second), *_ = next(overlap for overlap in holding if len(overlap) > 1)
    where = vector_text(named_values(answer.model, vector))
    return f"the ORed terms {i}, {_quoted(first)}, and {j}, {_quoted(second)}, both hold at {where}"


def _stray(answer: Answer, number: Node, vector: States) -> str:
    """Arithmetic gives a probability only if it is 0 or 1 at every vector."""
    (value,) = evaluate_one([number], vector)
    return f"is {number_text(value)}, not 0 or 1, at {vector_text(named_values(answer.model, vector))}"


def _truth(value: object) -> str:
    return "true" if value else "false"


def _quoted(part: Node) -> str:
    return f'"{to_text(part, _QUOTED)}"'


def _misreading(answer: Answer, formula: Node) -> str:
    try:
        probabilities = space_for(answer.model).probabilities | space_for(answer.model, [formula]).probabilities
    except InputError:  # a question of structure needs no probabilities
        return ""
    read: Fraction = read_as_ready([formula], probabilities)[0]
    truth = answer.probability(nodes.condition(formula))
    if truth.low <= read <= truth.high:
        return ". Read as if it were, it happens to give the right value"
    wrong, right = (real_text(to_real(value, exact=False)) for value in (read, truth.value))
    return f". Read as if it were, it gives {wrong} for {right}"
