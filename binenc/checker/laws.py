"""Components that change with time. Each is a Markov chain, run on a clock of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, lcm
from operator import mul
from typing import Any, Literal

from binenc.checker.basics import Budget, Number, Tick, Unreadable, decimal_context, to_decimal, to_name, to_number

Time = Number | Literal["steady"]
Transition = tuple[int, int, Number]
# A state's probability is off by at most LAW_ERROR of itself; one below LAW_FLOOR, by at most LAW_FLOOR.
LAW_ERROR = Fraction(1, 10**40)
LAW_FLOOR = Fraction(1, 2**16000)


@dataclass(frozen=True)
class Law:
    """`transitions` are (from, to, rate). Without `states` in the file, state 0 is failed and state 1 working."""

    size: int
    transitions: tuple[Transition, ...]
    start: int
    has_long_run: bool
    weibull: tuple[Number, Number] | None = None
    test_interval: Number | None = None

    def age(self, time: Number) -> Number:
        """The time since it was last as new. A test due at this very time is still to be made."""
        if self.test_interval is None or time == 0:
            return time
        return time % self.test_interval or self.test_interval

    def clock(self, time: Number) -> Number:
        """A Weibull component is one of rate 1 whose clock shows (t / scale) ^ shape."""
        if self.weibull is None or time == 0:
            return self.age(time)
        scale, shape = self.weibull
        ratio = to_decimal(Fraction(self.age(time)) / scale, 80)
        power = decimal_context(80).power(ratio, to_decimal(shape, 80))
        # Beyond these bounds one of the two states is below LAW_FLOOR anyway.
        return LAW_FLOOR**2 if power.adjusted() < -9000 else 10**6 if power.adjusted() > 6 else Fraction(power)

    def pace(self, time: Time) -> Number:
        """How fast the clock runs, which multiplies every rate."""
        if self.weibull is None or time == "steady":
            return 1
        scale, shape = self.weibull
        if time == 0 and shape < 1:
            raise Unreadable("a Weibull shape below 1 has no finite failure rate at time 0")
        if time == 0:
            return 1 / Fraction(scale) if shape == 1 else 0
        return shape * Fraction(self.clock(time)) / self.age(time)

    def at(self, time: Time, tick: Tick = None, rough: bool = False, rough_bits: int = 160) -> list[Fraction]:
        """Each state's probability. `rough` asks only for an absolute error of 8 / 2^rough_bits, for an integral."""
        if time == "steady":
            if self.test_interval is not None:
                raise Unreadable("a tested component has no long run")
            return long_run(self, tick)
        elapsed = self.clock(time)
        possible = reachable(self, self.start) if elapsed else {self.start}
        for bits in (rough_bits,) if rough else (256, 1024, 4096, 16384):
            scaled = transient(self, elapsed, bits, tick)
            spare = min(scaled[state] for state in possible).bit_length() - 160
            if spare >= 0:
                break
        # Keep 160 bits of the smallest probability, and let the largest make the sum exactly 1.
        drop = max(spare, 0)
        found = [Fraction(x >> drop if x > 4 else 0, 1 << (bits - drop)) for x in scaled]
        found[found.index(max(found))] += 1 - sum(found)
        return found

    def underflows(self, probabilities: Sequence[Fraction]) -> bool:
        return any(probabilities[state] < LAW_FLOOR for state in reachable(self, self.start))


def read_law(keys: Mapping[str, Any]) -> Law:
    if "states" in keys:
        names = [to_name(name) for name in keys["states"]]
        values = [to_number(value) for value in keys["states"].values()]
        start = names.index(to_name(keys["start"])) if "start" in keys else values.index(max(values))
        typed = keys.get("transitions", [])
        moves = [(names.index(to_name(a)), names.index(to_name(b)), to_number(rate)) for a, b, rate in typed]
        return Law(len(names), tuple(move for move in moves if move[2]), start, has_long_run=True)

    def rate(key: str, mean_time: str) -> Number:
        return 1 / Fraction(to_number(keys[mean_time])) if mean_time in keys else to_number(keys.get(key, 0))

    weibull = (to_number(keys["weibull"]["scale"]), to_number(keys["weibull"]["shape"])) if "weibull" in keys else None
    moves = [(1, 0, 1 if weibull else rate("rate", "mttf")), (0, 1, rate("repair_rate", "mttr"))]
    interval = to_number(keys["test_interval"]) if "test_interval" in keys else None
    repaired = "repair_rate" in keys or "mttr" in keys
    return Law(2, tuple(move for move in moves if move[2]), 1, repaired, weibull, interval)


def reachable(law: Law, start: int) -> set[int]:
    reached = {start}
    while new := {b for a, b, _ in law.transitions if a in reached} - reached:
        reached |= new
    return reached


def transient(law: Law, time: Number, bits: int, tick: Tick) -> list[int]:
    """The start's row of exp(Q time), in units of 2^-bits and right to 2 units: Taylor's series, then squaring.

    The series' alternating terms grow to e^norm, and each squaring at most triples an error. Guard bits cover both.
    """
    n, budget = law.size, Budget(100_000_000, tick)
    norm = ceil(2 * time * max(sum(rate for a, _, rate in law.transitions if a == state) for state in range(n)))
    squarings = 0 if norm <= max(8, n * n // 8) else norm.bit_length()
    norm = 1 if squarings else norm
    guard = 2 * squarings + 2 * norm + 2 * n.bit_length() + 40
    width = bits + guard
    steps = [(a, b, Fraction(rate * time) / 2**squarings) for a, b, rate in law.transitions]
    common = lcm(*(step.denominator for _, _, step in steps))
    whole_steps = [(a, b, int(step * common)) for a, b, step in steps]
    budget.spend(squarings * n**3 * (1 + width // 500) ** 2, foreseen=3 * norm * len(steps) * (1 + width // 500))

    def series(start: int) -> list[int]:
        term = [1 << width if state == start else 0 for state in range(n)]
        total, k = term, 0
        while k <= 2 * norm or max(map(abs, term)) > 2 * n:
            k += 1
            change = [0] * n
            for a, b, step in whole_steps:
                moved = term[a] * step
                change[a] -= moved
                change[b] += moved
            term = [x // (common * k) for x in change]
            total = [x + y for x, y in zip(total, term, strict=True)]
            budget.spend(len(steps) * (1 + width // 500))
        return total

    if not squarings:
        return [max(x, 0) >> guard for x in series(law.start)]
    matrix = [series(state) for state in range(n)]
    for _ in range(squarings):
        columns = list(zip(*matrix, strict=True))
        matrix = [[sum(map(mul, row, column)) >> width for column in columns] for row in matrix]
        budget.spend(0)
    return [max(x, 0) >> guard for x in matrix[law.start]]


def long_run(law: Law, tick: Tick) -> list[Fraction]:
    """Exact: the chance of ending in each closed class, shared out by that class's balance equations."""
    reach = {state: reachable(law, state) for state in reachable(law, law.start)}
    classes = {frozenset(reach[a]) for a in reach if all(a in reach[b] for b in reach[a])}
    passing = sorted(set(reach).difference(*classes))

    def net_inflow(states: Sequence[int]) -> list[list[Number]]:
        place = {state: i for i, state in enumerate(states)}
        rows: list[list[Number]] = [[0] * len(states) for _ in states]
        for a, b, rate in law.transitions:
            if a in place:
                rows[place[a]][place[a]] -= rate
            if a in place and b in place:
                rows[place[b]][place[a]] += rate
        return rows

    # The mean time spent in each state outside the classes, and hence the chance of entering each class.
    stay = dict(zip(passing, gauss(net_inflow(passing), [-int(a == law.start) for a in passing], tick), strict=True))
    result = [Fraction(0)] * law.size
    for closed in map(sorted, classes):
        entered = sum(stay[a] * rate for a, b, rate in law.transitions if a in stay and b in closed) if stay else 1
        balance: list[list[Number]] = [*net_inflow(closed)[:-1], [1] * len(closed)]
        for state, p in zip(closed, gauss(balance, [0] * (len(closed) - 1) + [entered], tick), strict=True):
            result[state] = p
    return result


def gauss(matrix: Sequence[Sequence[Number]], right: Sequence[Number], tick: Tick) -> list[Fraction]:
    """Solves matrix x = right by Gaussian elimination in rationals."""
    rows, n = [[*row, b] for row, b in zip(matrix, right, strict=True)], len(right)
    budget = Budget(3_000_000, tick)
    for i in range(n):
        pivot = next(j for j in range(i, n) if rows[j][i])
        rows[i], rows[pivot] = rows[pivot], rows[i]
        used = [column for column in range(i, n + 1) if rows[i][column]]
        for row in rows[i + 1 :]:
            if row[i]:
                factor = Fraction(row[i]) / rows[i][i]
                budget.spend(len(used) * (1 + factor.denominator.bit_length() // 300))
                for column in used:
                    row[column] -= factor * rows[i][column]
    x = [Fraction(0)] * n
    for i in reversed(range(n)):
        x[i] = Fraction(rows[i][n] - sum(rows[i][j] * x[j] for j in range(i + 1, n) if rows[i][j])) / rows[i][i]
    return x
