"""Circuits have the value of the expression that they come from."""

import numpy as np
import pytest
from random_nodes import Graph

from binenc.engine.points import evaluate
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
