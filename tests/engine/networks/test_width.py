"""Narrow orders, large networks with known answers, and the refusal of wide ones."""

from fractions import Fraction
from itertools import combinations
from math import comb
from random import Random

import pytest

import binenc
from binenc.engine.networks import partitions
from binenc.engine.networks.order import narrow_order, widths


def grid(rows, columns):
    across = [(i, i + 1) for i in range(rows * columns) if (i + 1) % columns]
    return shuffled(across + [(i, i + columns) for i in range((rows - 1) * columns)])


def shuffled(edges):
    return Random(1).sample(edges, len(edges))


def connectivity(edges, terminals, p=0.9):
    links = binenc.Component("L", p).copies(len(edges))
    return binenc.Model(
        links, binenc.Connectivity(terminals, [(*ends, x) for ends, x in zip(edges, links, strict=True)])
    )


@pytest.mark.parametrize(
    ("edges", "width"),
    [
        (grid(9, 9), 9),
        (grid(4, 60), 4),
        (shuffled([(i, (i + 1) % 300) for i in range(300)]), 2),
        (shuffled([(i // 2, i) for i in range(2, 1024)]), 9),
        (shuffled([(0, i) for i in range(1, 200)] + [(i, i + 1) for i in range(1, 199)]), 3),
    ],
    ids=["square", "strip", "ring", "tree", "fan"],
)
def test_shuffled_edges_get_a_narrow_order(edges, width):
    order = narrow_order(edges)
    assert sorted(order) == list(range(len(edges)))
    assert max(widths([edges[i] for i in order])) <= width + 1


def test_a_complete_graph_against_gilberts_recursion():
    n, q = 8, Fraction(1, 10**5)
    connected = {}
    for m in range(1, n + 1):
        connected[m] = 1 - sum(comb(m - 1, j - 1) * connected[j] * q ** (j * (m - j)) for j in range(1, m))
    result = binenc.probability(connectivity(list(combinations(range(n), 2)), "all", 1 - q))
    assert result.method.engine == "direct"
    assert result.complement == pytest.approx(float(1 - connected[n]), rel=1e-12, abs=0)


def test_a_two_terminal_flow_of_two_state_links_is_connectivity():
    edges = grid(7, 7)
    mesh = connectivity(edges, [0, 48])
    flow = binenc.Model(mesh.components, binenc.Network(0, 48, links=mesh.system.links))
    with binenc.limits(max_nodes=3_000):  # too few for the residues of a flow
        found = [binenc.probability(model, demand=1).complement for model in (mesh, flow)]
    assert found[0] == pytest.approx(found[1], rel=2e-12)


def test_a_long_ring():
    n, p = 1_500, Fraction(999, 1000)
    result = binenc.probability(connectivity([(i, (i + 1) % n) for i in range(n)], "all", p), engine="direct")
    assert result.probability == pytest.approx(float(p**n + n * (1 - p) * p ** (n - 1)), rel=1e-12)


@pytest.mark.parametrize("engine", ["auto", "bdd"])
def test_a_wide_network_is_refused_early_with_its_width(engine, monkeypatch):
    distinct = partitions._distinct

    def watched(blocks, chosen):
        assert len(chosen) < 300_000
        return distinct(blocks, chosen)

    monkeypatch.setattr(partitions, "_distinct", watched)
    with pytest.raises(binenc.LimitError, match=r"too wide.*width is 19\b"):
        binenc.probability(connectivity(list(combinations(range(20), 2)), "all"), engine=engine)


def test_a_timeout_stops_a_pass():
    with (
        pytest.raises(binenc.LimitError, match=r"while (passing over|ordering) the network"),
        binenc.limits(timeout=0.5),
    ):
        binenc.probability(connectivity(grid(13, 13), [0, 168]))
