"""Seeded random models: a document in the model file's shape, with a structure function written apart from binenc."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from importlib.util import find_spec
from itertools import product
from math import prod
from random import Random
from typing import NamedTuple

import brute
from brute import Part

BACKENDS = [name for name, module in {"cudd": "dd.cudd", "oxidd": "oxidd", "python": "dd"}.items() if find_spec(module)]
ENCODINGS = ["chain", "log"]
COMPARISONS = {
    ">=": operator.ge,
    "≥": operator.ge,
    ">": operator.gt,
    "<=": operator.le,
    "≤": operator.le,
    "<": operator.lt,
    "==": operator.eq,
    "!=": operator.ne,
    "≠": operator.ne,
}
OR, XOR, AND, NOT, COMPARE, ADD, TIMES, MINUS, ATOM = range(9)


@dataclass
class Case:
    rng: Random
    document: dict
    parts: list
    structure: Callable
    writer: "Writer"

    @cached_property
    def space(self):
        return brute.state_space(self.parts)

    @cached_property
    def codes(self):
        return brute.code_space(self.parts)

    @cached_property
    def distribution(self):
        return brute.distribution(self.space, self.structure)

    def options(self):
        return {"encoding": self.rng.choice(ENCODINGS), "backend": self.rng.choice(BACKENDS)}

    def event(self, sections=False):
        """A random event's text and its indicator function."""
        rng, level = self.rng, self.rng.choice(list(self.distribution)[1:] or list(self.distribution))
        symbol = rng.choice([">=", ">=", ">=", "==", "<", "!="])
        text = f"S {symbol} {level}"

        def on_system(x):
            return COMPARISONS[symbol](self.structure(x), level)

        if not sections and rng.random() < 0.7:
            return text, on_system
        other = self.writer.condition(2)
        if sections:
            other = self.writer.logic(self.writer.section(True), other)
        event = self.writer.logic(Term(text, on_system, COMPARE), other)
        return event.text, cache(lambda x: bool(event.value(x)))


class Term(NamedTuple):
    text: str
    value: Callable
    binding: int = ATOM

    def within(self, binding):
        """The text with only the brackets that it needs, so that precedence is tested too."""
        return self.text if self.binding >= binding else f"({self.text})"


def spell(number):
    """A number as a file would hold it."""
    number = Fraction(number)
    if number.denominator == 1:
        return int(number)
    return float(number) if 10_000 % number.denominator == 0 else str(number)


def constant(number):
    text = str(spell(number))
    return Term(text, lambda x: number, TIMES if "/" in text else MINUS if number < 0 else ATOM)


class Writer:
    """Random expressions, each written as text and as a Python function side by side."""

    def __init__(self, rng, parts, groups):
        self.rng, self.parts, self.groups = rng, parts, groups
        self.scope = list(range(len(parts)))
        self.shared = []
        self.defined = {}

    def name(self, i):
        return Term(self.parts[i].name, lambda x: x.values[i])

    def literal(self):
        return constant(self.rng.choice([0, 1, 1, 2, 3, -1, -2, Fraction(1, 2), Fraction(-5, 2), Fraction(1, 3)]))

    def typical(self, term):
        """A value that the term really takes, so that comparisons with it are seldom constant."""
        states = [self.rng.randrange(len(part.values)) for part in self.parts]
        return constant(Fraction(term.value(brute.point_at(self.parts, states))))

    def section(self, deep):
        """Only the first section is a function of the state; `deep` allows the others."""
        i = self.rng.choice(self.scope)
        count = len(self.parts[i].values) - 1
        if not count:
            return self.name(i)
        j = self.rng.randint(1, count) if deep else 1
        return Term(f"{self.parts[i].name}[{j}]", lambda x: x.codes[i][j - 1])

    def constraint(self):
        rng, i = self.rng, self.rng.choice(self.scope)
        name, values = self.parts[i].name, self.parts[i].values
        if rng.random() < 0.4:
            chosen = rng.sample(values, rng.randint(1, max(1, len(values) - 1)))
            return Term(f"{name}{{{','.join(str(spell(v)) for v in chosen)}}}", lambda x: x.values[i] in chosen)
        symbol, bound = rng.choice([">=", ">=", ">", "<", "<=", "!="]), rng.choice(values[1:] or values)
        return Term(f"{name}{{{symbol}{spell(bound)}}}", lambda x: COMPARISONS[symbol](x.values[i], bound))

    def arguments(self, make, depth):
        """The text of some arguments, and the terms that they stand for once groups are expanded."""
        texts, terms = [], []
        for _ in range(self.rng.randint(1, 4)):
            if self.rng.random() < (0.3 if self.groups else 0.05):
                group = self.rng.choice([*self.groups, *self.groups, "all"])
                members = self.groups.get(group, self.scope)
                bound, symbol = self.rng.choice(self.parts[members[0]].values), self.rng.choice([">=", "<", "=="])
                form, function = self.rng.choice(
                    [
                        ("{}", lambda v: v),
                        ("2 * {} - 1", lambda v: 2 * v - 1),
                        ("~{}", lambda v: not v),
                        (f"{{}} {symbol} {bound}", lambda v, s=symbol, b=bound: COMPARISONS[s](v, b)),
                        (f"{{}}{{{{>={bound}}}}}", lambda v, b=bound: v >= b),
                    ]
                )
                texts.append(form.format(group))
                terms += [Term("", lambda x, i=i, f=function: f(x.values[i])) for i in members]
            else:
                terms.append(make(depth))
                texts.append(terms[-1].text)
        return ", ".join(texts), terms

    def number(self, depth):
        term = self._number(depth)
        if depth and self.rng.random() < 0.3:
            self.shared.append(term)
        return term

    def _number(self, depth):
        rng = self.rng
        if self.shared and rng.random() < 0.15:
            return rng.choice(self.shared)
        if depth <= 0:
            return self.literal() if rng.random() < 0.12 else self.name(rng.choice(self.scope))
        form = rng.choice(["+", "+", "-", "*", "scale", "minus", "min", "max", "sum", "if", "condition", "leaf"])
        if rng.random() < 0.15:
            return rng.choice([self.quotient, self.harmonic])(depth - 1)
        if form == "leaf":
            return self.number(0)
        if form == "condition":
            return self.condition(depth - 1)
        if form in ("min", "max", "sum"):
            text, terms = self.arguments(self.number, depth - 1)
            function = {"min": min, "max": max, "sum": sum}[form]
            return Term(f"{form}({text})", lambda x: function(t.value(x) for t in terms))
        a = self.number(depth - 1)
        if form == "minus":
            return Term(f"-{a.within(ATOM)}", lambda x: -a.value(x), MINUS)
        b = self.literal() if form == "scale" else self.number(depth - 1)
        if form == "if":
            c = self.condition(depth - 1)
            return Term(f"if({c.text}, {a.text}, {b.text})", lambda x: a.value(x) if c.value(x) else b.value(x))
        return self.arithmetic("*" if form == "scale" else form, a, b)

    def quotient(self, depth):
        """By a constant, by a number that is at least 1, or by a component where that is not 0."""
        rng, dividend = self.rng, self.number(depth)

        def over(divisor):
            text = f"{dividend.within(TIMES)} / {divisor.within(TIMES + 1)}"
            return Term(text, lambda x: Fraction(dividend.value(x)) / divisor.value(x), TIMES)

        form = rng.choice(["constant", "positive", "guarded"])
        if form == "constant":
            return over(constant(rng.choice([2, 3, -4, Fraction(2, 3)])))
        divisor = self.name(rng.choice(self.scope))
        if form == "positive" or not any(divisor.value(x) for x in brute.state_space(self.parts)):
            return over(self.at_least(1, self.number(depth)))
        quotient = over(divisor)
        return Term(
            f"if({divisor.text} != 0, {quotient.text}, 1)", lambda x: quotient.value(x) if divisor.value(x) else 1
        )

    def harmonic(self, depth):
        speeds = [self.at_least(0, self.number(depth if i == 0 else 0)) for i in range(self.rng.randint(1, 3))]
        text = f"harmonic({', '.join(speed.text for speed in speeds)})"
        return Term(text, lambda x: brute.harmonic([speed.value(x) for speed in speeds]))

    def at_least(self, floor, term):
        return Term(f"max({floor}, {term.text})", lambda x: max(floor, term.value(x)))

    def capacities(self):
        """For a network's parts, in a random order: every component, some twice, numbers, and defined names."""
        rng = self.rng
        terms = [self.name(i) for i in self.scope + rng.choices(self.scope, k=rng.randint(0, 3))]
        terms += [constant(rng.choice([0, 1, 2, 9, Fraction(3, 2)])) for _ in range(rng.randint(1, 3))]
        for number in range(rng.choice([0, 0, 1, 2])):
            term = self.at_least(0, self.number(1))
            self.defined[f"c{number}"] = term.text
            terms.append(Term(f"c{number}", cache(term.value)))
        rng.shuffle(terms)
        return terms

    def arithmetic(self, symbol, a, b):
        function, binding = {"+": (operator.add, ADD), "-": (operator.sub, ADD), "*": (operator.mul, TIMES)}[symbol]
        text = f"{a.within(binding)} {symbol} {b.within(binding + 1)}"
        return Term(text, lambda x: function(a.value(x), b.value(x)), binding)

    def compare(self, a, b):
        symbol = self.rng.choice(list(COMPARISONS))
        text = f"{a.within(ADD)} {symbol} {b.within(ADD)}"
        return Term(text, lambda x: COMPARISONS[symbol](a.value(x), b.value(x)), COMPARE)

    def logic(self, a, b):
        symbols, function, binding = self.rng.choice(
            [("& ∧ and", operator.and_, AND), ("| ∨ or", operator.or_, OR), ("^ xor", operator.xor, XOR)]
        )
        text = f"{a.within(binding)} {self.rng.choice(symbols.split())} {b.within(binding)}"
        return Term(text, lambda x: function(bool(a.value(x)), bool(b.value(x))), binding)

    def negate(self, a):
        return Term(self.rng.choice(["~", "¬", "not "]) + a.within(NOT), lambda x: not a.value(x), NOT)

    def weighted_sum(self):
        term = self.literal()
        for i in self.rng.sample(self.scope, self.rng.randint(1, len(self.scope))):
            term = self.arithmetic(self.rng.choice("++-"), term, self.arithmetic("*", self.literal(), self.name(i)))
        return term

    def condition(self, depth):
        rng = self.rng
        if depth <= 0:
            return rng.choice([self.constraint] * 4 + [lambda: self.section(False), lambda: self.number(0)])()
        form = rng.choice(["logic"] * 3 + ["not", "side by side", "bound", "bound", "two", "sums", "gate", "gate"])
        if form == "logic":
            return self.logic(self.condition(depth - 1), self.condition(depth - 1))
        if form == "not":
            return self.negate(self.condition(depth - 1))
        if form == "side by side":
            terms = [rng.choice([self.constraint, lambda: self.negate(self.constraint())])() for _ in range(2)]
            return Term(" ".join(t.text for t in terms), lambda x: all(t.value(x) for t in terms), AND)
        if form == "bound":
            a = self.number(depth)
            return self.compare(*rng.sample([a, self.typical(a)], 2))
        if form == "two":
            return self.compare(self.number(depth - 1), self.number(depth - 1))
        if form == "sums":
            return self.compare(self.weighted_sum(), self.weighted_sum())
        return self.gate(depth)

    def gate(self, depth):
        rng = self.rng
        text, terms = self.arguments(self.condition, depth - 1)
        name, n = rng.choice(["atleast", "sy", "consecutive", "circular"]), len(terms)

        def flags(x):
            return [bool(t.value(x)) for t in terms]

        if name == "sy":
            counts = rng.sample(range(n + 1), rng.randint(1, n))
            return Term(f"sy({{{','.join(map(str, counts))}}}, {text})", lambda x: sum(flags(x)) in counts)
        k = rng.choice([*range(1, n + 1)] * 3 + [n + 1, 0 if name == "atleast" else 1])
        if name == "atleast":
            return Term(f"atleast({k}, {text})", lambda x: sum(flags(x)) >= k)
        return Term(f"{name}({k}, {text})", lambda x: brute.has_run(k, flags(x), ring=name == "circular"))

    def block(self, scope, monotone):
        """A series-parallel-like nest in which each component appears once."""
        rng = self.rng
        if len(scope) == 1:
            return self.name(scope[0])
        split = rng.randint(1, len(scope) - 1)
        a, b = self.block(scope[:split], monotone), self.block(scope[split:], monotone)
        form = rng.choice(["+", "min", "max", "bound"] + ([] if monotone else ["-", "*", "logic", "compare"]))
        if form in ("min", "max"):
            function = min if form == "min" else max
            return Term(f"{form}({a.text}, {b.text})", lambda x: function(a.value(x), b.value(x)))
        if form == "bound":
            total = self.arithmetic("+", a, b)
            bound = self.typical(total)
            return Term(f"{total.text} >= {bound.text}", lambda x: total.value(x) >= bound.value(x), COMPARE)
        if form in ("logic", "compare"):
            return getattr(self, form)(a, b)
        return self.arithmetic(form, a, b)

    def define(self):
        """Some named expressions, each of which may use the earlier ones, listed in a random order."""
        lines = []
        for number in range(self.rng.choice([0, 0, 1, 2])):
            term = self.rng.choice([self.number, self.condition])(2)
            lines.append((f"d{number}", term.text))
            self.shared.append(Term(f"d{number}", cache(term.value)))
        self.rng.shuffle(lines)
        self.defined.update(lines)


def random_probabilities(rng, size, tiny=False):
    if tiny:
        rare = [Fraction(rng.randint(1, 9), 10 ** rng.randint(3, 30)) for _ in range(size - 1)]
        rare.insert(rng.choice([0, size - 1, rng.randrange(size)]), 1 - sum(rare, Fraction(0)))
        return tuple(rare)
    weights = [0 if rng.random() < 0.12 else rng.randint(1, 9) for _ in range(size)]
    weights[rng.randrange(size)] += 1
    total = sum(weights)
    if rng.random() < 0.5:
        weights[weights.index(max(weights))] += 100 - total
        total = 100
    return tuple(Fraction(w, total) for w in weights)


def random_component(rng, size, tiny, signed):
    """A nameless part and its entry in the file, in any of the component forms."""
    part = Part("", tuple(range(size)), random_probabilities(rng, size, tiny))
    form = rng.choice(["list", "probabilities", "sections", "at_least"] if size > 1 else ["list", "probabilities"])
    if form == "list":
        numbers = [spell(p) for p in part.probabilities]
        return part, numbers[1] if size == 2 and rng.random() < 0.5 else numbers
    if form == "sections":
        part = brute.with_sections(part, [random_probabilities(rng, 2, tiny)[1] for _ in range(size - 1)])
    numbers = {
        "probabilities": part.probabilities,
        "sections": part.sections,
        "at_least": [sum(part.probabilities[j:]) for j in range(1, size)],
    }[form]
    entry = {form: [spell(p) for p in numbers]}
    if rng.random() < 0.6:
        pool = [0, 0, 1, 2, 3, 4, 5, 7, Fraction(1, 2), Fraction(5, 2), Fraction(4, 3)]
        pool += [-1, -3, Fraction(-3, 2)] if signed else []
        values = set()
        while len(values) < size:
            values.add(rng.choice(pool))
        part = part._replace(values=tuple(sorted(values)))
        entry["values"] = [spell(v) for v in part.values]
        if form == "probabilities" and rng.random() < 0.5:
            entry = as_papers_list_it(rng, part)
    return part, entry


def as_papers_list_it(rng, part):
    """The states in any order, with one of them in two halves."""
    states = rng.sample(list(zip(part.values, part.probabilities, strict=True)), len(part.values))
    value, p = states.pop()
    states = [(value, p / 2), *states, (value, p / 2)]
    return {"values": [spell(v) for v, _ in states], "probabilities": [spell(p) for _, p in states]}


def random_components(rng, most, tiny, signed):
    """Components with at most `most` chain codes between them, and so no more state vectors."""
    parts, entries, groups = [], {}, {}
    for name in "ABCDEFGH"[: rng.choice([1, 3, 4, 5, 6, 8])]:
        size, count = rng.choice([1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 5, 6]), rng.choice([1, 1, 1, 1, 2, 3])
        used = prod(2 ** (len(part.values) - 1) for part in parts)
        while used * 2 ** ((size - 1) * count) > most:
            size, count = (size, count - 1) if count > 1 else (size - 1, 1)
        if size == 1 and used * 2 > most:
            break
        part, entry = random_component(rng, size, tiny, signed)
        if count > 1:
            entry = entry if isinstance(entry, dict) else {"probabilities": [spell(p) for p in part.probabilities]}
            entry["count"] = count
            groups[name] = list(range(len(parts), len(parts) + count))
        entries[name] = entry
        parts += [part._replace(name=f"{name}{j + 1}" if count > 1 else name) for j in range(count)]
    return parts, entries, groups


def k_out_of_n(rng, parts, writer):
    n, top = len(parts), max(len(part.values) for part in parts) - 1
    k = [rng.choice([*range(1, n + 1)] * 3 + [0, n + 1]) for _ in range(top)]
    k = rng.choice([k, k, sorted(k), sorted(k, reverse=True), [k[0]] * top])
    rule, type = rng.choice(["all", "any"]), rng.choice("GF")
    system = {"kind": "k-out-of-n", "k": k[0] if len(set(k)) == 1 else k, "rule": rule, "type": type}
    return system, lambda x: brute.k_out_of_n(x.states, k, rule, type)


def levels(rng, parts, writer):
    terms = [writer.condition(rng.randint(0, 2)) for _ in range(rng.randint(1, 4))]
    system = {"kind": "levels", "levels": [t.text for t in terms]}
    return system, lambda x: [*(bool(t.value(x)) for t in terms), False].index(False)


def from_term(term):
    return {"kind": "expression", "expression": term.text}, lambda x: Fraction(term.value(x))


def number(rng, parts, writer):
    return from_term(writer.number(rng.randint(1, 3)))


def condition(rng, parts, writer):
    return from_term(writer.condition(rng.randint(1, 3)))


def blocks(rng, parts, writer):
    scope = rng.sample(writer.scope, len(parts))
    if rng.random() < 0.3:
        scope.insert(rng.randrange(len(scope)), rng.choice(scope))  # Almost independent.
    return from_term(writer.block(scope, monotone=rng.random() < 0.6))


def random_vectors(rng, parts, usual):
    return [
        [part.values[usual] if rng.random() < 0.4 else rng.choice(part.values) for part in parts]
        for _ in range(rng.randint(1, 5))
    ]


def paths(rng, parts, writer):
    vectors = random_vectors(rng, parts, 0)
    system = {"kind": "paths", "paths": [list(map(spell, v)) for v in vectors]}
    return system, lambda x: int(any(all(map(operator.ge, x.values, v)) for v in vectors))


def cuts(rng, parts, writer):
    vectors = random_vectors(rng, parts, -1)
    system = {"kind": "cuts", "cuts": [list(map(spell, v)) for v in vectors]}
    return system, lambda x: int(not any(all(map(operator.le, x.values, v)) for v in vectors))


def table(rng, parts, writer):
    pool = rng.choice([[0, 1], [0, 1], [0, 0, 0, 1], [0, 1, 2, 3], [-1, Fraction(1, 2), 4], [2]])
    entries = {states: rng.choice(pool) for states in product(*(range(len(part.values)) for part in parts))}
    return {"kind": "table", "table": list(map(spell, entries.values()))}, lambda x: entries[x.states]


def written(capacity):
    return capacity.text if capacity.text[0].isalpha() else spell(capacity.text)


def random_graph(rng, writer):
    """Branches as (tail, head, capacity), the nodes that they touch, and the capacities of some of those."""
    nodes, capacities = [f"n{j}" for j in range(rng.randint(2, 6))], writer.capacities()
    for_nodes = [capacities.pop() for _ in range(min(rng.choice([0, 0, 1, 2]), len(capacities) - 1))]
    branches = [
        (*(rng.choices(nodes, k=2) if j and rng.random() < 0.1 else rng.sample(nodes, 2)), capacity)
        for j, capacity in enumerate(capacities)
    ]
    used = sorted({node for branch in branches for node in branch[:2]})
    return branches, used, dict(zip(rng.sample(used, len(for_nodes)), for_nodes, strict=True))


def nodes_key(limits):
    return {"nodes": {node: written(capacity) for node, capacity in limits.items()}} if limits else {}


def network(rng, parts, writer):
    branches, used, limits = random_graph(rng, writer)
    system, arcs, one_way = {"kind": "network", **nodes_key(limits)}, [], rng.choice([0, 0.5, 0.5, 1])
    for tail, head, capacity in branches:
        key = "arcs" if rng.random() < one_way else "links"
        system.setdefault(key, []).append([tail, head, written(capacity)])
        arcs.append((tail, head, capacity))
        if key == "links":
            arcs.append((head, tail, capacity))
    ends = rng.sample(used, min(len(used), rng.choice([2, 2, 3, 4])))
    split = rng.randint(1, len(ends) - 1)
    sources, sinks = ends[:split], ends[split:]
    system["source"], system["sink"] = (group if len(group) > 1 else group[0] for group in (sources, sinks))

    def structure(x):
        loaded, limited = [(a, b, c.value(x)) for a, b, c in arcs], {node: c.value(x) for node, c in limits.items()}
        return brute.max_flow(*brute.through_nodes(loaded, limited, sources, sinks))

    return system, structure


def connectivity(rng, parts, writer):
    links, used, limits = random_graph(rng, writer)
    terminals = rng.sample(used, min(len(used), rng.choice([2, 2, 3, len(used)])))
    system = {
        "kind": "connectivity",
        "terminals": "all" if len(terminals) == len(used) else terminals,
        "links": [[a, b, written(value)] for a, b, value in links],
        **nodes_key(limits),
    }

    def structure(x):
        nodes = {node: value.value(x) for node, value in limits.items()}
        return brute.connectivity([(a, b, value.value(x)) for a, b, value in links], nodes, terminals)

    return system, structure


KINDS = [k_out_of_n, number, network, condition, blocks, levels, paths, cuts, table, connectivity]


def random_case(seed, kind=None, *, most=128, tiny=False):
    """Consecutive seeds go through the kinds in turn. One model in ten may be constant; the rest are not."""
    kind = kind or KINDS[seed % len(KINDS)]
    rng = Random(f"{kind.__name__} {seed}")
    may_be_constant = rng.random() < 0.1
    while True:
        parts, entries, groups = random_components(rng, most, tiny, signed=kind not in (network, connectivity))
        if kind is k_out_of_n and all(len(part.values) == 1 for part in parts):
            continue
        writer = Writer(rng, parts, groups)
        writer.define()
        system, structure = kind(rng, parts, writer)
        document = {"components": entries, **({"define": writer.defined} if writer.defined else {}), "system": system}
        case = Case(rng, document, parts, cache(structure), writer)
        if may_be_constant or len(case.distribution) > 1:
            return case


def sections_case(seed):
    """A system that may read any section, and so is a function of the chain code rather than of the state."""
    case = random_case(seed, number, most=64)
    term = case.writer.arithmetic("+", case.writer.section(True), case.writer.number(2))
    case.document["system"], case.structure = from_term(term)
    case.distribution = brute.distribution(case.codes, case.structure)
    return case


def identical_case(seed):
    """A k-out-of-n system of one group of identical components."""
    rng = Random(f"identical {seed}")
    size = rng.randint(2, 5)
    count = rng.randint(2, {2: 8, 3: 5, 4: 4, 5: 3}[size])
    probabilities = random_probabilities(rng, size, tiny=rng.random() < 0.4)
    parts = [Part(f"G{j + 1}", tuple(range(size)), probabilities) for j in range(count)]
    writer = Writer(rng, parts, {"G": list(range(count))})
    system, structure = k_out_of_n(rng, parts, writer)
    components = {"G": {"probabilities": list(map(spell, probabilities)), "count": count}}
    return Case(rng, {"components": components, "system": system}, parts, cache(structure), writer)


def agrees(got, expected, exact, scale=0):
    """Equal rationals, or a float within 1e-12, relative to the expected value or to `scale` if that is larger."""
    if expected is None or got is None or abs(expected) == float("inf") or abs(got) == float("inf"):
        return got == expected
    if exact:
        return not isinstance(got, float) and got == expected
    return abs(Fraction(got) - expected) <= max(abs(expected), scale) / Fraction(10**12)
