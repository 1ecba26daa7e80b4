"""The value of every operation and kind of system, straight from its definition."""

import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import takewhile
from math import prod
from typing import Any

from binenc.checker.basics import Number
from binenc.checker.terms import Graph, KOutOfN, Table, Term, Variable

Values = Sequence[Number]
COMPARISONS: dict[str, Callable[[Number, Number], bool]] = {
    ">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt, "==": operator.eq, "!=": operator.ne,
}  # fmt: skip


def holding(xs: Values) -> int:
    return sum(x != 0 for x in xs)


def leading(conditions: Iterable[object]) -> int:
    """How many hold before the first that does not."""
    return len(list(takewhile(bool, conditions)))


def consecutive(xs: Values, k: int) -> bool:
    return any(all(xs[start : start + k]) for start in range(len(xs) - k + 1))


def k_out_of_n(xs: Values, system: KOutOfN) -> int:
    states = [values.index(x) for x, values in zip(xs, system.values, strict=True)]
    n, top, k = len(xs), len(system.k), dict(enumerate(system.k, 1))
    count = {m: sum(state >= m for state in states) for m in k}

    def reaches(j: int) -> bool:
        if (system.type, system.rule) == ("G", "all"):
            return all(count[m] >= k[m] for m in range(1, j + 1))
        if (system.type, system.rule) == ("G", "any"):
            return any(count[m] >= k[m] for m in range(j, top + 1))
        if (system.type, system.rule) == ("F", "any"):
            return not any(n - count[m] >= k[m] for m in range(1, j + 1))
        return not all(n - count[m] >= k[m] for m in range(j, top + 1))

    return leading(map(reaches, k))


def table_entry(xs: Values, table: Table) -> Number:
    row = 0
    for x, values in zip(xs, table.values, strict=True):
        row = row * len(values) + values.index(x)
    return table.entries[row]


def one_way_arcs(graph: Graph) -> list[list[tuple[object, object]]]:
    """The arcs that each capacity stands for, between one "source" and one "sink".

    A node with a capacity becomes an arc from its entrance to its exit.
    """
    limited, sources, sinks = set(graph.nodes), set(graph.sources), set(graph.sinks)

    def end(node: str, side: str) -> object:
        if node in sources and (node not in limited or side == "entrance"):
            return "source"
        if node in sinks and (node not in limited or side == "exit"):
            return "sink"
        return (node, side if node in limited else "")

    arcs = []
    for tail, head, both_ways in graph.edges:
        ways = [(tail, head), (head, tail)] if both_ways else [(tail, head)]
        arcs.append([(end(a, "exit"), end(b, "entrance")) for a, b in ways])
    return arcs + [[(end(node, "entrance"), end(node, "exit"))] for node in graph.nodes]


def maximum_flow(xs: Values, graph: Graph) -> Number:
    """Edmonds and Karp: fill a shortest path that has room, until there is none."""
    room: dict[object, dict[object, Number]] = defaultdict(lambda: defaultdict(int))
    for capacity, arcs in zip(xs, one_way_arcs(graph), strict=True):
        for tail, head in arcs:
            room[tail][head] += capacity
    flow: Number = 0
    while True:
        came_from: dict[object, object] = {"source": None}
        queue: list[object] = ["source"]
        for tail in queue:
            for head, spare in room[tail].items():
                if spare > 0 and head not in came_from:
                    came_from[head] = tail
                    queue.append(head)
        if "sink" not in came_from:
            return flow
        path: list[tuple[object, object]] = []
        head = "sink"
        while head != "source":
            path.append((came_from[head], head))
            head = came_from[head]
        added = min(room[tail][head] for tail, head in path)
        for tail, head in path:
            room[tail][head] -= added
            room[head][tail] += added
        flow += added


def connectivity(xs: Values, graph: Graph) -> Number:
    """The highest v at which the links and nodes of value v or more hold and connect the terminals."""
    for v in sorted({x for x in xs if x > 0}, reverse=True):
        down = {node for node, x in zip(graph.nodes, xs[len(graph.edges) :], strict=True) if x < v}
        neighbours = defaultdict(list)
        for (a, b, _), x in zip(graph.edges, xs, strict=False):
            if x >= v and a not in down and b not in down:
                neighbours[a].append(b)
                neighbours[b].append(a)
        reached, queue = {graph.terminals[0]}, [graph.terminals[0]]
        for node in queue:
            queue += set(neighbours[node]) - reached
            reached.update(neighbours[node])
        if all(node in reached and node not in down for node in graph.terminals):
            return v
    return 0


# Each takes the values of the arguments, and the term's data. True and False serve as 1 and 0.
DEFINITIONS: dict[str, Callable[[Values, Any], Number]] = {
    "number": lambda xs, value: value,
    "sum": lambda xs, _: sum(xs),
    "product": lambda xs, _: prod(xs),
    "negative": lambda xs, _: -xs[0],
    # The solver refuses a model that uses the reciprocal of 0, so this 0 never reaches a result.
    "reciprocal": lambda xs, _: 1 / Fraction(xs[0]) if xs[0] else 0,
    "harmonic": lambda xs, _: harmonic(xs),
    "min": lambda xs, _: min(xs),
    "max": lambda xs, _: max(xs),
    "if": lambda xs, _: xs[1] if xs[0] else xs[2],
    "in": lambda xs, values: xs[0] in values,
    "not": lambda xs, _: not xs[0],
    "and": lambda xs, _: all(xs),
    "or": lambda xs, _: any(xs),
    "xor": lambda xs, _: holding(xs) % 2,
    "atleast": lambda xs, k: holding(xs) >= k,
    "sy": lambda xs, counts: holding(xs) in counts,
    "consecutive": consecutive,
    "circular": lambda xs, k: k <= len(xs) and consecutive([*xs, *xs], k),
    "levels": lambda xs, values: values[leading(xs)],
    "paths": lambda xs, paths: any(all(map(operator.ge, xs, path)) for path in paths),
    "cuts": lambda xs, cuts: not any(all(map(operator.le, xs, cut)) for cut in cuts),
    "table": table_entry,
    "k-out-of-n": k_out_of_n,
    "network": maximum_flow,
    "connectivity": connectivity,
}


def harmonic(xs: Values) -> Number:
    total = sum(1 / Fraction(x) for x in xs) if all(xs) else 0
    return 1 / Fraction(total) if total else 0


def operate(term: Term, xs: Values) -> Number:
    """The term's value when its arguments have the values `xs`."""
    value = COMPARISONS[term.op](*xs) if term.op in COMPARISONS else DEFINITIONS[term.op](xs, term.data)
    return value.numerator if value.denominator == 1 else value


def evaluate(terms: Sequence[Term], vector: Mapping[Variable, Number]) -> Number:
    """The value at one state vector of the last of `terms`, which `walk` has listed."""
    value: dict[Term, Number] = {}
    for term in terms:
        value[term] = vector[term] if isinstance(term, Variable) else operate(term, [value[a] for a in term.args])
    return value[terms[-1]]
