"""Telling the formats apart, and the options that each takes."""

import gzip
import random
from fractions import Fraction
from pathlib import Path

import pytest
from saved_files import archive, damaged, members_of, refusal, warning

import binenc

MODEL = '[components]\nA = 0.9\n[system]\nkind = "expression"\nexpression = "A"\n'
UNITS = "Unit,Capacity (MW),FOR\nA,30,0.04\nB,20,0.05\n"
LINKS = "from,to,reliability\na,b,0.9\n"
GRAPHML = """<?xml version="1.0"?>
<graphml><key id="r" for="all" attr.name="reliability"><default>0.9</default></key><graph edgedefault="undirected">
<node id="a"><data key="label">A</data></node><node id="b"/><node id="c"/>
<edge source="a" target="b"><data key="r">0.8</data></edge><edge source="b" target="c"/></graph></graphml>
"""
GML = """graph [ directed 0
node [ id 1 label "a" p 0.5 ] node [ id 2 graphics [ x 1.5 ] ] node [ id 3 ]
edge [ source 1 target 2 reliability 0.9 ] edge [ source 2 target 3 reliability 1e-1 ] ]
"""


def saved(name, content):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


@pytest.mark.parametrize("name", ["model", "model.txt", "model.gml"])
@pytest.mark.parametrize(
    "text", [MODEL, "# a, b\n\n" + MODEL, '"name" = "a,b"\n' + MODEL, "components.A = 0.9\n" + MODEL.split("0.9")[1]]
)
def test_a_model_file_may_have_any_name(workdir, name, text):
    assert [c.name for c in binenc.load(saved(name, text)).components] == ["A"]


@pytest.mark.parametrize("text", [UNITS, UNITS.replace("A,", "all,"), "name,0,20,30\nA,.04,0,.96\nB,.05,.95,0\n"])
def test_a_table_is_the_sum_of_its_components(workdir, text):
    model = binenc.load(saved("table.txt", text))
    assert binenc.probability(model, demand=50, exact=True).probability == Fraction("0.912")
    assert binenc.verify(model).verdict == "confirmed"


def test_loads_are_turned_into_the_unit_of_the_capacities(workdir):
    with warning("from kW into MW"):
        model = binenc.load(saved("u.csv", UNITS), load=saved("l.csv", "hour,load (kW)\n1,25000\n2,500\n"))
    assert model.demand == binenc.Demand([25, 0.5], unit="hours", load_unit="MW")


def test_a_packed_fault_tree(workdir):
    packed = binenc.load(saved("cooling.xml.gz", gzip.compress(Path("cooling.xml").read_bytes())))
    assert binenc.probability(packed).probability == binenc.probability(binenc.load("cooling.xml")).probability


def test_graphml_saved_as_xml(workdir):
    assert binenc.load(saved("graph.xml", GRAPHML), terminals="A,c").system.terminals == ("A", "c")


@pytest.mark.parametrize(
    "content",
    [
        "Dear Sir\nthis is a letter, of sorts.\nYours\n",
        "components:\n  A: 0.9\nsystem:\n  kind: expression\n",
        "import os\nx = 1\n",
        "<html><body>0.9</body></html>",
        "graph { a -- b }",
        "c a path\np edge 3 2\ne 1 2\ne 2 3\n",
        b"%PDF-1.7\n\xe2\xe3",
        b"\x89PNG\r\n\x1a\n\0\0",
    ],
)
def test_another_format_is_told_so(workdir, content):
    assert "none of the formats" in refusal(binenc.load, saved("file", content))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (MODEL, {"terminals": "all"}, "takes no --terminals"),
        (UNITS, {"top": "A"}, "takes no --top"),
        (UNITS, {"load_column": "MW"}, "takes no --load-column"),
        (LINKS, {"terminals": "all", "normalize": True}, "takes no --normalize"),
        (LINKS, {}, "needs terminals"),
        ("hour,load\n1,30\n2,40\n", {}, "after --load"),
        ("<opsa-mef/>", {}, "extension .xml"),
        (gzip.compress(UNITS.encode()), {}, "packed with gzip"),
    ],
)
def test_no_option_is_ignored_and_no_file_mistaken(workdir, content, options, message):
    assert message in refusal(binenc.load, saved("file", content), **options)


def test_the_arguments_are_kept_for_a_report(workdir):
    model = binenc.load("units.csv", columns={"name": "Unit"}, load="load.csv")
    assert model._origin.arguments == ("units.csv", "--columns", "name=Unit", "--load", "load.csv")
    assert set(model._origin.files) == {"units.csv", "load.csv"}


def as_model(path):
    return binenc.load(path)


def as_load(path):
    return binenc.load(saved("model.toml", MODEL), load=path)


def as_graph(path):
    return binenc.load(path, terminals="all", reliability=0.5)


FUZZED = {
    "wide": (as_model, "Pipes\nname,p0,p1,p2,notes\nA,0.1,0.2,0.7,new\nB,0.05,0.95,,\n"),
    "long": (as_model, "Unit;Capacity (MW out);Probability\nA;0;0,96\nA;30;0,04\nB;0;1\n"),
    "units": (as_model, "Unit,Size,Count,FOR,Derated MW,DFOR\n,MW,,%,,\nA,30,2,4,18,0.1\nB,20,1,5,,\nTotal,80\n"),
    "rates": (as_model, "name,MW,FOR,rate (1/yr),MTTR (h)\nA,30,0.04,1,365\nB,20,0,0,0\n"),
    "stamps": (as_load, "time,load (MW)\n2025-01-31 23:00Z,1.5\n2025-02-01 01:00+01:00,2\n2025-02-01 1:00 am,3\n"),
    "clocks": (as_load, "Day;Hour;Period;start;end;Last\n1;23;1;23:00;24:00;1.200,5\n2;0;2;0:00;1:00;980\n"),
    "durations": (as_load, "load,hours\n140,2000\n95,4000\n40,2760\n"),
    "headed links": (as_graph, "Roads\nid,from,to,km,availability\nL1,a,b,12,0.9\nL2,b,c,7,\nL3,c,a,1,1\n"),
    "bare links": (as_graph, "1 2\n2 3\n3 1\n3 4\n"),
    "links with attributes": (as_graph, "a b {'p': 0.9, 'name': 'x'}\nb c {}\n"),
    "GraphML": (as_graph, GRAPHML),
    "GML": (as_graph, GML),
}
ROUNDS = 150


def count_read(read, files):
    """Each file gives a model, or an error that names it and a remedy. Any other exception fails the test."""
    count = 0
    for content in files:
        try:
            count += bool(read(saved("fuzzed", content)).components)
        except binenc.InputError as error:
            assert error.place.startswith("fuzzed") and error.remedy, content
    return count


@pytest.mark.parametrize("kind", FUZZED)
def test_damaged_text(workdir, kind):
    (read, text), rng = FUZZED[kind], random.Random(kind)
    assert count_read(read, [text]) == 1
    assert 0 < count_read(read, (damaged(rng, text) for _ in range(ROUNDS))) < ROUNDS


def test_damaged_workbooks(workdir):
    pytest.importorskip("openpyxl")
    rng, parts = random.Random(0), members_of((Path(__file__).parent / "tables" / "island.xlsx").read_bytes())
    names = rng.choices(sorted(parts), k=ROUNDS // 5)
    files = (archive(parts | {name: damaged(rng, parts[name].decode())}) for name in names)
    assert 0 < count_read(as_model, files) < len(names)
