"""The values of expressions at given state vectors, without a diagram."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from binenc.budget import checkpoint
from binenc.engine.operations import FactCache, operation_of
from binenc.engine.operations.base import Column, Points
from binenc.model.model import Model, variables_of
from binenc.model.nodes import Node
from binenc.model.numbers import Number, simplest
from binenc.model.variable import Variable
from binenc.model.walk import fold, postorder

Columns: TypeAlias = Mapping[Variable, Column]  # each variable's state in each vector

_MACHINE_RANGE = 2**40  # leaves room for the partial sums of millions of terms


def evaluate(roots: Sequence[Node], columns: Columns) -> list[Column]:
    """Each root's value at each vector: booleans for a condition, and otherwise exact numbers."""
    size = len(next(iter(columns.values()))) if columns else 1
    return _evaluate(roots, Points(with_components(columns), size), {})


def evaluate_one(roots: Sequence[Node], states: Mapping[Variable, int]) -> list[Number]:
    columns = evaluate(roots, {variable: np.array([state]) for variable, state in states.items()})
    return [numbers_in(column)[0] for column in columns]


def numbers_in(column: Column) -> list[Number]:
    """A column as Python's own numbers, with 1 for true and 0 for false."""
    return [simplest(entry) for entry in column.tolist()]


def levels_in(event: Node, system: Node, values: Sequence[Number]) -> list[bool] | None:
    """Which values of S lie in the event, if it depends on the components through S alone."""
    if any(node.variable for node in postorder([event], {system})):
        return None
    known = {system: np.array(values, bool if system.is_condition else object)}
    (holds,) = _evaluate([event], Points({}, len(values)), known)
    return [bool(entry) for entry in holds]


def with_components(columns: Columns) -> dict[Variable, Column]:
    """Add the state of each component that is given by its sections."""
    states = dict(columns)
    for parent in dict.fromkeys(variable.parent for variable in columns if variable.parent):
        if all(section in columns for section in parent.sections()):
            working_so_far = np.cumprod([columns[section] for section in parent.sections()], axis=0)
            states[parent] = working_so_far.sum(axis=0)
    return states


def named_values(model: Model, states: Mapping[Variable, int]) -> dict[str, Number]:
    """A state vector as people read it: every component's value, then those of any sections."""
    columns = with_components({variable: np.array([state]) for variable, state in states.items()})
    return {v.name: v.values[columns[v][0]] for v in dict.fromkeys([*variables_of(model), *states])}


def _evaluate(roots: Sequence[Node], points: Points, known: dict[Node, Column]) -> list[Column]:
    facts = FactCache()

    def kind_of(node: Node) -> Any:
        """Machine integers where they are exact, else Python's own numbers."""
        if node.is_condition:
            return bool
        low, high, step = facts.bounds(node)
        is_whole = step > 0 and step.denominator == 1
        return np.int64 if is_whole and max(-low, high) < _MACHINE_RANGE else object

    def visit(node: Node, operands: list[Column]) -> Column:
        checkpoint()
        kind = kind_of(node)
        kinds = {np.dtype(kind), *(operand.dtype for operand in operands)}
        if len(kinds) > 1:
            operands = [_as_numbers(operand, np.result_type(*kinds)) for operand in operands]
        return operation_of(node).at(node, operands, points).astype(kind, copy=False)

    return fold(roots, visit, known)


def _as_numbers(column: Column, kind: np.dtype[Any]) -> Column:
    if column.dtype == bool:
        column = column.astype(np.int64)
    return column.astype(kind, copy=False)
