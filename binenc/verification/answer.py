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
from binenc.model.space import space_for
from binenc.verification.intervals import Estimate

_PROMISE = 1e-12  # which is all that is known where a law was rounded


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
        is_rounded = any(not law.exact_at(self.model.time) for law in self._laws)
        return Estimate.around(value, 2 * error + (_PROMISE if is_rounded else 0))

    @cached_property
    def _laws(self) -> Sequence[Law]:
        return list(self.model._timed_laws())

    def probability(self, event: Node, given: Node | None = None) -> Estimate:
        if given is None and self.knows_levels and (members := levels_in(event, self.root, self.levels.values)):
            return self.estimate(sum(compress(self.levels.masses, members), Fraction(0)), self.levels.error)
        if given is None and (nodes.not_(event), nodes.TRUE) in self._sides:
            opposite = self.sides(nodes.not_(event))
            return self.estimate(opposite.outside, opposite.error)
        sides = self.sides(event, given or nodes.TRUE)
        if given is None:
            return self.estimate(sides.inside, sides.error)
        if not sides.inside + sides.outside:
            raise InputError("the condition has probability 0", "Condition on an event that can happen.", place="given")
        return self.estimate(sides.inside / (sides.inside + sides.outside), 2 * sides.error)
