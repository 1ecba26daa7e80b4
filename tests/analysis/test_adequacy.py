"""The loss of load equals the one from listing every state against every load."""

import random
import warnings
from fractions import Fraction

import pytest
from random_models import agrees, random_case

import binenc
from binenc import Component, Demand, Model

UNIT = Component("unit", ["0.1", "0.9"], values=[0, 50])


def random_demand(rng, values):
    """Loads at, between and beyond the values of S."""
    loads = [rng.choice(values) + rng.choice([0, 0, Fraction(1, 7), Fraction(-1, 10), 2]) for _ in range(6)]
    durations = [1, *(rng.choice([0, 1, 24, Fraction(1, 4), Fraction(2, 3)]) for _ in loads[1:])]
    return loads, durations


@pytest.mark.filterwarnings("ignore::binenc.BinencWarning")
@pytest.mark.parametrize("seed", range(45))
def test_any_model(seed):
    case = random_case(seed, tiny=seed % 3 == 0)
    loads, durations = random_demand(random.Random(seed), sorted(case.distribution))
    model = binenc.from_dict(case.document | {"demand": {"values": loads, "durations": durations}})
    losses = [
        (duration * p, load - value)
        for load, duration in zip(loads, durations, strict=True)
        for value, p in case.distribution.items()
        if value < load
    ]
    lole, whole = Fraction(sum(time for time, _ in losses)), sum(durations)
    for exact in (True, False):
        result = binenc.adequacy(model, exact=exact)
        assert agrees(result.lole, lole, exact)
        assert agrees(result.eens, sum(time * shortfall for time, shortfall in losses), exact)
        assert agrees(result.lolp, lole / whole, exact)
        assert agrees(result.availability, 1 - lole / whole, exact)
        assert agrees(result.duration, whole, exact)


def test_a_tie_is_no_loss():
    result = binenc.adequacy(Model([UNIT], UNIT, demand=Demand([50, 0], [3, 1])), exact=True)
    assert (result.lole, result.eens) == (Fraction(3, 10), 15)


def test_both_tails_keep_their_digits():
    units = Component("U", ["1e-10", 1 - Fraction("1e-10")], values=[0, 10**9]).copies(3)
    rare = binenc.adequacy(Model(units, sum(units), demand=Demand(["1000000000.000001"])))
    assert rare.lolp == pytest.approx(3e-20 - 2e-30, rel=1e-12, abs=0)
    assert rare.eens == pytest.approx(3e-26 * (1 - 1e-10) + 1e-21, rel=1e-12, abs=0)
    weak = Component("U", [1 - Fraction("1e-10"), "1e-10"]).copies(3)
    usual = binenc.adequacy(Model(weak, sum(weak), demand=Demand([3])))
    assert usual.availability == pytest.approx(1e-30, rel=1e-12, abs=0)


def test_certainties_are_exact():
    units = Component("U", ["1/3", "2/3"]).copies(7)
    never = binenc.adequacy(Model(units, sum(units), demand=Demand([0, -1])))
    assert (never.lole, never.eens, never.availability) == (0, 0, 1)
    with pytest.warns(binenc.BinencWarning, match="same unit"):
        always = binenc.adequacy(Model(units, sum(units), demand=Demand([7000, 8000])))
    assert (always.lole, always.lolp, always.availability) == (2, 1, 0)


@pytest.mark.parametrize(
    ("labels", "lole", "eens"),
    [
        ({"unit": "hours", "load_unit": "MW"}, "0.1 hours", "4 MWh"),
        ({"unit": "days", "load_unit": "MW"}, "0.1 days", "4 MW x days"),
        ({}, "0.1 periods", "4 (units of S) x periods"),
    ],
)
def test_units_are_stated(labels, lole, eens):
    with warnings.catch_warnings(action="error"):
        text = str(binenc.adequacy(Model([UNIT], UNIT, demand=Demand([40], **labels))))
    assert lole in text and eens in text
    assert ("names no unit of time" in text) == (not labels)


def test_the_command_on_the_examples(cli):
    # Each kind of unit's capacities and their probabilities, convolved here.
    kinds = [{0: "0.04", 25: "0.06", 40: "0.9"}, {0: "0.01", 12: "0.99"}]
    kinds += 2 * [{0: "0.05", 20: "0.95"}] + 3 * [{0: "0.08", 8: "0.92"}]
    states = [(0, 1)]
    for kind in kinds:
        states = [(total + value, p * Fraction(q)) for total, p in states for value, q in kind.items()]
    loads = [Fraction(line.split(",")[1]) for line in binenc.example("load").splitlines()[2:]]
    found = cli("adequacy", "units.csv", "--load", "load.csv", "--exact", "--json").json
    assert Fraction(found["lole"]) == sum(p for load in loads for total, p in states if total < load)
    assert Fraction(found["eens"]) == sum(p * max(load - total, 0) for load in loads for total, p in states)
    assert (Fraction(found["duration"]), found["unit"], found["eens_unit"]) == (24, "hours", "MWh")


def test_a_demand_is_needed(cli):
    run = cli("adequacy", "units.csv")
    assert run.status == 2 and "--load" in run.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([],), "values: there are none"),
        (([1, "nan"],), "not a number"),
        (([1, 2], [1]), "1 for 2 values"),
        (([1, 2], [1, -1]), "-1 is negative"),
        (([1, 2], [0, 0]), "all 0"),
        (("140",), "expected a list"),
    ],
)
def test_bad_demand(arguments, message):
    with pytest.raises(binenc.InputError, match=message):
        Demand(*arguments)
