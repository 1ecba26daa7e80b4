"""Timelines against closed forms, and the figures that must be withheld."""

import math
from fractions import Fraction

import numpy as np
import pytest

import binenc
from binenc import BinencWarning, Component, InputError
from binenc.analysis import failures
from binenc.analysis.timeline import frequency, mttf
from binenc.engine.arithmetic import DECIMAL, DOUBLE
from binenc.engine.time import curves, integrals
from binenc.model.laws import Law

STORE = {
    "states": {"three": 3, "two": 2, "one": 1, "none": 0},
    "transitions": [
        ["three", "two", 3e-9], ["two", "one", 2e-9], ["one", "none", 1e-9],
        ["two", "three", 100], ["one", "two", 100], ["none", "one", 100],
    ],
}  # fmt: skip
BRIDGE = [["s", "a", "X1"], ["s", "b", "X2"], ["a", "b", "X3"], ["a", "t", "X4"], ["b", "t", "X5"]]
TREE = """<opsa-mef><define-fault-tree name="water">
<define-gate name="dry"><{0}><basic-event name="well"/><basic-event name="tank"/></{0}></define-gate>
<define-basic-event name="well"><exponential><float value="0.004"/><mission-time/></exponential></define-basic-event>
<define-basic-event name="tank"><float value="0.2"/></define-basic-event></define-fault-tree></opsa-mef>"""


def system(expression, **components):
    return binenc.from_dict({"components": components, "system": {"kind": "expression", "expression": expression}})


def weibull(scale, shape, **keys):
    return {"weibull": {"scale": scale, "shape": shape}, **keys}


def within(value, tolerance=1e-9):
    return pytest.approx(value, rel=tolerance, abs=0)


def alone(lifetime):
    part = Component("A", lifetime=lifetime)
    return binenc.Model([part], part)


@pytest.mark.parametrize("shape", [0.05, 0.3, 1, 2.5, 7.9, 40, 5000])
@pytest.mark.parametrize("scale", [1e-20, 2000, 1e30])
def test_the_mean_of_a_weibull_life(scale, shape):
    assert mttf(system("A", A=weibull(scale, shape))).value == within(scale * math.gamma(1 + 1 / shape))


def test_the_mttf_of_k_out_of_n():
    model = system("atleast(60, X)", X={"rate": 0.001, "count": 100})
    assert mttf(model).value == within(sum(1000 / working for working in range(60, 101)))


def test_a_low_but_long_plateau_counts_in_the_mttf():
    model = system(
        "A | B & C", A={"mttf": 1}, B={"probabilities": ["0.99999999999999999999", "1e-20"]}, C={"mttf": "3e20"}
    )
    assert mttf(model).value == within(4)


def test_repair_that_cannot_restore_the_event_leaves_an_mttf():
    transitions = [["two", "one", 0.002], ["one", "two", 10], ["one", "none", 0.001]]
    model = system("A", A={"states": {"two": 2, "one": 1, "none": 0}, "transitions": transitions})
    assert mttf(model, "S >= 1").value == within((0.003 + 10) / (0.002 * 0.001))
    assert "'A' is repaired" in mttf(model, "S >= 2").reason


@pytest.mark.parametrize(
    ("model", "event", "reason"),
    [
        (system("A", A={"mttf": 500, "mttr": 20}), None, "'A' is repaired"),
        (system("A", A={"rate": 1, "test_interval": 5}), None, "'A' is repaired"),
        (system("A + B", A={"rate": 1}, B={"rate": 2}), "S == 1", "not monotone"),
        (system("A + B", A={"rate": 1}, B={"rate": 2}), "S < 2", "ask about its complement"),
        (system("A | B", A={"rate": 1}, B="1e-500"), None, "infinite"),
        (system("A", A={"rate": 0}), None, "infinite"),
        (system("A", A=weibull(1, 0.005)), None, "out of reach"),
        (system("A & B", A={"rate": 1}, B="1e-500"), None, "too small"),
        (system("A", A=STORE), "A[2]", "sections"),
    ],
)
def test_a_figure_that_is_no_mttf_is_withheld(model, event, reason):
    result = binenc.timeline(model, event, times=[1])
    assert result.mttf is None
    assert reason in result.reasons["mttf"]
    assert reason in " ".join(str(result).split())


def test_a_stiff_chain_keeps_its_small_side():
    result = binenc.timeline(system("A", A=STORE), demand=1, times=[0.001, 10**6])
    assert result.complement == within([9.279184215866588e-37, 5.99999999982e-33], 1e-12)
    assert result.frequency == within([2.8073040962611836e-33, 5.99999999982e-31])
    assert result.mean_down_time == within(0.01)


@pytest.mark.parametrize("wide_floats", [True, False])
def test_many_components_keep_twelve_digits_on_both_sides(wide_floats, monkeypatch):
    if not wide_floats:
        monkeypatch.setattr(curves, "_ARITHMETICS", (DOUBLE, DECIMAL))
    model, times = system("atleast(20, X)", X=weibull(1000, 12, count=40)), [400, 990, 1250]
    result = binenc.timeline(model, demand=1, times=times)
    exact = [binenc.probability(model.at(time), exact=True) for time in times]
    assert result.probability == within([float(x.probability) for x in exact], 1e-12)
    assert result.complement == within([float(x.complement) for x in exact], 1e-12)


@pytest.mark.parametrize("rate", [1e-5, 1e-9, 1e-30])
def test_a_frequency_survives_cancellation(rate):
    """A quick component that hardly matters has terms far larger than the answer."""
    model = system("A & (B | C)", A={"rate": rate}, B={"rate": 1}, C=[rate, 1 - Fraction(str(rate))])
    with_fixed = system("D & A & (B | C)", A={"rate": rate}, B={"rate": 1}, C=[rate, 1 - Fraction(str(rate))], D=0.5)
    truth = math.exp(-rate) * (rate * (1 - rate * (1 - math.exp(-1))) + rate * math.exp(-1))
    assert frequency(model.at(1)).value == within(truth)
    assert frequency(with_fixed.at(1)).value == within(truth / 2)


def test_the_frequency_at_the_start_is_that_of_single_failures():
    result = binenc.timeline(system("A & (B | C)", A={"rate": 0.125}, B={"rate": 2}, C={"rate": 3}), times=[0])
    assert (result.probability, result.complement, result.average) == ((1,), (0,), 1)
    assert result.frequency == within([0.125])
    assert binenc.timeline(system("B | C", B={"rate": 2}, C={"rate": 3}), times=[0]).frequency == (0,)


def test_an_infinite_failure_rate_gives_no_frequency_at_that_time():
    result = binenc.timeline(system("A", A=weibull(1, 0.5)), times=[0, 4])
    assert result.frequency == (None, within(math.exp(-2) / 4))
    assert "at time 0" in result.reasons["frequency"]


def test_a_figure_past_the_node_limit_does_not_cost_the_curve(monkeypatch):
    monkeypatch.setattr(failures, "_CROSSING_NODES", 5)
    result = binenc.timeline(system("sum(X)", X={"rate": 1, "count": 8}), "S == 4", times=[math.log(2)])
    assert result.probability == within([70 / 256])
    assert result.frequency is None
    assert "more than 5 nodes" in result.reasons["frequency"]


def test_a_rare_level_between_two_likely_tails_keeps_its_digits():
    rare = {"rate": 1e-20, "values": [1, 2]}
    arcs = [["s", "m", "A"], ["m", "t", "B"], ["s", "t", "C"]]
    components = {"A": rare, "B": {"rate": 1, "values": [0, 2]}, "C": {"rate": 1, "values": [0, 4]}}
    model = binenc.from_dict(
        {"components": components, "system": {"kind": "network", "source": "s", "sink": "t", "arcs": arcs}}
    )
    with pytest.warns(BinencWarning, match="the BDD is used"):
        result = binenc.timeline(model, times=[1], engine="direct")
    levels = {level.value: level.probability for level in result.levels}
    assert levels[5] == within([1e-20 / math.e**2], 1e-12)


@pytest.mark.parametrize("alike", [True, False])
@pytest.mark.parametrize(
    "structure",
    [
        {"kind": "k-out-of-n", "k": [4, 2]},
        {"kind": "network", "source": "s", "sink": "t", "links": BRIDGE},
        {"kind": "connectivity", "terminals": "all", "links": BRIDGE},
    ],
    ids=lambda structure: structure["kind"],
)
def test_the_engines_agree(structure, alike):
    def unit(i):
        return {"states": {"0": 0, "1": 1, "2": 2}, "transitions": [["2", "1", i], ["1", "0", 2], ["2", "0", 0.5]]}

    model = binenc.from_dict(
        {"components": {f"X{i}": unit(1 if alike else i) for i in range(1, 6)}, "system": structure}
    )
    by_diagram, direct = (binenc.timeline(model, demand=2, times=[0, 1e-9, 1], engine=e) for e in ("bdd", "direct"))
    assert (by_diagram.method.engine, direct.method.engine) == ("bdd", "direct")
    for key in ("probability", "complement", "frequency", "average", "mttf"):
        assert getattr(direct, key) == within(getattr(by_diagram, key))


def test_mean_up_and_down_times():
    result = binenc.timeline(system("A | B", A={"mttf": 100, "mttr": 4}, B={"mttf": 50, "mttr": 1}))
    assert result.mean_down_time == within(1 / (1 / 4 + 1))
    assert result.long_run_frequency == within(4 / 104 / 51 * (1 / 4 + 1))
    assert result.mean_up_time == within(1 / result.long_run_frequency - result.mean_down_time)
    stuck = binenc.timeline(system("A & B", A={"mttf": 100, "mttr": 4}, B=0.9))
    assert stuck.mean_down_time is None
    assert "'B' has fixed probabilities" in stuck.reasons["mean_up_time"]


def test_an_average_across_a_thousand_tests():
    result = binenc.timeline(system("A", A={"rate": 1e-12, "test_interval": 7}), times=[7003.5])
    assert result.average_complement == within(1e-12 * (1000 * 49 + 3.5**2) / 2 / 7003.5)


def test_too_many_tests_give_no_average(monkeypatch):
    monkeypatch.setattr(integrals, "MAX_BREAKS", 10)
    result = binenc.timeline(system("A", A={"rate": 1, "test_interval": 1}), times=[12])
    assert result.average is None
    assert "limit of 10 tests" in result.reasons["average"]


def test_a_test_that_ends_the_event_has_no_rate():
    result = binenc.timeline(system("A", A={"rate": 1, "test_interval": 1}), "S == 0", times=[1])
    assert result.frequency is None
    assert "set time" in result.reasons["frequency"]


def test_a_brief_bump_counts_in_a_long_average():
    result = binenc.timeline(system("A + B", A={"rate": 1}, B={"rate": 1}), "S == 1", times=[10**15])
    assert result.average == within(1e-15)


def test_a_fault_tree_fails_when_its_top_event_occurs(tmp_path):
    (path := tmp_path / "tree.xml").write_text(TREE.format("or"), encoding="utf-8")
    result = binenc.timeline(binenc.load(path), times=[100])
    assert result.probability == within([1 - 0.8 * math.exp(-0.4)], 1e-12)
    assert result.frequency == within([0.8 * 0.004 * math.exp(-0.4)])
    assert result.mttf == mttf(binenc.load(path), "S == 0").value == within(200)
    path.write_text(TREE.format("and"), encoding="utf-8")
    assert "may never come" in mttf(binenc.load(path)).reason


def test_a_law_whose_jumps_are_unknown_has_no_average():
    class Stairs(Law):
        def at(self, time):
            return Fraction(time // 100, 1000), 1 - Fraction(time // 100, 1000)

        def breaks(self, until):
            raise InputError("its jumps are unknown")

    result = binenc.timeline(alone(Stairs()), times=[250])
    assert result.complement == (0.002,)
    assert (result.average, result.frequency, result.mttf) == (None, None, None)
    assert result.reasons["average"] == "its jumps are unknown"


class Uniform:
    """It takes one number at a time, and has corners and no pdf."""

    def cdf(self, t):
        return min(max((t - 3) / 7, 0), 1)

    def sf(self, t):
        return min(max((10 - t) / 7, 0), 1)


class Lomax:
    def __init__(self, power):
        self.power = power

    def cdf(self, t):
        return -np.expm1(-self.power * np.log1p(t))

    def sf(self, t):
        return (1 + t) ** -self.power

    def pdf(self, t):
        return self.power * (1 + t) ** (-self.power - 1)


def test_any_object_with_sf_and_cdf_is_a_lifetime():
    result = binenc.timeline(alone(Uniform()), times=[4, 20])
    assert result.probability == within([6 / 7, 0])
    assert (result.mttf, result.average) == within((6.5, 6.5 / 20))
    assert "no pdf" in result.reasons["frequency"]


def test_a_heavy_tail_is_followed_or_refused():
    result = binenc.timeline(alone(Lomax(1.25)), times=[1e-30, 15])
    assert result.complement[0] == within(1.25e-30, 1e-12)
    assert result.frequency[1] == within(1.25 / 512)
    assert result.mttf == within(4)
    assert "infinite" in mttf(alone(Lomax(1.0))).reason


def test_a_tail_that_its_object_rounds_away_gives_no_mttf():
    class Rounded(Lomax):
        def sf(self, t):
            return 1 - self.cdf(t)

    assert "rounded to 0" in mttf(alone(Rounded(2.0))).reason
    assert mttf(alone(Rounded(9.0))).value == within(1 / 8)


def test_a_frequency_that_underflows_is_not_called_zero():
    model = system("max(X)", X={"rate": 1, "count": 30})
    assert "too small" in frequency(model.at(1e-20)).reason
    assert frequency(model.at("steady")).value == frequency(model.at(0)).value == 0


def test_a_wear_out_too_steep_for_floats_is_refused():
    assert "too steeply" in frequency(system("A", A=weibull(1, 50_000)).at(1)).reason
    with pytest.raises(InputError, match="too steeply"):
        binenc.timeline(system("A", A=weibull(1, "1e400")))


def test_an_underflow_gets_a_warning():
    with pytest.warns(BinencWarning, match="too small for a float"):
        binenc.timeline(system("A", A={"rate": 1}), times=[0, 800])


def test_the_times():
    model = system("A", A={"mttf": 100})
    assert binenc.timeline(model, until=0.3, points=4).times == (0, 0.1, 0.2, 0.3)
    assert binenc.timeline(model.at(50), points=3).times == (0, 25, 50)
    assert binenc.timeline(system("A", A={"mttf": 90}), points=3).times == (0, 150, 300)
    backward = binenc.timeline(model, times=[100, 0])
    assert (*backward.probability, backward.average) == within((1 / math.e, 1, 1 - 1 / math.e))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"times": [1, -2]}, "times: the time -2 is negative"),
        ({"times": [math.nan]}, "times: "),
        ({"times": []}, "times: there are 0"),
        ({"times": ["steady"]}, "long run"),
        ({"times": ["1e200"]}, "limits"),
        ({"times": [1], "until": 2}, "two ways"),
        ({"until": 0}, "until: it is 0"),
        ({"points": 1}, "points: "),
    ],
)
def test_faulty_times_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        binenc.timeline(system("A", A={"rate": 1}), **keys)


def test_a_model_that_never_changes_has_no_timeline():
    with pytest.raises(InputError, match="no component changes in time"):
        binenc.timeline(system("A", A=0.9))


def test_the_command_writes_json_and_csv(cli):
    document = cli("timeline", "plant.toml", "--times", "0,24", "--json").json
    assert document["mttf"] is None
    assert document["mean"][0] == document["levels"][-1]["value"] == 140
    header, _, row = cli("timeline", "plant.toml", "--times", "0,24", "--csv").out.splitlines()
    cells = dict(zip(header.split(","), map(float, row.split(",")), strict=True))
    assert [cells[key] for key in ("time", "frequency", "lolp")] == [
        document[k][1] for k in ("times", "frequency", "lolp")
    ]


def test_the_plant_settles_to_its_adequacy(example):
    plant = example("plant.toml")
    assert binenc.timeline(plant, times=[10**5]).lolp == within([binenc.adequacy(plant).lolp], 1e-12)
