"""On random graphs with failing nodes, the direct engine, the BDD and the checker agree."""

import json
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from random_models import BACKENDS, ENCODINGS, agrees

import binenc
from binenc.checker import methods
from binenc.checker.reading import read_model
from binenc.engine.points import evaluate
from binenc.model.expression import to_node
from binenc.model.model import variables_of

SCALES = [[0, 1], [0, 1], [0, 1, 2], [0, 2], [1, 3], [0, "1/2", 2]]


def random_network(seed, kind):
    """It may have loops, parallel links, separate pieces, constants, and components that serve several places."""
    rng = Random(f"{kind} {seed}")
    scales = SCALES[:1] if seed % 3 == 0 else SCALES
    components, define = {}, {}

    def component():
        values = rng.choice(scales)
        weights = [rng.choice([1, 2, 5, 10**20] if seed % 5 == 0 else [0, 1, 2, 3, 4, 5, 6]) for _ in values]
        weights[rng.randrange(len(values))] += 1
        name = f"X{len(components)}"
        components[name] = {"values": values, "probabilities": [f"{w}/{sum(weights)}" for w in weights]}
        return name

    def capacity():
        draw = rng.random()
        if len(components) > 6 or (components and draw < 0.08):
            return rng.choice([*components, *components, 0, 1, 2])
        if draw < 0.16:
            name = f"D{len(define)}"
            define[name] = rng.choice(["{} + {}", "{} * {}", "max({}, {})", "{} & not {}"]).format(
                component(), component()
            )
            return name
        return component()

    vertices = [f"n{i}" for i in range(rng.randint(2, 7))]
    ends = [rng.sample(vertices, 2) for _ in range(rng.randint(1, 11))] + [[vertices[0]] * 2] * (seed % 7 == 0)
    used = sorted({end for pair in ends for end in pair})
    nodes = {vertex: capacity() for vertex in rng.sample(used, rng.randint(0, min(3, len(used))))}
    branches = [[*pair, capacity()] for pair in ends]
    chosen = rng.sample(used, rng.choice([2, 2, rng.randint(2, len(used))]))
    if kind == "connectivity":
        system = {"terminals": "all" if seed % 4 == 0 else chosen, "links": branches}
    else:
        sources, arcs = rng.randrange(1, len(chosen)), rng.choice([0, 0, rng.randint(0, len(branches))])
        system = {
            "source": chosen[:sources],
            "sink": chosen[sources:],
            "arcs": branches[:arcs],
            "links": branches[arcs:],
        }
    return rng, {"components": components, "define": define, "system": {"kind": kind, "nodes": nodes, **system}}


def checkers_distribution(document):
    reading = read_model(json.dumps(document))
    weights = {component: component.merged(component.listed) for component in reading.components}
    return methods.enumeration(methods.Job(reading.system, weights))


@pytest.mark.filterwarnings("ignore::binenc.BinencWarning")
@pytest.mark.parametrize("kind", ["connectivity", "network"])
@pytest.mark.parametrize("seed", range(50))
def test_three_ways_agree(seed, kind):
    rng, document = random_network(seed, kind)
    model, expected = binenc.from_dict(document), checkers_distribution(document)
    by_bdd = {"engine": "bdd", "encoding": rng.choice(ENCODINGS), "backend": rng.choice(BACKENDS)}
    levels = {level.value: level.probability for level in binenc.analyze(model, exact=True, **by_bdd).levels}
    assert {v: p for v, p in levels.items() if p} == {v: p for v, p in expected.items() if p}
    for exact in (True, False):
        direct = binenc.analyze(model, exact=exact, engine="direct").levels
        assert [level.value for level in direct] == list(levels)
        assert all(agrees(level.probability, levels[level.value], exact) for level in direct)
    demand = rng.choice([1, 1, Fraction(1, 3), *levels])
    for options in (by_bdd, {"engine": "direct"}):
        result = binenc.probability(model, demand=demand, **options)
        assert agrees(result.probability, sum(p for v, p in expected.items() if v >= demand), False)
        assert agrees(result.complement, sum(p for v, p in expected.items() if v < demand), False)
        assert agrees(result.expected_shortfall, sum(p * max(demand - v, 0) for v, p in expected.items()), False)


@pytest.mark.filterwarnings("ignore::binenc.BinencWarning")
@pytest.mark.parametrize("seed", range(25))
def test_the_value_at_a_vector(seed):
    _, document = random_network(seed, "connectivity")
    model, random = binenc.from_dict(document), np.random.default_rng(seed)
    root, columns = to_node(model.S), {v: random.integers(v.states, size=40) for v in variables_of(model)}
    compiled = binenc.compile_model(model, engine="bdd")
    certain = compiled.evaluate({v.name: np.eye(v.states)[states] for v, states in columns.items()})
    expected = [compiled.values[level] for level in certain.argmax(axis=1)]
    assert evaluate([root], columns)[0].tolist() == expected
    assert evaluate([root], {v: states[:9] for v, states in columns.items()})[0].tolist() == expected[:9]
