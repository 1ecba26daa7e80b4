"""The list of checks of the engine's answer. Each returns what it showed, or raises Disagreement or TooLarge."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from binenc.budget import begin
from binenc.errors import Disagreement, LimitError, TimeLimitError
from binenc.oracles import TooLarge
from binenc.verification.evidence import Evidence, LevelWeights
from binenc.verification.proofs import Proofs
from binenc.verification.rows import Rows
from binenc.verification.subject import Subject


@dataclass(frozen=True)
class Check:
    """`strength` is "proof" for a complete check that is independent of the engine, and "evidence" otherwise."""

    name: str
    status: str
    strength: str
    detail: str


class Examination:
    """Runs every check on one subject, proofs first."""

    def __init__(self, subject: Subject) -> None:
        rows = Rows(subject)
        self._subject, self._proofs, self._evidence = subject, Proofs(subject, rows), Evidence(subject, rows)

    @property
    def weights(self) -> LevelWeights:
        return self._evidence.weights

    def checks(self) -> Iterator[Check]:
        # Built before any check, so that a model that is too hard ends here and not as a list of skipped checks.
        has_diagram = self._subject.diagram is not None
        proofs, evidence = self._proofs, self._evidence
        table: list[tuple[str, bool, Callable[[], str]]] = [
            ("pyeda truth tables", True, proofs.truth_tables),
            ("enumeration", True, proofs.enumeration),
            ("counting recursion", has_diagram, lambda: proofs.by_oracle("counting recursion")),
            ("convolution", True, lambda: proofs.by_oracle("convolution")),
            ("SAT equivalence", True, proofs.sat),
            ("plain expansion", True, proofs.expansion),
            ("weights over states", False, evidence.state_weights),
            ("weights over chain codes", False, evidence.chain_weights),
            ("orthonormality", False, evidence.orthonormality),
            ("chain against log", False, evidence.encodings),
            ("conversion round trip", False, evidence.round_trip),
            ("symbolic methods", False, evidence.symbolic),
            ("boundary sampling", False, evidence.sampling)
            if has_diagram
            else ("simulation", False, evidence.simulation),
            ("floating point", False, evidence.floats),
        ]
        for name, is_proof, run in table:
            begin(f"checking: {name}")
            try:
                status, detail = "passed", run()
            except Disagreement as fault:
                status, detail = "failed", str(fault)
            except TimeLimitError:
                raise
            except (TooLarge, LimitError) as reason:
                status, detail = "skipped", str(reason)
            proofs.succeeded |= is_proof and status == "passed"
            yield Check(name, status, "proof" if is_proof else "evidence", detail)
