"""Whatever binenc prints, in any form, it confirms. Moved by two units of its last digit, it refutes."""

import csv
import io
import json
import re
from decimal import Decimal
from fractions import Fraction

import pytest
from random_models import random_case

import binenc

MEASURES = ("birnbaum", "structural", "criticality", "fussell_vesely", "risk_achievement_worth", "mean_effect")


def moved(figure, is_float):
    if "/" in figure:
        top, bottom = figure.split("/")
        return f"{int(top) + 2}/{bottom}"
    number = Decimal(figure)
    if is_float:
        return f"{float(number) * (1 + 1e-11) or 3e-12:.15e}"
    return str(number + Decimal(2).scaleb(number.as_tuple().exponent))


def check(model, printed, is_float):
    """`printed` lists (claim without its figure, the figure's key, the figure)."""
    assert printed
    right = binenc.verify(model, [{**claim, key: figure} for claim, key, figure in printed])
    assert right.verdict == "confirmed", [claim.detail for claim in right.claims if claim.status != "passed"]
    wrong = binenc.verify(model, [{**claim, key: moved(figure, is_float)} for claim, key, figure in printed])
    assert [claim.detail for claim in wrong.claims if claim.status != "failed"] == []


def as_typed(run):
    return json.loads(run.out, parse_float=str, parse_int=str)


def of_levels(rows):
    relations = {"probability": "==", "at_least": ">=", "below": "<"}
    return [
        ({"event": f"S {relation} {row['value']}"}, "probability", row[key])
        for row in rows[-3:]
        for key, relation in relations.items()
    ]


@pytest.fixture(params=range(9))
def model(request, workdir):
    document = random_case(request.param, most=32, tiny=request.param % 3 == 0).document
    (workdir / "m.json").write_text(json.dumps(document))
    return binenc.load("m.json")


def test_a_distribution_in_every_form(cli, model):
    for flags, is_float in ((), True), (("--exact",), False):
        document = as_typed(cli("analyze", "m.json", "--json", *flags))
        check(model, [*of_levels(document["levels"]), ({"quantity": "mean"}, "value", document["mean"])], is_float)
    check(model, of_levels(list(csv.DictReader(io.StringIO(cli("analyze", "m.json", "--csv").out)))), True)
    lines = re.findall(r"^ *(-?[0-9][0-9./]*) +([0-9]\S*) +([0-9]\S*) +([0-9]\S*)$", cli("analyze", "m.json").out, re.M)
    check(
        model,
        of_levels([dict(zip(("value", "probability", "at_least", "below"), x, strict=True)) for x in lines]),
        False,
    )


def test_importance(cli, model):
    component = as_typed(cli("importance", "m.json", "--json"))["components"][0]
    printed = [
        ({"quantity": measure, "component": component["name"], "step": step}, "value", figure)
        for measure in MEASURES
        for step, figure in enumerate(component[measure] or (), 1)
        if figure not in (None, "Infinity")
    ]
    if printed:
        check(model, printed, True)
    else:
        assert len(model.components[0].values) == 1


def test_adequacy_and_time(cli, example):
    model = example("plant.toml")
    adequacy = as_typed(cli("adequacy", "plant.toml", "--json"))
    check(
        model, [({"quantity": key}, "value", adequacy[key]) for key in ("lole", "eens", "lolp", "availability")], True
    )
    curve = as_typed(cli("timeline", "plant.toml", "--demand", "100", "--times", "0.001,30", "--json"))
    printed = [
        ({"demand": 100, "time": time, "quantity": key}, "value", curve[key][i])
        for i, time in enumerate(curve["times"])
        for key in ("probability", "complement", "frequency")
    ]
    check(model, printed, True)


def test_a_mean_time_to_failure(cli, workdir):
    parts = {"A": {"weibull": {"scale": 900, "shape": 1.5}, "count": 2}, "B": {"rate": 1e-3}}
    (workdir / "m.json").write_text(json.dumps({"components": parts, "system": {"kind": "k-out-of-n", "k": 2}}))
    in_json, in_text = as_typed(cli("timeline", "m.json", "--json"))["mttf"], cli("timeline", "m.json").out
    for figure, is_float in (in_json, True), (re.search(r"^MTTF +(\S+)", in_text, re.M)[1], False):
        check(binenc.load("m.json"), [({"quantity": "mttf"}, "value", figure)], is_float)


def test_a_probability_beyond_a_floats_range(cli):
    command = ("kofn", "-k", "1", "-n", "200", "-p", "0.999", "--event", "S == 0")
    figure = as_typed(cli(*command, "--json"))["probability"]
    assert abs(Fraction(figure) * 10**600 - 1) < 1e-12
    assert [cli(*command, "--expect", text).status for text in (figure, "1.00000000002e-600")] == [0, 1]
