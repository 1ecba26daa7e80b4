"""Connectivity and flow networks, prepared for the two array frontiers."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from math import ceil, floor, gcd, lcm

from binenc.checker.basics import Budget, Interval, NotApplicable, Number, TooLarge, exactly, simplest
from binenc.checker.definitions import one_way_arcs
from binenc.checker.folds import Tests, levels_to_connect, outcome
from binenc.checker.methods import Job
from binenc.checker.terms import Graph, Term
from binenc.oracles.large import cut_tables, partitions
from binenc.oracles.large.link_order import Ends, narrow_order, reached_from
from binenc.oracles.large.partitions import Link
from binenc.oracles.large.parts import Distribution, Law, over_cases

MAX_PARTITIONS = 400_000_000
MAX_CUTS = 8_000_000_000
# Flows are counted in whole units, and a table's entry has 64 bits.
_MAX_UNITS = 2**48

Tails = tuple[Interval, Interval]


def distribution(job: Job) -> Distribution:
    if job.term.op == "connectivity":
        return _connectivity(job)
    if job.term.op == "network":
        return _network(job)
    raise NotApplicable("it is not a network")


def _connectivity(job: Job) -> Distribution:
    tests, budget = job.tests(), job.budget(MAX_PARTITIONS)
    found = over_cases(job, job.term.args, lambda laws: _grades(job.term.data, laws, tests, budget))
    # A middle level is found as a difference, which cannot show that it never occurs.
    if tests is None and any(found[level].low == 0 for level in sorted(found)[1:-1]):
        raise TooLarge("the probability of a middle level cannot be told from 0")
    return found


def _network(job: Job) -> Distribution:
    graph, capacities, tests = job.term.data, job.term.args, job.tests()
    partition_budget, cut_budget = job.budget(MAX_PARTITIONS), job.budget(MAX_CUTS)
    # Arcs with one capacity between the same two nodes, as for the two directions of a road, are taken together.
    places = [frozenset(edge[:2]) for edge in graph.edges] + list(graph.nodes)
    keys = list(zip(capacities, places, strict=True))
    bundles: dict[tuple[Term, Hashable], list[Ends]] = defaultdict(list)
    for key, arcs in zip(keys, one_way_arcs(graph), strict=True):
        bundles[key] += arcs

    def solve(laws: Sequence[Law]) -> Distribution:
        values = {value for law in laws for value in law}
        if min(values, default=0) < 0:
            raise NotApplicable("a capacity can be negative")
        least = min((value for value in values if value > 0), default=1)
        if tests is not None and outcome(least, tests) == len(tests) and all(edge.both_ways for edge in graph.edges):
            # All that is asked is whether anything flows. The first link of a bundle then stands for all of it.
            law_of = dict(zip(bundles, laws, strict=True))
            each = [law_of.pop(key, {0: Fraction(1)}) for key in keys]
            joined, apart = _connection(graph, each, least, partition_budget)
            return {0: apart, least: joined}
        return _flows(list(bundles.values()), laws, tests, cut_budget)

    return over_cases(job, [capacity for capacity, _ in bundles], solve)


def _grades(graph: Graph, laws: Sequence[Law], tests: Tests, budget: Budget) -> Distribution:
    """Each level's probability is a difference of upper tails, and one of lower tails; both bounds hold."""
    levels = levels_to_connect({value for law in laws for value in law}, tests)
    tails = [(exactly(1), exactly(0)), *(_connection(graph, laws, v, budget) for v in levels), (exactly(0), exactly(1))]
    found = {}
    for level, (at_least, below), (above, at_most) in zip([0, *levels], tails, tails[1:], strict=False):
        upper, lower = at_least - above, at_most - below
        found[level] = Interval(max(upper.low, lower.low, Fraction(0)), min(upper.high, lower.high))
    return found


def _connection(graph: Graph, laws: Sequence[Law], level: Number, budget: Budget) -> Tails:
    """The chances that the links and nodes of this value or more join the terminals, and that they do not."""
    chances = [sum((p for value, p in law.items() if value >= level), Fraction(0)) for law in laws]
    nodes: dict[Hashable, Fraction] = dict(zip(graph.nodes, chances[len(graph.edges) :], strict=True))
    links = [Link((edge.tail, edge.head), chance) for edge, chance in zip(graph.edges, chances, strict=False)]
    terminals: list[Hashable] = list(graph.terminals)
    for ends in (graph.sources, graph.sinks):
        if len(ends) > 1:  # a new node stands for any of them
            links += [Link((ends, end), Fraction(1)) for end in ends]
        if ends:
            terminals.append(ends if len(ends) > 1 else ends[0])
    if len(set(terminals)) < 2:
        raise NotApplicable("there are fewer than two terminals")
    links = [
        link
        for link in links
        if link.probability and len(set(link.ends)) == 2 and all(nodes.get(end, 1) for end in link.ends)
    ]
    reached = set(reached_from(terminals[0], [link.ends for link in links]))
    if not reached.issuperset(terminals):
        return exactly(0), exactly(1)
    links = [link for link in links if link.ends[0] in reached]
    order = narrow_order([link.ends for link in links], partitions.MAX_WIDTH, budget)
    joined, apart = partitions.connection([links[place] for place in order], nodes, set(terminals), budget)
    return Interval(*joined), Interval(*apart)


def _flows(bundles: Sequence[Sequence[Ends]], laws: Sequence[Law], tests: Tests, budget: Budget) -> Distribution:
    unit = _common_unit(value for law in laws for value in law)
    edges = []
    for arcs, law in zip(bundles, laws, strict=True):
        # No cut is crossed by a loop, or by an arc into the source or out of the sink.
        useful = [(tail, head) for tail, head in arcs if tail not in (head, "sink") and head != "source"]
        if useful and max(law) > 0:
            edges.append(cut_tables.Edge(useful, {int(value / unit): p for value, p in law.items()}))
    reached = set(reached_from("source", [arc for edge in edges for arc in edge.arcs]))
    if "sink" not in reached:
        return {0: exactly(1)}
    cap = min(_most_through(edges, "source"), _most_through(edges, "sink"))
    if tests is not None:
        passing = [ceil(c / unit) if test == ">=" else floor(c / unit) + 1 for test, c in tests]
        cap = min(cap, max([0, *passing]))
    if cap > _MAX_UNITS:
        raise TooLarge("the capacities have too many digits")
    arcs = [(place, arc) for place, edge in enumerate(edges) for arc in edge.arcs if arc[0] in reached]
    order = dict.fromkeys(arcs[i][0] for i in narrow_order([arc for _, arc in arcs], cut_tables.MAX_WIDTH, budget))
    law_of_flow = cut_tables.flow_law([edges[place] for place in order], cap, budget)
    return {simplest(flow * unit): Interval(*bounds) for flow, bounds in law_of_flow.items()}


def _most_through(edges: Sequence[cut_tables.Edge], end: str) -> int:
    return sum(max(edge.capacities) for edge in edges for arc in edge.arcs if end in arc)


def _common_unit(values: Iterable[Number]) -> Fraction:
    distinct = set(values)
    return Fraction(gcd(*(x.numerator for x in distinct)) or 1, lcm(*(x.denominator for x in distinct)))
