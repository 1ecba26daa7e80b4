"""The list of checks of the engine's answer. Each returns what it showed, or raises Disagreement or TooLarge."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from binenc.analysis.question import Question
from binenc.budget import begin
from binenc.errors import Disagreement, LimitError, TimeLimitError
from binenc.oracles import TooLarge, large
from binenc.verification import cross_checks
from binenc.verification.proofs import Proofs
from binenc.verification.second_reading import METHODS, SecondReading
from binenc.verification.target import Target
from binenc.verification.vector_checks import LevelWeights, VectorChecks

EVENT = "the event"


@dataclass(frozen=True)
class Check:
    """`strength` is "proof" for a complete check by the second reading, and "evidence" otherwise."""

    name: str
    status: str
    strength: str
    detail: str


def examine(target: Target, second: SecondReading, asked: Question | None) -> tuple[list[Check], LevelWeights]:
    """Every check, proofs first. `asked` is an event that the call names, with its text for the second reading."""
    proofs = Proofs(target, second)
    vectors = VectorChecks(target, second, proofs)
    by_vectors = ("boundary sampling", vectors.sampling) if target.diagram else ("simulation", vectors.simulation)
    evidence: list[tuple[str, Callable[[], str]]] = [
        ("pyeda truth tables", vectors.truth_tables),
        ("SAT equivalence", vectors.sat),
        ("weights over states", vectors.state_weights),
        ("weights over chain codes", vectors.chain_weights),
        ("orthonormality", vectors.orthonormality),
        ("chain against log", partial(cross_checks.encodings, target)),
        ("conversion round trip", partial(cross_checks.round_trip, target)),
        ("symbolic methods", partial(cross_checks.symbolic, target)),
        by_vectors,
        ("floating point", proofs.floats),
    ]
    if target.answer.model.demand is not None:
        evidence.append(("adequacy", proofs.adequacy))
    checks = [_run(name, "proof", partial(proofs.by, name, is_large_scale=name in large.METHODS)) for name in METHODS]
    if asked:
        checks.append(_run(EVENT, "proof", partial(proofs.event, *asked)))
    checks += [_run(name, "evidence", check) for name, check in evidence]
    return checks, vectors.weights


def proved_by(checks: Sequence[Check]) -> list[str]:
    """The methods that prove the answer. There are none if the event that was asked about is not proved."""
    proofs = {check.name: check.status == "passed" for check in checks if check.strength == "proof"}
    return [name for name, passed in proofs.items() if passed and name != EVENT] if proofs.get(EVENT, True) else []


def summary(checks: Sequence[Check], claims_upheld: bool) -> Check:
    """The one check that a confirmation needs."""
    proofs = [check for check in checks if check.strength == "proof"]
    if any(check.status == "failed" for check in proofs):
        status, detail = "failed", "it disagrees with the engine"
    elif passed := proved_by(checks):
        status, detail = "passed", f"a separate program read the model's text, and agrees by {', '.join(passed)}"
    elif claims_upheld:
        status, detail = "passed", "a separate program read the model's text, and agrees on each claim"
    else:
        status, detail = "skipped", "none of its methods could compute the whole answer"
    return Check("second reading", status, "proof", detail)


def _run(name: str, strength: str, check: Callable[[], str]) -> Check:
    begin(f"checking: {name}")
    try:
        return Check(name, "passed", strength, check())
    except Disagreement as fault:
        return Check(name, "failed", strength, str(fault))
    except TimeLimitError:
        raise
    except (TooLarge, LimitError) as reason:
        return Check(name, "skipped", strength, str(reason).removeprefix(f"{name}: "))
