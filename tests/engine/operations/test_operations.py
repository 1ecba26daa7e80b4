"""Everything that an operation says of itself, against plain Python at every state vector."""

from fractions import Fraction
from typing import get_args

import numpy as np
import pytest
from random_nodes import RELATIONS, Graph

import binenc
from binenc.engine.arithmetic import measure
from binenc.engine.bdd.compiler import Options, compile_diagram
from binenc.engine.operations import FactCache, bounds
from binenc.engine.operations.table import OPERATIONS
from binenc.engine.points import evaluate, numbers_in
from binenc.engine.polarity import trend_of
from binenc.model import nodes
from binenc.model.variable import Variable


def test_every_kind_of_node_has_an_operation():
    assert set(OPERATIONS) >= set(get_args(nodes.Op)) - {"connectivity"}


@pytest.mark.parametrize("seed", range(100))
def test_what_is_known_without_a_diagram(seed):
    graph = Graph(seed)
    node, truth = graph.defined()
    columns = {variable: np.array([point[variable] for point in graph.points]) for variable in graph.variables}
    assert numbers_in(evaluate([node], columns)[0]) == truth
    low, high, step = bounds(node)
    listed = FactCache().values(node)
    assert set(truth) <= set(listed)
    assert all(low <= value <= high and (not step or value % step == 0) for value in listed)
    at = {tuple(point.values()): value for point, value in zip(graph.points, truth, strict=True)}
    steps = [(x, (*x[:i], x[i] + 1, *x[i + 1 :])) for x in at for i in range(len(x))]
    changes = [at[higher] - at[lower] for lower, higher in steps if higher in at]
    assert trend_of(node).may_rise or max(changes) <= 0
    assert trend_of(node).may_fall or min(changes) >= 0


@pytest.mark.parametrize("seed", range(100))
def test_diagrams(seed):
    graph = Graph(seed)
    node, truth = graph.defined()
    options = Options(encoding=graph.rng.choice(["chain", "log"]))

    def chance(relation, bound):
        return sum(graph.probability(x) for x, v in zip(graph.points, truth, strict=True) if relation(v, bound))

    diagram = compile_diagram(graph.space, ladder=node, disjoint=True, options=options)
    masses = dict(zip(diagram.values, measure(diagram, diagram.roots, exact=True).values, strict=True))
    assert {v: p for v, p in masses.items() if p} == {v: chance(RELATIONS["=="], v) for v in set(truth)}
    bound = graph.rng.choice(truth) + graph.rng.choice([0, 0, Fraction(1, 7)])
    events = [nodes.compare(relation, node, nodes.const(bound)) for relation in RELATIONS]
    diagram = compile_diagram(graph.space, events, options=options)
    assert measure(diagram, diagram.roots, exact=True).values == [chance(r, bound) for r in RELATIONS.values()]


@pytest.mark.parametrize("start", [nodes.const(3), nodes.value(Variable("X", (0, 3)))])
def test_repeated_squaring_is_refused(start):
    with pytest.raises(binenc.InputError, match="30,000 digits"):
        for _ in range(40):
            start = nodes.product(start, start)
        bounds(start)


def test_repeated_division_is_refused():
    node = nodes.value(Variable("X", (2, 3)))
    with pytest.raises(binenc.InputError, match="30,000 digits"):
        for _ in range(40):
            node = nodes.quotient(node, nodes.quotient(nodes.const(1), node))
        bounds(node)
