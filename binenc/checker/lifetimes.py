"""How often a system fails, how long it lasts, and its averages over time."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count, pairwise
from math import ceil, cosh, exp, fsum, inf, pi, sinh

from binenc.checker.basics import Budget, Interval, Number, TooLarge, Unreadable, exactly
from binenc.checker.components import Component, Section
from binenc.checker.laws import Law, reachable
from binenc.checker.solver import Setting, Solver
from binenc.checker.structure import monotone_diagram, over_states, rises_by_form
from binenc.checker.terms import Term, negation, number, substitute, variables_in

# The integral is taken as right to this, relatively, once halving the step changes it by a tenth as much.
INTEGRAL_ERROR = Fraction(1, 10**13)
AVERAGE_POINTS = 50_000  # for one average. A smooth piece between two tests takes 50 to 100
STEADY = Setting(time="steady")


def gain(solver: Solver, event: Term, setting: Setting, x: Component, low: Number, high: Number) -> Interval:
    """P(event given x = high) - P(event given x = low). Each tail bounds it, and the smaller does so closely."""
    upper, lower, fails = setting.fixing({x: high}), setting.fixing({x: low}), solver.shared(negation, event)
    one = solver.probability(event, upper) - solver.probability(event, lower)
    other = one if one.low == one.high else solver.probability(fails, lower) - solver.probability(fails, upper)
    return Interval(max(one.low, other.low), min(one.high, other.high))


class Mission:
    """An event that the system is meant to stay in or, in a fault tree, out of.

    A fault tree's event that only a basic event's occurrence can end, such as S == 0, is one to stay in.
    """

    def __init__(self, solver: Solver, event: Term) -> None:
        self.solver, self.event = solver, over_states(solver, event)
        self.monotone = rises_by_form(self.event)
        self.good = self.event
        if solver.reading.fault_tree:
            opposite = negation(self.event)
            if self.monotone or isinstance(monotone_diagram(solver, opposite), str):
                self.good = opposite
        variables = variables_in(self.event)
        if any(isinstance(x, Section) and x.component.law for x in variables):
            raise Unreadable("the sections of a timed component have no transitions")
        self.laws = {x: x.law for x in variables if isinstance(x, Component) and x.law}

    def moves(self) -> Iterator[tuple[Component, Law, int, Number, Number, Number]]:
        """Each transition that changes a value: component, law, the law's state, rate, value before, value after."""
        for x, law in self.laws.items():
            possible = reachable(law, law.start)
            for a, b, rate in law.transitions:
                if a in possible and x.state_of[a] != x.state_of[b]:
                    yield x, law, a, rate, x.values[x.state_of[a]], x.values[x.state_of[b]]

    def renewals(self) -> list[tuple[Component, Number, Number]]:
        tested = [x for x, law in self.laws.items() if law.test_interval is not None]
        return [(x, x.values[x.state_of[0]], x.values[x.state_of[1]]) for x in tested]

    def ending(self, x: Component, before: Number, after: Number) -> Term | None:
        """The condition that this change of x ends the good event. None if its form shows that it cannot."""
        if before == after or (self.monotone and (after < before) == self.solver.reading.fault_tree):
            return None
        good_before, good_after = (substitute(self.good, {x: number(value)}) for value in (before, after))
        return Term("and", [good_before, negation(good_after)])

    def can_end(self, x: Component, before: Number, after: Number) -> bool:
        condition = self.ending(x, before, after)
        return condition is not None and self.solver.witness(condition) is not None

    def frequency(self, setting: Setting) -> Interval:
        """The sum over transitions of P(the state before) x rate x P(the change ends the good event)."""
        solver, total = self.solver, exactly(0)
        if any(self.can_end(*renewal) for renewal in self.renewals()):
            raise Unreadable("a test can end the event, so it has no rate of leaving")
        for x, law, state, rate, before, after in self.moves():
            if (condition := self.ending(x, before, after)) is None:
                continue
            if self.monotone:
                ends = gain(solver, self.event, setting, x, min(before, after), max(before, after))
            else:
                ends = solver.probability(condition, setting)
            there = solver.rounding([x], setting)(exactly(solver.law_at(law, setting)[state]))
            total += there * exactly(rate * law.pace(solver.time(setting))) * ends
        return total

    def long_run_frequency(self) -> Interval:
        """It exists if every history of the system settles into one and the same round of failures and repairs."""
        if any(x not in self.laws or self.laws[x].test_interval is not None for x in variables_in(self.event)):
            raise Unreadable("a component has fixed probabilities or is tested, so there are no long-run periods")
        for x, law in self.laws.items():
            lasting = {state for state, p in enumerate(self.solver.law_at(law, STEADY)) if p}
            if lasting != reachable(law, min(lasting)):
                raise Unreadable(f"{x.name!r} can end up in more than one closed set of states")
        if not any(self.solver.law_at(law, STEADY)[state] for _, law, state, _, _, _ in self.moves()):
            raise Unreadable("nothing goes on being repaired")
        return self.frequency(STEADY)

    def mttf(self) -> Interval | float:
        """If nothing can restore the good event, its probability is the reliability, and the MTTF the integral."""
        changes = [(x, before, after) for x, _, _, _, before, after in self.moves()] + self.renewals()
        if any(self.can_end(x, after, before) for x, before, after in changes):
            raise Unreadable("a repair, a test or a failure can restore the event, so it has no MTTF here")
        limit = self.solver.probability(self.good, STEADY)
        if limit.low > 0:
            return inf
        at_first = self.solver.probability(self.good, Setting(time=0))
        if at_first.high == 0:
            return exactly(0)
        rates = [Fraction(rate) / (law.weibull[0] if law.weibull else 1) for _, law, _, rate, _, _ in self.moves()]
        if limit.high > 0 or not rates:
            raise TooLarge("it cannot be told whether the event ends for certain")
        scale, setting = 1 / sum(rates, Fraction(0)), Setting(rough=True)

        def reliability(t: float) -> float:
            p = self.solver.probability(self.good, replace(setting, time=scale * Fraction(t)))
            if p.high - p.low > at_first.high * INTEGRAL_ERROR / 10:
                raise TooLarge("the reliability is not known closely enough to integrate it")
            return float(p.low / at_first.high)

        mean = Fraction(integral_to_infinity(reliability)) * scale * at_first.high
        return Interval(mean * (1 - INTEGRAL_ERROR), mean * (1 + INTEGRAL_ERROR))


def integral_to_infinity(falling: Callable[[float], float]) -> float:
    """The trapezoidal rule after t = exp(u - exp(-u)) (Takahasi and Mori), for a function that falls from 1 to 0."""
    heights: list[float] = []
    before = 0.0
    for halvings in range(1, 11):
        step = 0.5**halvings
        for i in count(0) if halvings == 1 else count(1, 2):
            u = i * step - 4.5
            if u > 600 or len(heights) > 10_000:
                raise TooLarge("the integral needs more than 10,000 points, or too long a time")
            t = exp(u - exp(-u))
            value = falling(t)
            heights.append(value * t * (1 + exp(-u)))
            if value < 1e-40:
                break
        total = fsum(heights) * step
        if halvings > 2 and abs(total - before) <= total * INTEGRAL_ERROR / 10 and t * 1e-40 < total * 1e-15:
            return total
        before = total
    raise TooLarge("the integral does not settle")


def time_average(solver: Solver, event: Term, setting: Setting) -> Interval:
    """The mean of the event's probability from time 0 to the setting's."""
    until, variables = solver.time(setting), variables_in(event)
    if until == "steady" or until < 0:
        raise Unreadable("an average needs a time to run to, from 0 on")
    wholes = [x.component if isinstance(x, Section) else x for x in variables]
    laws = {x.law for x in wholes if isinstance(x, Component) and x.law}
    if until == 0 or not laws:
        return solver.probability(event, setting)
    ends, budget = piece_ends(laws, until), Budget(AVERAGE_POINTS, solver.tick)
    rough = not any(isinstance(x, Section) for x in variables)  # a section's quotient needs relative accuracy

    def mean(bits: int, floor: float) -> Fraction:
        def chance(time: Number) -> float:
            budget.spend(1)
            p = solver.probability(event, replace(setting, time=time, rough=rough, rough_bits=bits))
            if p.high - p.low > p.high * INTEGRAL_ERROR / 10 + Fraction(floor) / 10:
                raise TooLarge("the probability is not known closely enough to integrate it")
            return float(p.low)

        return Fraction(sum((b - a) * Fraction(mean_between(chance, a, b, floor)) for a, b in pairwise(ends))) / until

    # Few bits are quicker, but their absolute error spoils a tiny mean.
    for bits, floor in ((160, 1e-40), (960, 1e-280)):
        found = mean(bits, floor)
        if found > floor * 1e20:
            return Interval(found * (1 - INTEGRAL_ERROR), found * (1 + INTEGRAL_ERROR))
    error = found * INTEGRAL_ERROR + 10 * Fraction(floor)  # floats end not far below this
    return Interval(max(found - error, Fraction(0)), found + error)


def piece_ends(laws: set[Law], until: Number) -> list[Number]:
    """The curve jumps at each test, and all but jumps at a steep Weibull's scale. The rule crowds its points there."""
    ends = {0, until} | {law.weibull[0] for law in laws if law.weibull and law.weibull[1] > 4}
    for interval in {law.test_interval for law in laws if law.test_interval}:
        pieces = ceil(Fraction(until) / interval)
        if 50 * max(pieces, len(ends)) > AVERAGE_POINTS:
            raise TooLarge(f"so many tests would take more than {AVERAGE_POINTS:,} points")
        ends |= {k * interval for k in range(pieces)}
    return sorted(end for end in ends if end <= until)


def mean_between(chance: Callable[[Number], float], start: Number, end: Number, floor: float) -> float:
    """The tanh-sinh rule (Takahasi and Mori), for a function from 0 to 1. An absolute error of `floor` is let pass.

    A point is placed exactly, by its distance from the nearer end, so that it never lands on the jump there.
    """
    heights = [pi / 4 * chance(Fraction(start + end) / 2)]
    before = heights[0] / 2
    for halvings in range(1, 13):
        step = 0.5**halvings
        for i in count(1, 1 if halvings == 1 else 2):
            near = 1 / (1 + exp(min(pi * sinh(i * step), 700)))
            offset = Fraction(near) * (end - start)
            heights.append(pi * cosh(i * step) * near * (1 - near) * (chance(start + offset) + chance(end - offset)))
            if near < max(before * 1e-17, floor / 10):  # what lies beyond is at most its own width
                break
        total = fsum(heights) * step
        if halvings > 2 and abs(total - before) <= total * INTEGRAL_ERROR / 10 + floor:
            return total
        before = total
    raise TooLarge("the integral does not settle")
