from fractions import Fraction
from math import exp, expm1, gamma

import pytest
from checker.samples import exact, finding, quantity, solver_of, with_expression

REPAIRED = {"rate": 1, "repair_rate": 9}
TESTED = {"rate": "1e-3", "test_interval": 100}
FORKED = {
    "states": {"new": 1, "up": 1, "down": 0, "dead": 0},
    "transitions": [["new", "up", 1], ["new", "dead", 1], ["up", "down", 1], ["down", "up", 1]],
    "start": "new",
}
LONG_RUN = ("long_run_frequency", "mean_up_time", "mean_down_time")


def assert_encloses(found, expected):
    assert found.low <= expected <= found.high
    assert found.high - found.low < expected * 1e-12


def survives(x):
    """The mean of exp(-t) from 0 to x."""
    return -expm1(-x) / x


def test_the_long_run_of_a_parallel_pair_and_of_its_fault_tree():
    tree = {
        "components": dict.fromkeys("AB", REPAIRED | {"values": [1, 0]}),
        "system": {"kind": "fault-tree", "top": "A & B"},
    }
    for model in (with_expression("A | B", A=REPAIRED, B=REPAIRED), tree):
        found = [exact(quantity(solver_of(model), name, time=3)) for name in LONG_RUN]
        assert found == [Fraction(18, 100), Fraction(99, 18), Fraction(1, 18)]  # down 1/100 of the time, left at 18


def test_what_is_never_repaired_has_failed_in_the_long_run():
    solver = solver_of(with_expression("A | B", A=REPAIRED, B={"weibull": {"scale": 1, "shape": 2}}))
    assert [exact(quantity(solver, name)) for name in LONG_RUN] == [Fraction(9, 10), 1, Fraction(1, 9)]


@pytest.mark.parametrize("name", LONG_RUN)
@pytest.mark.parametrize(
    ("a", "b", "reason"),
    [
        ({"rate": 1}, {"rate": 2}, "nothing goes on"),
        (REPAIRED, 0.5, "fixed probabilities"),
        (REPAIRED, TESTED, "tested"),
        (REPAIRED, FORKED, "closed set"),
    ],
)
def test_no_long_run_periods(name, a, b, reason):
    found = finding(solver_of(with_expression("A & B", A=a, B=b)), quantity=name, value=1)
    assert found.status == "undecidable"
    assert reason in found.detail


@pytest.mark.parametrize(
    ("law", "time", "name", "expected"),
    [
        ({"rate": 2}, 1, "average", survives(2)),
        ({"rate": "2e-15"}, 1, "average_complement", 1e-15 - 4e-30 / 6),
        ({"rate": "2e-60"}, 1, "average_complement", 1e-60),
        ({"rate": "1e15"}, 1, "average", 1e-15),
        ({"rate": "1e22"}, 1, "average", 1e-22),
        ({"rate": "1e-5", "repair_rate": "1e6"}, 1000, "average_complement", 1e-5 / (1e6 + 1e-5) * (1 - 1e-9)),
        (TESTED, 250, "average", (200 * survives(0.1) + 50 * survives(0.05)) / 250),
        ({"weibull": {"scale": 1, "shape": 0.5}}, 4, "average", (1 - 3 * exp(-2)) / 2),
        ({"weibull": {"scale": 1, "shape": 0.1}}, "1e30", "average", gamma(11) / 1e30),
        ({"weibull": {"scale": 1, "shape": 50}}, 3, "average", gamma(1.02) / 3),
        ({"weibull": {"scale": 1, "shape": 100_000}}, 3, "average_complement", 1 - gamma(1.00001) / 3),
        ({"weibull": {"scale": 1, "shape": 200}}, "1/2", "average_complement", 0.5**200 / 201),
    ],
)
def test_the_average_of_one_component(law, time, name, expected):
    assert_encloses(quantity(solver_of(with_expression("A", A=law)), name, time=time), expected)


def test_two_valves_over_forty_test_intervals():
    valve = {"rate": "1e-3", "test_interval": 1000}
    solver = solver_of(with_expression("A | B", A=valve, B=valve) | {"time": 40_000})
    assert_encloses(quantity(solver, "average_complement"), 1 - 2 * survives(1) + survives(2))


def test_tests_at_different_intervals():
    solver = solver_of(with_expression("A & B", A={"rate": 1, "test_interval": 2}, B={"rate": 1, "test_interval": 3}))
    expected = (2 * survives(4) + (exp(-2) + exp(-1)) * survives(2)) / 4
    assert_encloses(quantity(solver, "average", time=4), expected)


def test_the_average_of_a_section():
    assert_encloses(
        quantity(solver_of(with_expression("A", A=TESTED)), "average", event="A[1]", time=200), survives(0.1)
    )


def test_averages_at_the_edges():
    solver = solver_of(with_expression("A & B", A=TESTED, B=0.75))
    assert exact(quantity(solver, "average_complement", time=0)) == Fraction(1, 4)
    assert finding(solver, quantity="average", event="S > 1", time=50, value=0).status == "passed"
    for time, reason in (("steady", "needs a time"), ("1e30", "points")):
        found = finding(solver, quantity="average", time=time, value=1)
        assert found.status == "undecidable"
        assert reason in found.detail
