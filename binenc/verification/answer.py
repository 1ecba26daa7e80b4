"""What the engine says of a model: the answer that is under test."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import compress

from binenc.analysis.engines import Precision, Request
from binenc.analysis.levels import LevelTable, solve_levels
from binenc.analysis.sides import Sides, solve_event
from binenc.engine.bdd.compiler import Options
from binenc.engine.points import levels_in
from binenc.errors import InputError
from binenc.model import nodes
from binenc.model.caching import cached_property
from binenc.model.expression import to_node
from binenc.model.laws import Law, Time
from binenc.model.model import Model
from binenc.model.nodes import Node
from binenc.model.numbers import MAX_EXPONENT
from binenc.model.space import space_for
from binenc.verification.intervals import Estimate

_PROMISE = 1e-12  # which is all that is known where a law was rounded
_LOST = Fraction(1, 10 ** (MAX_EXPONENT - 100))  # far more than all the probabilities that laws give as 0


class Answer:
    """Results are kept, so that many claims about one model cost one solution."""

    def __init__(self, model: Model, engine: str, options: Options) -> None:
        self.model, self.options = model, options
        self.request = Request(engine, options, Precision.CLOSE)
        self.root = to_node(model.S)
        self.space = space_for(model, [self.root])
        self._sides: dict[tuple[Node, Node], Sides] = {}
        self._times: dict[Time, Answer] = {}

    def at(self, time: Time | None) -> "Answer":
        if time is None or time == self.model.time or not self.model._timed_laws():
            return self
        if time not in self._times:
            self._times[time] = Answer(self.model.at(time), self.request.engine, self.options)
        return self._times[time]

    @cached_property
    def levels(self) -> LevelTable:
        return solve_levels(self.space, self.request)

    @property
    def knows_levels(self) -> bool:
        return "levels" in vars(self)

    def sides(self, event: Node, given: Node = nodes.TRUE) -> Sides:
        if (event, given) not in self._sides:
            self._sides[event, given] = solve_event(space_for(self.model, [event, given]), event, self.request, given)
        return self._sides[event, given]

    def estimate(self, value: Fraction, error: float) -> Estimate:
        """A probability that was computed within the relative `error`, from component probabilities taken as exact."""
        return self.widened(Estimate.around(value, 2 * error + (_PROMISE if self._rounded_laws else 0)))

    def widened(self, estimate: Estimate, share: Fraction = Fraction(1)) -> Estimate:
        """Allow for a state that is too improbable for its law to tell from 0. `share` is a condition's probability."""
        return Estimate(estimate.low - self._lost / share, estimate.high + self._lost / share)

    @cached_property
    def _rounded_laws(self) -> Sequence[Law]:
        return [law for law in self.model._timed_laws() if not law.exact_at(self.model.time)]

    @cached_property
    def _lost(self) -> Fraction:
        time = self.model.time
        is_lossy = time is not None and any(min(law.at(time)) < _LOST for law in self._rounded_laws)
        return _LOST if is_lossy else Fraction(0)

    def probability(self, event: Node, given: Node | None = None) -> Estimate:
        if given is None and self.knows_levels and (members := levels_in(event, self.root, self.levels.values)):
            return self.estimate(sum(compress(self.levels.masses, members), Fraction(0)), self.levels.error)
        if given is None and (nodes.not_(event), nodes.TRUE) in self._sides:
            opposite = self.sides(nodes.not_(event))
            return self.estimate(opposite.outside, opposite.error)
        sides = self.sides(event, given or nodes.TRUE)
        if given is None:
            return self.estimate(sides.inside, sides.error)
        if not (whole := sides.inside + sides.outside):
            raise InputError("the condition has probability 0", "Condition on an event that can happen.", place="given")
        return self.widened(self.estimate(sides.inside / whole, 2 * sides.error), whole)
