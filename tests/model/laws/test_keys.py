"""What a model file may say about a law, and what it is told when it is wrong."""

import math
from fractions import Fraction

import pytest

import binenc
from binenc import BinencWarning, Component, InputError

STATES = {"down": 0, "derated": 60, "full": 100}


def chain(*transitions, **keys):
    return {"states": STATES, "transitions": list(transitions), **keys}


def model(keys, **top):
    return binenc.from_dict({"components": {"A": keys}, "system": {"kind": "expression", "expression": "A"}, **top})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rate": -1}, "rate: the rate -1 is negative"),
        ({"rate": math.nan}, "rate: "),
        ({"rate": math.inf}, "rate: "),
        ({"rate": 1, "repair_rate": -2}, "repair_rate: the rate -2 is negative"),
        ({"mttf": 0}, "mttf: 0 is not above 0"),
        ({"rate": 1, "mttf": 1}, "both rate and mttf"),
        ({"rate": 1, "mttr": 1, "repair_rate": 1}, "both repair_rate and mttr"),
        ({"mttr": 1}, "no failure rate"),
        ({"rate": 1, "mttr": 1, "test_interval": 5}, "do not go together"),
        ({"rate": 1, "test_interval": 0}, "test_interval: 0 is not above 0"),
        ({"rate": 1, "values": [0, 1, 2]}, "2 states but 3 values"),
        ({"weibull": {"scale": 1, "shap": 2}}, "Did you mean 'shape'"),
        ({"weibull": {"scale": 1}}, "shape is missing"),
        ({"weibull": [1, 2]}, "expected a table"),
        ({"states": STATES}, "needs transitions"),
        (chain(["full", "derate", 1]), "entry 1: unknown state 'derate'. Did you mean 'derated'"),
        (chain(["full", "down", 1], start="ful"), "start: unknown state 'ful'. Did you mean 'full'"),
        (chain(["full", "full", 1]), "from 'full' to itself"),
        (chain(["full", "down", 1], ["full", "down", 2]), "entry 2: .* is given twice"),
        (chain(["full", "down", -1]), "negative"),
        (chain(["full", "down", math.nan]), "entry 1"),
        (chain(["full", "down"]), "two states and a rate"),
        ({"states": {f"s{i}": i for i in range(301)}, "transitions": []}, "limit of 300"),
    ],
)
def test_a_faulty_law_is_named(keys, message):
    with pytest.raises(InputError, match=f"'A'.*{message}"):
        model(keys)


def test_a_negative_time_is_refused():
    with pytest.raises(InputError, match="time: the time -1 is negative"):
        model({"rate": 1}, time=-1)


def test_a_state_that_cannot_be_reached_gets_a_warning():
    with pytest.warns(BinencWarning, match="'derated' of 'A' cannot be reached"):
        model(chain(["full", "down", 1], ["derated", "down", 1]))


def test_mean_times_are_exact_reciprocals():
    assert model({"mttf": 3, "mttr": "0.7"}).components[0].probabilities == (Fraction(7, 37), Fraction(30, 37))


def test_states_that_share_a_value_are_merged():
    keys = {"states": {"up": 5, "waiting": 0, "in_repair": 0}}
    keys["transitions"] = [["up", "waiting", 1], ["waiting", "in_repair", 2], ["in_repair", "up", 4]]
    (part,) = model(keys).components
    assert (part.values, part.probabilities) == ((0, 5), (Fraction(3, 7), Fraction(4, 7)))


def test_a_lifetime_needs_sound_functions():
    class Unsound:
        sf = cdf = staticmethod(lambda t: 0.7)

    with pytest.raises(InputError, match="lacks sf or cdf"):
        Component("A", lifetime=3)
    part = Component("A", lifetime=Unsound())
    with pytest.raises(InputError, match=r"cdf 0\.7 and sf 0\.7"):
        binenc.analyze(binenc.Model([part], part, time=1))
