"""Reports, pictures and notebooks, and users' text staying text in all of them."""

import hashlib
import shutil
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

import binenc

pytest.importorskip("matplotlib")
needs_graphviz = pytest.mark.skipif(shutil.which("dot") is None, reason="Graphviz is not installed")

NASTY = '<script>"$\\frac{&%}$'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for key, value in attributes if key in ("src", "href", "xlink:href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def nasty():
    parts = [binenc.Component(NASTY, [0.1, 0.2, 0.7]), binenc.Component("=cmd", 0.5)]
    network = binenc.Network(NASTY, "t", [(NASTY, "t", parts[0]), (NASTY, "t", parts[1])])
    return binenc.Model(parts, network, name=NASTY + "\x1b[2J")


def test_report_is_whole_and_self_contained(cli, workdir):
    assert cli("report", "stations.toml", "--claims", "stations-claims.toml", "-o", "r.html").status == 0
    page = Page((workdir / "r.html").read_text(encoding="utf-8"))
    digest = hashlib.sha256((workdir / "stations.toml").read_bytes()).hexdigest()
    for words in ("Refuted", "0.0891808664357", "both hold at", "Birnbaum", "Minimal path", "p (works)", digest):
        assert words in page.text
    assert page.tags.count("svg") >= 3
    assert all(link.startswith("#") for link in page.links)


def test_a_large_model_says_what_is_left_out():
    model = binenc.Model(binenc.Component("X", [0.2, 0.3, 0.5]).copies(45), binenc.KOutOfN([35, 3]))
    text = Page(binenc.report(model)).text
    for part in ("The formula", "The list of vectors", "The encoding table", "The Karnaugh map"):
        assert f"{part} is left out: " in text


def test_names_stay_text_in_html(nasty):
    for html in (binenc.report(nasty), binenc.importance(nasty)._repr_html_()):
        page = Page(html)
        assert ("script" in page.tags, NASTY in page.text, "\x1b" in html) == (False, True, False)


@pytest.mark.parametrize("kind", ["map", "network", pytest.param("bdd", marks=needs_graphviz)])
def test_names_stay_text_in_pictures(nasty, kind):
    assert NASTY in "".join(ElementTree.fromstring(binenc.plot(nasty, kind).to_svg()).itertext())


def test_names_stay_text_in_terminal_latex_and_formulas(nasty):
    assert "\x1b" not in str(binenc.analyze(nasty))
    formula = binenc.formula(nasty)
    assert r'\text{\textless{}script\textgreater{}"\$\textbackslash{}frac\{\&\%\}\$}' in formula.latex
    assert binenc.verify(nasty, [{"event": "S == 3", "formula": formula.formula}]).verdict == "confirmed"


def test_csv_text_is_no_spreadsheet_formula(cli):
    assert cli("analyze", "bridge.toml", "--event=-z1 < 0", "--csv").out.splitlines()[1].startswith("'-z1")


def test_png_and_log_scale(workdir):
    picture = binenc.plot(binenc.Model(binenc.Component("X", 0.999).copies(9), binenc.KOutOfN(1)))
    picture.save("p.png")
    assert (workdir / "p.png").read_bytes().startswith(b"\x89PNG")
    assert picture.figure.axes[0].get_yscale() == "log"


def test_binary_map_is_gray_coded(commodity):
    chart = binenc.karnaugh_map(commodity, "S == 3", given="X1[1] X2[1] X3[1] X4[1]")
    assert chart.column_labels[:5] == ("0000", "0001", "0011", "0010", "0110")
    assert sum(row.count("1") for row in chart.cells) == 13


def test_a_report_on_a_plant_in_time_under_a_demand(example):
    text = Page(binenc.report(example("plant.toml"))).text
    for words in ("loss of load expectation", "mean up time", "Event S >= 120", "steam (× 2)", "mttr = 100"):
        assert words in text
    assert "left out" not in text.partition("Verification\n")[0]


def test_a_report_on_a_graph(workdir):
    text = Page(binenc.report(binenc.load("towns.csv", terminals="all"))).text
    assert ("Confirmed" in text, "The network's picture is left out" in text) == (True, False)
