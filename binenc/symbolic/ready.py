"""Probability-ready expressions (PRE): ORed parts are disjoint and ANDed parts are independent.

A formula may mix logic with +, - and *. Reading it off gives each part's mean, since the mean of a sum is the sum of
the means, and likewise for a product of independent factors. The mean of a part that is 0 or 1 is its probability.
"""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from math import prod
from operator import or_
from typing import Any, NamedTuple

import numpy as np

from binenc.budget import checkpoint
from binenc.engine.points import evaluate
from binenc.model import nodes
from binenc.model.nodes import RELATIONS, Node, states_in
from binenc.model.variable import Variable
from binenc.model.walk import fold, postorder

ARITHMETIC = ("sum", "product")  # a formula that is already written with +, - and *
_READABLE = ("const", "in", "not", "and", "or", *ARITHMETIC)
_PRODUCTS = ("and", "product")


class Dependence(NamedTuple):
    """Two ANDed or multiplied parts, and the name of a component or section that both speak of."""

    first: Node
    second: Node
    name: str


class Form(NamedTuple):
    """A formula is ready if it has no `unreadable` or `dependent` parts, and its `overlap` and `stray` never hold."""

    formula: Node  # as it is read: arithmetic, or else a condition
    unreadable: Node | None  # a part that is no literal, AND, OR, NOT, sum or product
    dependent: Dependence | None
    unions: list[Node]  # the ORs whose terms must be shown to be disjoint
    numbers: list[Node]  # the arithmetic that stands for a condition, and must be shown to be 0 or 1

    @property
    def overlap(self) -> Node:
        """The condition that two terms of one of the `unions` hold."""
        return nodes.or_(nodes.atleast(2, union.args) for union in self.unions)

    @property
    def stray(self) -> Node:
        """The condition that one of the `numbers` is neither 0 nor 1."""
        return nodes.or_(nodes.not_(nodes.member(number, [0, 1])) for number in self.numbers)


def form_of(formula: Node) -> Form:
    """What the formula's shape says of its readiness, and what is left to prove."""
    if formula.op not in ARITHMETIC:
        formula = nodes.condition(formula)
    formula = _with_literals(formula)
    parts = list(postorder([formula]))
    unreadable = [part for part in parts if part.op not in _READABLE and not _tested_arithmetic(part)]
    numbers = [number for part in parts if (number := _tested_arithmetic(part))]
    if formula.op in ARITHMETIC:
        numbers.append(formula)
    plainly_binary: set[Node] = set()
    for part in parts:
        if part.is_condition or (part.op == "product" and plainly_binary.issuperset(part.args)):
            plainly_binary.add(part)
    return Form(
        formula,
        unreadable[-1] if unreadable else None,
        dependent_factors(formula),
        [part for part in parts if part.op == "or" and not _plainly_disjoint(part)],
        [number for number in dict.fromkeys(numbers) if number not in plainly_binary],
    )


def _with_literals(formula: Node) -> Node:
    """A comparison on one variable alone, such as 2*X >= 3, is a set of its states like X{>=2}."""
    variables: dict[Node, list[Variable]] = {}  # two are enough to know that there are several

    def visit(node: Node, operands: list[Node]) -> Node:
        below = [node.variable] if node.variable else [v for operand in node.args for v in variables[operand]]
        variables[node] = list(dict.fromkeys(below))[:2]
        if len(variables[node]) != 1 or not _is_typed_comparison(node):
            return node.with_operands(operands)
        (variable,) = variables[node]
        (holds,) = evaluate([node], {variable: np.arange(variable.states)})
        return nodes.literal(variable, nodes.mask_of(holds))

    return fold([formula], visit)[0]


def _is_typed_comparison(node: Node) -> bool:
    """Of two numbers, and not the "!= 0" that a number gets when it is used as a condition, as in ~(A*A)."""
    if node.op != "compare" or any(side.op in ("not", "and", "or") for side in node.args):
        return False
    return node is not nodes.condition(node.args[0])


def read_as_ready(
    formulas: Sequence[Node],
    probabilities: Mapping[Variable, Sequence[Fraction]],
    number: Callable[[Any], Any] = Fraction,
) -> list[Any]:
    """The numbers that come from reading OR as +, AND as x and NOT as 1 minus, in the arithmetic of `number`."""

    def visit(node: Node, parts: list[Any]) -> Any:
        checkpoint()
        match node.op:
            case "in":
                variable, states = node.data
                return number(sum(probabilities[variable][state] for state in states_in(states)))
            case "const":
                return number(node.data)
            case "not":
                return 1 - parts[0]
            case "and" | "product":
                return prod(parts)
            case "or" | "sum":
                return sum(parts)
            case "compare" if tested := _tested_arithmetic(node):
                mean = parts[node.args.index(tested)]
                chances = {0: 1 - mean, 1: mean}
                return sum((chances[value] for value in chances if _holds_at(node, value)), number(0))
        raise ValueError(f"'{node.op}' has no reading as a probability")

    return fold(formulas, visit)


def _tested_arithmetic(node: Node) -> Node | None:
    """What a comparison tests, if that is a sum or product against a constant. In A*B | C the test is A*B != 0."""
    if node.op != "compare":
        return None
    varying = [side for side in node.args if not side.is_constant]
    is_readable = len(varying) == 1 and (varying[0].op in ARITHMETIC or varying[0].is_condition)
    return varying[0] if is_readable else None


def _holds_at(comparison: Node, value: int) -> bool:
    return bool(RELATIONS[comparison.data](*(side.data if side.is_constant else value for side in comparison.args)))


def _plainly_disjoint(union: Node) -> bool:
    """Whether the terms begin with disjoint conditions on one variable, as in a Boole-Shannon expansion."""
    variables, taken = set(), 0
    for head in union.args:
        while head.op == "and":
            head = head.args[0]
        if head.op != "in" or head.data[1] & taken:
            return False
        variables.add(head.variable)
        taken |= head.data[1]
    return len(variables) == 1


def dependent_factors(formula: Node) -> Dependence | None:
    """Distinct sections are independent, so factors depend on each other only if they read a section in common."""
    first_bit: dict[Variable, int] = {}  # each component has one bit for each of its sections
    width = 0
    reads: dict[Node, int] = {}
    for node in postorder([formula]):
        if variable := node.variable:
            component = variable.parent or variable
            if component not in first_bit:
                first_bit[component] = width
                width += component.states - 1
            reads[node] = _sections_read(node) << first_bit[component]
            continue
        if node.op in _PRODUCTS and (pair := _sharing(node.args, reads)):
            first, second = pair
            shared = reads[first] & reads[second]
            component = [c for c, bit in first_bit.items() if bit < shared.bit_length()][-1]
            named = {leaf.variable for leaf in postorder(pair)}
            section = component.section(shared.bit_length() - first_bit[component])
            return Dependence(first, second, section.name if section in named else component.name)
        reads[node] = reduce(or_, (reads[operand] for operand in node.args), 0)
    return None


def _sections_read(leaf: Node) -> int:
    """A bit mask. A condition on a component reads its sections up to the last step at which it changes."""
    variable = leaf.variable
    assert variable
    if variable.parent:
        return 1 << variable.parent.sections().index(variable)
    values = nodes.leaf_values(leaf)
    last = max(j for j in range(1, variable.states) if values[j] != values[j - 1])
    return (1 << last) - 1


def _sharing(factors: Sequence[Node], reads: Mapping[Node, int]) -> tuple[Node, Node] | None:
    so_far = 0
    for factor in factors:
        if so_far & reads[factor]:
            return next(earlier for earlier in factors if reads[earlier] & reads[factor]), factor
        so_far |= reads[factor]
    return None
