"""Each export is read back by another tool."""

import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from pysat.formula import CNF

import binenc


def test_a_saved_model_loads_as_the_same_system(commodity, tmp_path):
    binenc.export(commodity, to="model", path=tmp_path / "saved.toml")
    saved = binenc.load(tmp_path / "saved.toml")
    assert binenc.analyze(saved, exact=True).levels == binenc.analyze(commodity, exact=True).levels


def test_what_a_format_cannot_hold_is_refused(commodity):
    with pytest.raises(binenc.InputError, match="Only a script holds claims"):
        binenc.export(commodity, to="dimacs", claims=[{"event": "S >= 1", "probability": "0.5"}])
    with pytest.raises(binenc.InputError, match="holds no event"):
        binenc.export(commodity, demand=1, to="model")


def one_of(expression, **components):
    return binenc.from_dict({"components": components, "system": {"kind": "expression", "expression": expression}})


# Each with its event, that event's count of chain codes, and its probability.
AWKWARD = {
    "plain": (one_of("A & B | C", A=0.5, B=0.25, C=0.125), "S >= 1", 5, 15 / 64),
    "three states": (one_of("A + B", A=[0.25, 0.25, 0.5], B=0.5), "S >= 2", 3, 5 / 8),
    "never": (one_of("A", A=0.5), "S >= 2", 0, 0),
    "always": (one_of("A", A=0.5), "S >= 0", 2, 1),
    "no bits, true": (one_of("A", A=[1]), "S >= 0", 1, 1),
    "no bits, false": (one_of("A", A=[1]), "S >= 1", 0, 0),
    "odd name": (one_of('`泵 "a"\\ <&>`', **{'泵 "a"\\ <&>': 0.25}), "S >= 1", 1, 1 / 4),
    "long event": (one_of("A", A=0.25), " | ".join(["A"] * 6_000), 1, 1 / 4),
}
awkward = pytest.mark.parametrize(("model", "event", "count", "probability"), AWKWARD.values(), ids=AWKWARD)


@awkward
def test_pyeda_reads_dimacs(model, event, count, probability):
    dimacs = pytest.importorskip("pyeda.parsing.dimacs")
    from pyeda.boolalg.expr import ast2expr

    text = binenc.export(model, event, to="dimacs")
    clauses = ast2expr(dimacs.parse_cnf(text))
    variables = CNF(from_string=text).nv
    declared = int(re.search(r"^p cnf (\d+)", text, re.M)[1])
    assert variables <= declared
    assert sum(2 ** (declared - len(point)) for point in clauses.satisfy_all()) == count


@awkward
def test_pysat_reads_weighted_clauses_and_ganak_counts_them(model, event, count, probability):
    pyganak = pytest.importorskip("pyganak")
    text = binenc.export(model, event, to="wmc")
    formula, counter = CNF(from_string=text), pyganak.WeightedCounter()
    counter.new_vars(int(re.search(r"^p cnf (\d+)", text, re.M)[1]))
    counter.add_clauses(formula.clauses)
    for comment in formula.comments:
        if comment.startswith("c p weight "):
            assert text.index(comment) > text.index("\np cnf ")
            literal, weight, _ = comment.split()[3:]
            counter.set_lit_weight(int(literal), float(weight))
    assert counter.count() == pytest.approx(probability)


@awkward
def test_pyeda_reads_a_pla(model, event, count, probability):
    pla = pytest.importorskip("pyeda.parsing.pla")
    read = pla.parse(binenc.export(model, event, to="pla"))
    bits = sum(len(component.values) - 1 for component in model.components)
    free = 3  # pyeda's code for "-"
    assert read["ninputs"] == len(read["input_labels"]) == max(bits, 1)
    assert sum(2 ** cube[:bits].count(free) for cube, _ in read["cover"]) == count


def drawn_texts(source):
    done = subprocess.run(["dot", "-Tsvg"], input=source.encode(), capture_output=True, check=True)
    assert done.stderr == b""
    return [text.text for text in ElementTree.fromstring(done.stdout).iter("{http://www.w3.org/2000/svg}text")]


needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")


@needs_graphviz
@awkward
def test_graphviz_draws_dot(model, event, count, probability):
    title, *labels = drawn_texts(binenc.export(model, event, to="dot"))
    assert title[:50] == event[:50]
    assert ("1" in labels, "0" in labels) == (probability > 0, probability < 1)
    if 0 < probability < 1:
        assert any(label.startswith(model.components[0].name) for label in labels)
