"""Fussell-Vesely importance, and measures asked for one at a time."""

from fractions import Fraction

import pytest

import binenc
from binenc.analysis import measures
from binenc.analysis.importance import MEASURES, one_measure
from binenc.formats.events import read_event

COMPONENTS = {"A": 0.9, "B": 0.8, "C": 0.7}


def model_of(expression):
    return binenc.from_dict({"components": COMPONENTS, "system": {"kind": "expression", "expression": expression}})


def test_fussell_vesely_is_not_criticality(backend):
    a, b, c = binenc.importance(model_of("A & (B | C)"), exact=True, backend=backend).components
    assert a.fussell_vesely == (Fraction(100, 154),)
    assert b.fussell_vesely == c.fussell_vesely == (Fraction(60, 154),)
    assert b.criticality == (Fraction(54, 154),)


def test_in_a_fault_tree_the_cuts_are_the_events_that_occur(tmp_path):
    events = "".join(
        f'<define-basic-event name="{name}"><float value="{1 - p:.1f}"/></define-basic-event>'
        for name, p in COMPONENTS.items()
    )
    (tmp_path / "tree.xml").write_text(
        '<opsa-mef><define-fault-tree name="tree"><define-gate name="top"><or><basic-event name="A"/><and>'
        f'<basic-event name="B"/><basic-event name="C"/></and></or></define-gate>{events}'
        "</define-fault-tree></opsa-mef>"
    )
    result = binenc.importance(binenc.load(tmp_path / "tree.xml"), exact=True)
    assert {c.name: c.fussell_vesely[0] * 154 for c in result.components} == {"A": 100, "B": 60, "C": 60}


def test_an_event_that_is_not_monotone_has_no_fussell_vesely():
    result = binenc.importance(model_of("A ^ B"))
    assert result.components[0].fussell_vesely == (None,)
    assert "Left out, because the event is not monotone, so it has no cuts: FV." in " ".join(str(result).split())


def test_a_costly_measure_is_left_out_unless_it_is_the_one_asked_for(monkeypatch):
    monkeypatch.setitem(measures._ALLOWANCES, "fussell_vesely", (5, 0))
    model = model_of("A & (B | C)")
    result = binenc.importance(model, exact=True)
    assert result.components[0].fussell_vesely == (None,)
    assert [(entry.measure, "cost" in entry.reason) for entry in result.left_out] == [("fussell_vesely", True)]
    assert binenc.importance(model, exact=True, all_measures=True).components[0].fussell_vesely == (Fraction(100, 154),)
    assert one_measure(model, read_event(model, "S"), "fussell_vesely", "A", exact=True) == (Fraction(100, 154),)


@pytest.mark.parametrize("key", MEASURES)
def test_one_measure_is_that_of_the_whole_table(commodity, key):
    event = read_event(commodity, "S >= 2")
    for component in binenc.importance(commodity, "S >= 2", exact=True).components:
        assert one_measure(commodity, event, key, component.name, exact=True) == getattr(component, key)


def test_an_unknown_component_suggests_the_nearest(commodity):
    with pytest.raises(binenc.InputError, match="X1"):
        one_measure(commodity, read_event(commodity, "S >= 2"), "birnbaum", "x1")
