"""Building a BDD under several variable orders at once, with growing budgets of nodes, until one is finished."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, pairwise

from binenc.budget import node_budget, too_many_nodes
from binenc.engine.bdd.backends.manager import Function, Manager
from binenc.engine.bdd.builder import Builder
from binenc.engine.bdd.encoding import Encoding
from binenc.engine.bdd.modules import Modules
from binenc.engine.bdd.node_table import Bdd
from binenc.engine.bdd.plan import arrange, needed_rungs
from binenc.engine.operations import FactCache
from binenc.isolation import leave_behind
from binenc.model.nodes import Node
from binenc.model.numbers import Number
from binenc.model.variable import Variable

_FIRST_BUDGET = 30_000  # nodes at speed 1
_PROMISING = 2 / 3  # of the plan, done in a trial
_TRIALS = 5  # about how many other orders there are
_NODES_PER_RUNG = 4
_GROWTH = 6


@dataclass(frozen=True)
class Job:
    events: list[Node]
    ladder: list[Node]  # none or one
    disjoint: bool
    fixed_values: Sequence[Number] | None
    modules: Modules
    encoding: Encoding
    backend: type[Manager]


def race(job: Job, orders: Iterator[list[Variable]]) -> Bdd:
    """Rank the orders by how far each gets on a small budget. As budgets grow, each has a fraction of the last's."""
    ceiling, budget = node_budget(), _FIRST_BUDGET * job.backend.speed
    first = _Attempt(job, next(orders))
    if bdd := first.finish(job.backend.trial_nodes):
        return bdd
    standings = {first: first.standing()}
    # Most models do well in the order as written. Even if this one may not, it can spend what the trials would cost.
    head_start = budget if first.builder.progress >= _PROMISING else _TRIALS * first.spent
    second = next(orders, None)
    if bdd := first.finish(ceiling if second is None else head_start):
        return bdd
    for order in [] if second is None else chain([second], orders):
        attempt = _Attempt(job, order)
        if bdd := attempt.finish(job.backend.trial_nodes):
            return bdd
        standings[attempt] = attempt.standing()
    ranked = sorted(standings, key=standings.__getitem__)
    while True:
        budget = min(budget * _GROWTH, ceiling)
        for rank, attempt in enumerate(ranked):
            if bdd := attempt.finish(budget // _GROWTH**rank):
                return bdd
        if budget == ceiling:
            raise too_many_nodes()


class _Attempt:
    """The job under one variable order."""

    def __init__(self, job: Job, order: list[Variable]) -> None:
        leave_behind(self)
        self._job, self._order = job, order
        self.spent = 0
        self._starts = list(accumulate((job.encoding.width(variable.states) for variable in order), initial=0))
        roots = arrange([*job.events, *job.ladder, *job.modules.values()], {v: i for i, v in enumerate(order)})
        self._events, ladders = roots[: len(job.events)], roots[len(job.events) :]
        self._kept, self._facts = roots, FactCache()
        scales = [job.fixed_values or self._facts.values(root) for root in ladders[: len(job.ladder)]]
        self._ladders = list(zip(ladders, [*scales, *(stand_in.values for stand_in in job.modules)], strict=True))
        self._needs = needed_rungs([*((event, [1]) for event in self._events), *self._ladders], self._facts)
        rungs = sum(map(len, self._needs.values()))
        self._allowance = _NODES_PER_RUNG * (self._starts[-1] + rungs)  # what any order would need

    def _start(self, budget: int) -> None:
        self._manager = manager = self._job.backend(self._starts[-1], budget)
        spans = zip(self._order, pairwise(self._starts), strict=True)
        bits = {variable: manager.bits[start:stop] for variable, (start, stop) in spans}
        self.builder = Builder(manager, self._job.encoding, bits, self._needs, self._facts, self._kept)

    def standing(self) -> tuple[float, int]:
        """Lower is better: more of the plan done, then fewer nodes held."""
        return -self.builder.progress, self._manager.live_nodes()

    def finish(self, budget: int) -> Bdd | None:
        """The result, or None if it needs more than `budget` nodes beyond its allowance."""
        budget = min(budget + self._allowance, node_budget())
        if budget <= self.spent:
            return None
        if not (self.spent and self._manager.allow(budget)):
            self._start(budget)
        self.spent = budget
        stuck_at = None
        while (built := self._build()) is None:
            if self.builder.progress == stuck_at or not self._manager.reclaim():
                return None
            stuck_at = self.builder.progress
        (roots, values), job = built, self._job
        table = self._manager.table(roots)
        leave_behind(roots)
        return Bdd(table, self._order, list(job.modules), values, job.encoding.name, job.backend.name)

    def _build(self) -> tuple[list[Function], tuple[Number, ...]] | None:
        try:
            self.builder.run()
            return self._roots()
        except Exception as error:
            if self._manager.is_overflow(error):
                return None
            raise

    def _roots(self) -> tuple[list[Function], tuple[Number, ...]]:
        """The events, the ladder and each module's values in turn, and the ladder's values."""
        job, false = self._job, self._manager.false
        roots = [self.builder.rung(event) for event in self._events]
        kept: tuple[Number, ...] = ()
        for i, (node, values) in enumerate(self._ladders):
            steps = dict(zip(values, pairwise([*(self.builder.rung(node, v) for v in values), false]), strict=True))
            is_module = i >= len(job.ladder)
            if not is_module:
                steps = {v: pair for v, pair in steps.items() if job.fixed_values or pair[0] != pair[1]}
                kept = tuple(steps)
            roots += [rung & ~higher if is_module or job.disjoint else rung for rung, higher in steps.values()]
        return roots, kept
