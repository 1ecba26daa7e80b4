"""Where a Markov chain ends up, by the elimination of Grassmann, Taksar and Heyman (GTH), which never subtracts."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from binenc.budget import checkpoint
from binenc.model.laws.law import Move
from binenc.model.laws.precision import convert, decimals, summing_to_one
from binenc.model.numbers import Number

# Each step on fractions costs one unit, and one more for every 250 bits. This many take a few seconds.
MAX_EXACT_WORK = 1_000_000
_SOURCE = -1

_Rates: TypeAlias = dict[int, dict[int, Any]]  # by the state left, then the state entered


class LongRun(NamedTuple):
    probabilities: tuple[Fraction, ...]
    exact: bool


class _TooLong(Exception):
    """The fractions have grown past the work allowed."""


def reachable(moves: Iterable[Move], states: int) -> list[frozenset[int]]:
    """For each state, those that it can lead to, itself included (Warshall's algorithm, on bit masks)."""
    masks = [1 << state for state in range(states)]
    for source, target in moves:
        masks[source] |= 1 << target
    for via in range(states):
        masks = [mask | masks[via] if mask >> via & 1 else mask for mask in masks]
    return [frozenset(state for state in range(states) if mask >> state & 1) for mask in masks]


def closed_classes(reach: list[frozenset[int]], start: int) -> set[frozenset[int]]:
    """The sets of states that the chain can enter and then never leaves."""
    ahead = {reach[state] for state in reach[start]}
    return {states for states in ahead if all(len(reach[other]) == len(states) for other in states)}


def long_run(rates: Mapping[Move, Number], reach: list[frozenset[int]], start: int) -> LongRun:
    try:
        exact = _Elimination({move: Fraction(rate) for move, rate in rates.items()}, Fraction(1))
        return LongRun(tuple(exact.solve(reach, start)), True)
    except _TooLong:
        with decimals():
            inexact = _Elimination({move: convert(rate, Decimal) for move, rate in rates.items()}, Decimal(1))
            return LongRun(summing_to_one(inexact.solve(reach, start)), False)


class _Elimination:
    def __init__(self, rates: Mapping[Move, Any], one: Any) -> None:
        self._given, self._one, self._work = rates, one, 0

    def solve(self, reach: list[frozenset[int]], start: int) -> list[Any]:
        classes = closed_classes(reach, start)
        shares = self._shares(classes, reach[start], start)
        result = [0 * self._one] * len(reach)
        for members in classes:
            weights = self._stationary(members)
            scale = shares[members] / sum(weights.values())
            for state, weight in weights.items():
                result[state] = weight * scale
        return result

    def _leaving(self, states: frozenset[int]) -> _Rates:
        rates: _Rates = {state: {} for state in states}
        for (source, target), rate in self._given.items():
            if source in states:
                rates[source][target] = rate
        return rates

    def _shares(self, classes: set[frozenset[int]], states: frozenset[int], start: int) -> dict[frozenset[int], Any]:
        """The probability of ending in each class: what a source before the start sends there."""
        if len(classes) == 1:
            return dict.fromkeys(classes, self._one)
        transient = states.difference(*classes)
        rates = self._leaving(transient) | {_SOURCE: {start: self._one}}
        for state in sorted(transient):
            self._remove(rates, state)
        return {members: sum(rates[_SOURCE].get(state, 0) for state in members) for members in classes}

    def _stationary(self, members: frozenset[int]) -> dict[int, Any]:
        """Weights in proportion to the long-run probabilities within one closed class."""
        rates = self._leaving(members)
        removed = []
        while len(rates) > 1:
            state = min(rates, key=lambda state: (len(rates[state]), state))  # few exits make few new transitions
            removed.append((state, self._remove(rates, state)))
        weights = dict.fromkeys(rates, self._one)
        for state, entries in reversed(removed):
            weights[state] = sum(weights[source] * entry for source, entry in entries.items())
        return weights

    def _remove(self, rates: _Rates, state: int) -> dict[int, Any]:
        """Pass the transitions into `state` on to where it leads. Returns their rates over its rate of leaving."""
        checkpoint()
        exits = rates.pop(state)
        total = sum(exits.values())
        entries = {source: row.pop(state) / total for source, row in rates.items() if state in row}
        if isinstance(total, Fraction):
            step = len(entries) * len(exits) * (1 + total.denominator.bit_length() // 250)
            self._work += step
            # Its neighbours are now all joined, so removing them will take about this much more.
            if self._work + step * min(len(entries), len(exits)) // 3 > MAX_EXACT_WORK:
                raise _TooLong
        for source, entry in entries.items():
            row = rates[source]
            for target, rate in exits.items():
                if target != source:
                    row[target] = row.get(target, 0) + entry * rate
        return entries
