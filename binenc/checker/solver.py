"""Probabilities of a model's terms: chooses a method, remembers results, and accounts for rounded laws."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any, TypeVar

from binenc.checker.basics import Budget, Interval, NotApplicable, Number, Tick, TooLarge, Unreadable, exactly
from binenc.checker.components import Component, Section, from_sections
from binenc.checker.definitions import evaluate
from binenc.checker.diagram import DIAGRAM_STEPS, Diagram
from binenc.checker.folds import Tests, tests_in
from binenc.checker.laws import LAW_ERROR, LAW_FLOOR, Law, Time
from binenc.checker.methods import METHODS, Job, Method
from binenc.checker.reading import Reading
from binenc.checker.terms import Term, Variable, compare, number, substitute, variables_in, walk

Distribution = dict[Number, Interval]
Result = TypeVar("Result")


@dataclass(frozen=True)
class Setting:
    """Which probabilities the components have. By default the model's own, at the model's time."""

    time: Time | None = None
    even: bool = False  # every state equally likely
    p: Fraction | None = None  # every section works with this probability
    rough: bool = False  # see Law.at
    rough_bits: int = 160
    fixed: frozenset[tuple[Variable, Number]] = frozenset()  # these variables are sure to have these values

    def fixing(self, vector: Mapping[Variable, Number]) -> "Setting":
        return replace(self, fixed=frozenset((dict(self.fixed) | dict(vector)).items()))


OWN, EVEN = Setting(), Setting(even=True)


def over_sections(term: Term) -> Term:
    """Where a term names a section, that component's sections become the variables, and it a function of them."""
    split = {x.component for x in variables_in(term) if isinstance(x, Section)}
    return substitute(term, {x: Term("levels", x.sections, x.values) for x in split}) if split else term


def dividing_by_zero(root: Term) -> Term | None:
    """The condition that a quotient is used while its divisor is 0. None if there is no quotient."""
    bad: dict[Term, Term] = {}
    for term in walk(root):
        causes = [bad[arg] for arg in term.args if arg in bad]
        if term.op == "reciprocal":
            causes.append(compare(term.args[0], "==", 0))
        elif causes and term.op == "if":
            condition, then, otherwise = (bad.get(arg, number(0)) for arg in term.args)
            causes = [condition, Term("if", [term.args[0], then, otherwise])]
        if causes:
            bad[term] = Term("or", causes)
    return bad.get(root)


class Solver:
    """`used` collects the names of the methods behind the answers, and `rounded` is set once a law was rounded."""

    def __init__(
        self, reading: Reading, order: Sequence[str] = (), tick: Tick = None, methods: Mapping[str, Method] = METHODS
    ) -> None:
        self.reading, self.order, self.tick, self.methods = reading, order, tick, methods
        self.used: dict[str, None] = {}
        self.rounded = False
        self.memo: dict[Any, Any] = {}
        self.efforts = [1]  # every method is tried with its steps multiplied by the first, then by the next, ...

    def budget(self, steps: int) -> Budget:
        return Budget(steps * self.efforts[-1], self.tick)

    def shared(self, function: Callable[..., Result], *args: Hashable) -> Result:
        """`function(*args)`, worked out once. Results are kept by term, so equal terms had better be one object."""
        key = (function.__name__, *args)
        if key not in self.memo:
            self.memo[key] = function(*args)
        found: Result = self.memo[key]
        return found

    def time(self, setting: Setting) -> Time:
        time = self.reading.time if setting.time is None else setting.time
        if time is None:
            raise Unreadable("the model needs a time")
        return time

    def law_at(self, law: Law, setting: Setting) -> list[Fraction]:
        return self.shared(Law.at, law, self.time(setting), self.tick, setting.rough, setting.rough_bits)

    def weights(self, variable: Variable, setting: Setting = OWN) -> tuple[Fraction, ...]:
        """The probability of each state, whatever `setting` fixes."""
        size = len(variable.values)
        if setting.even:
            return (Fraction(1, size),) * size
        if setting.p is not None:
            return tuple(map(Fraction, from_sections([setting.p] * (size - 1))))
        if isinstance(variable, Section):
            works = variable.probability(self.weights(variable.component, setting))
            return 1 - works, works
        assert isinstance(variable, Component)
        return variable.merged(self.law_at(variable.law, setting) if variable.law else variable.listed)

    def rounding(self, variables: Sequence[Variable], setting: Setting) -> Callable[[Interval], Interval]:
        """Widens a probability by the error of rounded laws.

        It is a sum of products with one factor for each variable, so the errors of the factors add up.
        """
        wholes = [x.component if isinstance(x, Section) else x for x in variables]
        laws = [x.law for x in wholes if isinstance(x, Component) and x.law]
        if not laws or setting.even or setting.p is not None or self.time(setting) in ("steady", 0):
            return lambda p: p
        self.rounded = True
        tiny = [law for law in set(laws) if not setting.rough and law.underflows(self.law_at(law, setting))]
        relative, absolute = 4 * len(laws) * LAW_ERROR, 2 * len(laws) * sum(law.size for law in tiny) * LAW_FLOOR
        return lambda p: Interval(
            max(p.low * (1 - relative) - absolute, Fraction(0)), p.high * (1 + relative) + absolute
        )

    def prepared(self, term: Term) -> tuple[Term, Term | None]:
        """The term over independent variables, and what S has become in it."""
        has_system = self.reading.system in walk(term)
        both = over_sections(Term("max", [term, self.reading.system] if has_system else [term])).args
        bad = dividing_by_zero(both[0])
        if bad is not None and self.solve(bad, EVEN, None).get(1, exactly(0)).high > 0:
            raise Unreadable("a divisor can be 0")
        return both[0], both[1] if has_system else None

    def distribution(self, term: Term, setting: Setting = OWN) -> Distribution:
        """Each value's probability, in ascending order. A value that is left out has probability 0."""
        term, system = self.shared(self.prepared, term)
        found = self.through_system(term, system, setting) if system else self.solve(term, setting, None)
        widened = self.rounding(variables_in(term), setting)
        return {value: widened(found[value]) for value in sorted(found)}

    def probability(self, event: Term, setting: Setting = OWN) -> Interval:
        """The probability that `event` is not 0."""
        found = self.distribution(self.shared(compare, event, "!=", 0), setting)
        return found[1] if 1 in found else self.rounding(variables_in(event), setting)(exactly(0))

    def through_system(self, term: Term, system: Term, setting: Setting) -> Distribution:
        """Solves S alone, once for each state of the few variables that are named beside it."""
        stand_in = Variable("S", ())
        outer = substitute(term, {system: stand_in})
        named, terms = [x for x in variables_in(outer) if x is not stand_in], walk(outer)
        if prod(len(x.values) for x in named[:20]) > 32 or isinstance(system, Variable):
            return self.solve(term, setting, None)
        tests, fixed = tests_in(outer)[stand_in], dict(setting.fixed)
        result: Distribution = defaultdict(lambda: exactly(0))
        for values in product(*([fixed[x]] if x in fixed else x.values for x in named)):
            vector = dict(zip(named, values, strict=True))
            chance = exactly(prod(self.weights(x, setting)[x.values.index(vector[x])] for x in named if x not in fixed))
            if chance.high == 0:
                continue
            for value, p in self.solve(system, setting.fixing(vector), tests).items():
                result[evaluate(terms, vector | {stand_in: value})] += chance * p
        return result

    def solve(self, term: Term, setting: Setting, tests: Tests) -> Distribution:
        """The first method that serves gives the answer."""
        solved = self.memo.setdefault(("solved", term, setting), [])
        for answered, name, found in solved:
            if answered is None or (tests is not None and tests <= answered):
                self.used[name] = None
                return dict(found)
        fixed = dict(setting.fixed)
        weights = {
            x: tuple(Fraction(value == fixed[x]) for value in x.values) if x in fixed else self.weights(x, setting)
            for x in variables_in(term)
        }
        refusals: dict[str, TooLarge] = {}
        for effort, (name, method) in product(self.efforts, self.methods.items()):
            job = Job(term, weights, tests, self.order, self.tick, self.memo, repeated=setting.rough, effort=effort)
            attempt = (name, effort, term, tests, setting.p, setting.rough)
            try:
                if attempt in self.memo:
                    raise self.memo[attempt]
                found = {x: p if isinstance(p, Interval) else exactly(p) for x, p in method(job).items()}
            except TooLarge as error:
                # A copy, since the error's traceback would keep all that the method had built.
                refusals[name] = self.memo[attempt] = type(error)(str(error))
                continue
            solved.append((tests if job.merged else None, name, found))
            self.used[name] = None
            return dict(found)
        too_large = {name: error for name, error in refusals.items() if not isinstance(error, NotApplicable)}
        reasons = "; ".join(f"{name}: {error}" for name, error in (too_large or refusals).items())
        raise TooLarge(reasons) if too_large else NotApplicable(reasons)

    def levels(self) -> list[Number]:
        """The values that S takes at some state vector, even one of probability 0."""
        return [value for value, p in self.distribution(self.reading.system, EVEN).items() if p.high > 0]

    def diagram(self, term: Term) -> tuple[Diagram, int]:
        """The diagram of the condition that `term` is not 0, and its root."""
        condition = self.prepared(Term("or", [term]))[0]
        diagram = Diagram(condition, None, self.order, self.budget(DIAGRAM_STEPS))
        self.used["plain expansion"] = None
        return diagram, diagram.of[condition]

    def chance_of(self, diagram: Diagram, node: int, setting: Setting) -> Interval:
        """The probability of a condition that is a node of a diagram."""
        weights = {x: self.weights(x, setting) for x in diagram.variables}
        found = diagram.distribution(node, weights, self.budget(40_000_000))
        self.used["plain expansion"] = None
        return self.rounding(diagram.variables, setting)(exactly(found.get(1, 0)))

    def witness(self, term: Term) -> dict[Variable, Number] | None:
        """A vector at which the term is not 0, if there is one. Variables that it leaves out may have any value."""
        diagram, root = self.diagram(term)
        return diagram.witness(root)


def value_at(term: Term, vector: Mapping[str, Number]) -> Number:
    """By the definitions alone. `vector` gives values by name, and sections as "X[2]" where the term has them."""
    terms = walk(over_sections(term))
    variables = [x for x in terms if isinstance(x, Variable)]
    if wrong := [x.name for x in variables if vector.get(x.name) not in x.values]:
        raise Unreadable(f"the vector gives {wrong[0]!r} none of its values")
    return evaluate(terms, {x: vector[x.name] for x in variables})
