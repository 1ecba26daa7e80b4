"""Folding away impossible states changes no probability."""

import pytest
from random_nodes import Graph

import binenc
from binenc.engine.bdd.compiler import check_divisors
from binenc.engine.folding import fold_certain
from binenc.engine.points import evaluate_one
from binenc.model import nodes
from binenc.model.expression import to_node
from binenc.model.space import space_for


@pytest.mark.parametrize("seed", range(80))
def test_equal_at_every_possible_vector(seed):
    graph = Graph(seed, certain=True)
    node, truth = graph.defined()
    (folded,) = fold_certain(graph.space, [node])
    check_divisors(graph.space, [folded])
    possible = [(x, value) for x, value in zip(graph.points, truth, strict=True) if graph.probability(x)]
    assert [evaluate_one([folded], x)[0] for x, _ in possible] == [value for _, value in possible]


@pytest.mark.parametrize(
    ("typed", "left"),
    [
        ("(A & never) | (B & always)", "B"),
        ("atleast(2, A, B, always, never)", "A | B"),
        ("A ^ always", "~A"),
        ("if(never, A, B) * always", "B"),
        ("A + B + 5*always >= 3", "1"),
        ("min(never, A + B) == 0", "1"),
    ],
)
def test_certain_events_go(typed, left):
    def system(text):
        components = {"A": 0.5, "B": 0.5, "always": 1, "never": 0}
        return binenc.from_dict({"components": components, "system": {"kind": "expression", "expression": text}})

    model = system(typed)
    assert fold_certain(space_for(model), [to_node(model.S)]) == [to_node(system(left).S)]


def test_an_impossible_zero_is_still_a_bad_divisor():
    always = binenc.Component("A", 1)
    with pytest.raises(binenc.InputError, match="A = 0"):
        fold_certain(space_for(binenc.Model([always], always)), [nodes.quotient(nodes.const(1), to_node(always))])
