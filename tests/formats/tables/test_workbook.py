"""Workbooks, as several programs save them."""

import sys
import warnings
from datetime import datetime, timedelta
from fractions import Fraction
from pathlib import Path

import pytest
from saved_files import archive, edited, xlsx

import binenc
from binenc.errors import BinencWarning, InputError
from binenc.formats.tables import read_components, read_load, workbook

SHEET = [["name", "p0", "p1", "p2"], ["A", 0.1, 0.2, 0.7], ["B", 0.05, 0.15, 0.8]]
CLEAN = [(name, tuple(Fraction(str(p)) for p in probabilities)) for name, *probabilities in SHEET[1:]]
# Saved by LibreOffice Calc, with formulas, percent formats, a merged title and a row of units.
ISLAND = Path(__file__).with_name("island.xlsx")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.xlsx"
        path.write_bytes(content)
        return [(c.name, c.probabilities) for c in read_components(path, **options)]

    with warnings.catch_warnings(action="error", category=BinencWarning):
        yield read


def as_strict(data):
    for old, new in [
        (b"schemas.openxmlformats.org/spreadsheetml/2006/main", b"purl.oclc.org/ooxml/spreadsheetml/main"),
        (b"schemas.openxmlformats.org/officeDocument/2006/rel", b"purl.oclc.org/ooxml/officeDocument/rel"),
        (b"<workbook ", b'<workbook conformance="strict" '),
    ]:
        data = edited(data, old, new)
    return data


@pytest.mark.parametrize("strict", [False, True])
def test_one_workbook_holds_units_loads_and_links(tmp_path, strict):
    pytest.importorskip("openpyxl")
    data, path = ISLAND.read_bytes(), tmp_path / "island.xlsx"
    path.write_bytes(edited(as_strict(data), b'horizontal="general"', b'horizontal="start"') if strict else data)
    model = binenc.load(path, load=path)
    units = [(c.values[1], 100 * c.probabilities[0]) for c in model.components]
    assert units == [(40, 4), (20, 5), (20, 5), (8, 8), (8, 8), (8, 8)]
    assert model.demand == binenc.Demand([60.5, *range(53, 59)], [0.5] * 7, unit="hours", load_unit="MW")
    links = binenc.load(path, terminals="1,3").components
    assert [c.probabilities[1] for c in links] == [Fraction("0.9"), Fraction("0.8")]


def test_strict_dates_are_text(tmp_path):
    start = datetime(2025, 1, 31, 23, 30)
    data = xlsx(load=[["time", "load"], *([f"{start + timedelta(minutes=15 * i):%FT%T}", i] for i in range(4))])
    data = edited(as_strict(data), b"2025-02-01T00:00:00", b"2025-01-31T23:59:59.9999999979")
    data = edited(edited(data, b'"inlineStr"><is><t>2025', b'"d"><v>2025'), b"00</t></is>", b"00</v>")
    (tmp_path / "load.xlsx").write_bytes(edited(data, b"79</t></is>", b"79</v>"))
    assert read_load(tmp_path / "load.xlsx") == binenc.Demand(range(4), [0.25] * 4, unit="hours")


def test_workbook_numbers(read):
    assert read(xlsx(data=SHEET)) == CLEAN
    assert read(xlsx(data=[SHEET[0], ["A", 1 - 0.9, "0,2", "70%"], SHEET[2]])) == CLEAN
    assert read(xlsx("0.0%", data=[["name", "p0 (%)", "p1 (%)", "p2 (%)"], *SHEET[1:]])) == CLEAN
    assert read(edited(xlsx(data=SHEET), b'ref="A1:D3"', b'ref="A1:D2"')) == CLEAN


def test_workbook_formulas(read):
    data = xlsx(data=[[*SHEET[0], "sum"], ["A", 0.1, 0.2, "=1-B2-C2", "=SUM(B2:D2)"], SHEET[2]])
    with pytest.raises(InputError, match="row 2, column D: the formula '=1-B2-C2' has no saved result"):
        read(data, normalize=True)
    assert read(edited(data, b"C2</f><v />", b"C2</f><v>0.7000000000000001</v>")) == CLEAN


def test_workbook_sheets(read):
    with pytest.raises(InputError, match=r"several sheets could be the table \(old, new\)"):
        read(xlsx(old=SHEET, new=SHEET))
    with pytest.warns(BinencWarning, match="'Components'"):
        assert read(xlsx(old=SHEET[:2], Components=SHEET)) == CLEAN
    with pytest.warns(BinencWarning, match="'data'"):
        assert read(xlsx(about=[["Read me"]], data=SHEET)) == CLEAN


@pytest.mark.parametrize("limit", ["MAX_UNPACKED", "MAX_CELLS"])
def test_workbook_limits(read, monkeypatch, limit):
    monkeypatch.setattr(workbook, limit, 10)
    with pytest.raises(InputError, match="more than the limit"):
        read(xlsx(data=SHEET))


def test_other_workbooks(read, monkeypatch):
    with pytest.raises(InputError, match="OpenDocument"):
        read(archive({"content.xml": ""}))
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match="'xlsx' extra"):
        read(archive({"xl/workbook.xml": ""}))
