"""The usual reasons for a disagreement: another definition, reversed states, tails taken for levels, and the like."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from binenc.formats.claims import Claim
from binenc.model import nodes
from binenc.model.component import Component
from binenc.model.kofn import DEFINITIONS, KOutOfN
from binenc.model.model import Model
from binenc.model.nodes import Node
from binenc.model.walk import fold
from binenc.verification.judging import findings
from binenc.verification.subject import Subject, Variant


class Diagnosis:
    def __init__(self, subject: Subject) -> None:
        self._subject = subject

    def hints(self, claims: Sequence[Claim]) -> list[str]:
        """The readings under which all of these claims would hold."""
        claims = [replace(claim, ready=False) for claim in claims]
        return [
            reading
            for reading, subject, reworded in self._rewordings(claims)
            if (subject is not self._subject or reworded != claims)
            and all(finding.status == "passed" for claim in reworded for finding in findings(subject, claim))
        ]

    def _rewordings(self, claims: Sequence[Claim]) -> Iterator[tuple[str, Subject, list[Claim]]]:
        for reading, subject, reword in self._readings():
            yield reading, subject, [replace(claim, event=reword(claim.event)) for claim in claims]
        yield "as a percentage", self._subject, list(map(_in_percent, claims))
        if len(claims) == 1:
            (claim,) = claims
            yield "for the event's complement", self._subject, [replace(claim, event=nodes.not_(claim.event))]
            yield "with paths and cuts exchanged", self._subject, [replace(claim, paths=claim.cuts, cuts=claim.paths)]

    def _readings(self) -> Iterator[tuple[str, Subject, Callable[[Node], Node]]]:
        subject = self._subject
        for said, meant in (("==", ">="), (">=", "==")):
            yield f"as P(S {meant} j) rather than P(S {said} j)", subject, self._relation(said, meant)
        if not isinstance(subject.model.system, KOutOfN):
            return
        top = nodes.const(subject.values[-1])
        yield (
            "with the levels numbered in reverse",
            subject,
            self._with(nodes.sum_([top, nodes.negative(subject.root)])),
        )
        for reading, variant in self._variants:
            yield reading, variant, self._with(variant.root)
            if "states" in reading:
                flipped = nodes.sum_([top, nodes.negative(variant.root)])
                yield "with both the components' states and the levels reversed", variant, self._with(flipped)

    @cached_property
    def _variants(self) -> list[tuple[str, Variant]]:
        model, system = self._subject.model, self._subject.model.system
        assert isinstance(system, KOutOfN)
        models = {
            f"under the definition type {kind}, rule {rule} ({text})": Model(
                model.components, KOutOfN(system.k, rule, kind)
            )
            for (kind, rule), text in DEFINITIONS.items()
            if (kind, rule) != (system.type, system.rule)
        }
        mirrored = [Component(part.name, part.probabilities[::-1], values=part.values) for part in model.components]
        models["with the components' states reversed"] = Model(mirrored, system)
        if not isinstance(system.k, int) and system.k != system.k[::-1]:
            models["with k in reverse order"] = Model(
                model.components, KOutOfN(system.k[::-1], system.rule, system.type)
            )
        return [(reading, Variant(other, "auto", self._subject.options, 0)) for reading, other in models.items()]

    def _with(self, system: Node) -> Callable[[Node], Node]:
        """Put another expression in the place of S."""

        def rebuild(node: Node, args: list[Node]) -> Node:
            return nodes.make(node.op, args, node.data)

        return lambda event: fold([event], rebuild, {self._subject.root: system})[0]

    def _relation(self, said: str, meant: str) -> Callable[[Node], Node]:
        def reword(event: Node) -> Node:
            applies = event.op == "compare" and event.data == said and event.args[0] is self._subject.root
            return nodes.compare(meant, *event.args) if applies else event

        return reword


def _in_percent(claim: Claim) -> Claim:
    if (figure := claim.probability) is None:
        return claim
    value, unit = Fraction(figure.value, 100), Fraction(figure.unit, 100)
    return replace(claim, probability=figure._replace(value=value, unit=unit, tolerance=None))
