"""Circuits have the value of the expression that they come from."""

import numpy as np
import pytest
from random_models import connectivity, network, random_case
from random_nodes import Graph

import binenc
from binenc.engine.points import evaluate
from binenc.model.expression import to_node
from binenc.model.model import variables_of
from binenc.model.space import canonical
from binenc.model.walk import postorder
from binenc.oracles.gates import Gates


@pytest.mark.parametrize("seed", range(60))
def test_every_threshold(seed):
    graph = Graph(seed)
    node, truth = graph.defined()
    values, gates = Gates().number(node)
    assert set(truth) <= set(values)
    assert {gate.op for gate in postorder(gates)} <= {"const", "in", "not", "and", "or"}
    columns = {variable: np.array([point[variable] for point in graph.points]) for variable in graph.variables}
    assert [column.tolist() for column in evaluate(gates, columns)] == [[v >= t for v in truth] for t in values]


@pytest.mark.parametrize("kind", [network, connectivity])
@pytest.mark.parametrize("seed", range(25))
def test_networks_with_failing_nodes_and_defined_capacities(kind, seed):
    case = random_case(seed, kind, most=64)
    model = binenc.from_dict(case.document)
    values, gates = Gates().number(*canonical([to_node(model.S)]))
    truth = [case.structure(x) for x in case.space]
    assert set(truth) <= set(values)
    states = np.array([x.states for x in case.space]).T
    columns = dict(zip(variables_of(model), states, strict=True))
    assert [column.tolist() for column in evaluate(gates, columns)] == [[v >= t for v in truth] for t in values]
