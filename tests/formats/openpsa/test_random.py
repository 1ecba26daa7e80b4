"""Seeded random models against enumeration from their own description, against their saved text, and against SCRAM."""

import random
import shutil
import subprocess
from itertools import combinations
from xml.etree import ElementTree

import pytest

import binenc
from binenc.formats.writer import saved_model
from binenc.model.expression import to_node
from tests.formats.openpsa.mef import (
    TIME,
    basic,
    chances,
    collect,
    document,
    fork,
    gate,
    group,
    house,
    model_of,
    path,
    sequence,
    xml,
)

EVENTS, MEMBERS, HOUSES, ENDS = ["a", "b"], ["A", "B", "C"], ["h", "i"], ["s1", "s2", "s3"]
MEANINGS = {
    "and": all,
    "or": any,
    "nand": lambda x: not all(x),
    "nor": lambda x: not any(x),
    "xor": lambda x: sum(x) % 2 == 1,
    "atleast": lambda x: sum(x) >= 2,
}


class Plant:
    """Gates over plain events, house events and a common-cause group, and an event tree that collects them."""

    def __init__(self, seed, kinds=tuple(MEANINGS)):
        self.rng = rng = random.Random(seed)
        self.plain = {name: rng.choice([0, 1, 2, 3, 5, 7, 9, 10]) for name in EVENTS}  # in tenths
        self.houses = {name: rng.random() < 0.5 for name in HOUSES}
        self.model = rng.choice(["beta-factor", "MGL", "alpha-factor", "phi-factor"])
        self.gates = {}
        for name in ("g0", "g1", "g2", "g3"):
            kind = rng.choice(kinds)
            others = rng.sample([*EVENTS, *HOUSES, *self.gates], 1 if kind == "xor" else 2)
            self.gates[name] = kind, [rng.choice(MEMBERS), *others]
        self.paths = []  # each with its sequence, and what it collects: (gate, outcome, house events)
        self.start = self.branch(0, self.houses, [])

    def branch(self, depth, houses, collected):
        rng = self.rng
        if depth == 3 or (depth and rng.random() < 0.25):
            self.paths.append((rng.choice(ENDS), collected))
            return sequence(self.paths[-1][0])
        setting = ""
        if rng.random() < 0.5:
            name, value = rng.choice(HOUSES), rng.random() < 0.5
            setting = xml("set-house-event", xml("constant", value=str(value).lower()), name=name)
            houses = houses | {name: value}
        name = rng.choice(list(self.gates))
        paths = [
            path(state, collect(formula), self.branch(depth + 1, houses, [*collected, (name, outcome, houses)]))
            for state, formula, outcome in (("ok", xml("not", name), False), ("failed", name, True))
        ]
        return setting + fork(f"F{depth}", *paths)

    def text(self):
        factors = {"beta-factor": {3: 0.2}, "MGL": {2: 0.2, 3: 0.25}}.get(self.model, {1: 0.6, 2: 0.3, 3: 0.1})
        gates = [
            gate(name, xml(kind, *inputs, **({"min": 2} if kind == "atleast" else {})))
            for name, (kind, inputs) in self.gates.items()
        ]
        data = [basic(name, tenths / 10) for name, tenths in self.plain.items()]
        data += [house(name, value) for name, value in self.houses.items()]
        functional = [xml("define-functional-event", name=f"F{depth}") for depth in range(3)]
        ends = [xml("define-sequence", name=end) for end in self.ends()]
        return model_of(
            xml("define-initiating-event", name="I", **{"event-tree": "E"}),
            xml("define-event-tree", *functional, *ends, xml("initial-state", self.start), name="E"),
            xml("define-fault-tree", *gates, name="T"),
            group("G", self.model, MEMBERS, 0.5, factors),
            xml("model-data", *data),
        )

    def ends(self):
        return sorted({end for end, _ in self.paths})

    def failures(self):
        """The probability of each set of failed basic events."""
        shares = {
            "beta-factor": (0.8, 0, 0.2),
            "MGL": (0.8, 0.075, 0.05),
            "alpha-factor": (0.4, 0.2, 0.2),
            "phi-factor": (0.6, 0.3, 0.1),
        }[self.model]
        causes = [({name}, tenths / 10) for name, tenths in self.plain.items()]
        causes += [(set(some), shares[size - 1] / 2) for size in (1, 2, 3) for some in combinations(MEMBERS, size)]
        table = {frozenset(): 1.0}
        for events, p in causes:
            before, table = table, {failed: (1 - p) * weight for failed, weight in table.items()}
            for failed, weight in before.items():
                table[failed | events] = table.get(failed | events, 0) + p * weight
        return table

    def occurs(self, name, failed, houses):
        if name not in self.gates:
            return houses.get(name, name in failed)
        kind, inputs = self.gates[name]
        return MEANINGS[kind]([self.occurs(each, failed, houses) for each in inputs])

    def probability(self, end):
        ways = [collected for reached, collected in self.paths if reached == end]
        return sum(
            weight
            for failed, weight in self.failures().items()
            if any(all(self.occurs(name, failed, houses) == outcome for name, outcome, houses in way) for way in ways)
        )


def occurrence(model):
    return binenc.probability(model, "S == 1").probability


@pytest.mark.parametrize("seed", range(25))
def test_sequences_agree_with_enumeration_and_survive_saving(read, tmp_path, seed):
    plant = Plant(seed)
    for end in plant.ends():
        model = read(plant.text(), top=end)
        assert occurrence(model) == pytest.approx(plant.probability(end), abs=1e-14)
        (tmp_path / "saved.toml").write_text(saved_model(model), encoding="utf-8")
        saved = binenc.load(tmp_path / "saved.toml")
        assert to_node(saved.S) is to_node(model.S)
        assert list(chances(saved).items()) == list(chances(model).items())


@pytest.fixture
def scram(tmp_path):
    """SCRAM's report on a model. It prints six digits."""
    if not shutil.which("scram"):
        pytest.skip("SCRAM is not installed")

    def report(text, *flags):
        (tmp_path / "scram.xml").write_text(text, encoding="utf-8")
        command = ["scram", "--probability", "1", "--ccf", "1", *flags, tmp_path / "scram.xml"]
        return ElementTree.fromstring(subprocess.run(command, capture_output=True, check=True).stdout)

    return report


@pytest.mark.parametrize("seed", range(8))
def test_sequences_agree_with_scram(read, scram, seed):
    plant = Plant(seed, ("and", "or", "nand", "nor", "xor"))  # it aborts on a house event set under <atleast>
    theirs = {found.get("name"): float(found.get("value")) for found in scram(plant.text()).iter("sequence")}
    ours = {end: occurrence(read(plant.text(), top=end)) for end in plant.ends()}
    assert ours == pytest.approx(theirs, rel=1e-5, abs=1e-14)


@pytest.mark.parametrize("operands", [(1e-3, 100, 30), (1e-3, 0.02, 100, 30), (1e-3, 1e-3, 100, 30)])
@pytest.mark.parametrize("time", [20, 130, 777])
def test_periodic_tests_agree_with_scram(read, scram, operands, time):
    text = document(gate("top", "a"), basic("a", xml("periodic-test", *operands, TIME)))
    theirs = next(scram(text, "--mission-time", str(time)).iter("sum-of-products")).get("probability")
    assert occurrence(read(text, mission_time=time)) == pytest.approx(float(theirs), rel=1e-5)
