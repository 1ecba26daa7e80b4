"""The importance measures of one event, each computed when it is first asked for."""

import math
from collections.abc import Callable, Collection
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias, TypeVar

from binenc.analysis.question import over_states
from binenc.budget import limits, node_budget, too_many_nodes
from binenc.engine.arithmetic import measure
from binenc.engine.bdd.compiler import Options, compile_diagram
from binenc.engine.bdd.modules import coalesce
from binenc.engine.closures import upward_closures
from binenc.engine.operations import FactCache
from binenc.engine.polarity import plainly_increasing
from binenc.engine.references import complement
from binenc.engine.sensitivity import Sensitivity, sensitivity
from binenc.engine.vectors import monotonicity_witness
from binenc.errors import LimitError, TimeLimitError
from binenc.model import nodes
from binenc.model.caching import cached_property
from binenc.model.expression import to_node
from binenc.model.model import Model
from binenc.model.nodes import Node
from binenc.model.numbers import Number
from binenc.model.probability import Real, to_real
from binenc.model.systems import FaultTree
from binenc.model.variable import Variable

T = TypeVar("T")
Steps: TypeAlias = tuple[Real | None, ...]  # one entry for each step between a variable's adjacent states
_ByVariable: TypeAlias = dict[Variable, list[Fraction]]  # a variable that is absent has zeros

# An extra measure may take a second or two, and beyond that a few times what the event's own diagram took.
# Each has so many nodes at any size, and so many more for each of the event's.
_ALLOWANCES = {"fussell_vesely": (300_000, 2), "mean_effect": (1_000_000, 10)}
_PYTHON_SLOWDOWN = 5
_NODES_PER_THRESHOLD = 10


class Measures:
    """Each public method is one measure, under its name in JSON. All but `structural` need probabilities.

    With `at_any_cost` none is left out for its cost, and LimitError may be raised. `only` names the one variable
    that will be asked about.
    """

    def __init__(
        self, model: Model, event: Node, exact: bool, options: Options, *, at_any_cost: bool, only: str | None = None
    ) -> None:
        self._exact, self._options, self._only = exact, options, only
        self._at_any_cost = at_any_cost
        self.reasons: dict[str, str] = {}  # why a measure that was asked for is left out
        self._is_tree = isinstance(model.system, FaultTree)
        self._event_is_system = event is to_node(model.S)
        self.space, self._event = over_states(model, event, options)
        self.diagram = compile_diagram(self.space, [self._event], modular=False, options=options)

    def birnbaum(self, variable: Variable) -> Steps:
        return self._reals(_of(variable, self._birnbaum))

    def structural(self, variable: Variable) -> Steps:
        return self._reals(_of(variable, self._structural))

    def criticality(self, variable: Variable) -> Steps:
        pairs = zip(_of(variable, self._birnbaum), self._worse(self.space.probabilities[variable]), strict=True)
        return tuple(self._ratio(effect * p, self._risk.value) for effect, p in pairs)

    def risk_achievement_worth(self, variable: Variable) -> Steps:
        return tuple(self._ratio(given, self._risk.value) for given in self._worse(self._risk_given(variable)))

    def risk_reduction_worth(self, variable: Variable) -> Steps:
        return tuple(self._ratio(self._risk.value, given) for given in self._better(self._risk_given(variable)))

    def fussell_vesely(self, variable: Variable) -> Steps:
        if self._cut_risks is None:
            return left_out(variable)
        return tuple(self._ratio(risk, self._risk.value) for risk in _of(variable, self._cut_risks))

    def mean_effect(self, variable: Variable) -> Steps:
        return left_out(variable) if self._mean_effects is None else self._reals(_of(variable, self._mean_effects))

    def _worse(self, by_state: Collection[T]) -> list[T]:
        """Each step's entry for its worse state."""
        return [upper if self._is_tree else lower for lower, upper in pairwise(by_state)]

    def _better(self, by_state: Collection[T]) -> list[T]:
        return [lower if self._is_tree else upper for lower, upper in pairwise(by_state)]

    def _reals(self, numbers: list[Fraction]) -> Steps:
        return tuple(to_real(number, self._exact) for number in numbers)

    def _ratio(self, top: Fraction, bottom: Fraction) -> Real | None:
        if bottom:
            return to_real(top / bottom, self._exact)
        return math.inf if top else None

    def _risk_given(self, variable: Variable) -> list[Fraction]:
        return self._risk.given.get(variable, [self._risk.value] * variable.states)

    @cached_property
    def _risk(self) -> Sensitivity:
        roots = self.diagram.roots if self._is_tree else complement(self.diagram.roots)
        return sensitivity(self.diagram, roots, [1], self.space.weights(), self._exact, conditional=True)

    @cached_property
    def _birnbaum(self) -> _ByVariable:
        if self._is_tree:
            return self._risk.steps
        return {variable: [-step for step in steps] for variable, steps in self._risk.steps.items()}

    @cached_property
    def _structural(self) -> _ByVariable:
        return sensitivity(self.diagram, self.diagram.roots, [1], self.space.unit_weights(), self._exact).steps

    def _if_cheap(self, key: str, compute: Callable[[], T]) -> T | None:
        if self._at_any_cost:
            return compute()
        free, per_node = _ALLOWANCES[key]
        if self.diagram.bdd.backend == "python":
            free //= _PYTHON_SLOWDOWN
        try:
            with limits(max_nodes=min(node_budget(), free + per_node * self.diagram.bdd.nodes)):
                return compute()
        except TimeLimitError:
            raise
        except LimitError:
            self.reasons[key] = "it would cost far more than the other measures (--all-measures computes it anyway)"
            return None

    @cached_property
    def _cut_risks(self) -> _ByVariable | None:
        return self._if_cheap("fussell_vesely", self._find_cut_risks)

    def _find_cut_risks(self) -> _ByVariable | None:
        """For each step, the probability of being in some cut that has the step's worse state."""
        root = int(self.diagram.roots[0])
        if not plainly_increasing(self._event) and monotonicity_witness(self.diagram, [root]):
            self.reasons["fussell_vesely"] = "the event is not monotone, so it has no cuts"
            return None
        wanted = {variable for variable in self.space.variables if self._only in (None, variable.name)}
        entries, events = upward_closures(self.diagram, root, not self._is_tree, wanted)
        found: _ByVariable = {variable: _of(variable, {}) for variable in wanted}
        for (variable, state), risk in zip(entries, measure(events, events.roots, self._exact).values, strict=True):
            found[variable][state - 1 if self._is_tree else state] = risk
        return found

    @cached_property
    def _mean_effects(self) -> _ByVariable | None:
        if self._event_is_system:
            return self._birnbaum
        return self._if_cheap("mean_effect", self._find_mean_effects)

    def _find_mean_effects(self) -> _ByVariable | None:
        """A mean is the lowest value, plus each gap between values times the probability of passing it.

        The mean of a sum is the sum of its terms' means, which spares building the sum.
        """
        model = self.space.model
        own_space, system = over_states(model, to_node(model.S), self._options)
        if not own_space.split <= self.space.split:
            self.reasons["mean_effect"] = "S depends on sections that the event does not name"
            return None
        (merged,) = coalesce([system])
        facts, events = FactCache(), []
        gaps: list[Number] = []
        for term in merged.args if merged.op == "sum" else [merged]:
            values = facts.few_values(term, max(node_budget() // _NODES_PER_THRESHOLD, 1_000))
            if values is None:
                raise too_many_nodes()
            for lower, upper in pairwise(sorted(values)):  # a value that never occurs only splits a gap in two
                events.append(nodes.compare(">=", term, nodes.const(upper)))
                gaps.append(upper - lower)
        if not events:
            return {}
        diagram = compile_diagram(self.space, events, modular=False, options=self._options)
        return sensitivity(diagram, diagram.roots, gaps, self.space.weights(), self._exact).steps


def left_out(variable: Variable) -> Steps:
    return (None,) * (variable.states - 1)


def _of(variable: Variable, steps: _ByVariable) -> list[Fraction]:
    return steps.get(variable, [Fraction(0)] * (variable.states - 1))
