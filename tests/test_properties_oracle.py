"""The brute-force oracle against published figures, so that the other property tests rest on something."""

from fractions import Fraction

import brute
from brute import Part


def part(name, probabilities):
    probabilities = tuple(map(Fraction, probabilities.split()))
    return Part(name, tuple(range(len(probabilities))), probabilities)


COMMODITY = [part(f"X{i}", "0.05 0.095 0.0684 0.7866" if i < 3 else "0.03 0.0776 0.0446 0.8478") for i in range(1, 5)]
BRIDGE = [part(f"z{i}", "0.1 0.9") for i in range(1, 6)]


def commodity(x):
    return brute.k_out_of_n(x.states, (4, 2, 3), "all", "G")


def bridge(x):
    links = list(zip("ssaab", "abbtt", x.values, strict=True))
    return brute.max_flow(links + [(b, a, c) for a, b, c in links], ["s"], ["t"]) >= 1


def test_commodity_supply():
    published = ["0.15083775", "0.002282548128", "0.0891808664356912", "0.7576988354363088"]
    for space, weights in [(brute.state_space, [175, 9, 63, 9]), (brute.code_space, [3840, 80, 163, 13])]:
        points = space(COMMODITY)
        assert list(brute.distribution(points, commodity).values()) == list(map(Fraction, published))
        assert [[*map(commodity, points)].count(level) for level in range(4)] == weights


def test_failure_definitions_mirror_the_success_ones():
    for x in brute.state_space(COMMODITY):
        assert brute.k_out_of_n(x.states, (1, 3, 2), "any", "F") == commodity(x)
        assert brute.k_out_of_n(x.states, (1, 3, 2), "all", "F") == brute.k_out_of_n(x.states, (4, 2, 3), "any", "G")


def test_bridge():
    assert brute.chance(brute.state_space(BRIDGE), bridge) == Fraction("0.97848")
    assert brute.polynomial(BRIDGE, bridge) == (0, 0, 2, 2, -5, 2)
    assert [len(vectors) for vectors in brute.paths_and_cuts(BRIDGE, bridge)] == [4, 4]
    assert brute.importance(BRIDGE, bridge, bridge, 2)["structural"] == [Fraction(1, 8)]
    printed = brute.read_formula(BRIDGE, "z1 (z4 | ~z4 z3[1] z5{>=1}) | z2{1} (z5 | z3{!=0} z4)")
    assert all(printed(x) == bridge(x) for x in brute.state_space(BRIDGE))
