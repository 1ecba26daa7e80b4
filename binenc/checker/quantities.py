"""Every number that a claim can name, by its definition."""

from bisect import bisect_left
from collections.abc import Callable, Mapping
from functools import cached_property
from itertools import accumulate
from math import ceil, inf
from typing import Any

from binenc.checker.basics import Interval, Number, Unreadable, exactly, to_name, to_number
from binenc.checker.components import Component
from binenc.checker.diagram import DIAGRAM_STEPS, FALSE, TRUE
from binenc.checker.folds import common_measure
from binenc.checker.lifetimes import STEADY, Mission, gain, time_average
from binenc.checker.reading import read_time
from binenc.checker.solver import EVEN, Setting, Solver, value_at
from binenc.checker.structure import above_minimal, monotone_diagram, rises_by_form, with_states_of
from binenc.checker.terms import Term, compare, negation, number


def ratio(top: Interval, bottom: Interval) -> Interval | float:
    if bottom != exactly(0):
        return top / bottom
    if top.low <= 0 <= top.high:
        raise Unreadable("it is 0/0, and so undefined")
    return inf if top.low > 0 else -inf


def highest_level(solver: Solver) -> Number:
    """In a fault tree it is 1, even if the top event cannot occur."""
    reading = solver.reading
    if reading.fault_tree:
        return 1
    if rises_by_form(reading.system):
        return value_at(reading.system, {x.name: x.values[-1] for x in reading.components})
    return solver.levels()[-1]


class Question:
    """What a claim is about: its event, condition, time, component and step, each read when it is first needed."""

    def __init__(self, solver: Solver, claim: Mapping[str, Any]) -> None:
        self.solver, self.claim, self.reading, self.system = solver, claim, solver.reading, solver.reading.system
        self.setting = Setting(time=read_time(claim["time"]) if "time" in claim else None)

    def term(self, key: str) -> Term:
        return self.solver.shared(self.reading.term, str(self.claim[key]))

    @cached_property
    def event(self) -> Term:
        if "event" in self.claim:
            return self.term("event")
        demand = to_number(self.claim["demand"]) if "demand" in self.claim else highest_level(self.solver)
        return self.solver.shared(compare, self.system, ">=", demand)

    def conditional(self, term: Term) -> Interval | float:
        """The mean of the term, given the claim's condition if it has one."""
        if "given" not in self.claim:
            return self.mean(term, self.setting)
        where_given = self.mean(Term("if", [self.term("given"), term, number(0)]), self.setting)
        return ratio(where_given, self.solver.probability(self.term("given"), self.setting))

    def chance(self, event: Term) -> Interval | float:
        if "given" not in self.claim:
            return self.solver.probability(event, self.setting)
        both = self.solver.probability(Term("and", [event, self.term("given")]), self.setting)
        return ratio(both, self.solver.probability(self.term("given"), self.setting))

    def mean(self, term: Term, setting: Setting) -> Interval:
        return sum((exactly(x) * p for x, p in self.solver.distribution(term, setting).items()), exactly(0))

    def expected_shortfall(self) -> Interval:
        """The mean of max(D - S, 0)."""
        if self.event.op != ">=" or self.event.args[0] is not self.system or self.event.args[1].op != "number":
            raise Unreadable("a shortfall needs a demand")
        demand = self.event.args[1].data
        if self.system.op == "network":  # a flow is a multiple of `grain`, and only those below the demand matter
            grain = common_measure(self.system.args, self.solver.tick)
            if demand <= 50 * grain:
                tops = [(k * grain, min(demand - (k - 1) * grain, grain)) for k in range(1, ceil(demand / grain) + 1)]
                slices = [Term("product", [compare(self.system, "<", top), number(height)]) for top, height in tops]
                return self.mean(Term("sum", slices), self.setting)
        return self.mean(
            Term("max", [Term("sum", [number(demand), Term("negative", [self.system])]), number(0)]), self.setting
        )

    @cached_property
    def losses(self) -> tuple[Interval, Interval, Interval, Interval]:
        """Over the demand's durations, the sums of P(S < load), P(S >= load), the mean shortfall, and 1."""
        if not self.reading.demand:
            raise Unreadable("the model has no demand")
        distribution, zero = self.solver.distribution(self.system, self.setting), exactly(0)
        values, chances = list(distribution), list(distribution.values())
        below = list(accumulate(chances, initial=zero))
        at_least = list(accumulate(reversed(chances), initial=zero))[::-1]
        # The mean shortfall at each value of S grows by P(S < value) x the distance from the value before.
        short = list(
            accumulate((below[i] * exactly(values[i] - values[i - 1]) for i in range(1, len(values))), initial=zero)
        )
        durations: dict[Number, Number] = {}
        for load, duration in self.reading.demand:
            durations[load] = durations.get(load, 0) + duration
        lost = met = unserved = zero
        for load, duration in durations.items():
            i = bisect_left(values, load)
            lost, met = lost + exactly(duration) * below[i], met + exactly(duration) * at_least[i]
            if i:
                unserved += exactly(duration) * (short[i - 1] + below[i] * exactly(load - values[i - 1]))
        return lost, met, unserved, exactly(sum(durations.values()))

    def mean_period(self, up: bool) -> Interval | float:
        """The long-run share of the time that is spent up, or down, over the number of such periods in a unit of it."""
        mission = Mission(self.solver, self.event)
        frequency = mission.long_run_frequency()
        return ratio(self.solver.probability(mission.good if up else negation(mission.good), STEADY), frequency)


class Step:
    """A step of a component between adjacent states. The risk is that the event fails; in a fault tree, holds."""

    def __init__(self, question: Question) -> None:
        self.question, self.solver, self.setting = question, question.solver, question.setting
        x = question.reading.names.get(to_name(question.claim.get("component", "")))
        step = to_number(question.claim.get("step", 1))
        if not isinstance(x, Component) or step not in range(1, len(x.values)):
            raise Unreadable("the claim names no step of a component")
        if "step" not in question.claim and len(x.values) > 2:
            raise Unreadable(f"{x.name!r} has several steps, and the claim names none")
        self.x, self.lower, self.upper = x, x.values[int(step) - 1], x.values[int(step)]
        self.fault_tree = question.reading.fault_tree
        self.worse, self.better = (self.upper, self.lower) if self.fault_tree else (self.lower, self.upper)

    @cached_property
    def event(self) -> Term:
        return with_states_of(self.solver, self.question.event, self.x)

    def risk(self, given: Number | None = None) -> Interval:
        risk = self.event if self.fault_tree else self.solver.shared(negation, self.event)
        return self.solver.probability(risk, self.setting if given is None else self.setting.fixing({self.x: given}))

    def birnbaum(self, setting: Setting) -> Interval:
        return gain(self.solver, self.event, setting, self.x, self.lower, self.upper)

    def criticality(self) -> Interval | float:
        in_worse = self.solver.probability(compare(self.x, "==", self.worse), self.setting)
        return ratio(self.birnbaum(self.setting) * in_worse, self.risk())

    def mean_effect(self) -> Interval:
        system = with_states_of(self.solver, self.question.system, self.x)
        upper, lower = (self.question.mean(system, self.setting.fixing({self.x: v})) for v in (self.upper, self.lower))
        return upper - lower

    def fussell_vesely(self) -> Interval | float:
        """P(at or below some maximal cut that has the component in the step's worse state) / P(risk)."""
        monotone = self.solver.shared(monotone_diagram, self.solver, self.event)
        if isinstance(monotone, str):
            raise Unreadable(f"there are no cuts: {monotone}")
        diagram, risk = monotone
        diagram.budget, way = self.solver.budget(DIAGRAM_STEPS), 1 if self.fault_tree else -1
        if not self.fault_tree:
            with diagram.room_to_recurse():
                risk = diagram.chooser([FALSE, TRUE])((risk, TRUE, FALSE))
        some_cut = above_minimal(diagram, risk, way, self.x, self.x.values[::way].index(self.worse))
        return ratio(*(self.solver.chance_of(diagram, node, self.setting) for node in (some_cut, risk)))


# A float is an infinite value.
QUANTITIES: dict[str, Callable[[Question], Interval | float]] = {
    "probability": lambda q: q.chance(q.event),
    "complement": lambda q: q.chance(q.solver.shared(negation, q.event)),
    "mean": lambda q: q.conditional(q.system),
    "expected_shortfall": Question.expected_shortfall,
    "birnbaum": lambda q: Step(q).birnbaum(q.setting),
    "structural": lambda q: Step(q).birnbaum(EVEN),
    "criticality": lambda q: Step(q).criticality(),
    "risk_achievement_worth": lambda q: ratio(Step(q).risk(Step(q).worse), Step(q).risk()),
    "risk_reduction_worth": lambda q: ratio(Step(q).risk(), Step(q).risk(Step(q).better)),
    "mean_effect": lambda q: Step(q).mean_effect(),
    "fussell_vesely": lambda q: Step(q).fussell_vesely(),
    "lole": lambda q: q.losses[0],
    "eens": lambda q: q.losses[2],
    "lolp": lambda q: ratio(q.losses[0], q.losses[3]),
    "availability": lambda q: ratio(q.losses[1], q.losses[3]),
    "frequency": lambda q: Mission(q.solver, q.event).frequency(q.setting),
    "mttf": lambda q: Mission(q.solver, q.event).mttf(),
    "long_run_frequency": lambda q: Mission(q.solver, q.event).long_run_frequency(),
    "mean_up_time": lambda q: q.mean_period(up=True),
    "mean_down_time": lambda q: q.mean_period(up=False),
    "average": lambda q: time_average(q.solver, q.event, q.setting),
    "average_complement": lambda q: time_average(q.solver, q.solver.shared(negation, q.event), q.setting),
}
