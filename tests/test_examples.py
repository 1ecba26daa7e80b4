"""The bundled examples against their published figures."""

from fractions import Fraction

import pytest

import binenc

COMMODITY = [Fraction(p) for p in ("0.15083775", "0.002282548128", "0.0891808664356912", "0.7576988354363088")]


@pytest.mark.parametrize("encoding", ["chain", "log"])
@pytest.mark.parametrize("name", ["commodity.toml", "stations.toml"])
def test_commodity(example, name, encoding, backend):
    result = binenc.analyze(example(name), exact=True, encoding=encoding, backend=backend)
    assert [level.probability for level in result.levels] == COMMODITY
    assert (result.method.encoding, result.method.backend) == (encoding, backend)


def test_commodity_weights_sections_and_polynomial(commodity):
    weights = binenc.verify(commodity).weights
    assert (weights.states, weights.chain) == ((175, 9, 63, 9), (3840, 80, 163, 13))
    assert binenc.encode(commodity).components[0].sections == (0.95, 0.9, 0.92)
    assert binenc.polynomial(commodity, "S == 2").coefficients == (0, 0, 0, 0, 0, 0, 6, -8, 3, 0, -4, 0, 3)


@pytest.mark.parametrize(
    ("name", "figure"),
    [("delivery.toml", "0.98190222243129918450104"), ("bridge.toml", "0.97848"), ("set-constraints.toml", "0.362")],
)
def test_two_level_examples(example, name, figure, backend):
    assert binenc.probability(example(name), exact=True, backend=backend).probability == Fraction(figure)


def test_numbers_of_terms(example):
    delivery = {m.method: m.terms for m in binenc.compare_methods(example("delivery.toml")).methods}
    assert (delivery["ie"], delivery["shellable-ie"], delivery["abraham"]) == (255, 18, 16)
    assert binenc.formula(example("bridge.toml"), method="abraham").terms == 5
    assert binenc.formula(example("commodity.toml"), "S == 2").terms == 17


def test_composite_inclusion_exclusion_has_seven_terms(example):
    factored = """(X2{≥3} ∨ X3{≥3}) (X7{≥3} ∨ X5{≥3} X8{≥3}) ∨ X1 X4 X6 X7 X8 (X2 ∨ X3)
                  ∨ X2 X3 X7{≥3} (X4 X8 ∨ X1 X6)"""
    found = binenc.formula(example("delivery.toml"), factored, method="composite-ie", exact=True)
    assert (found.terms, found.probability) == (7, Fraction("0.98190222243129918450104"))


def test_rts79(example):
    model = example("rts79.toml")
    peak = binenc.probability(model, demand=2850)
    levels = binenc.analyze(model).levels
    assert round(peak.complement, 7) == 0.0845781
    assert peak.expected_shortfall == pytest.approx(sum(max(2850 - x.value, 0) * x.probability for x in levels))


def test_the_papers_slips_are_caught(cli):
    stations = cli("verify", "stations.toml", "--claims", "stations-claims.toml", "--json")
    assert [claim["status"] for claim in stations.json["claims"]] == ["passed", "failed"] * 3 + ["passed"]
    delivery = cli("verify", "delivery.toml", "--claims", "delivery-claims.toml", "--json")
    assert "12 leading digits are right" in delivery.json["claims"][1]["detail"]
    bridge = cli("verify", "bridge.toml", "--claims", "bridge-claims.toml")
    assert (stations.status, delivery.status, bridge.status) == (1, 1, 2)
    assert "unknown name 'z6'" in bridge.err


def test_p_in_a_fault_tree_is_a_probability_of_occurring(example):
    tree = example("cooling.xml")
    assert "occurs" in binenc.sweep(tree).parameter
    assert "every basic event occurs with probability p" in str(binenc.polynomial(tree))
