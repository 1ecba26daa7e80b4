"""A divisor may be 0 only where its quotient is not used."""

import re

import pytest
from random_nodes import Graph

import binenc
from binenc.engine.bdd.compiler import check_divisors
from binenc.model.numbers import to_number


def has_value(function, point):
    try:
        function(point)
    except ZeroDivisionError:
        return False
    return True


@pytest.mark.parametrize("seed", range(80))
def test_refused_just_when_python_would_divide_by_zero(seed):
    graph = Graph(seed)
    node, function = graph.number(2)
    if all(has_value(function, point) for point in graph.points):
        check_divisors(graph.space, [node])
        return
    with pytest.raises(binenc.InputError, match="divisor") as refusal:
        check_divisors(graph.space, [node])
    shown = {name: to_number(value) for name, value in re.findall(r"([A-D]) = ([-\d.]+)", refusal.value.cause)}
    matching = [x for x in graph.points if all(shown.get(v.name, v.values[x[v]]) == v.values[x[v]] for v in x)]
    assert matching
    assert not any(has_value(function, point) for point in matching)
