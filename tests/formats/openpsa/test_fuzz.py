"""Seeded damage to a model that uses most of the format."""

import copy
import gzip
import random
import re
from xml.etree import ElementTree

from binenc.errors import InputError
from binenc.formats.openpsa.grammar import CHOICES, GRAMMAR
from binenc.model.expression import to_node
from tests.formats.openpsa.mef import (
    TIME,
    basic,
    chances,
    collect,
    event_tree,
    fork,
    gate,
    group,
    house,
    model_of,
    parameter,
    path,
    sequence,
    use,
    xml,
)

ROUNDS = 400
ON = xml("set-house-event", xml("constant", value="true"), name="flag", direction="forward")
AFTER_F = xml("if", xml("test-functional-event", name="F", state="failed"), xml("block", xml("rule", name="R")))
MODEL = model_of(
    xml("define-initiating-event", name="I", **{"event-tree": "first"}),
    event_tree(
        "first",
        ["safe"],
        fork("F", path("ok", collect(xml("not", "F")), sequence("safe")), path("failed", xml("branch", name="B"))),
        parts=[
            xml("define-functional-event", name="F"),
            xml("define-sequence", xml("event-tree", name="second"), name="onward"),
            xml("define-branch", AFTER_F, collect("F"), sequence("onward"), name="B"),
        ],
    ),
    event_tree("second", ["melt"], collect(xml("gate", name="T.part.G")), sequence("melt")),
    xml("define-rule", ON, name="R"),
    xml(
        "define-fault-tree",
        gate("F", xml("atleast", "A", "B", xml("and", "flag", "a"), min=2)),
        xml("define-component", gate("G", xml("xor", "a", "b")), basic("b", 0.4), name="part", role="private"),
        gate("spare", xml("nor", "a", "b")),
        name="T",
    ),
    group("pumps", "MGL", "ABC", xml("exponential", use("rate"), TIME), {2: 0.1, 3: 0.3}),
    xml(
        "model-data",
        basic("a", xml("periodic-test", use("rate", unit="hours-1"), 0.1, 720, 100, TIME)),
        basic("b", xml("ite", xml("lt", TIME, 10), 0.1, xml("uniform-deviate", 0, 0.5))),
        parameter("rate", xml("div", 1, 4000), unit="hours-1"),
        house("flag", False),
    ),
)
TAGS = sorted({tag for rules in GRAMMAR.values() for tag in rules} | {"include", "label", "define-substitution"})
VALUES = sorted({*re.findall('"([^"]*)"', MODEL), "", " ", "-1", "0", "1e400", "1e-400", "S", "all", "`", "é", "0,5"})
KEYS = ["name", "value", "min", "max", "level", "state", "event-tree", *CHOICES]


def outcome(read, content, top="melt"):
    """The components and the logic, or None after a proper refusal."""
    try:
        model = read(content, top=top)
        return to_node(model.S), chances(model)
    except InputError as error:
        assert "0.xml" in error.place
        assert error.cause and error.remedy
        return None


def damage(rng, root):
    elements = list(root.iter())
    parent = rng.choice([element for element in elements if len(element)])
    child = rng.choice(list(parent))
    match rng.randrange(7):
        case 0:
            parent.remove(child)
        case 1:
            parent.insert(rng.randrange(len(parent) + 1), copy.deepcopy(rng.choice(elements[1:])))
        case 2:
            child.tag = rng.choice(TAGS)
        case 3:
            child.set(rng.choice(KEYS), rng.choice([*VALUES, *rng.choice(list(CHOICES.values()))]))
        case 4 if child.attrib:
            del child.attrib[rng.choice(list(child.attrib))]
        case 5:
            child.text = rng.choice(VALUES)
        case _:
            child.set(rng.choice(list(child.attrib) or KEYS), rng.choice(VALUES))


def test_damaged_structure_is_read_or_refused(read):
    refused = 0
    for seed in range(ROUNDS):
        rng, root = random.Random(seed), ElementTree.fromstring(MODEL)
        for _ in range(rng.randint(1, 3)):
            damage(rng, root)
        refused += outcome(read, ElementTree.tostring(root), rng.choice(["melt", "melt", "safe", "F", None])) is None
    assert ROUNDS // 10 < refused < ROUNDS * 9 // 10


def test_damaged_bytes_are_read_or_refused(read):
    refused = 0
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        data = bytearray(rng.choice([MODEL.encode(), MODEL.encode("utf-16"), gzip.compress(MODEL.encode(), mtime=0)]))
        start = rng.randrange(len(data))
        data[start : start + rng.choice([0, 1, 2, 50, len(data)])] = rng.randbytes(rng.randrange(3))
        refused += outcome(read, bytes(data)) is None
    assert refused > ROUNDS // 2


def misspellings():
    """The model with an extra letter in one tag, key, keyword, or name in an event tree's structure."""
    for match in re.finditer(r'<([\w-]+)|([\w-]+)="([^"]*)', MODEL):
        tag, key, _ = match.groups()
        if tag:
            root = ElementTree.fromstring(MODEL)
            list(root.iter())[len(re.findall(r"<\w", MODEL[: match.start()]))].tag += "x"
            yield ElementTree.tostring(root)
            continue
        yield f"{MODEL[: match.end(2)]}x{MODEL[match.end(2) :]}"
        if key in CHOICES or re.search(r"(sequence|branch|rule|event-tree) $", MODEL[: match.start()]):
            yield f"{MODEL[: match.end()]}x{MODEL[match.end() :]}"


def test_no_misspelling_changes_the_answer(read):
    right = outcome(read, MODEL)
    assert right is not None
    assert [text for text in misspellings() if outcome(read, text) not in (None, right)] == []
