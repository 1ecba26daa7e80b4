"""A fault stops only the questions that depend on it."""

import re
from fractions import Fraction

import pytest

import binenc
from binenc.errors import BinencWarning, InputError
from tests.formats.openpsa.mef import ABC, basic, gate, group, house, model_of, probability, xml

TOP = gate("top", xml("or", *"ab"))
NO_PROBABILITIES = model_of(gate("top", xml("or", "a", xml("and", *"bc"))), basic("a"), basic("b"), basic("c"))


def exclusive(*events):
    target = xml("target", xml("constant", value="false"))
    return xml("define-substitution", xml("hypothesis", xml("and", *events)), target, name="never_both")


def phases(name):
    setting = xml("set-house-event", xml("constant", value="true"), name=name)
    return xml("define-alignment", xml("define-phase", setting, name="all", **{"time-fraction": 1}), name="year")


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        ([gate("other", "missing")], "'missing', which is not defined"),
        ([gate("other", xml("or", "a", "other"))], "depends on itself"),
        ([gate("other", xml("pand", *"ab"))], "unknown element <pand>"),
        ([gate("other", xml("not", *"ab"))], "<not> has 2 operands"),
        ([gate("other", "a"), gate("other", "b")], "defined twice"),
        ([gate("other", "x"), basic("x", xml("extern-function", name="f"))], "extern functions are not supported"),
        ([gate("other", "x"), basic("x", xml("periodic-test", *[1] * 11))], "11 operands is not supported"),
        ([gate("other", "x"), '<define-basic-event name="x">0.1</define-basic-event>'], "holds the text '0.1'"),
        ([gate("other", "x"), group("G", "gamma", "xy", 0.1, [0.1])], "unknown model 'gamma'"),
        ([gate("other", "x"), xml("define-basic-evnt", 0.1, name="x")], "unknown element <define-basic-evnt>"),
        ([gate("other", "c"), basic("x", 0.1), exclusive("c", "x")], "substitutions are not supported"),
        ([gate("other", xml("and", "c", "h")), house("h", False), phases("h")], "alignments are not supported"),
    ],
)
def test_a_fault_is_an_error_under_the_top_and_a_warning_elsewhere(read, definitions, message):
    text = model_of(TOP, *definitions, *ABC)
    with pytest.warns(BinencWarning, match=rf"0\.xml: line \d: .*{message}.*does not depend on it"):
        assert probability(read(text, top="top")) == Fraction("0.28")
    with pytest.raises(InputError, match=rf"0\.xml: line \d: .*{message}"):
        probability(read(text, top="other"))


@pytest.mark.parametrize(
    "definition",
    [
        xml("define-CCF-grup", xml("members", *(xml("basic-event", name=name) for name in "ab")), name="G"),
        group("G", "MGL", "ab", 0.1, [0.1]).replace("members", "member"),
        group("G", "MGL", "ab", 0.1, [0.1]).replace(' name="G"', ""),
        xml("define-basic-evnt", 0.5, name="a"),
        exclusive(xml("not", "c")),
    ],
)
def test_an_unreadable_part_that_may_change_the_top_is_an_error(read, definition):
    with pytest.raises(InputError, match=r"0\.xml: line 3"):
        probability(read(model_of(TOP, definition, *ABC), top="top"))


def test_a_fault_cannot_hide_the_real_top(read):
    with pytest.raises(InputError, match="unknown element <define-gat>"):
        read(model_of(xml("define-gat", xml("not", "top"), name="real"), TOP, *ABC))
    with pytest.raises(InputError, match=r"Did you mean 'top'"):
        read(model_of(gate("real", xml("not", "topp")), TOP, *ABC))


def test_many_faults_make_few_warnings(read, monkeypatch):
    text = model_of(TOP, *(gate(f"g{i}", xml("pand", "a")) for i in range(50)), *ABC)
    with pytest.warns(BinencWarning) as caught:
        read(text, top="top")
    assert [str(warning.message) for warning in caught][3:] == ["the same goes for 47 more"]
    monkeypatch.setattr("binenc.formats.openpsa.parser.MAX_FAULTS", 10)
    with pytest.raises(InputError, match="more faults than the limit of 10"):
        read(text, top="top")


@pytest.mark.parametrize(
    "text",
    [
        NO_PROBABILITIES,
        NO_PROBABILITIES.replace(basic("a"), basic("a", 7)),
        re.sub("<define-basic-event.*", "", NO_PROBABILITIES).replace("<event", "<basic-event"),
    ],
)
def test_the_logic_needs_no_probabilities(read, text):
    model = read(text)
    assert set(binenc.vectors(model).paths) == {(1, 0, 0), (0, 1, 1)}
    with pytest.raises(InputError, match=r"line \d: basic event 'a' (has|is not defined)"):
        binenc.analyze(model)


def test_each_faulty_figure_is_reported_at_its_own_line(read):
    model = read(model_of(TOP, basic("a", 7), basic("b", 7)))
    with pytest.raises(InputError, match="line 4: basic event 'b' has the probability 7"):
        _ = model.components[1].probabilities
