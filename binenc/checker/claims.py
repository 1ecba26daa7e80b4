"""Claims as they were typed, judged one assertion at a time."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import prod
from typing import Any

from binenc.checker.basics import CheckerError, Interval, Number, TooLarge, Unreadable, exactly, to_name, to_number
from binenc.checker.components import Section
from binenc.checker.documents import read_document
from binenc.checker.figures import Status, judge_figure, show
from binenc.checker.polynomials import polynomial_of, read_polynomial
from binenc.checker.quantities import QUANTITIES, Question
from binenc.checker.reading import as_list, read_vectors
from binenc.checker.solver import EVEN, Setting, Solver
from binenc.checker.structure import extreme_vectors, over_states, why_not_ready
from binenc.checker.terms import Term, Variable, variables_in


@dataclass(frozen=True)
class Finding:
    """`truth` is an interval, an infinity, or a list of coefficients or vectors. `rounded`: a law was rounded."""

    key: str
    status: Status
    detail: str
    truth: Interval | float | Sequence[Any] | None = None
    witness: dict[str, Number] | None = None
    methods: tuple[str, ...] = ()
    rounded: bool = False


def read_claims(text: str) -> list[dict[str, Any]]:
    return as_list(read_document(text).get("claim", []))


def judge_number(question: Question, key: str) -> Finding:
    claim = question.claim
    name = "probability" if key == "probability" else str(claim.get("quantity"))
    if name not in QUANTITIES or ("given" in claim and name not in ("probability", "complement", "mean")):
        raise Unreadable(f"{name!r} is no quantity, or takes no condition")
    truth = QUANTITIES[name](question)
    absolute, relative = (to_number(claim[k]) if k in claim else None for k in ("tolerance", "relative_tolerance"))
    return Finding(key, judge_figure(claim[key], truth, absolute, relative), f"the {name} is {show(truth)}", truth)


def space_of(solver: Solver, term: Term) -> list[Variable]:
    """The components, with those whose sections the term names replaced by their sections."""
    split = {x.component for x in variables_in(term) if isinstance(x, Section)}
    return [
        x
        for component in solver.reading.components
        for x in (component.sections if component in split else [component])
    ]


def judge_weight(question: Question, key: str) -> Finding:
    solver = question.solver
    event = over_states(solver, Term("or", [question.event]))
    truth = solver.probability(event, EVEN) * exactly(prod(len(x.values) for x in space_of(solver, event)))
    return Finding(key, judge_figure(question.claim[key], truth, tolerance=0), f"the weight is {show(truth)}", truth)


def judge_polynomial(question: Question, key: str) -> Finding:
    claimed = read_polynomial(question.claim[key], question.solver.tick)
    try:
        truth = polynomial_of(question.solver, question.event)
    except TooLarge:  # one point can still refute it
        p = Fraction(5, 7)
        there = question.solver.probability(question.event, Setting(p=p))
        if there.low <= sum(c * p**k for k, c in enumerate(claimed)) <= there.high:
            raise
        return Finding(key, "failed", f"at p = 5/7 the probability is {show(there)}")
    if truth == claimed:
        return Finding(key, "passed", "every coefficient is right", truth)
    return Finding(key, "failed", f"the coefficients are {truth}", truth)


def refuted_at(question: Question, key: str, reason: str, witness: Mapping[Variable, Number] | None) -> Finding:
    if witness is None:
        return Finding(key, "failed", reason)
    space = space_of(question.solver, Term("and", [question.event, question.term("formula")]))
    vector = {x: witness.get(x, x.values[0]) for x in space}
    for x in question.reading.components:  # a witness found over states may have to be spelt in sections
        if x in witness and x not in vector:
            vector |= {section: int(witness[x] >= x.values[section.j]) for section in x.sections}
    return Finding(key, "failed", reason, witness={x.name: value for x, value in vector.items()})


def judge_formula(question: Question, key: str) -> Finding:
    witness = question.solver.witness(Term("xor", [question.event, question.term("formula")]))
    if witness is None:
        return Finding(key, "passed", "the formula is equivalent to the event")
    return refuted_at(question, key, "the formula differs from the event", witness)


def judge_ready(question: Question, key: str) -> Finding:
    fault = why_not_ready(question.solver, question.term("formula"))
    return refuted_at(question, key, *fault) if fault else Finding(key, "passed", "the formula is probability-ready")


def judge_vectors(question: Question, key: str) -> Finding:
    typed, components = question.claim[key], question.reading.components
    if key == "cut_sets":
        sets = [set(map(to_name, names)) for names in typed]
        if not set().union(*sets) <= {x.name for x in components}:
            raise Unreadable("a cut set names something that is no basic event")
        typed = [[x.values[-1 if x.name in names else 0] for x in components] for names in sets]
    claimed = set(read_vectors(typed, len(components)))
    truth = extreme_vectors(question.solver, question.event, key != "cuts", max(len(claimed), 1000))
    if isinstance(truth, str):
        return Finding(key, "failed", truth)
    missing, wrong = len(set(truth) - claimed), len(claimed - set(truth))
    detail = f"of the {len(truth)} vectors {missing} are missing, and {wrong} listed are not among them"
    return Finding(key, "failed" if missing or wrong else "passed", detail, truth)


ASSERTIONS: dict[str, Callable[[Question, str], Finding]] = {
    "probability": judge_number,
    "value": judge_number,
    "weight": judge_weight,
    "polynomial": judge_polynomial,
    "formula": judge_formula,
    "ready": judge_ready,
    "paths": judge_vectors,
    "cuts": judge_vectors,
    "cut_sets": judge_vectors,
}


def judge(solver: Solver, claim: Mapping[str, Any]) -> list[Finding]:
    """A finding for each assertion of the claim. `ready = false` asserts nothing."""
    findings = []
    for key, judge_one in ASSERTIONS.items():
        if key not in claim or (key == "ready" and not claim[key]):
            continue
        used, rounded = solver.used, solver.rounded
        solver.used, solver.rounded = {}, False
        try:
            if "given" in claim and judge_one is not judge_number and not {"probability", "value"} & claim.keys():
                raise Unreadable("only a number can be conditional")
            finding = judge_one(Question(solver, claim), key)
        except CheckerError as error:
            finding = Finding(key, "undecidable", str(error))
        except (KeyError, TypeError) as error:
            finding = Finding(key, "undecidable", f"the claim does not have the manual's shape ({error!r})")
        findings.append(replace(finding, methods=tuple(solver.used), rounded=solver.rounded))
        solver.used, solver.rounded = used | solver.used, rounded or solver.rounded
    return findings


def status_of(findings: Sequence[Finding]) -> Status:
    statuses = {finding.status for finding in findings}
    return "failed" if "failed" in statuses else "passed" if statuses == {"passed"} else "undecidable"
