import math
import pickle
from fractions import Fraction

import pytest

import binenc
from binenc.errors import InputError
from tests.formats.openpsa.mef import (
    ABC,
    EXAMPLE,
    SMALL,
    TIME,
    agree,
    basic,
    chances,
    document,
    gate,
    group,
    number,
    parameter,
    survival,
    use,
    xml,
)


@pytest.mark.parametrize("time", [-1, "a year"])
def test_bad_mission_time(read, time):
    with pytest.raises(InputError, match="--mission-time"):
        read(SMALL, mission_time=time)


def stepped(rate, repair_rate, interval, first, time):
    """The specification's three states (working, failed, in repair), stepped from test to test by a series."""

    def advance(state, span):
        total = term = state
        for k in range(1, 80):
            working, _, in_repair = (p * span / k for p in term)
            term = (repair_rate * in_repair - rate * working, rate * working, -repair_rate * in_repair)
            total = tuple(map(sum, zip(total, term, strict=True)))
        return total

    state, now, test = (1.0, 0.0, 0.0), 0, first
    while test < time:
        working, failed, in_repair = advance(state, test - now)
        state, now, test = (working, 0.0, failed + in_repair), test, test + interval
    return sum(advance(state, time - now)[1:])


@pytest.mark.parametrize(
    ("first", "time", "since_test"),
    [
        (500, 0, 0),
        (500, 499, 499),
        (500, 500, 500),
        (500, 501, 1),
        (500, 8500, 1000),
        (0, 2300, 300),
        (3000, 2900, 2900),
    ],
)
def test_periodic_test_with_instant_repair(value, first, time, since_test):
    exact = 1 - survival(f"{2 * since_test}e-5")
    assert agree(value(xml("periodic-test", 2e-5, 1000, first, TIME), mission_time=time), exact)
    assert agree(value(xml("periodic-test", 2e-5, 1000, first, time)), exact)


@pytest.mark.parametrize("repair_rate", [0, 0.001, 0.004, 0.03])
@pytest.mark.parametrize("time", [30, 50, 51, 150, 777])
def test_periodic_test_with_slow_repair(value, repair_rate, time):
    p = value(xml("periodic-test", 0.004, repair_rate, 100, 50, TIME), mission_time=time)
    assert p == pytest.approx(stepped(0.004, repair_rate, 100, 50, time), rel=1e-12)


RATE = xml("exponential", 1e-4, TIME)
LAWS = [
    RATE,
    xml("exponential", 0, TIME),
    xml("exponential", use("rate"), use("now")),
    xml("exponential", 1e-4, xml("mul", 2, TIME)),
    xml("mul", 0.25, RATE),
    xml("GLM", 0, 1e-3, 1e-2, TIME),
    xml("GLM", 0, 0, 1e-2, TIME),
    xml("GLM", 0.3, 1e-3, 1e-2, TIME),
    xml("Weibull", 900, 1.5, 0, TIME),
    xml("Weibull", 900, 0.5, 100, TIME),
    xml("periodic-test", 1e-3, 100, 100, TIME),
    xml("periodic-test", 1e-3, 100, 30, TIME),
    xml("periodic-test", 1e-3, 0.1, 100, 30, TIME),
    xml("sub", 1, xml("exp", xml("mul", -1e-4, TIME))),
    xml("ite", xml("lt", TIME, 200), 0.1, RATE),
]


def tree_of(law):
    parameters = parameter("rate", 1e-4), parameter("now", TIME)
    return document(gate("top", xml("or", "x", "a")), basic("x", law), *parameters, *ABC)


@pytest.mark.parametrize("law", LAWS)
def test_a_basic_event_keeps_its_law(read, law):
    """At each time it is what the file gives with that number written in place of the mission time."""
    model = pickle.loads(pickle.dumps(read(tree_of(law))))
    assert model.time == 8760
    for time in (0, 130, 1000):
        fixed = read(tree_of(law).replace(TIME, number(time)))
        assert fixed.time is None
        assert agree(chances(model.at(time))["x"], chances(fixed)["x"])


def test_time_is_the_mission_time():
    expected = chances(binenc.load(EXAMPLE, mission_time=100))
    assert chances(binenc.load(EXAMPLE, time=100)) == expected != chances(binenc.load(EXAMPLE))
    assert agree(expected["main_pump"], 1 - survival("0.0012"))


def test_the_long_run(read):
    assert chances(read(tree_of(xml("GLM", 0.3, 1, 9, TIME)), mission_time="steady"))["x"] == Fraction("0.1")
    with pytest.raises(InputError, match="no known long run"):
        chances(read(tree_of(xml("div", TIME, 1e6)), mission_time="steady"))


def test_a_formula_is_checked_at_each_time(read):
    model = read(tree_of(xml("div", TIME, 10_000)))
    assert chances(model)["x"] == Fraction("0.876")
    with pytest.raises(InputError, match=r"line 3: at the time 20000, basic event 'x' has the probability 2\b"):
        chances(model.at(20_000))


def alone(law):
    return document(gate("top", "x"), basic("x", law))


def fading(rate, time):
    return xml("exp", xml("mul", -rate, time))


@pytest.mark.parametrize(
    ("law", "area"),
    [
        (xml("mul", 0.25, RATE), (1000 + 1e4 * math.expm1(-0.1)) / 4),
        (
            xml("periodic-test", 1e-3, 100, 30, TIME),
            1000 + 1e3 * sum(math.expm1(-t / 1e3) for t in (30, *[100] * 9, 70)),
        ),
        (xml("sub", 1, fading(500, TIME)), 1000 - 1 / 500),
        (xml("ite", xml("and", xml("gt", TIME, 200), xml("lt", TIME, 200.001)), 1, 0), 0.001),
        (xml("ite", xml("gt", TIME, 200), fading(500, xml("sub", TIME, 200)), 0), 1 / 500),
    ],
)
def test_the_average_of_a_timeline(read, law, area):
    assert binenc.timeline(read(alone(law)), until=1000).average == pytest.approx(area / 1000, rel=1e-9)


@pytest.mark.parametrize(
    "law",
    [
        xml("mod", xml("div", TIME, 7), 1),
        xml("ite", xml("lt", xml("abs", xml("sub", TIME, 200)), 0.001), 1, 0),
        xml("periodic-test", 1e-3, 100, 30, xml("mul", 2, TIME)),
    ],
)
def test_jumps_at_unknown_times_leave_no_average(read, law):
    found = binenc.timeline(read(alone(law)), until=1000)
    assert found.average is None
    assert "jumps at unknown times" in found.reasons["average"]


def test_common_causes_have_a_frequency_and_an_mttf(read):
    pumps = group("pumps", "beta-factor", "AB", xml("exponential", 2, TIME), [0.25])
    pipe = basic("pipe", xml("exponential", 1, TIME))
    found = binenc.timeline(read(document(gate("top", xml("or", "A", "pipe")), pumps, pipe)), times=[0.5])
    # It survives with probability exp(-t) (3/4 + exp(-2t)/4) (1/4 + 3 exp(-2t)/4).
    terms = {1: 3 / 16, 3: 10 / 16, 5: 3 / 16}
    assert found.mttf == pytest.approx(sum(weight / rate for rate, weight in terms.items()), rel=1e-9)
    assert found.frequency[0] == pytest.approx(
        sum(w * rate * math.exp(-rate / 2) for rate, w in terms.items()), rel=1e-9
    )
