"""Claims about numbers other than a probability, against values worked out by hand."""

import math

import pytest

import binenc
from binenc.checker import quantities as second
from binenc.verification.quantities import QUANTITIES

STANDBY = {
    "components": {"valve": 0.99, "main": 0.9, "spare": 0.8},
    "system": {"kind": "expression", "expression": "valve * (100*main + 60*(1-main)*spare)"},
    "demand": {"values": [100, 60], "durations": [1, 3]},
}
AGEING = {
    "components": {"A": {"rate": 0.002}, "B": {"mttf": 250}},
    "system": {"kind": "expression", "expression": "A | B"},
}
REPAIRED = {"components": {"A": {"mttf": 500, "mttr": 20}}, "system": {"kind": "expression", "expression": "A"}}
TESTED = REPAIRED | {"components": {"A": {"rate": 1e-4, "test_interval": 1000}}}
TREE = {"components": {"A": {"rate": 1e-4, "values": [1, 0]}}, "system": {"kind": "fault-tree", "top": "A"}}

MAIN = {"component": "main", "demand": 60}  # it fails with probability 0.0298
BY_HAND = [
    (STANDBY, "probability", {}, 0.891),
    (STANDBY, "complement", {"demand": 60, "given": "valve"}, 0.02),
    (STANDBY, "mean", {}, 93.852),
    (STANDBY, "mean", {"given": "not main"}, 47.52),
    (STANDBY, "expected_shortfall", {"demand": 80}, 0.0792 * 20 + 0.0298 * 80),
    (STANDBY, "birnbaum", MAIN, 0.198),
    (STANDBY, "structural", MAIN, 0.25),
    (STANDBY, "criticality", MAIN, 0.0198 / 0.0298),
    (STANDBY, "fussell_vesely", MAIN, 0.02 / 0.0298),
    (STANDBY, "risk_achievement_worth", MAIN, 0.208 / 0.0298),
    (STANDBY, "risk_reduction_worth", MAIN, 2.98),
    (STANDBY, "mean_effect", {"component": "main"}, 99 - 47.52),
    (STANDBY, "lole", {}, 0.109 + 3 * 0.0298),
    (STANDBY, "eens", {}, 6.148 + 3 * 0.0298 * 60),
    (STANDBY, "lolp", {}, 0.0496),
    (STANDBY, "availability", {}, 0.9504),
    (AGEING, "mttf", {}, 500 + 250 - 1 / 0.006),
    (AGEING, "probability", {"time": 100}, 1 - math.expm1(-0.2) * math.expm1(-0.4)),
    (REPAIRED, "frequency", {}, 1 / 520),
    (REPAIRED, "long_run_frequency", {}, 1 / 520),
    (REPAIRED, "mean_up_time", {}, 500),
    (REPAIRED, "mean_down_time", {}, 20),
    (TESTED, "average", {"time": 3000}, -math.expm1(-0.1) / 0.1),
    (TESTED, "average_complement", {"time": 3000}, 1 + math.expm1(-0.1) / 0.1),
    (TREE, "average", {"time": 1000}, 1 + math.expm1(-0.1) / 0.1),
    (REPAIRED, "frequency", {"time": 10}, (500 + 20 * math.exp(-0.52)) / 520 / 500),
]


def test_both_tables_have_the_same_quantities():
    assert QUANTITIES.keys() == second.QUANTITIES.keys() == {quantity for _, quantity, _, _ in BY_HAND}


@pytest.mark.parametrize(("document", "quantity", "keys", "truth"), BY_HAND, ids=[row[1] for row in BY_HAND])
def test_by_hand(document, quantity, keys, truth):
    model = binenc.from_dict(document)
    right, wrong = ({"quantity": quantity, "value": f"{value:.6e}", **keys} for value in (truth, truth * 1.00001))
    assert binenc.verify(model, [right]).verdict == "confirmed"
    (judged,) = binenc.verify(model, [wrong]).claims
    assert (judged.status, judged.independent) == ("failed", True)


def test_a_numerical_value_states_its_bound():
    (claim,) = binenc.verify(binenc.from_dict(AGEING), [{"quantity": "mttf", "value": "583.33"}]).claims
    assert "a numerical value, within a relative" in claim.detail


def test_a_repaired_system_has_no_mttf_to_compare_with():
    result = binenc.verify(binenc.from_dict(REPAIRED), [{"quantity": "mttf", "value": 500}])
    assert (result.verdict, result.claims[0].status) == ("undecided", "skipped")


@pytest.mark.parametrize(
    ("document", "claim", "hint"),
    [
        (REPAIRED, {"demand": 1, "time": 10, "probability": "0.961538"}, "in the long run"),
        (REPAIRED, {"demand": 1, "probability": "0.0384615"}, "with rates and mean times exchanged"),
        (STANDBY, {"quantity": "lole", "value": "1.327"}, "if a tie counted as a loss (S <= demand)"),
        (STANDBY, {"quantity": "fussell_vesely", **MAIN, "value": "0.6644"}, "as the criticality measure"),
        (STANDBY, {"demand": 60, "given": "valve", "probability": "0.9702"}, "without the condition"),
    ],
)
def test_hints(document, claim, hint):
    assert hint in binenc.verify(binenc.from_dict(document), [claim]).claims[0].hints


@pytest.mark.parametrize(
    ("document", "claim", "words"),
    [
        (STANDBY, {"quantity": "maen", "value": 1}, "Did you mean 'mean'"),
        (STANDBY, {"quantity": "mean"}, "has no 'value'"),
        (STANDBY, {"quantity": "mean", "value": 1, "demand": 3}, "takes no event"),
        (STANDBY, {"quantity": "birnbaum", "value": 1}, "needs a 'component'"),
        (STANDBY, {"quantity": "birnbaum", "value": 1, "component": "mian"}, "Did you mean 'main'"),
        (STANDBY, {"quantity": "birnbaum", "value": 1, **MAIN, "step": 2}, "step"),
        (STANDBY, {"quantity": "lole", "value": 1, "given": "valve"}, "cannot be conditional"),
        (STANDBY, {"quantity": "expected_shortfall", "value": 1}, "at a demand"),
        (STANDBY, {"demand": 1, "weight": 3, "given": "valve"}, "'given' has no"),
        (STANDBY, {"demand": 1, "weight": 3, "probability": 0.5, "given": "valve"}, "cannot be conditional"),
        (AGEING, {"demand": 1, "probability": 0.5}, "time"),
        (REPAIRED, {"quantity": "lole", "value": 1}, "no demand"),
    ],
)
def test_a_claim_that_has_no_meaning(document, claim, words):
    with pytest.raises(binenc.InputError, match=f"claim 1: .*{words}"):
        binenc.verify(binenc.from_dict(document), [claim])


def test_a_lifetime_object_is_trusted_and_its_mttf_is_not_confirmed():
    class Uniform:
        def cdf(self, t):
            return (t / 100).clip(0, 1) if hasattr(t, "clip") else min(t / 100, 1)

        def sf(self, t):
            return 1 - self.cdf(t)

    part = binenc.Component("A", lifetime=Uniform())
    model = binenc.Model([part], part, time=25)
    result = binenc.verify(
        model, [{"demand": 1, "probability": "0.75"}, {"demand": 1, "time": 50, "probability": "0.50"}]
    )
    assert (result.verdict, result.trusted) == ("confirmed", ("the probabilities of A at this time",))
    assert binenc.verify(model, [{"quantity": "mttf", "value": "50.00"}]).verdict == "undecided"


def test_adequacy_is_checked_without_a_claim():
    checks = {check.name: check.status for check in binenc.verify(binenc.from_dict(STANDBY)).checks}
    assert checks["adequacy"] == "passed"


@pytest.mark.parametrize(
    ("time", "figure", "status"),
    [
        (9_000, "2.2369e-3909", "passed"),
        (9_500, "1.5938e-4126", "passed"),  # beyond the engine's range, but within the second reading's
        (9_500, "1.7e-4126", "failed"),
        (20_000, "1.2893e-8686", "skipped"),
        (20_000, "0", "passed"),
        (20_000, "1e-300", "failed"),
    ],
)
def test_a_probability_too_small_for_its_law(time, figure, status):
    model = binenc.from_dict({"components": {"A": {"rate": 1}}, "system": {"kind": "expression", "expression": "A"}})
    verdict = binenc.verify(model, [{"demand": 1, "time": time, "probability": figure}])
    assert [claim.status for claim in verdict.claims] == [status]
    assert "failed" not in [check.status for check in verdict.checks]
    assert ("counts as 0" in model.at(time).definition) == (time > 9_000)


def test_a_time_has_no_effect_on_the_mttf():
    with pytest.warns(binenc.BinencWarning, match="time has no effect"):
        binenc.verify(binenc.from_dict(AGEING), [{"quantity": "mttf", "time": 5, "value": "583.3"}])
