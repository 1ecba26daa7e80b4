import re
from fractions import Fraction
from pathlib import Path

import pytest

import binenc
from binenc.errors import BinencWarning, InputError
from tests.formats.openpsa.mef import (
    ABC,
    TIME,
    basic,
    collect,
    event_tree,
    fork,
    gate,
    house,
    model_of,
    parameter,
    path,
    probability,
    sequence,
    use,
    xml,
)

DOCS = Path(__file__).parents[3] / "docs"
GATES = gate("F", xml("or", *"ab")), gate("G", xml("or", "b", xml("and", "c", "flag"))), house("flag", False), *ABC
P_F, P_G, P_FLAGGED_G = Fraction("0.28"), Fraction("0.2"), Fraction("0.44")


def split(event, success, failure):
    return fork(event, path("ok", collect(xml("not", event)), success), path("failed", collect(event), failure))


def initiator(name, *content, tree="E"):
    return xml("define-initiating-event", *content, name=name, **{"event-tree": tree})


def set_flag(value, **attributes):
    return xml("set-house-event", xml("bool", value=value), name="flag", **attributes)


LEAK = event_tree("E", ["safe", "melt"], split("F", sequence("safe"), split("G", sequence("safe"), sequence("melt"))))


@pytest.fixture
def solve(read):
    return lambda top, *definitions: probability(read(model_of(*definitions, *GATES), top=top))


@pytest.fixture
def along(solve):
    """The probability of a tree's only path, which has these instructions."""
    return lambda *steps, more=(): solve("end", event_tree("E", ["end"], *steps, sequence("end")), *more)


def test_a_sequence_is_the_union_of_its_paths(solve):
    for name in ("melt", "E.melt", "leak.melt", "leak.E.melt"):
        assert solve(name, initiator("leak"), LEAK) == P_G
    assert solve("safe", LEAK) == 1 - P_G
    assert solve("F", LEAK) == P_F


def test_without_a_top_the_message_lists_gates_and_sequences(solve):
    with pytest.raises(InputError, match=r"2 top gates \(F, G\) and 2 sequences \(safe, melt\).*--top"):
        solve(None, LEAK)
    with pytest.raises(InputError, match=r"no gate or sequence 'mellt'\. Did you mean 'melt'"):
        solve("mellt", LEAK)


def test_events_may_name_the_sequence_and_its_gates(read):
    model = read(model_of(LEAK, *GATES), top="melt")
    assert "'melt'" in model.definition
    assert binenc.probability(model, "melt", given="F", exact=True).probability == P_G / P_F


def test_sequences_of_one_name_are_told_apart_by_their_trees(solve):
    other = event_tree("other", ["melt"], collect("c"), sequence("melt"))
    with pytest.raises(InputError, match=r"any of 2 sequences \(E\.melt, other\.melt\)"):
        solve("melt", LEAK, other)
    assert solve("other.melt", LEAK, other) == Fraction("0.3")


def test_a_gate_goes_before_a_sequence_of_its_name(solve):
    tree = event_tree("E", ["F"], collect("c"), sequence("F"))
    with pytest.warns(BinencWarning, match=r"For the sequence, give 'E\.F'"):
        assert solve("F", tree) == P_F
    assert solve("E.F", tree) == Fraction("0.3")


def test_settings_hold_from_where_they_stand(along):
    assert along(collect("G"), set_flag("true")) == P_G
    assert along(set_flag("true"), collect("G")) == P_FLAGGED_G
    assert along(set_flag("true"), collect("G"), set_flag("false"), collect(xml("not", "G"))) == P_FLAGGED_G - P_G
    assert along(xml("set-gate", "c", name="F"), collect("F")) == Fraction("0.3")


def test_a_setting_reaches_inside_a_gate_that_was_set(along):
    assert along(xml("set-gate", "G", name="F"), set_flag("true"), collect("F")) == P_FLAGGED_G


def test_rules_blocks_and_conditions(along):
    rule = xml("define-rule", xml("block", set_flag("true"), collect("G")), name="R")
    choice = xml("if", xml("gt", use("level"), 2), xml("rule", name="R"), collect("a"))
    assert along(choice, more=[rule, parameter("level", 3)]) == P_FLAGGED_G
    assert along(choice, more=[rule, parameter("level", 2)]) == Fraction("0.1")


def test_a_shared_branch_knows_the_path_that_led_to_it(solve):
    failed = xml("test-functional-event", name="F", state="failed")
    branch = xml("define-branch", xml("if", failed, collect("b"), collect("c")), sequence("end"), name="B")
    tree = event_tree("E", ["end"], split("F", *[xml("branch", name="B")] * 2), parts=[branch])
    assert solve("end", tree) == P_G + (1 - P_F) * Fraction("0.3")


def test_a_state_that_no_path_has_warns(solve):
    choice = xml("if", xml("test-functional-event", name="F", state="Failed"), collect("c"))
    with pytest.warns(BinencWarning, match="no path has the state 'Failed'"):
        assert solve("end", event_tree("E", ["end"], split("F", *[choice + sequence("end")] * 2))) == 1


def test_a_path_with_an_undefined_end_may_belong_to_any_sequence(solve):
    tree = event_tree("E", ["melt"], split("F", sequence("mellt"), sequence("melt")))
    with pytest.raises(InputError, match=r"'mellt', which is not defined\. Did you mean 'melt'"):
        solve("melt", tree)


def test_the_initiating_event_may_matter(solve):
    choice = xml("if", xml("test-initiating-event", name="fire"), set_flag("true"))
    parts = initiator("fire"), initiator("flood"), event_tree("E", ["end"], choice, collect("G"), sequence("end"))
    assert (solve("fire.end", *parts), solve("flood.end", *parts)) == (P_FLAGGED_G, P_G)
    with pytest.raises(InputError, match=r"\(fire\.end, flood\.end\)"):
        solve("end", *parts)


def test_an_initiating_event_with_content(solve):
    assert solve("melt", initiator("leak", xml("basic-event", name="c")), LEAK) == Fraction("0.06")
    with pytest.warns(BinencWarning, match="conditional on 'leak'"):
        assert solve("melt", initiator("leak", use("often")), parameter("often", 3), LEAK) == P_G


def test_a_linked_tree_goes_on_from_the_sequence_that_links_it(solve):
    link = xml("define-sequence", set_flag("true"), xml("event-tree", name="E"), name="onward")
    first = event_tree("first", [], collect("c"), sequence("onward"), parts=[link])
    assert solve("melt", initiator("leak", tree="first"), first, LEAK) == Fraction("0.3") * P_F


def test_what_is_not_supported_stops_only_its_own_sequence(solve):
    paths = path("ok", collect("a"), sequence("safe")), path("failed", xml("collect-expression", 0.5), sequence("melt"))
    tree = event_tree("E", ["safe", "melt"], fork("F", *paths))
    assert solve("safe", tree) == Fraction("0.1")
    with pytest.raises(InputError, match=r"line 2: .*<collect-expression>, which is not supported"):
        solve("melt", tree)


def test_a_setting_that_is_not_supported_stops_only_what_it_changes(along):
    setting = xml("set-basic-event", 0.5, name="a")
    with pytest.warns(BinencWarning, match="<set-basic-event> is not supported"):
        assert along(setting, collect("G")) == P_G
    with pytest.raises(InputError, match="here it changes basic event 'a'"):
        along(setting, collect("F"))


@pytest.mark.parametrize(
    ("steps", "more", "message"),
    [
        ([collect("G"), set_flag("true", direction="backward")], [], 'direction="backward" is not supported'),
        ([xml("set-parameter", 1, name="p"), collect("x")], [basic("x", use("p")), parameter("p", 0)], "parameter 'p'"),
        ([collect("H")], [], "'H', which is not defined"),
        ([xml("colect-formula", "a")], [], "Did you mean 'collect-formula'"),
        ([collect("a"), sequence("end")], [], "does not end in exactly one"),
        ([xml("set-gate", xml("or", "F", "c"), name="F"), collect("F")], [], "'F' depends on itself"),
        ([xml("rule", name="R")], [xml("define-rule", xml("rule", name="R"), name="R")], r"itself \(R -> R\)"),
        ([xml("if", xml("gt", TIME, 1), collect("a"))], [], "depends on the mission time"),
        ([xml("if", xml("test-functional-event", name="X", state="ok"), collect("a"))], [], "no functional event 'X'"),
        ([xml("event-tree", name="E")], [], "not the last instruction of a sequence"),
        ([], [], "depends on no basic event"),
    ],
)
def test_bad_paths(along, steps, more, message):
    with pytest.raises(InputError, match=rf"0\.xml: line \d: .*{message}"):
        along(*steps, more=more)


def ladder(length, *, then=()):
    """An event tree of 2 ** length paths."""
    steps = [
        fork(f"f{i}", *(path(s, collect(f"{s}{i}"), xml("branch", name=f"B{i + 1}")) for s in "xy"))
        for i in range(length)
    ]
    branches = [xml("define-branch", step, name=f"B{i}") for i, step in enumerate(steps)]
    last = xml("define-branch", *then, sequence("end"), name=f"B{length}")
    events = [basic(f"{s}{i}", 0.5) for i in range(length) for s in "xy"]
    return model_of(event_tree("E", ["end"], xml("branch", name="B0"), parts=[*branches, last]), *events)


def test_shared_branches_are_walked_once(read):
    assert binenc.probability(read(ladder(300)), exact=True).probability == Fraction(3, 4) ** 300


def test_paths_that_all_differ_are_limited(read, monkeypatch):
    monkeypatch.setattr("binenc.formats.openpsa.sequences.MAX_STEPS", 1000)
    tests = [xml("test-functional-event", name=f"f{i}", state="x") for i in range(30)]
    with pytest.raises(InputError, match="more steps than the limit of 1,000"):
        read(ladder(30, then=[xml("if", xml("and", *tests), collect("x0"))]))


def test_example():
    pumps = 1 - (1 - Fraction("0.018") ** 2) * Fraction("0.998")
    contained = Fraction("0.995") * Fraction("0.999") * (1 - pumps)
    for top, expected in (("contained", contained), ("store_lost", 1 - contained)):
        assert probability(binenc.load(DOCS / "fire.xml", top=top)) == expected


def test_the_manual_shows_the_examples_real_output(cli, monkeypatch):
    monkeypatch.chdir(DOCS)
    blocks = re.findall(r"(?s)```shell-session\n(.*?)```", (DOCS / "fault-trees.md").read_text(encoding="utf-8"))
    sessions = "".join(blocks).split("$ binenc ")[1:]
    assert sessions
    for command, *shown in map(str.splitlines, sessions):
        run = cli(*command.split())
        assert set(shown) - {"..."} <= set((run.out + run.err).splitlines())
