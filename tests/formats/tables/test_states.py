"""Tables of state probabilities: a file as people save it is read right, or refused."""

import io
import sys
import warnings
from contextlib import nullcontext
from fractions import Fraction

import pytest

from binenc.errors import BinencWarning, InputError
from binenc.formats.tables import read_components

A, B = ("0.1", "0.2", "0.7"), ("0.05", "0.15", "0.8")
HEAD, ROWS = "name,p0,p1,p2\n", "A,0.1,0.2,0.7\nB,0.05,0.15,0.8\n"
MATRIX = "0.1,0.2,0.7\n0.05,0.15,0.8\n"
DOWNWARD = "A,0.7,0.2,0.1\nB,0.8,0.15,0.05\n"
LONG = "component,value,probability\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return [(c.name, c.probabilities, c.values) for c in read_components(path, **options)]

    with warnings.catch_warnings(action="error", category=BinencWarning):
        yield read


def part(name, probabilities, values=None):
    return name, tuple(map(Fraction, probabilities)), values or tuple(range(len(probabilities)))


CLEAN = [part("A", A), part("B", B)]


@pytest.mark.parametrize(
    "text",
    [
        HEAD + ROWS,
        ROWS,
        (HEAD + ROWS).replace(",", "\t"),
        (HEAD + ROWS).replace(",", " "),
        (HEAD + ROWS).replace(",", ",\t"),
        (HEAD + ROWS).replace(",", "\xa0, "),
        (HEAD + ROWS).replace(",", ";").replace(".", ","),
        (HEAD + ROWS).replace(",", " ").replace(".", ","),
        "sep=;\n" + (HEAD + ROWS).replace(",", ";"),
        'name,p0,p1,p2\n"A","0,1","0,2","0,7"\n\'B\',.05,15 %,4/5\n',
        "Name,P0 (%),P1 (%),P2 (%)\nA,10,20,70\nB,5,15,80%\n",
        "Pipes, 2024\nExported,3,2024\n\n" + HEAD + ROWS,
        "State probabilities of the pipes\nname State 0 State 1 State 2\n" + ROWS.replace(",", " "),
        "Pipe survey\n" + ROWS,
        "# comment, 0.5\n" + HEAD + "#C,0.5,0.5\n" + ROWS,
        ",,,,,\n,name,,p0,p1,p2\n,A,,0.1,0.2,0.7\n\n,B,,0.05,0.15,0.8,,\n",
        'name,p0,p1,p2,Total,Notes\nA,0.1,0.2,0.7,1,"new,\nunused"\nB,0.05,0.15,0.8,1,2019\n',
        "A,0.1,0.2,0.7,1,new\nB,0.05,0.15,0.8,1\n",
        ",name,p0,p1,p2\n0,A,0.1,0.2,0.7\n1,B,0.05,0.15,0.8\n",
        "#,name,p2,p1,p0\n1,A,0.7,0.2,0.1\n2,B,0.8,0.15,0.05\n",
        "1,A,0.1,0.2,0.7\n2,B,0.05,0.15,0.8\n",
        HEAD + ROWS + "Total,0.15,0.35,1.5\n\nSource: Tian, Zuo and Yam, 2008\n",
        HEAD + "A,0.1,0.2,0.7\n" + HEAD + "B,0.05,0.15,0.8\n",
        "name,0,1,2\n" + ROWS,
        "name,p0,p1,p2,remarks\n" + ROWS + ",,,,checked\n",
        "```csv\n" + HEAD + ",(-),(-),(-)\n" + ROWS.replace("0.7", "０．７") + "```\n",
        "# state 0 is failed, state 1 is degraded\n" + ROWS,
        "name,value,p (%)\nA,0,10\nA,1,20\nA,2,70\nname,value,p (%)\nB,0,5\nB,1,15\nB,2,80\n",
        "name,p1,p2,p3\n" + ROWS,
        "Component,Probability of state,,\n,2,1,0\n" + DOWNWARD,
        "Leitung,2,1,0\n" + DOWNWARD,
        "p2,p1,p0\n" + DOWNWARD,
        "# name p2 p1 p0\n" + DOWNWARD,
        "name,State 3,STATE 2,state_1\n" + DOWNWARD,
        "name,P(X=2),P(X=1),P(X=0)\n" + DOWNWARD,
        "name,Working,Degraded,P(failed)\n" + DOWNWARD,
        "p1,name,p2,p0\n0.2,A,0.7,0.1\n0.15,B,0.8,0.05\n",
        LONG + "A,2,0.7\nB,1,0.15\nA,0,0.1\nB,2,0.8\nB,0,0.05\nA,1,0.2\n",
        "Prob;State;Pipe\n0,1;1;A\n0,2;2;A\n0,7;3;A\n0,05;1;B\n0,15;2;B\n0,8;3;B\n",
        LONG + "A,0,0.1\n,1,0.2\n,2,0.7\nB,0,0.05\n,1,0.15\n,2,0.8\n",
    ],
)
def test_same_as_clean(read, text):
    assert read(text) == CLEAN


@pytest.mark.parametrize(
    "text",
    [
        MATRIX,
        ".1  .2  .7\n.05 .15 .8\n",
        "0,1 0,2 0,7\n0,05 0,15 0,8\n",
        "0,1,2\n" + MATRIX,
        "2,1,0\n0.7,0.2,0.1\n0.8,0.15,0.05\n",
        "# 2 1 0\n0.7 0.2 0.1\n0.8 0.15 0.05\n",
        "1,0.1,0.2,0.7\n2,0.05,0.15,0.8\n",
        ",0,1,2\n0,0.1,0.2,0.7\n1,0.05,0.15,0.8\n",
        "   p0  p1  p2\n0  0.1  0.2  0.7\n1  0.05  0.15  0.8\n",
    ],
)
def test_matrix(read, text):
    assert read(text) == [part("X1", A), part("X2", B)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_german_spreadsheet(read, encoding):
    text = "Zustände;;\r\n;;\r\nLeitung;Zustand 0;Zustand 1\r\nSüd 1;5,50%;94,50%\r\n;;\r\n"
    with pytest.warns(BinencWarning, match="Windows-1252") if encoding == "cp1252" else nullcontext():
        assert read(text.encode(encoding)) == [part("Süd 1", ["0.055", "0.945"])]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name,0,50,100\nA,0.1,0.2,0.7\n", [part("A", A, (0, 50, 100))]),
        ("Plant,100,50,0\nA,0.7,0.2,0.1\n", [part("A", A, (0, 50, 100))]),
        ("name,0 MW,50 MW,100 MW\nA,0.1,0.2,0.7\n", [part("A", A, (0, 50, 100))]),
        ("name,0,0.5,1\nA,0.1,0.2,0.7\n", [part("A", A, (0, Fraction(1, 2), 1))]),
        (LONG + "7,50,7/107\n7,-5,100/107\n", [part("7", ["100/107", "7/107"], (-5, 50))]),
        (
            "name,0,5,9\nA,0.1,0.9,\nB,0.1,0.9,0\n",
            [part("A", [".1", ".9"], (0, 5)), part("B", [".1", ".9", 0], (0, 5, 9))],
        ),
        ("name,p2,p1,p0\nA,-,0.9,0.1\n", [part("A", [".1", ".9"])]),
        ("id,p0,p1\n101,0,1\n7,0.5,0.5\n", [part("101", [0, 1]), part("7", [".5", ".5"])]),
        ("p0,p1\n0,1\n1,0\n", [part("X1", [0, 1]), part("X2", [1, 0])]),
        ("p\n0,9\n", [part("X1", [".1", ".9"])]),
        ("p1,p0,Leitung\n0.9,0.1,Süd 1\n", [part("Süd 1", [".1", ".9"])]),
        ("name,1,0\nA,0.9,0.1\n", [part("A", [".1", ".9"])]),
        ("0.0,1.0\n0.5,0.5\n", [part("X1", [0, 1]), part("X2", [".5", ".5"])]),
        ("name,state,p\nA,Working,0.9\nA,failed,0.1\n", [part("A", [".1", ".9"])]),
        ("name,up,down\n#1,0.9,0.1\n", [part("#1", [".1", ".9"])]),
        ("name,availability\nA,1\nB,0.9\n", [part("A", [0, 1]), part("B", [".1", ".9"])]),
        ("name,q\nA,0.1\n", [part("A", [".1", ".9"])]),
        ("name,failure probability\nA,0.1\n", [part("A", [".1", ".9"])]),
        ("name,capacity,availability\nA,50,0.9\n", [part("A", [".1", ".9"], (0, 50))]),
        ("name;p\nA;0,9\n", [part("A", [".1", ".9"])]),
        ("Pump 1  0.1  0.9\nSource  0.2  0.8\n", [part("Pump 1", [".1", ".9"]), part("Source", [".2", ".8"])]),
    ],
)
def test_meaning(read, text, expected):
    assert read(text) == expected


@pytest.mark.parametrize("normalize", [False, True])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD, "no rows"),
        ("0,1\n0.1,0.9\n", "row 1: '0 1' may be a header or a component"),
        ("Valve,1,0\nA,0.1,0.9\n", "may be a header"),
        ("name,0,0.25,0.75\n" + ROWS, "may be a header"),
        ("A,0.9\nB,0.8\n", "single column"),
        ("Failure data\nname,probability\nA,0.1\n", "failure"),
        ("name,availability (%)\nA,0.9\n", "percentages or fractions"),
        ("name,count,p0,p1\nA,5,0.1,0.9\n", "'count'"),
        ("name,gut,schlecht\nA,0.9,0.1\n", "which state"),
        ("name,P(X>=1),P(X>=2)\nA,0.6,0.4\n", "cumulative"),
        ("name,State 1 (working),State 2 (failed)\nA,0.9,0.1\n", "good state as the lowest"),
        ("# the columns are p2, p1 and p0\n" + DOWNWARD, "row 1: the text lists the states downward"),
        ("A,50,0.1,0.9\nB,60,0.1,0.9\n", "not all of its numbers"),
        ("Component probabilities\n.1 .9\n.2 .8\n", "looks like a probability"),
        ("name,p0,p1\nA,.1,.9\n\nname,1,0\nB,.9,.1\n", "row 4: looks like a second header"),
        (HEAD + "capacity,0,50,100\n" + ROWS, "second header"),
        ("name,p0,p1,p3\n" + ROWS, "gaps"),
        ("name,p0,p1,p1\n" + ROWS, "same state"),
        ("name,g0,g1,p0,p1\nA,0,5,0.1,0.9\n", "second series"),
        (HEAD + "A,0.1,,0.9\n", "row 2, column 3: a probability is missing"),
        (HEAD + ROWS + "C,,,\n", "row 4, column 2"),
        (HEAD + "A,0.1,O.2,0.7\n", "row 2, column 3: 'O.2' is not a number"),
        (HEAD + "A,0.9\n", "only one state"),
        (HEAD + ",0.1,0.2,0.7\n" + ROWS, "row 2, column 1: a name is empty"),
        (HEAD + "S,0.1,0.2,0.7\n", "reserved"),
        (HEAD + ROWS + "A,0.1,0.9\n", "row 4: the name 'A' is also in row 2"),
        (HEAD + "#1,0.1,0.9\n2,0.1,0.9\n", "a name or a comment"),
        ("name,p0,p1\nA,0,1,0,9\n", "row 2, column 4: '0' has no heading"),
        ('name,p0,p1,notes\nA,0.1,0.9,"old\nB,0.1,0.9,\n', "row 2: a quote is not closed"),
        ("state,A,B\n0,0.1,0.9\n1,0.9,0.1\n", "Transpose"),
        (",X1,X2\np0,0.1,0.9\np1,0.9,0.1\n", "Transpose"),
        ("0.1,0.05\n0.2,0.15\n0.7,0.8\n", "Transpose"),
        ("A,0,0.1\nA,1,0.9\n", "component,value,probability"),
        (LONG + "A,0,0.5\nA,0.0,0.5\n", "row 3, column 2: 'A' already has the value 0.0, in row 2"),
        (LONG + 'A,0,0.5\nA,"1,000",0.5\n', "decimals or thousands"),
        ("name;value;p\nA;0;0,5\nA;1.000;0,5\n", "decimals or thousands"),
        ("name,state,p\nA,up,0.5\nA,down,0.5\nB,up,0.5\nB,derated,0.5\n", "lacks a state"),
        ("name,state,p\nA,0,0.5\nA,2,0.5\n", "not numbered"),
        ("value,probability\n0,0.5\n1,0.5\n", "no column names"),
        (b"\xd0\xcf\x11\xe0" + bytes(50), "old .xls"),
        (b"PK\x03\x04 cut short", "damaged workbook"),
    ],
)
def test_refused(read, text, message, normalize):
    with pytest.raises(InputError) as caught:
        read(text, normalize=normalize)
    assert message in str(caught.value)
    assert "table.csv" in caught.value.place and caught.value.remedy


@pytest.mark.parametrize(
    ("text", "message", "values"),
    [
        ("name,1,2,3\n" + ROWS, "values 1, 2", (1, 2, 3)),
        ("name,p0,p1,p2,cost\nA,0.1,0.2,0.7,12\nB,0.05,0.15,0.8,9\n", "'cost' was left out", None),
        ("name,p0,p1,p2,MW,p\nA,0.1,0.2,0.7,30,0.5\nB,0.05,0.15,0.8,9,0.5\n", "was left out", None),
        (HEAD + ROWS + "Mean,0.075,0.175,0.75\n", "row 4", None),
        (HEAD + ROWS + "Measured in the spring\n", "row 4", None),
    ],
)
def test_guesses_are_announced(read, text, message, values):
    with pytest.warns(BinencWarning, match=message):
        assert read(text) == [part("A", A, values), part("B", B, values)]


@pytest.mark.parametrize(
    "heading",
    [
        "Capacity (MW out)", "Capacity out (MW)", "MW out", "Outage (MW)", "Capacity on outage", "Lost capacity",
        "Unavailable capacity", "Capacity deficit", "Derating (MW)", "value (lost)", "Capacity (MW off)",
        "Capacity (shed)", "Capacity (not in service)",
    ],
)  # fmt: skip
def test_capacity_on_outage_is_counted_down(read, heading):
    with pytest.warns(BinencWarning, match="capacity on outage"):
        assert read(f"Unit,{heading},Probability\nA,0,0.7\nA,100,0.1\nA,40,0.2\n") == [part("A", A, (0, 60, 100))]


@pytest.mark.parametrize(
    "text",
    [
        "name,0 MW out,40 MW out,100 MW out\nA,0.7,0.2,0.1\n",
        "Unit,Capacity,Probability\n,MW out,\nA,0,0.7\nA,100,0.1\nA,40,0.2\n",
    ],
)
def test_outages_in_a_wide_header_or_a_row_of_units(read, text):
    with pytest.warns(BinencWarning, match="capacity on outage"):
        assert read(text) == [part("A", A, (0, 60, 100))]


@pytest.mark.parametrize(
    "heading", ["Available capacity", "MW", "Output (MW sent out)", "Capacity (off-peak)", "Capacity (short term)"]
)
def test_capacity_in_service(read, heading):
    assert read(f"Unit,{heading},Probability\nA,0,0.1\nA,100,0.7\nA,60,0.2\n") == [part("A", A, (0, 60, 100))]


def test_an_outage_table_with_both_capacities(read):
    text = "Capacity out,Capacity in,Probability,Cumulative probability\n10,90,0.7,1\n40,60,0.2,0.3\n100,0,0.1,0.1\n"
    with warnings.catch_warnings(action="ignore"):
        assert read(text, columns="name=none") == [part("X1", A, (0, 60, 90))]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,damage 0,damage 1,damage 2\n" + ROWS, "damage 0"),
        ("State 0 = as new\n" + HEAD + ROWS, "0 = as new"),
        ("Capacity outage table\nname,0,1,2\n" + ROWS, "Capacity outage"),
        ("Cumulative figures\n" + HEAD + ROWS, "Cumulative"),
    ],
)
def test_text_that_may_turn_the_states_round_is_shown(read, text, words):
    with pytest.warns(BinencWarning, match=words):
        assert read(text) == CLEAN


def test_normalize(read):
    with pytest.raises(InputError, match="row 2: component 'A': its probabilities sum to 10,"):
        read(HEAD + "A,1,2,7\n")
    with pytest.warns(BinencWarning, match="rescaled"):
        assert read(HEAD + "A,1,2,7\n", normalize=True) == CLEAN[:1]


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(ROWS.encode())))
    assert [c.name for c in read_components("-")] == ["A", "B"]


def test_many_rows(read):
    assert read(HEAD + "".join(f"C{i},0.1,0.2,0.7\n" for i in range(5000))) == [part(f"C{i}", A) for i in range(5000)]
