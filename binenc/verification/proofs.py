"""The checks that prove the answer: the second reading, by each of its methods."""

from fractions import Fraction

from binenc.analysis.distribution import analyze
from binenc.analysis.event import probability
from binenc.errors import Disagreement
from binenc.formats.claims import Claim
from binenc.model.expression import Call, Expression
from binenc.model.nodes import Node
from binenc.model.numbers import Number, number_text, rounded
from binenc.model.probability import Real, real_text, to_real
from binenc.oracles import TooLarge
from binenc.verification.intervals import ZERO, Estimate, weighted_sum
from binenc.verification.quantities import QUANTITIES
from binenc.verification.second_reading import SecondReading
from binenc.verification.target import Target

SPARE_NODES = 5_000  # once the answer is proved, slower checks run only on a diagram this small
_PLAIN_NODES = 20_000  # beyond this, a diagram in plain Python would only run out of steps
_PROMISE = 1e-12


class Proofs:
    def __init__(self, target: Target, second: SecondReading) -> None:
        self._target, self._second = target, second
        self._proved: dict[Number, Estimate] | None = None

    @property
    def succeeded(self) -> bool:
        return self._proved is not None

    @property
    def is_small(self) -> bool:
        diagram = self._target.diagram
        return diagram is not None and diagram.bdd.nodes <= SPARE_NODES

    def by(self, method: str, *, is_large_scale: bool) -> str:
        target = self._target
        if self.succeeded and (is_large_scale or not self.is_small):
            raise TooLarge(
                "another proof has succeeded, and this one is for larger models" if is_large_scale else _SLOW
            )
        if method == "plain expansion" and target.diagram and target.diagram.bdd.nodes > _PLAIN_NODES:
            raise TooLarge(f"a BDD of {target.diagram.bdd.nodes:,} nodes is too large to build again in plain Python")
        theirs = self._second.distribution(target.text, method)
        ours = dict(zip(target.values, target.chances, strict=True))
        error = 0.0
        for value in sorted({*ours, *theirs}):
            engine, second = ours.get(value, ZERO), theirs.get(value, ZERO)
            if engine.shared_with(second) is None:
                raise Disagreement(
                    f"{target.name_of(value)} is {_shown(engine)} by the engine but {_shown(second)} by {method}"
                )
            error = max([error, *(side.error for side in (engine, second) if not side.may_be_zero)])
        self._proved = self._proved or theirs
        what = f"all {len(ours):,} levels agree" if target.is_whole else "the event and its complement agree"
        return f"{what} within {error:.0e} (relative)" if error else f"{what} in exact rationals"

    def event(self, event: Node, text: str) -> str:
        ours, theirs = self._target.answer.probability(event), self._second.quantity("probability", {"event": text})
        if (both := ours.shared_with(theirs)) is None:
            raise Disagreement(
                f"its probability is {_shown(ours)} by the engine but {_shown(theirs)} by the second reading"
            )
        return f"both readings give it the probability {real_text(to_real(both.value, exact=False))}"

    def adequacy(self) -> str:
        answer = self._target.answer
        if not self._target.is_whole:
            raise TooLarge("only the event was built")
        for name in ("lole", "eens", "lolp", "availability"):
            ours, theirs = QUANTITIES[name].compute(answer, Claim()), self._second.quantity(name)
            assert isinstance(ours, Estimate)
            if ours.shared_with(theirs) is None:
                raise Disagreement(f"{name} is {_shown(ours)} by the engine but {_shown(theirs)} by the second reading")
        return "LOLE, EENS, LOLP and availability agree with the second reading within 1e-12, relatively"

    def floats(self) -> str:
        """What the user is shown, against the proof or else the engine's own closer values."""
        target, answer = self._target, self._target.answer
        known = self._proved or dict(zip(target.values, target.chances, strict=True))
        truth = {value: answer.widened(chance) for value, chance in known.items()}
        engine = answer.request.engine
        if not target.is_whole:
            event = probability(
                answer.model, Expression(target.root, Call("node")), engine=engine, **vars(answer.options)
            )
            _check_printed("the probability", event.probability, truth.get(1, ZERO))
            _check_printed("the complement", event.complement, truth.get(0, ZERO))
            return f"'analyze' ({event.method.engine} engine) is within 1e-12 of those values, relatively"
        result = analyze(answer.model, engine=engine, **vars(answer.options))
        if [level.value for level in result.levels] != list(target.values):
            raise Disagreement("'analyze' lists other levels")
        chances = [truth.get(level.value, ZERO) for level in result.levels]
        below, at_least = ZERO, weighted_sum([1] * len(chances), chances)
        for level, chance in zip(result.levels, chances, strict=True):
            value = number_text(level.value)
            _check_printed(f"P(S = {value})", level.probability, chance)
            _check_printed(f"P(S >= {value})", level.at_least, at_least)
            _check_printed(f"P(S < {value})", level.below, below)
            below = Estimate(below.low + chance.low, below.high + chance.high)
            at_least = Estimate(at_least.low - chance.low, at_least.high - chance.high)
        size = weighted_sum([max(value, -value) for value in target.values], chances).high
        _check_printed("the mean", result.mean, weighted_sum(target.values, chances), size)
        return f"'analyze' ({result.method.engine} engine) is within 1e-12 of those values, relatively"


_SLOW = "it is slow at this size, and another proof has succeeded"


def _check_printed(name: str, printed: Real, truth: Estimate, scale: Fraction | None = None) -> None:
    if Estimate.around(printed, _PROMISE, scale).shared_with(truth) is None:
        raise Disagreement(f"'analyze' gives {printed!r} for {name}, but it is {_shown(truth)}")


def _shown(estimate: Estimate) -> str:
    return f"{rounded(estimate.value, 17):g}"
