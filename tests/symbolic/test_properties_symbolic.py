"""Formulas, polynomials, vectors, maps and exports of random models, against listing all their states."""

import re
from fractions import Fraction

import brute
import pytest
from random_models import agrees, random_case, spell

import binenc

METHODS = ["shannon", "abraham", "ie", "shellable-ie", "composite-ie"]


def random_term(case, sections):
    """A product of conditions on distinct components, or of distinct sections, and its indicator function."""
    rng, texts, tests = case.rng, [], []
    for i in rng.sample(range(len(case.parts)), min(len(case.parts), rng.randint(1, 2))):
        name, values = case.parts[i].name, case.parts[i].values
        if sections and len(values) > 1:
            j, bit = rng.randrange(len(values) - 1), rng.randint(0, 1)
            texts.append(f"{'' if bit else '~'}{name}[{j + 1}]")
            tests.append(lambda x, i=i, j=j, bit=bit: x.codes[i][j] == bit)
        else:
            chosen = rng.sample(values, rng.randint(1, max(1, len(values) - 1)))
            texts.append(f"{name}{{{','.join(str(spell(v)) for v in chosen)}}}")
            tests.append(lambda x, i=i, chosen=chosen: x.values[i] in chosen)
    return " ".join(texts), lambda x: all(test(x) for test in tests)


def formulas(model, text, **options):
    """Each method's result. Inclusion-exclusion is exponential, so it alone may pass the limit on terms."""
    results = {}
    for method in METHODS:
        try:
            results[method] = binenc.formula(model, text, method=method, max_terms=600, exact=True, **options)
        except binenc.LimitError:
            assert method.endswith("ie")
    return results


@pytest.mark.parametrize("seed", range(27))
def test_formulas(seed):
    case, sections = random_case(seed, most=64), seed % 2 == 1
    model, (text, event) = binenc.from_dict(case.document), case.event()
    expected, claims = brute.chance(case.space, event), []
    for method, result in formulas(model, text, sections=sections, **case.options()).items():
        printed = brute.read_formula(case.parts, result.formula)
        assert all(printed(x) == event(x) for x in case.codes), method
        assert result.probability == expected, method
        if method.endswith("ie"):
            assert sum((-1) ** size * order.sum for size, order in enumerate(result.orders)) == expected
            assert sum(order.terms for order in result.orders) == result.terms
        claims.append({"event": text, "formula": result.formula, **({} if method.endswith("ie") else {"ready": True})})
    assert [claim.detail for claim in binenc.verify(model, claims).claims if claim.status != "passed"] == []


@pytest.mark.parametrize("seed", range(54))
def test_quotients(seed):
    case, sections = random_case(seed, most=64), seed % 2 == 1
    model, (text, event) = binenc.from_dict(case.document), case.event()
    given, term = random_term(case, sections)
    while not brute.chance(case.codes, term):
        given, term = random_term(case, sections)
    inside = {x: p for x, p in case.codes.items() if term(x)}
    for method, result in formulas(model, text, given=given, sections=sections, **case.options()).items():
        printed = brute.read_formula(case.parts, result.formula)
        assert all(printed(x) == event(x) for x in inside), method
        assert result.probability == brute.chance(inside, event) / sum(inside.values()), method


@pytest.mark.parametrize("seed", range(72))
def test_polynomial(seed):
    case = random_case(seed)
    text, event = case.event()
    result = binenc.polynomial(binenc.from_dict(case.document), text, **case.options())
    assert result.coefficients == brute.polynomial(case.parts, event)


@pytest.mark.parametrize("seed", range(90))
def test_vectors(seed):
    case = random_case(seed)
    model, (text, event) = binenc.from_dict(case.document), case.event()
    if not brute.is_monotone(case.parts, event):
        with pytest.raises(binenc.InputError, match="monotone"):
            binenc.vectors(model, text, **case.options())
        return
    paths, cuts = brute.paths_and_cuts(case.parts, event)
    for limit in (None, 2):
        result = binenc.vectors(model, text, limit=limit, **case.options())
        assert (result.path_count, result.cut_count) == (len(paths), len(cuts))
        for got, expected in [(list(result.paths), paths), (list(result.cuts), cuts)]:
            assert len(got) == len(set(got)) == len(expected[:limit])
            assert set(got) <= set(expected)


def section_names(parts):
    """Where each chain variable is in a point's codes. A two-state component may go by its bare name."""
    names = {f"{p.name}[{j + 1}]": (i, j) for i, p in enumerate(parts) for j in range(len(p.values) - 1)}
    return names | {p.name: (i, 0) for i, p in enumerate(parts) if len(p.values) == 2}


@pytest.mark.parametrize("seed", range(72))
def test_karnaugh_map(seed):
    case, sections = random_case(seed, most=32), seed % 2 == 1
    model, names = binenc.from_dict(case.document), [part.name for part in case.parts]
    text, function = case.event() if seed % 4 < 2 else (None, case.structure)
    several = [part.name for part in case.parts if len(part.values) > 1]
    axes = [case.rng.choice(several)] if text and several and not sections and case.rng.random() < 0.5 else None
    result = binenc.karnaugh_map(model, text, sections=sections, axes=axes, **case.options())
    places = section_names(case.parts)

    def find(x, variables, labels):
        wanted = [x.values[names.index(v)] if v in names else x.codes[places[v][0]][places[v][1]] for v in variables]
        # One-character values are run together; longer ones have commas between them.
        split = [label.split(",") if "," in label or len(variables) == 1 else label for label in labels]
        return [list(map(Fraction, label)) for label in split].index(wanted)

    for x in case.codes if sections else case.space:
        row = result.cells[find(x, result.row_variables, result.row_labels)]
        cell = row[find(x, result.column_variables, result.column_labels)]
        assert (brute.read_formula(case.parts, cell)(x) if axes else Fraction(cell)) == function(x)


def load_clauses(counter, text):
    counter.new_vars(int(re.search(r"^p cnf (\d+)", text, re.M)[1]))
    clauses = [[int(word) for word in line.split()[:-1]] for line in text.splitlines() if line[0] not in "cp"]
    assert len(clauses) == int(re.search(r"^p cnf \d+ (\d+)", text, re.M)[1])
    counter.add_clauses(clauses)
    return counter


@pytest.mark.parametrize("seed", range(45))
def test_a_model_counter_agrees_with_exported_clauses(seed):
    pyganak = pytest.importorskip("pyganak")
    case = random_case(seed, most=64)
    model, (text, event) = binenc.from_dict(case.document), case.event(sections=seed % 4 == 0)
    counter = load_clauses(pyganak.Counter(), binenc.export(model, text, to="dimacs"))
    assert counter.count() == brute.weight(case.codes, event)
    weighted = binenc.export(model, text, to="wmc")
    counter = load_clauses(pyganak.WeightedCounter(), weighted)
    for literal, weight in re.findall(r"^c p weight (\S+) (\S+) 0$", weighted, re.M):
        counter.set_lit_weight(int(literal), float(weight))
    assert agrees(counter.count(), brute.chance(case.codes, event), False)


def bits_at(parts, x, encoding):
    """A component whose sections the model names keeps them as its bits, even in the log encoding."""
    bits = {name: x.codes[i][j] for name, (i, j) in section_names(parts).items()}
    if encoding == "chain":
        return bits
    for part, state in zip(parts, x.states, strict=True):
        width = (len(part.values) - 1).bit_length()
        bits |= {f"{part.name}.b{j + 1}": state >> (width - 1 - j) & 1 for j in range(width)}
    return bits


@pytest.mark.parametrize("seed", range(72))
def test_exported_diagram_and_cover_are_the_event(seed):
    case = random_case(seed)
    model, (text, event), options = binenc.from_dict(case.document), case.event(), case.options()
    pla, dot = (binenc.export(model, text, to=to, **options) for to in ("pla", "dot"))
    inputs = re.findall(r'^# x\d+ is "(.*)"$', pla, re.M)
    cubes = re.findall(r"^([-01]*) ?1$", pla, re.M)
    labels = dict(re.findall(r'(n\d+) \[label="([^"]*)"', dot))
    edges = {(a, style == "solid"): b for a, b, style in re.findall(r"(n\d+) -> (n\d+) \[style=(\w+)", dot)}
    (root,) = set(labels) - set(edges.values())
    for x in case.codes if options["encoding"] == "chain" else case.space:
        bits, node = bits_at(case.parts, x, options["encoding"]), root
        assert event(x) == any(
            all(c in ("-", str(bits[name])) for c, name in zip(cube, inputs, strict=True)) for cube in cubes
        )
        while (node, True) in edges:
            node = edges[node, bool(bits[labels[node]])]
        assert int(labels[node]) == event(x)
