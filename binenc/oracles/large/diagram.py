"""A binary decision diagram in arrays, which builds many conjunctions at once, one level at a time.

This is breadth-first apply, after Ochi, Yasuoka and Yajima. Going down, all the pairs that meet at a level are split
on its variable together. Coming back up, their results are reduced together. There is no recursion and no cache.
"""

import heapq
from collections.abc import Generator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from binenc.oracles.large.circuit import FALSE, TRUE, complement, is_complemented, literal_of, node_of
from binenc.oracles.large.rounding import WIDE, Chances, possible

Integers = NDArray[Any]

# Visiting a level costs about as much as this many pairs.
_WORK_OF_A_LEVEL = 600
# At the peak, with room to grow and temporary copies.
_BYTES_PER_NODE = 80
_BYTES_PER_PAIR = 50


class Diagram:
    """Functions are literals, as in a circuit. Node 0 is true, and a high edge is never complemented."""

    def __init__(self, variables: int) -> None:
        self.size = variables + 1
        self.level = np.array([variables, *range(variables)], np.int32)
        self.high = np.full(self.size, TRUE, np.int32)
        self.low = np.full(self.size, FALSE, np.int32)
        # For each level, its nodes' packed (high, low) in ascending order, and those nodes.
        first = _pack(self.high[:1], self.low[:1])
        self._tables = [(first, np.array([level + 1], np.int32)) for level in range(variables)]

    def variable(self, level: int, chances: Chances) -> int:
        """A level's variable, or a constant if it is sure."""
        if not chances.true:
            return FALSE
        if not chances.false:
            return TRUE
        return literal_of(level + 1)

    def conjoin(self, left: Sequence[int], right: Sequence[int]) -> Generator[tuple[int, int], None, list[int]]:
        """The conjunction of each pair. It pauses at each level, and yields the work done and the bytes held."""
        pairs = _Pairs()
        pairs.post(np.array(left, np.int32), np.array(right, np.int32), self.level)
        visited = []
        while pairs.levels:
            level, packed, places = pairs.take()
            distinct, copies = _distinct(packed)
            first, second = (self._cofactors(operand, level) for operand in _unpack(distinct))
            start = pairs.post(first, second, self.level)
            visited.append((level, start, len(distinct), places, copies))
            yield len(packed) + _WORK_OF_A_LEVEL, _BYTES_PER_NODE * self.size + _BYTES_PER_PAIR * pairs.count
        while visited:
            level, start, count, places, copies = visited.pop()
            high, low = pairs.answers[start : start + 2 * count].reshape(2, count)
            pairs.answers[places] = self._reduce(level, high, low).take(copies)
        answers: list[int] = pairs.answers[: len(left)].tolist()
        return answers

    def _cofactors(self, functions: Integers, level: int) -> Integers:
        """Each function with the level's variable true, and then each with it false."""
        nodes, flipped = node_of(functions), is_complemented(functions)
        tested = self.level.take(nodes) == level
        return np.concatenate(
            [np.where(tested, side.take(nodes) ^ flipped, functions) for side in (self.high, self.low)]
        )

    def _reduce(self, level: int, high: Integers, low: Integers) -> Integers:
        """The one literal for each 'if the variable then high else low'."""
        functions = high.copy()
        differ = np.flatnonzero(high != low)
        if len(differ):
            high, low = high.take(differ), low.take(differ)
            flipped = is_complemented(high)
            distinct, copies = _distinct(_pack(high ^ flipped, low ^ flipped))
            functions[differ] = literal_of(self._find_or_add(level, distinct)).take(copies) ^ flipped
        return functions

    def _find_or_add(self, level: int, packed: Integers) -> Integers:
        known, known_nodes = self._tables[level]
        places = known.searchsorted(packed)
        nodes: Integers = known_nodes.take(places, mode="clip")
        new = np.flatnonzero(known.take(places, mode="clip") != packed)
        if len(new):
            start, self.size = self.size, self.size + len(new)
            self.level, self.high, self.low = (
                _grown(column, self.size) for column in (self.level, self.high, self.low)
            )
            packed, places = packed.take(new), places.take(new)
            self.level[start : self.size] = level
            self.high[start : self.size], self.low[start : self.size] = _unpack(packed)
            nodes[new] = added = np.arange(start, self.size, dtype=np.int32)
            self._tables[level] = (np.insert(known, places, packed), np.insert(known_nodes, places, added))
        return nodes

    def keep_only(self, functions: Sequence[int]) -> list[int]:
        """Drop the nodes that neither these functions nor the variables need. Returns the functions, renumbered."""
        roots = np.array(functions, np.int32)
        needed = np.zeros(self.size, bool)
        needed[: len(self._tables) + 1] = needed[node_of(roots)] = True
        for _, nodes in self._tables:
            kept = nodes[needed[nodes]]
            needed[node_of(self.high[kept])] = needed[node_of(self.low[kept])] = True
        numbers = np.cumsum(needed, dtype=np.int32) - 1

        def renumbered(literals: Integers) -> Integers:
            return np.asarray(literal_of(numbers[node_of(literals)]) ^ is_complemented(literals))

        old = np.flatnonzero(needed)
        self.size = len(old)
        self.level, self.high, self.low = self.level[old], renumbered(self.high[old]), renumbered(self.low[old])
        for level, (_, nodes) in enumerate(self._tables):
            # The numbering keeps the nodes' order, so each table stays sorted.
            kept = numbers[nodes[needed[nodes]]]
            self._tables[level] = (_pack(self.high[kept], self.low[kept]), kept)
        return [int(root) for root in renumbered(roots)]

    def chances(self, function: int, variables: Sequence[Chances]) -> Chances:
        """The function's chances. Each variable adds two roundings, and each node four products."""
        [function] = self.keep_only([function])
        holds = np.zeros(2 * self.size, WIDE)
        holds[TRUE] = 1
        for (_, nodes), variable in zip(reversed(self._tables), reversed(variables), strict=True):
            literals, high, low = literal_of(nodes), self.high[nodes], self.low[nodes]
            holds[literals] = variable.true * holds[high] + variable.false * holds[low]
            holds[complement(literals)] = (
                variable.true * holds[complement(high)] + variable.false * holds[complement(low)]
            )
        true, false = holds[function], holds[complement(function)]
        return Chances(true, false) if function in (TRUE, FALSE) else Chances(possible(true), possible(false))


class _Pairs:
    """Pairs of functions that wait to be conjoined, filed under the first level that either tests."""

    def __init__(self) -> None:
        self.levels: list[int] = []
        self.answers = np.empty(0, np.int32)
        self.count = 0
        self._waiting: dict[int, list[tuple[Integers, Integers]]] = {}

    def post(self, left: Integers, right: Integers, level_of: Integers) -> int:
        """Give the pairs consecutive places in `answers`, and return the first. Trivial pairs are answered at once."""
        start, self.count = self.count, self.count + len(left)
        self.answers = _grown(self.answers, self.count)
        left, right = np.minimum(left, right), np.maximum(left, right)
        is_false = (left == FALSE) | (left == complement(right))
        is_right = (left == TRUE) | (left == right)
        self.answers[start : self.count] = np.where(is_false, FALSE, right)
        unsettled = np.flatnonzero(~(is_false | is_right))
        if len(unsettled):
            left, right = left.take(unsettled), right.take(unsettled)
            levels = np.minimum(level_of.take(node_of(left)), level_of.take(node_of(right)))
            self._file(levels, _pack(left, right), (unsettled + start).astype(np.int32))
        return start

    def _file(self, levels: Integers, packed: Integers, places: Integers) -> None:
        # NumPy sorts short integers by radix, in linear time.
        order = levels.astype(np.min_scalar_type(levels.max())).argsort(kind="stable")
        levels, packed, places = levels.take(order), packed.take(order), places.take(order)
        starts = [0, *(np.flatnonzero(levels[1:] != levels[:-1]) + 1).tolist()]
        for level, start, end in zip(levels[starts].tolist(), starts, [*starts[1:], len(levels)], strict=True):
            if level not in self._waiting:
                self._waiting[level] = []
                heapq.heappush(self.levels, level)
            self._waiting[level].append((packed[start:end], places[start:end]))

    def take(self) -> tuple[int, Integers, Integers]:
        """The first level that has pairs, those pairs, and their places in `answers`."""
        level = heapq.heappop(self.levels)
        packed, places = zip(*self._waiting.pop(level), strict=True)
        return level, np.concatenate(packed), np.concatenate(places)


def _pack(first: Integers, second: Integers) -> Integers:
    return np.asarray((first.astype(np.int64) << 32) | second)


def _unpack(packed: Integers) -> tuple[Integers, Integers]:
    return (packed >> 32).astype(np.int32), packed.astype(np.int32)


def _distinct(keys: Integers) -> tuple[Integers, Integers]:
    """The distinct keys in ascending order, and where each key is among them: np.unique, with less overhead."""
    order = keys.argsort()
    keys = keys.take(order)
    is_first = np.empty(len(keys), bool)
    is_first[0] = True
    np.not_equal(keys[1:], keys[:-1], out=is_first[1:])
    copies = np.empty(len(keys), np.int32)
    copies[order] = is_first.cumsum(dtype=np.int32) - 1
    return keys.compress(is_first), copies


def _grown(array: Integers, size: int) -> Integers:
    if size <= len(array):
        return array
    larger = np.empty(2 * size, array.dtype)
    larger[: len(array)] = array
    return larger
