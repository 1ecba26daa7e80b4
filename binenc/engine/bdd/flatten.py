"""From a BDD's node table to layers: a component's adjacent bits are read together, state by state.

Weighing by state is the direct conversion done once for each component. It is right for both encodings,
although a log code's bits are dependent, and for bits that a path skips.
"""

from itertools import groupby

import numpy as np

from binenc.budget import begin, memory_bytes, out_of_memory
from binenc.engine.bdd.encoding import ENCODINGS, Code, Encoding
from binenc.engine.bdd.node_table import Bdd, NodeTable
from binenc.engine.diagram import Diagram, Layer
from binenc.engine.references import Indices, complement, node_of, reference, sign_of
from binenc.errors import Disagreement
from binenc.model.space import Space


def _by_state(table: NodeTable, entries: Indices, first_level: Indices, encoding: Encoding, states: int) -> Indices:
    """For each entry node, where each state's code leads."""
    reached: dict[Code, Indices] = {(): reference(entries)}
    columns = []
    for state in range(states):
        code = encoding.code(states, state)
        known = next(length for length in range(len(code), -1, -1) if code[:length] in reached)
        for depth in range(known, len(code)):
            prefix = code[:depth]
            reached[(*prefix, 0)], reached[(*prefix, 1)] = table.branches(reached.pop(prefix), first_level + depth)
        columns.append(reached.pop(code))
    children = np.stack(columns, axis=1)
    if (table.level[node_of(children)] < first_level[:, None] + encoding.width(states)).any():
        raise Disagreement("the BDD tells apart two codes of one state")
    return children


def flatten(bdd: Bdd, space: Space) -> Diagram:
    begin("flattening the BDD")
    table, order, encoding = bdd.table, bdd.order, ENCODINGS[bdd.encoding]
    states = np.array([variable.states for variable in order], np.int64)
    starts = np.cumsum([0, *(encoding.width(variable.states) for variable in order)], dtype=np.int32)
    # The place in the order of each node's variable. The terminal is below them all.
    owner_of_level = np.repeat(np.arange(len(order) + 1, dtype=np.int32), [*np.diff(starts), 1])
    owner = owner_of_level[np.minimum(table.level, starts[-1])]

    # Keep the nodes at which a path enters a variable, and number them from the bottom up.
    is_entry = np.zeros(len(owner), bool)
    for child in (node_of(table.low), node_of(table.high)):
        is_entry[child[owner[child] != owner]] = True
    is_entry[node_of(table.roots)] = True
    entries = np.flatnonzero(is_entry[1:]).astype(np.int32) + 1
    entries = entries[np.argsort(-owner[entries], kind="stable")]
    owners = owner[entries]
    if int(states[owners].sum()) * 64 > memory_bytes():
        raise out_of_memory()
    number = np.zeros(len(owner), np.int32)
    number[entries] = np.arange(1, len(entries) + 1)

    def renumber(refs: Indices) -> Indices:
        return reference(number[node_of(refs)], sign_of(refs))

    roots = renumber(table.roots)
    sources = {}
    for stand_in in reversed(bdd.stand_ins):
        roots, sources[stand_in] = roots[: -stand_in.states], roots[-stand_in.states :]

    counts = np.bincount(owners, minlength=len(order)).tolist()
    children = {}
    for m, alike in groupby(sorted(range(len(order)), key=lambda i: (order[i].states, -i)), lambda i: order[i].states):
        chosen = states[owners] == m
        plain = renumber(_by_state(table, entries[chosen], starts[owners[chosen]], encoding, m))
        rows = np.stack([plain, complement(plain)], axis=1).reshape(-1, m)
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
