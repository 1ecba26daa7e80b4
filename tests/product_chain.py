"""Random systems of Markov components, solved as one chain over all their state vectors. Nothing here is binenc's."""

from functools import reduce
from itertools import product

import numpy as np

STRUCTURES = {
    "A + B + C": lambda a, b, c: a + b + c,
    "min(A + B, C)": lambda a, b, c: min(a + b, c),
    "max(min(A, B), min(B, C), min(A, C))": lambda a, b, c: sorted([a, b, c])[1],
    "A * B + min(A, C)": lambda a, b, c: a * b + min(a, c),
    "A + B - C": lambda a, b, c: a + b - c,
    "if(A > 0, B, C)": lambda a, b, c: b if a > 0 else c,
}
RELATIONS = {">=": np.greater_equal, "==": np.equal, "<": np.less}


def random_component(random, repairs):
    """Its keys in a model, its states' values, its generator and its probabilities at the start."""
    rate, top, kind = random.randint(2, 12) / 10, random.randint(1, 3), random.random()
    if kind < 0.1:
        return {"probabilities": [0.25, 0.75], "values": [0, top]}, [0, top], np.zeros((2, 2)), [0.25, 0.75]
    if kind < 0.4:
        repair = random.randint(0, 20) / 10 if repairs else 0
        generator = np.array([[-repair, repair], [rate, -rate]])
        return {"rate": rate, "repair_rate": repair, "values": [0, top]}, [0, top], generator, [0, 1]
    values = sorted([0, *(random.randint(0, 3) for _ in range(random.randint(1, 3)))])
    generator, start = np.zeros((len(values), len(values))), len(values) - 1
    for a, b in product(range(len(values)), repeat=2):
        if (b == a - 1 and random.random() < 0.9) or (a != b and (repairs or b < a) and random.random() < 0.5):
            generator[a, b] = random.randint(2, 20) / 10
    keys = {
        "states": {f"s{state}": value for state, value in enumerate(values)},
        "transitions": [[f"s{a}", f"s{b}", float(r)] for (a, b), r in np.ndenumerate(generator) if r],
        "start": f"s{start}",
    }
    return keys, values, generator - np.diag(generator.sum(axis=1)), np.identity(len(values))[start]


def exponential(matrix):
    halvings = int(abs(matrix).sum(axis=1).max()).bit_length() + 2
    total = term = np.identity(len(matrix))
    for k in range(1, 18):
        term = term @ matrix / (k * 2**halvings)
        total = total + term
    return np.linalg.matrix_power(total, 2**halvings)


class ProductChain:
    def __init__(self, random):
        repairs = random.random() < 0.5
        keys, values, generators, starts = zip(*(random_component(random, repairs) for _ in "ABC"), strict=True)
        text, structure = random.choice(list(STRUCTURES.items()))
        self.model = {
            "components": dict(zip("ABC", keys, strict=True)),
            "system": {"kind": "expression", "expression": text},
        }
        self.values = np.array([structure(*vector) for vector in product(*values)])
        self.start = reduce(np.kron, starts)
        self.generator = reduce(
            lambda a, b: np.kron(a, np.identity(len(b))) + np.kron(np.identity(len(a)), b), generators
        )
        relation, bound = random.choice([">=", ">=", ">=", "==", "<"]), random.choice(self.values.tolist())
        self.event, self.up = f"S {relation} {bound}", RELATIONS[relation](self.values, bound)

    def at(self, time):
        return self.start @ exponential(self.generator * time)

    def frequency(self, time):
        return self.at(time)[self.up] @ self.generator[self.up][:, ~self.up].sum(axis=1)

    def average(self, time):
        """One more state collects the time spent up."""
        extended = np.pad(self.generator, (0, 1))
        extended[:-1, -1] = self.up
        return self.start @ exponential(extended * time)[:-1, -1] / time

    @property
    def reached(self):
        return self.at(1) > 1e-20

    @property
    def is_restored(self):
        return bool(self.generator[self.reached & ~self.up][:, self.up].any())

    def first_passage(self):
        """The mean time to the first failure, whatever comes after it."""
        live = self.up & self.reached
        inner = self.generator[live][:, live]
        if live.any() and (self.start[live] @ exponential(inner * 1e5)).sum() > 1e-9:
            return np.inf
        return self.start[live] @ np.linalg.solve(-inner, np.ones(live.sum()))
