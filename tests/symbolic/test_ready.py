"""Which formulas are probability-ready. Reading off one that is must give its probability."""

from collections import Counter
from fractions import Fraction
from random import Random

import brute
import pytest

import binenc
from binenc.engine.bdd.compiler import compile_diagram
from binenc.formats.events import read_expression
from binenc.model import nodes
from binenc.model.space import space_for
from binenc.symbolic.notation import to_text
from binenc.symbolic.ready import form_of, read_as_ready

PARTS = [
    brute.Part("A", (0, 1), (Fraction(2, 7), Fraction(5, 7))),
    brute.Part("B", (0, 1), (Fraction(3, 11), Fraction(8, 11))),
    brute.Part("C", (0, 1), (Fraction(4, 13), Fraction(9, 13))),
    brute.Part("X", (0, 1, 2, 3), tuple(Fraction(n, 101) for n in (7, 17, 30, 47))),
]
MODEL = binenc.from_dict(
    {
        "components": {part.name: list(map(str, part.probabilities)) for part in PARTS},
        "system": {"kind": "expression", "expression": "A"},
    }
)
LITERALS = {
    "A": lambda x: x.values[0],
    "B": lambda x: x.values[1],
    "C": lambda x: x.values[2],
    "X{>=1}": lambda x: x.values[3] >= 1,
    "X{1}": lambda x: x.values[3] == 1,
    "X{0,3}": lambda x: x.values[3] in (0, 3),
    "X[1]": lambda x: x.codes[3][0],
    "X[2]": lambda x: x.codes[3][1],
    "X[3]": lambda x: x.codes[3][2],
}
JOINS = {
    "({} & {})": lambda a, b: bool(a and b),
    "({} | {})": lambda a, b: bool(a or b),
    "({} * {})": lambda a, b: a * b,
    "({} + {})": lambda a, b: a + b,
    "({} - {})": lambda a, b: a - b,
    "({0} | (~{0}) * {1})": lambda a, b: bool(a or b),
    "(~{})": lambda a, _: not a,
    "(1 - {})": lambda a, _: 1 - a,
    "({} >= 1)": lambda a, _: a >= 1,
    "(1 > {})": lambda a, _: a < 1,
}


def form(text):
    return form_of(read_expression(MODEL, text, "", condition=False))


def is_ready(found):
    if found.unreadable or found.dependent:
        return False
    faults = [found.overlap, found.stray]
    diagram = compile_diagram(space_for(MODEL, faults), faults)
    return not any(diagram.possible(diagram.roots))


@pytest.mark.parametrize(
    "text",
    [
        "A*B | (~A)*C", "~(A*B)", "X{>=1} X[2]", "X{1} X[3]", "X{0} | X{>=1} ~X[2]", "1 - (1 - A)*(1 - B)",
        "C & (A + B - A*B)", "~(1 - A*B) C", "A*B == 1", "A*B > 0 | ~A", "0 == A*B", "(A | ~A B) * C", "1", "0",
        "2*X >= 3", "(X + 1 >= 3) A", "(min(X, 1) == 1) X[2]",
    ],
)  # fmt: skip
def test_ready(text):
    assert is_ready(form(text))


@pytest.mark.parametrize(
    "text",
    [
        "A*B | C", "~(A*A)", "~(A + B)", "X{>=2} X[2]", "X{1} X[2]", "X{>=1} X{<3}", "C * ((A + B) >= 1)", "A ^ B",
        "A + B", "(A | B) * C", "atleast(2, A, B, C)", "X * A", "A*B == C", "(2*A | ~A) B", "min(A, B)", "A*B | A*C",
        "(2*X >= 3) X[2]", "~(X*X)",
    ],
)  # fmt: skip
def test_not_ready(text):
    assert not is_ready(form(text))


def random_formula(rng, depth):
    if depth == 0:
        return rng.choice(list(LITERALS.items()))
    (first, f), (second, g) = (random_formula(rng, rng.randrange(depth)) for _ in range(2))
    pattern, join = rng.choice(list(JOINS.items()))
    return pattern.format(first, second), lambda x: join(f(x), g(x))


def test_reading_off_a_ready_formula_gives_its_probability():
    rng, codes, verdicts = Random(1), brute.code_space(PARTS), Counter()
    probabilities = space_for(MODEL).probabilities | space_for(MODEL, sections=True).probabilities
    for _ in range(500):
        text, function = random_formula(rng, 3)
        found = form(text)
        verdicts[ready := is_ready(found)] += 1
        if ready:
            assert read_as_ready([found.formula], probabilities) == [brute.chance(codes, function)], text
    assert min(verdicts[True], verdicts[False]) > 100


def test_any_readable_formula_can_be_quoted_in_a_message():
    rng = Random(2)
    for _ in range(100):
        formula = form(random_formula(rng, 3)[0]).formula
        differs = nodes.compare("!=", formula, read_expression(MODEL, to_text(formula), "", condition=False))
        diagram = compile_diagram(space_for(MODEL, [differs]), [differs])
        assert diagram.possible(diagram.roots) == [False], to_text(formula)
