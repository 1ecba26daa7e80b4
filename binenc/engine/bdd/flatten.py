"""From a BDD's node table to layers: a component's adjacent bits are read together, state by state.

Weighing by state is the direct conversion done once for each component. It is right for both encodings,
although a log code's bits are dependent, and for bits that a path skips.
"""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from binenc.budget import begin, memory_bytes, out_of_memory
from binenc.engine.bdd.backend import NodeTable
from binenc.engine.bdd.encoding import ENCODINGS, Code, Encoding, Log
from binenc.engine.diagram import Diagram, Layer
from binenc.engine.references import Indices
from binenc.errors import Disagreement
from binenc.model.numbers import Number
from binenc.model.space import Space
from binenc.model.variable import Variable

SELECTORS = 24  # levels above the order, which tell the roots apart


@dataclass(frozen=True)
class Bdd:
    table: NodeTable
    root_count: int
    order: list[Variable]
    stand_ins: list[Variable]  # their values' roots come last, in this sequence
    values: tuple[Number, ...]
    encoding: str
    backend: str

    @property
    def nodes(self) -> int:
        return int(np.count_nonzero(self.table.level >= SELECTORS)) - 1

    def roots(self) -> Indices:
        index = np.arange(self.root_count)
        refs = np.full(self.root_count, self.table.root, np.int32)
        width = Log().width(self.root_count + 2)
        for level in range(width):
            low, high = _branches(self.table, refs, level)
            refs = np.where(index >> (width - 1 - level) & 1, high, low)
        return refs


def _branches(table: NodeTable, refs: Indices, level: Indices | int) -> tuple[Indices, Indices]:
    """Where each reference leads when the bit at `level` is 0, and when it is 1."""
    node, sign = refs >> 1, refs & 1
    tests = table.level[node] == level
    return np.where(tests, table.low[node] ^ sign, refs), np.where(tests, table.high[node] ^ sign, refs)


def _by_state(table: NodeTable, entries: Indices, first_level: Indices, encoding: Encoding, states: int) -> Indices:
    """For each entry node, where each state's code leads."""
    reached: dict[Code, Indices] = {(): 2 * entries}
    columns = []
    for state in range(states):
        code = encoding.code(states, state)
        known = next(length for length in range(len(code), -1, -1) if code[:length] in reached)
        for depth in range(known, len(code)):
            prefix = code[:depth]
            reached[(*prefix, 0)], reached[(*prefix, 1)] = _branches(table, reached.pop(prefix), first_level + depth)
        columns.append(reached.pop(code))
    children = np.stack(columns, axis=1)
    if (table.level[children >> 1] < first_level[:, None] + encoding.width(states)).any():
        raise Disagreement("the BDD tells apart two codes of one state")
    return children


def flatten(bdd: Bdd, space: Space) -> Diagram:
    begin("flattening the BDD")
    table, order, encoding = bdd.table, bdd.order, ENCODINGS[bdd.encoding]
    states = np.array([variable.states for variable in order], np.int64)
    starts = SELECTORS + np.cumsum([0, *(encoding.width(variable.states) for variable in order)], dtype=np.int32)
    owner = np.searchsorted(starts, table.level, "right") - 1  # -1 for selectors, len(order) for the terminal

    # Keep the nodes at which a path enters a variable, and number them from the bottom up.
    is_entry = np.zeros(len(owner), bool)
    for child in (table.low >> 1, table.high >> 1):
        is_entry[child[owner[child] != owner]] = True
    entries = np.flatnonzero(is_entry[1:]).astype(np.int32) + 1
    entries = entries[np.argsort(-owner[entries], kind="stable")]
    owners = owner[entries]
    if int(states[owners].sum()) * 64 > memory_bytes():
        raise out_of_memory()
    number = np.zeros(len(owner), np.int32)
    number[entries] = np.arange(1, len(entries) + 1)

    def renumber(refs: Indices) -> Indices:
        return np.asarray(2 * number[refs >> 1] + (refs & 1))

    roots = renumber(bdd.roots())
    sources = {}
    for stand_in in reversed(bdd.stand_ins):
        roots, sources[stand_in] = roots[: -stand_in.states], roots[-stand_in.states :]

    counts = np.bincount(owners, minlength=len(order)).tolist()
    children = {}
    for m, alike in groupby(sorted(range(len(order)), key=lambda i: (order[i].states, -i)), lambda i: order[i].states):
        chosen = states[owners] == m
        plain = renumber(_by_state(table, entries[chosen], starts[owners[chosen]], encoding, m))
        rows = np.stack([plain, plain ^ 1], axis=1).reshape(-1, m)
        taken = 0
        for i in alike:
            children[i] = rows[taken : taken + 2 * counts[i]]
            taken += 2 * counts[i]
    layers, start = [], 2
    for i in reversed(range(len(order))):
        if counts[i]:
            layers.append(Layer(order[i], start, children[i], sources.get(order[i])))
            start += 2 * counts[i]
    return Diagram(space, tuple(layers), roots, bdd.values, bdd)
