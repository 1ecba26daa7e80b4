"""A brute-force oracle in exact fractions. It imports nothing from binenc, and favours plainness over speed."""

import re
from collections import defaultdict
from fractions import Fraction
from itertools import pairwise, product
from math import inf, prod
from operator import le
from typing import NamedTuple


class Part(NamedTuple):
    """A component. `given_sections` matters only for sections that cannot be reached."""

    name: str
    values: tuple
    probabilities: tuple
    given_sections: tuple | None = None

    @property
    def sections(self):
        tails = [sum(self.probabilities[j:]) for j in range(len(self.values))]
        return self.given_sections or tuple(b / a if a else Fraction(0) for a, b in pairwise(tails))


class Point(NamedTuple):
    """One outcome: each component's state index, value and chain code."""

    states: tuple
    values: tuple
    codes: tuple


def with_sections(part, sections):
    tails = [prod(sections[:j], start=Fraction(1)) for j in range(len(sections) + 1)] + [0]
    return Part(part.name, part.values, tuple(a - b for a, b in pairwise(tails)), tuple(sections))


def with_probabilities(part, probabilities):
    return Part(part.name, part.values, tuple(map(Fraction, probabilities)))


def point_at(parts, states):
    return Point(
        tuple(states),
        tuple(part.values[s] for part, s in zip(parts, states, strict=True)),
        tuple(tuple(int(j < s) for j in range(len(part.values) - 1)) for part, s in zip(parts, states, strict=True)),
    )


def point_of_codes(parts, codes):
    return point_at(parts, [(*code, 0).index(0) for code in codes])._replace(codes=tuple(codes))


def state_space(parts):
    """Every state vector with its probability; the first component varies slowest."""
    return {
        point_at(parts, states): prod(part.probabilities[s] for part, s in zip(parts, states, strict=True))
        for states in product(*(range(len(part.values)) for part in parts))
    }


def code_space(parts):
    """Every setting of the chain encoding's sections with its probability."""
    each = [
        {
            code: prod((p if bit else 1 - p for bit, p in zip(code, part.sections, strict=True)), start=Fraction(1))
            for code in product((0, 1), repeat=len(part.values) - 1)
        }
        for part in parts
    ]
    return {
        point_of_codes(parts, codes): prod(table[code] for table, code in zip(each, codes, strict=True))
        for codes in product(*each)
    }


def chance(space, event):
    return sum((p for x, p in space.items() if event(x)), Fraction(0))


def expectation(space, function):
    return sum(p * function(x) for x, p in space.items())


def weight(space, event):
    return sum(1 for x in space if event(x))


def distribution(space, structure):
    """P(S = v) for each v that some point gives, even with probability 0."""
    result = defaultdict(Fraction)
    for x, p in space.items():
        result[structure(x)] += p
    return dict(sorted(result.items()))


def k_out_of_n(states, k, rule, type):
    """The four definitions, each as it is worded rather than by reduction to another."""
    n, top = len(states), len(k)

    def good(m):
        return sum(s >= m for s in states) >= k[m - 1]

    def failed(m):
        return n - sum(s >= m for s in states) >= k[m - 1]

    def reaches(j):
        up_to, onward = range(1, j + 1), range(j, top + 1)
        if type == "G":
            return all(map(good, up_to)) if rule == "all" else any(map(good, onward))
        return not (all(map(failed, onward)) if rule == "all" else any(map(failed, up_to)))

    return sum(reaches(j) for j in range(1, top + 1))


def max_flow(arcs, sources, sinks):
    """Shortest augmenting paths over one-way (tail, head, capacity) arcs."""
    room = defaultdict(lambda: defaultdict(int))
    for tail, head, capacity in arcs:
        room[tail][head] += capacity
    total = 0
    while True:
        routes, queue = {node: [] for node in sources}, list(sources)
        for node in queue:
            for other, left in room[node].items():
                if left > 0 and other not in routes:
                    routes[other] = [*routes[node], (node, other)]
                    queue.append(other)
        route = next((routes[node] for node in queue if node in sinks), None)
        if route is None:
            return total
        amount = min(room[a][b] for a, b in route)
        for a, b in route:
            room[a][b] -= amount
            room[b][a] += amount
        total += amount


def through_nodes(arcs, limits, sources, sinks):
    """The arguments of `max_flow` once each node is an arc from its entrance to its exit, limited if it is listed."""
    unlimited = 1 + sum(capacity for *_, capacity in arcs)
    nodes = {end for arc in arcs for end in arc[:2]}
    inner = [((node, "in"), (node, "out"), limits.get(node, unlimited)) for node in sorted(nodes)]
    outer = [((tail, "out"), (head, "in"), capacity) for tail, head, capacity in arcs]
    return inner + outer, [(node, "in") for node in sources], [(node, "out") for node in sinks]


def connectivity(links, nodes, terminals):
    """The highest v at which the (end, end, value) links and the {node: value} nodes join the terminals, or 0."""

    def joined(v):
        def works(node):
            return nodes.get(node, v) >= v

        reached = {terminals[0]} if works(terminals[0]) else set()
        for _ in links:
            for a, b, value in links:
                if value >= v and works(a) and works(b) and reached & {a, b}:
                    reached |= {a, b}
        return reached >= set(terminals)

    return max(filter(joined, {*(value for *_, value in links), *nodes.values()}), default=0)


def harmonic(speeds):
    return 1 / sum(1 / Fraction(speed) for speed in speeds) if all(speeds) else 0


def has_run(k, flags, ring):
    n = len(flags)
    starts = range(n) if ring else range(n - k + 1)
    return k <= n and any(all(flags[(start + j) % n] for j in range(k)) for start in starts)


def neighbours(parts, x, step):
    """(i, y) for each point y that is x with component i moved by `step` states."""
    for i, part in enumerate(parts):
        if 0 <= x.states[i] + step < len(part.values):
            yield i, point_at(parts, (*x.states[:i], x.states[i] + step, *x.states[i + 1 :]))


def is_monotone(parts, function):
    return all(function(x) <= function(y) for x in state_space(parts) for _, y in neighbours(parts, x, 1))


def relevant(parts, function):
    matter = {i for x in state_space(parts) for i, y in neighbours(parts, x, 1) if function(x) != function(y)}
    return {part.name: i in matter for i, part in enumerate(parts)}


def paths_and_cuts(parts, event):
    """The minimal vectors in a monotone event and the maximal ones outside it."""
    space = state_space(parts)
    paths = [x.values for x in space if event(x) and not any(event(y) for _, y in neighbours(parts, x, -1))]
    cuts = [x.values for x in space if not event(x) and all(event(y) for _, y in neighbours(parts, x, 1))]
    return paths, cuts


def polynomial(parts, event):
    """Ascending coefficients, from multiplying out p^a (1 - p)^b for each chain code in the event."""
    total = [0] * (1 + sum(len(part.values) - 1 for part in parts))
    for x in filter(event, code_space(parts)):
        term = [1]
        for bit in (bit for code in x.codes for bit in code):
            term = [0, *term] if bit else [a - b for a, b in zip([*term, 0], [0, *term], strict=True)]
        total = [a + b for a, b in zip(total, term, strict=True)]
    while len(total) > 1 and total[-1] == 0:
        total.pop()
    return tuple(total)


def ratio(numerator, denominator):
    if denominator:
        return numerator / denominator
    return inf if numerator else None


def fussell_vesely(parts, event, i):
    """For each step, the share of the risk that lies at or below a maximal cut with component i in its lower state."""
    if not is_monotone(parts, event):
        return [None] * (len(parts[i].values) - 1)
    space, (_, cuts) = state_space(parts), paths_and_cuts(parts, event)

    def in_some_cut(value):
        return chance(space, lambda x: any(cut[i] == value and all(map(le, x.values, cut)) for cut in cuts))

    return [ratio(in_some_cut(value), 1 - chance(space, event)) for value in parts[i].values[:-1]]


def importance(parts, structure, event, i):
    """Each measure for each step of component i."""
    size = len(parts[i].values)

    def pinned(others, state):
        certain = with_probabilities(parts[i], [s == state for s in range(size)])
        return state_space([*others[:i], certain, *others[i + 1 :]])

    uniform = [with_probabilities(part, [Fraction(1, len(part.values))] * len(part.values)) for part in parts]
    risk = 1 - chance(state_space(parts), event)
    spaces = [pinned(parts, s) for s in range(size)]
    success = [chance(space, event) for space in spaces]
    birnbaum = [b - a for a, b in pairwise(success)]
    return {
        "fussell_vesely": fussell_vesely(parts, event, i),
        "birnbaum": birnbaum,
        "structural": [b - a for a, b in pairwise(chance(pinned(uniform, s), event) for s in range(size))],
        "criticality": [ratio(b * p, risk) for b, p in zip(birnbaum, parts[i].probabilities[:-1], strict=True)],
        "risk_achievement_worth": [ratio(1 - p, risk) for p in success[:-1]],
        "risk_reduction_worth": [ratio(risk, 1 - p) for p in success[1:]],
        "mean_effect": [b - a for a, b in pairwise(expectation(space, structure) for space in spaces)],
    }


def read_formula(parts, text):
    """A printed formula (set constraints, sections, ~, | and products) as a function of a point."""
    index = {part.name: i for i, part in enumerate(parts)}
    words = []
    for token in re.findall(r"\w+(?:\{[^}]*\}|\[\d+\])?|\S", text):
        if token not in ")|&" and words and words[-1] not in ("(", "or", "and", "not"):
            words.append("and")
        if token in ("(", ")", "0", "1", "|", "&", "~"):
            words.append({"|": "or", "&": "and", "~": "not"}.get(token, token))
            continue
        name, section, relation, numbers = re.fullmatch(r"(\w+)(?:\[(\d+)\]|\{([<>!=]*)(.*)\})?", token).groups()
        i = index[name]
        if section:
            words.append(f"x.codes[{i}][{int(section) - 1}]")
            continue
        listed = [Fraction(number) for number in (numbers or "0").split(",")]
        relation = "!=" if numbers is None else relation
        states = [s for s, v in enumerate(parts[i].values) if _in_set(v, relation, listed)]
        words.append(f"(x.states[{i}] in {states})")
    return eval(f"lambda x: bool({' '.join(words)})")


def _in_set(v, relation, listed):
    first = listed[0]
    return {"": v in listed, "!=": v not in listed, ">=": v >= first, ">": v > first, "<=": v <= first, "<": v < first}[
        relation
    ]
