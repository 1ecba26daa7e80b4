"""Tables with one row for each unit."""

from fractions import Fraction

import pytest
from saved_files import refusal, warning

import binenc

HEAD, ROWS = "Unit,Capacity,FOR\n", "A,30,0.04\nB,20,0.05\n"
PLAIN = {"A": {0: "0.04", 30: "0.96"}, "B": {0: "0.05", 20: "0.95"}}
DERATED = {"A": {0: "0.04", 18: "0.1", 30: "0.86"}, "B": PLAIN["B"]}


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (tmp_path / "units.csv").write_text(text, encoding="utf-8")
        return binenc.load(tmp_path / "units.csv", **options)

    return load


def check(model, expected):
    found = {c.name: dict(zip(c.values, c.probabilities, strict=True)) for c in model.components}
    assert found == {name: {v: Fraction(p) for v, p in states.items()} for name, states in expected.items()}


@pytest.mark.parametrize(
    "text",
    [
        HEAD + ROWS,
        "Generator,Size (MW),Forced Outage Rate (FOR)\n" + ROWS,
        "gen_id,p_nom,EFORd\n" + ROWS,
        "Plant name,Cap. [MW],F.O.R.\n" + ROWS,
        "name,MW,Non-availability\n" + ROWS,
        "Unit,Rated power,Probability out\n" + ROWS,
        "Unit,Capacity,Availability\nA,30,0.96\nB,20,95%\n",
        "Unit,Capacity,Prob. in service\nA,30,0.96\nB,20,0.95\n",
        "Unit,Capacity,FOR (%)\nA,30,4\nB,20,5\n",
        "Unit,Capacity,FOR\n,MW,%\nA,30,4\nB,20,5\nTotal,50,\n",
        "Unit,Capacity,FOR,Availability\nA,30,0.04,0.96\nB,20,0.05,0.95\n",
        "Unit,Capacity,MTTF (h),MTTR (h)\nA,30,960,40\nB,20,950,50\n",
        "Unit,Capacity,λ,μ\nA,30,0.04,0.96\nB,20,1,19\n",
        "Unit,Capacity,Failure rate (per 10^6 h),Repair time (h)\nA,30,1000,125/3\nB,20,100,10000/19\n",
        "Kraftwerke 2024\n\nBlock;Leistung;Verfügbarkeit\n-;[MW];[-]\nA;30,0;0,96\nB;20;0,95\nQuelle: Betreiber\n",
        "# Unit Capacity FOR\nA 30 0.04\nB 20 0.05\n",
        "Bus,Unit,Fuel,PMax MW,PMin MW,Ramp MW/Min,FOR,Cost\n7,A,Oil,30,8,3,0.04,0.5\n7,B,Gas,20,5,2,0.05,NA\n",
    ],
)
def test_usual_spellings(load, text):
    with warning(None):
        check(load(text), PLAIN)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Unit,Capacity (MW out),FOR\n" + ROWS, "whole capacity"),
        ("Unit,Capacity,MTTF (d),MTTR (h)\nA,30,40,40\nB,20,19,24\n", "times are in hours"),
        ("Unit,Capacity,Outage rate (1/yr),MTTR (h)\nA,30,1,365\nB,20,1/19,8760\n", "times are in hours"),
        ("Unit,Capacity,MTBF,MTTR\nA,30,960,40\nB,20,950,50\n", "does not include the repair"),
        ("Unit,Capacity,FOR,MTTF,MTTR\nA,30,0.04,950,40\nB,20,0.05,950,50\n", "differs a little"),
        ("Unit,Capacity,Firm MW,FOR\nA,30,28,0.04\nB,20,19,0.05\n", "not from 'Firm MW'"),
        ("Unit,Capacity,FOR,Status\nA,30,0.04,retired\nB,20,0.05,running\n", "every row counts"),
    ],
)
def test_guesses_are_announced(load, text, words):
    with warning(words):
        check(load(text), PLAIN)


@pytest.mark.parametrize(
    ("headings", "cells", "words"),
    [
        ("Derated capacity,Derated probability", "18,0.1", None),
        ("Derated output (%),DFOR", "60,0.1", None),
        ("Derating (MW),Partial outage rate", "12,0.1", "that a derated unit loses"),
    ],
)
def test_derated_states(load, headings, cells, words):
    with warning(words):
        check(load(f"Unit,Capacity,FOR,{headings}\nA,30,0.04,{cells}\nB,20,0.05,,\n"), DERATED)


@pytest.mark.parametrize(
    "headings",
    [
        "Unavailability (h/yr),Notes",
        "Failure rate (f/km.yr),MTTR (h)",
        "Failure rate (per hundred years),MTTR (h)",
        "Failure rate (per ten years),MTTR (h)",
        "Failure rate (1/yr),MTTR (h/yr)",
        "Failure rate (1/h),MTTR (1/h)",
    ],
)
def test_no_word_of_a_unit_is_dropped(load, headings):
    with pytest.raises(binenc.InputError, match=r"not understood|no column is headed"):
        load(f"Unit,Capacity,{headings}\nA,30,0.5,10\n", time=1)


def test_a_repair_column_is_read_or_named(load):
    with warning("times are in hours"):
        check(load("Unit,MW,Failure rate (1/yr),Outage duration (h)\nA,30,1,365\nB,20,1/19,8760\n"), PLAIN)
    for failing, repair in ("Failure rate", "Repair (days)"), ("Outage rate", "Outage duration"):
        with warning(f"rate={failing},mttr={repair}"):
            load(f"Unit,MW,{failing},{repair}\nA,10,0.24,16\n")


def test_a_factor_in_a_unit_of_power_is_announced(load, tmp_path):
    with warning("'1000 mw' is not applied"):
        check(load("Unit,Capacity (1000 MW),FOR\n" + ROWS, columns="capacity=2"), PLAIN)
    (tmp_path / "load.csv").write_text("Load (thousand MW)\n30\n40\n")
    with warning("'thousand mw' is not applied"):
        load(HEAD + ROWS, load=tmp_path / "load.csv")


def test_no_capacity_and_no_failures_are_ordinary(load):
    with warning(None):
        check(load(HEAD + "A,0,0.04\nB,20,0\n"), {"A": {0: 1}, "B": {0: 0, 20: 1}})
        timed = load("Unit,Capacity,MTTF,MTTR\nA,0,960,40\nB,20,0,0\nC,5,inf,\n")
    check(timed, {"A": {0: 1}, "B": {0: 0, 20: 1}, "C": {0: 0, 5: 1}})


def test_counts_make_groups(load):
    model = load("Unit,Capacity,No. of units,FOR\nA,30,1,0.04\nB,20,2,0.05\nC,10,3,0.5\nD,10,0,0.5\n")
    assert [c.name for c in model.components] == ["A", "B1", "B2", "C1", "C2", "C3"]
    assert binenc.probability(model, "sum(B) == 40", exact=True).probability == Fraction("0.95") ** 2
    assert binenc.analyze(model, exact=True).mean == Fraction("28.8") + 38 + 15


def test_numbered_units_keep_apart(load):
    with warning("end in _"):
        model = load("Unit,Capacity,Count,FOR\nU1,30,2,0.04\nU12,20,1,0.05\n")
    assert [c.name for c in model.components] == ["U1_1", "U1_2", "U12"]


def test_rates_give_a_model_in_time(load):
    ageing = load("name,capacity,rate\nA,30,0.001\n", time=1000)
    assert binenc.probability(ageing, demand=30).probability == pytest.approx(0.36787944117144233, rel=1e-12)
    repaired = load("name,capacity,FOR,mttf,mttr\nA,30,0.5,2,2\n", time=1)
    assert binenc.probability(repaired, demand=30).probability == pytest.approx(0.6839397205857212, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "message", "columns"),
    [
        ("Unit,Summer MW,Winter MW,FOR\nA,30,9,0.04\nB,20,9,0.05\n", "'Summer MW', 'Winter MW'", "capacity=Summer MW"),
        ("Unit,Pgen,FOR\n" + ROWS, "'Pgen'", "capacity=Pgen"),
        ("Unit,Min capacity,FOR\n" + ROWS, "'Min capacity'", "capacity=Min capacity"),
        ("Unit,Capacity,U\n" + ROWS, "'U'", "outage=U"),
        ("Unit,Capacity,Probability\n" + ROWS, "only one state", "outage=Probability"),
        ("Unit,Capacity,1-FOR\nA,30,0.96\nB,20,0.95\n", "'1-FOR'", "availability=1-FOR"),
        ("Unit,Capacity,1 - availability\n" + ROWS, "'1 - availability'", "outage=1 - availability"),
        ("Unit,Capacity,FOR,MTTF,MTTR\nA,30,0.04,9,1\nB,20,0.05,9,1\n", "disagrees", "outage=FOR"),
        ("Unit,Capacity,FOR,Nos\nA,30,0.04,7\nB,20,0.05,4\n", "'Nos'", "count=none"),
    ],
)  # fmt: skip
def test_doubt_shows_the_flag_that_settles_it(load, text, message, columns):
    found = refusal(load, text)
    assert message in found and f'--columns "{columns}"' in found
    check(load(text, columns=columns), PLAIN)


@pytest.mark.parametrize(
    "heading", ["FOR (x1000)", "Availability (‰)", "Unavailability (ppm)", "Planned outage rate", "Availability (h)"]
)
def test_a_qualified_heading_is_not_guessed(load, heading):
    assert heading in refusal(load, f"Unit,Capacity,{heading}\n" + ROWS)


def test_columns_by_number_and_in_a_model_file(load, tmp_path):
    check(load(ROWS, columns={"name": 1, "capacity": 2, "outage": 3}), PLAIN)
    keys = 'components = "units.csv"\ncolumns = { name = 1, capacity = 2, outage = 3 }\n'
    (tmp_path / "model.toml").write_text(keys + '[system]\nkind = "expression"\nexpression = "A + B"\n')
    check(binenc.load(tmp_path / "model.toml"), PLAIN)


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        (HEAD + "A,30,4\n", None, "row 2, column 3: '4' is not a probability"),
        (HEAD + "A,30,\nB,20,0.05\n", None, "row 2, column 3: the cell is empty"),
        (HEAD + "A,-30,0.04\n", None, "row 2, column 2: the capacity is negative"),
        (HEAD + "A,30,0,04\n", None, "'04' has no heading"),
        (HEAD + ROWS + "A,10,0.1\n", None, "row 4, column 1: the name 'A' is also in row 2"),
        ("Unit,Capacity,MTTF,MTTR\nA,30,-960,40\n", None, "row 2, column 3: -960 is negative"),
        ("Unit,Capacity,MTTF,MTTR (h)\nA,30,960,40\n", None, "no unit of time"),
        ("Unit,Capacity,Count,FOR\nA,30,1.5,0.04\n", None, "row 2, column 3"),
        ("Unit,Capacity,Count,FOR\nA,30,900000,0.04\nB,30,900000,0.04\n", None, "1,800,000 units"),
        ("Unit,Capacity,FOR,Derated MW,DFOR\nA,30,0.04,31,0.1\n", None, "outside the unit's"),
        ("Unit,Capacity,FOR,Derated MW,DFOR\nA,30,0.5,10,0.6\n", None, "more than 1"),
        ("Unit,Capacity,Cumulative probability\nA,0,1\nA,30,0.4\n", None, "cumulative"),
        (HEAD + ROWS, "capacity=Capasity", "Did you mean 'Capacity'?"),
        (HEAD + ROWS, "outgae=FOR", "Did you mean 'outage'?"),
        (HEAD + ROWS, "capacity=FOR,outage=FOR", "chosen twice"),
        (HEAD + ROWS, "FOR", "expected keys with headings"),
    ],
)
def test_refused(load, text, columns, message):
    assert message in refusal(load, text, columns=columns)
