"""Random expression graphs, each with a plain Python function for its value."""

import operator
import random
from fractions import Fraction
from itertools import product
from math import prod

import brute

import binenc
from binenc.model import nodes
from binenc.model.connectivity import Mesh
from binenc.model.space import space_for

RELATIONS = {
    ">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt, "==": operator.eq, "!=": operator.ne,
}  # fmt: skip
SCALES = [(0, 1), (0, 1), (0, 1, 2), (0, 2, 3), (1, 4), (-2, 0, 1), (-3, -1), (0, Fraction(1, 2), 5), (2, 3, 7)]
NUMBERS = ["sum", "min", "max", "harmonic", "product", "quotient", "guarded", "if", "flow", "connectivity", "scaled"]


class Graph:
    """A function takes a dictionary of states, and raises ZeroDivisionError where it has no value."""

    def __init__(self, seed, certain=False):
        self.rng = rng = random.Random(seed)
        parts = []
        for name in "ABCD":
            values = rng.choice(SCALES)
            weights = [rng.randint(0 if certain else 1, 2) for _ in values]
            weights[rng.randrange(len(values))] += 1
            parts.append(binenc.Component(name, [Fraction(w, sum(weights)) for w in weights], values=values))
        self.space = space_for(binenc.Model(parts, parts[0]))
        self.variables = self.space.variables
        states = product(*(range(variable.states) for variable in self.variables))
        self.points = [dict(zip(self.variables, vector, strict=True)) for vector in states]

    def probability(self, point):
        return prod(self.space.probabilities[variable][state] for variable, state in point.items())

    def leaf(self):
        variable = self.rng.choice(self.variables)
        return nodes.value(variable), lambda x: variable.values[x[variable]]

    def number(self, depth):
        rng = self.rng
        if depth == 0:
            return self.leaf()
        kind = rng.choice(NUMBERS)
        operands, functions = zip(*(self.number(rng.randrange(depth)) for _ in range(3)), strict=True)
        (a, b, _), (f, g, _) = operands, functions
        if kind == "product":
            return nodes.product(a, b), lambda x: f(x) * g(x)
        if kind == "scaled":
            factor = rng.choice([-1, 3, Fraction(2, 3)])
            return nodes.quotient(a, nodes.const(factor)), lambda x: Fraction(f(x), factor)
        if kind == "quotient":
            return nodes.quotient(a, b), lambda x: Fraction(f(x), g(x))
        if kind == "guarded":
            return nodes.if_(b, nodes.quotient(a, b), nodes.const(7)), lambda x: Fraction(f(x), g(x)) if g(x) else 7
        if kind == "if":
            test, holds = self.condition(depth - 1)
            if a is not b:
                return nodes.if_(test, a, b), lambda x: f(x) if holds(x) else g(x)
            return a, f
        if kind == "flow":
            return self._flow(operands, functions)
        if kind == "connectivity":
            return self._connectivity(operands, functions)
        join, function = {
            "sum": (nodes.sum_, sum),
            "min": (nodes.min_, min),
            "max": (nodes.max_, max),
            "harmonic": (nodes.harmonic, brute.harmonic),
        }[kind]
        return join(operands), lambda x: function([each(x) for each in functions])

    def _flow(self, operands, functions):
        arcs = [(nodes.SOURCE, 2), (2, nodes.SINK), (nodes.SOURCE, self.rng.choice([2, nodes.SINK]))]
        capacities = [nodes.max_([operand, nodes.const(0)]) for operand in operands]

        def flow(x):
            loaded = [(*arc, max(each(x), 0)) for arc, each in zip(arcs, functions, strict=True)]
            return brute.max_flow(loaded, [nodes.SOURCE], [nodes.SINK])

        return nodes.make("flow", capacities, tuple(nodes.Edge(*arc, False) for arc in arcs)), flow

    def _connectivity(self, operands, functions):
        parts = ((0, 1), (1, 2), self.rng.choice([(0, 2), (0,), (1,)]))
        terminals = self.rng.choice([(0, 2), (1, 0), (0, 1, 2)])

        def connectivity(x):
            loaded = [(*part, max(each(x), 0)) for part, each in zip(parts, functions, strict=True)]
            links, vertices = ([part for part in loaded if len(part) == size] for size in (3, 2))
            return brute.connectivity(links, dict(vertices), terminals)

        values = [nodes.max_([operand, nodes.const(0)]) for operand in operands]
        return nodes.make("connectivity", values, Mesh(parts, terminals)), connectivity

    def condition(self, depth):
        rng = self.rng
        kind = rng.choice(["compare", "compare", "and", "or", "xor", "not", "sy"]) if depth else "compare"
        if kind == "compare":
            (a, f), (b, g), relation = self.number(depth), self.leaf(), rng.choice(list(RELATIONS))
            if rng.random() < 0.5 and not a.is_condition:
                bound = rng.choice([0, 1, 2, Fraction(1, 2), Fraction(2, 3)])
                b, g = nodes.const(bound), lambda _: bound
            return nodes.compare(relation, a, b), lambda x: RELATIONS[relation](f(x), g(x))
        operands, functions = zip(*(self.condition(rng.randrange(depth)) for _ in range(3)), strict=True)
        if kind == "not":
            return nodes.not_(operands[0]), lambda x: not functions[0](x)
        counts = {"and": [3], "or": [1, 2, 3], "xor": [1, 3], "sy": rng.sample(range(4), 2)}[kind]
        gates = {"and": nodes.and_, "or": nodes.or_, "xor": nodes.xor}
        node = gates[kind](operands) if kind in gates else nodes.symmetric(binenc.Symmetric(3, counts), operands)
        return node, lambda x: sum([each(x) for each in functions]) in counts

    def defined(self, depth=2):
        """An expression that has a value everywhere, and those values."""
        while True:
            node, function = self.rng.choice([self.number, self.number, self.condition])(depth)
            try:
                return node, [function(point) + 0 for point in self.points]
            except ZeroDivisionError:
                continue
