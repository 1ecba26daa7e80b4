from fractions import Fraction
from itertools import combinations

import pytest

import binenc
from binenc.errors import BinencWarning, InputError
from tests.formats.openpsa.mef import (
    TIME,
    agree,
    basic,
    chances,
    document,
    gate,
    group,
    names,
    probability,
    survival,
    xml,
)

TWO_OF_THREE = gate("top", xml("atleast", *"ABC", min=2))


def pumps(model, factors, distribution=0.06, members="ABC"):
    return group("pumps", model, members, distribution, factors)


@pytest.mark.parametrize(
    ("model", "factors", "shares"),
    [
        ("beta-factor", [0.1], ["0.9", None, "0.1"]),
        ("beta-factor", {3: 0.1}, ["0.9", None, "0.1"]),
        ("MGL", {2: 0.1, 3: 0.3}, ["0.9", "0.035", "0.03"]),
        ("MGL", {3: 0.3, 2: 0.1}, ["0.9", "0.035", "0.03"]),
        ("MGL", [0.1], ["0.9", "0.05", None]),
        ("alpha-factor", [0.85, 0.1, 0.05], ["85/120", "10/120", "15/120"]),
        ("phi-factor", {1: 0.85, 2: 0.1, 3: 0.05}, ["0.85", "0.1", "0.05"]),
    ],
)
def test_each_subset_has_an_independent_event(read, model, factors, shares):
    tree = read(document(TWO_OF_THREE, pumps(model, factors)))
    q1, q2, q3 = (Fraction(share or 0) * Fraction("0.06") for share in shares)
    subsets = [subset for size in (1, 2, 3) if shares[size - 1] for subset in combinations("ABC", size)]
    expected = {f"pumps[{'+'.join(subset)}]": (q1, q2, q3)[len(subset) - 1] for subset in subsets}
    assert list(chances(tree).items()) == list(expected.items())
    at_most_one_alone = (1 - q1) ** 3 + 3 * q1 * (1 - q1) ** 2
    assert probability(tree) == 1 - at_most_one_alone * (1 - q2) ** 3 * (1 - q3)


def test_results_and_events_use_the_names(read):
    model = read(document(gate("top", xml("and", *"AB")), pumps("beta-factor", [0.1], members="AB")))
    found = binenc.vectors(model)
    cut_sets = {tuple(name for name, state in zip(names(model), row, strict=True) if state) for row in found.paths}
    assert cut_sets == {("pumps[A]", "pumps[B]"), ("pumps[A+B]",)}
    assert binenc.probability(model, "A", given="~`pumps[A+B]`").probability == pytest.approx(0.054)


def test_only_events_of_members_under_the_top_are_components(read):
    model = read(document(gate("top", "B"), pumps("MGL", [0.1, 0.3])))
    assert names(model) == ["pumps[B]", "pumps[A+B]", "pumps[B+C]", "pumps[A+B+C]"]


def test_a_members_own_probability_gives_way(read):
    with pytest.warns(BinencWarning, match="'A' takes its probability from common-cause group 'pumps'"):
        model = read(document(gate("top", "A"), basic("A", 0.5), pumps("beta-factor", [0.5])))
    assert set(chances(model).values()) == {Fraction("0.03")}


def test_the_distribution_keeps_its_law(read):
    model = read(document(TWO_OF_THREE, pumps("beta-factor", [0.25], xml("exponential", 1e-3, TIME))))
    assert agree(chances(model.at(500))["pumps[A+B+C]"], (1 - survival("0.5")) / 4)


def test_factors_that_do_not_sum_to_one_warn(read):
    with pytest.warns(BinencWarning, match=r"sum to 0\.95, not 1"):
        read(document(TWO_OF_THREE, pumps("alpha-factor", [0.8, 0.1, 0.05])))


def test_a_beta_factor_group_may_be_large(read):
    members = [f"m{i}" for i in range(200)]
    model = read(document(gate("top", xml("and", *members)), pumps("beta-factor", [0.1], members=members)))
    assert (len(model.components), names(model)[-1]) == (201, "pumps[all]")
    assert binenc.probability(model).probability == pytest.approx(0.006)


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        ([pumps("beta-factor", [0.1, 0.2])], "has 2 factors"),
        ([pumps("beta-factor", [1.5])], r"has the factor 1\.5"),
        ([pumps("beta-factor", [0.1], distribution=2)], "has the probability 2"),
        ([pumps("beta-factor", [xml("div", TIME, 1e6)])], "depends on the mission time"),
        ([pumps("beta", [0.1])], "unknown model 'beta'"),
        ([pumps("MGL", {1: 0.9, 2: 0.1})], "level 1 out of range"),
        ([pumps("MGL", [0.1, 0.2, 0.3])], "level 4 out of range"),
        ([pumps("alpha-factor", {1: 0.9, 3: 0.1})], "no factor at level 2"),
        ([pumps("alpha-factor", [0, 0, 0])], "all factors .* are 0"),
        ([pumps("MGL", [0.1] * 12, members="ABCDEFGHIJKLM")], "limit of 4,095"),
        ([pumps("MGL", [0.1], members="ABCA")], "already a member"),
        ([pumps("MGL", [0.1]), group("fans", "MGL", "CD", 0.1, [0.1])], "'C' is already a member"),
        ([pumps("MGL", [0.1], members=[*"ABC", "top"])], "only basic events can be"),
    ],
)
def test_bad_groups(read, definitions, message):
    with pytest.raises(InputError, match=rf"0\.xml: line [34]: .*{message}"):
        chances(read(document(TWO_OF_THREE, *definitions)))


def test_the_groups_together_are_limited(read, monkeypatch):
    monkeypatch.setattr("binenc.formats.openpsa.basic_events.MAX_SUBSETS_IN_ALL", 10)
    groups = pumps("MGL", [0.1, 0.3]), group("fans", "MGL", "DEF", 0.1, [0.1, 0.3])
    with pytest.raises(InputError, match=r"line 4: .*more subsets in all than the limit of 10"):
        read(document(gate("top", xml("or", *"AD")), *groups))
