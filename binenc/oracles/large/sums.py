"""Sums, minima and maxima of independent parts, from the components up, with each law in two arrays."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import partial, reduce
from math import lcm
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from binenc.checker.basics import Budget, Interval, NotApplicable, Number, TooLarge, simplest
from binenc.checker.definitions import operate
from binenc.checker.methods import Job
from binenc.checker.terms import Term, walk
from binenc.oracles.large.memory import require_memory
from binenc.oracles.large.parts import Distribution, Law, over_cases
from binenc.oracles.large.rounding import WIDE, Floats, enclose, rounded

MAX_PRODUCTS = 600_000_000
_COST_IN_PYTHON = 500  # of a value that is handled by itself, in products
_BYTES_PER_PRODUCT = 100
_MAX_UNITS = 2**61


class _Law(NamedTuple):
    """The values that can occur, ascending and in units of 1 / `denominator`, and their probabilities."""

    units: NDArray[np.int64]
    denominator: int
    mass: Floats
    roundings: int

    def values(self) -> list[Number]:
        return [simplest(Fraction(units, self.denominator)) for units in self.units.tolist()]

    def over(self, denominator: int) -> "_Law":
        factor = denominator // self.denominator
        _require_range(factor * max(1, -int(self.units[0]), int(self.units[-1])))
        return self._replace(units=self.units * factor, denominator=denominator)

    def negated(self) -> "_Law":
        return self._replace(units=-self.units[::-1], mass=self.mass[::-1])


def distribution(job: Job) -> Distribution:
    uses = Counter(arg for term in walk(job.term) for arg in term.args)

    def operands(term: Term) -> Sequence[Term]:
        """A term without any is a leaf, whose law the checker finds."""
        combines = term.op in ("sum", "min", "max") or sum(arg.op != "number" for arg in term.args) == 1
        return term.args if combines and uses[term] <= 1 else ()

    inner = [term for term in walk(job.term, operands) if operands(term)]
    if not any(term.op == "sum" for term in inner):
        raise NotApplicable("it is not made of sums")
    leaves = [arg for term in inner for arg in term.args if not operands(arg)]
    budget = job.budget(MAX_PRODUCTS)

    def solve(laws: Sequence[Law]) -> Distribution:
        budget.spend(_COST_IN_PYTHON * sum(map(len, laws)))
        found = {
            leaf: _from_values(list(law), np.array([rounded(p, WIDE) for p in law.values()]), 1)
            for leaf, law in zip(leaves, laws, strict=True)
        }
        for term in inner:
            found[term] = _apply(term, [found.pop(arg) if uses[arg] == 1 else found[arg] for arg in term.args], budget)
        law = found[job.term]
        budget.spend(_COST_IN_PYTHON * len(law.mass))
        bounds = [Interval(*enclose(mass, law.roundings, budget.spent)) for mass in law.mass]
        return dict(zip(law.values(), bounds, strict=True))

    return over_cases(job, leaves, solve)


def _apply(term: Term, laws: Sequence[_Law], budget: Budget) -> _Law:
    if term.op not in ("sum", "min", "max"):  # then all its arguments but one are numbers
        [law] = [law for arg, law in zip(term.args, laws, strict=True) if arg.op != "number"]
        budget.spend(_COST_IN_PYTHON * len(law.mass))
        values = [operate(term, [arg.data if arg.op == "number" else x for arg in term.args]) for x in law.values()]
        return _from_values(values, law.mass, law.roundings)
    denominator = lcm(*(law.denominator for law in laws))
    laws = [law.over(denominator) for law in laws]
    if term.op == "min":
        return reduce(partial(_least, budget), laws)
    if term.op == "max":
        return reduce(partial(_least, budget), [law.negated() for law in laws]).negated()
    total, to_come = laws[0], sum(len(law.mass) for law in laws[1:])
    for law in laws[1:]:
        # A sum has at least as many values as each of its parts, so later steps cost no less for each value.
        to_come -= len(law.mass)
        budget.spend(len(total.mass) * len(law.mass), foreseen=len(total.mass) * to_come)
        total = _sum(total, law)
    return total


def _sum(first: _Law, second: _Law) -> _Law:
    require_memory(len(first.mass) * len(second.mass) * _BYTES_PER_PRODUCT)
    units, mass = np.add.outer(second.units, first.units), np.multiply.outer(second.mass, first.mass)
    _require_range(max(-int(units[0, 0]), int(units[-1, -1])))
    return _merged(_Law(units.ravel(), first.denominator, mass.ravel(), first.roundings + second.roundings + 1))


def _least(budget: Budget, first: _Law, second: _Law) -> _Law:
    """Either the first is the least, or the second is less than it."""
    size = len(first.mass) + len(second.mass)
    budget.spend(size)
    units, mass = [], []
    for law, other, ties in ((first, second, True), (second, first, False)):
        tails = other.mass[::-1].cumsum()[::-1]
        places = other.units.searchsorted(law.units, "left" if ties else "right")
        can_be_least = places < len(tails)
        units.append(law.units[can_be_least])
        mass.append(law.mass[can_be_least] * tails[places[can_be_least]])
    roundings = first.roundings + second.roundings + size
    return _merged(_Law(np.concatenate(units), first.denominator, np.concatenate(mass), roundings))


def _from_values(values: Sequence[Number], mass: Floats, roundings: int) -> _Law:
    denominator = lcm(*(value.denominator for value in values))
    units = [int(value * denominator) for value in values]
    _require_range(max(map(abs, units)))
    return _merged(_Law(np.array(units, np.int64), denominator, mass, roundings))


def _merged(law: _Law) -> _Law:
    """Sort the values, and add up those that are equal."""
    order = law.units.argsort(kind="stable")
    units = law.units.take(order)
    starts = np.flatnonzero(np.concatenate([[True], units[1:] != units[:-1]]))
    roundings = law.roundings + int(np.diff(starts, append=len(units)).max()) - 1
    return _Law(units.take(starts), law.denominator, np.add.reduceat(law.mass.take(order), starts), roundings)


def _require_range(units: int) -> None:
    """So that the sum of two values still fits in 64 bits."""
    if units > _MAX_UNITS:
        raise TooLarge("the values have too many digits")
