"""Expressions that are well formed but are probably not what was meant.

Each keeps its reading. The warning shows that reading and the likely spelling.
"""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from binenc.errors import shorten, warn
from binenc.model import nodes
from binenc.model.nodes import Node
from binenc.model.numbers import Number, number_text

Form = Literal["name", "number", "arithmetic", "comparison", "constraint", "call", "logic"]

_LAST_NUMBER = re.compile(r"(?<![\w.])[0-9.]+$")


class Part(NamedTuple):
    """A subexpression: one node, or one for each member of the group that it mentions."""

    members: Sequence[Node]
    start: int
    end: int
    form: Form
    group: str | None = None
    enclosed: bool = False  # in parentheses of its own
    doubt: str | None = None  # a warning that is due if this condition is used as a number
    pooled: tuple[str, str] | None = None  # a min or max inside that took a whole group: its text, and the likely one

    @property
    def is_condition(self) -> bool:
        return all(member.is_condition for member in self.members)

    def is_bare(self, *forms: Form) -> bool:
        return self.form in forms and not self.enclosed


class Slips:
    def __init__(self, text: str) -> None:
        self._text = text

    def quoted(self, first: Part, last: Part | None = None) -> str:
        return shorten(" ".join(self._text[first.start : (last or first).end].split()))

    def used_as_numbers(self, parts: Sequence[Part]) -> None:
        for part in parts:
            if part.doubt:
                warn(part.doubt)

    def side_by_side(self, parts: Sequence[Part]) -> str | None:
        """`X >= 2Y` and `valve sum(pump)` are conjunctions. The second matters only if it is used as a number."""
        for left, right in pairwise(parts):
            ends_in_number = left.is_bare("comparison") and _LAST_NUMBER.search(self._text, left.start, left.end)
            factor_after = ends_in_number and (left.end == right.start or not right.is_condition)
            factor_before = right.is_bare("comparison") and not left.is_condition
            is_coefficient = self._text[left.start] in "+-−" and left.members[0].op == "const"
            if factor_after or factor_before or is_coefficient:
                warn(self._not_a_product([left, right]))
        return None if all(part.is_condition for part in parts) else self._not_a_product(parts)

    def _not_a_product(self, parts: Sequence[Part]) -> str:
        texts = [self.quoted(part) for part in parts[:6]]
        conditions = [
            f"({text} != 0)" if not part.is_condition else f"({text})" if part.is_bare("comparison") else text
            for part, text in zip(parts, texts, strict=False)
        ]
        more = " ..." if len(parts) > len(texts) else ""
        return (
            f"'{self.quoted(parts[0], parts[-1])}' is read as {' & '.join(conditions)}{more}, which is 0 or 1: "
            f"terms side by side are ANDed. To multiply, write {' * '.join(texts)}{more}"
        )

    def logic(self, parts: Sequence[Part]) -> None:
        """A number among conditions: `S == 60 or 100`, and `X^2`."""
        for left, right in pairwise(parts):
            if right.form != "number":
                continue
            number, sign = right.members[0].data, self._text[left.end : right.start].strip()
            whole, truth = self.quoted(left, right), "true" if number else "false"
            if sign == "^" and number not in (0, 1):
                base = self.quoted(left)
                warn(f"'{whole}' is read as ({base}) xor true: ^ is no power. To square, write {base} * {base}")
            elif left.is_bare("comparison") or number not in (0, 1):
                warn(
                    f"'{whole}' is read as ({self.quoted(left)}) {sign} {truth}: a number alone is a condition. "
                    "Repeat the comparison, as in S == 60 or S == 100, or write a set, as in S{60, 100}"
                )

    def negation(self, sign: str, operand: Part, leads_with_arithmetic: bool) -> None:
        """`~A*C + A*B` negates the whole sum."""
        if operand.is_bare("arithmetic") or (sign != "not" and leads_with_arithmetic):
            sign, text = "not " if sign == "not" else sign, self.quoted(operand)
            warn(
                f"'{sign}{text}' is read as {sign}({text}): the negation takes all of the arithmetic after it. "
                f"To negate one factor, put it in parentheses, as in ({sign}A)*C, or write (1 - A)"
            )

    def pooled(self, function: str, call: Part, arguments: Sequence[Part]) -> tuple[str, str] | None:
        """`sum(min(pump, 60))` is one minimum over all the pumps, and then a sum of one term."""
        if len(arguments) == 1 and not arguments[0].group and (inner := arguments[0].pooled):
            warn(
                f"in '{self.quoted(call)}', {inner[0]} is one value for the whole group, so {function} has only one "
                f"operand. For each member on its own, write {inner[1]}"
            )
        groups = [part for part in arguments if part.group]
        if function not in ("min", "max") or len(groups) != 1 or len(arguments) == 1:
            return None
        member, other = self.quoted(groups[0]), self.quoted(next(part for part in arguments if not part.group))
        return self.quoted(call), f"if({member} {'<' if function == 'min' else '>'} {other}, {member}, {other})"

    def stray_values(self, part: Part, values: Sequence[Number]) -> None:
        variables = [node.variable for node in part.members if node.variable and node is nodes.value(node.variable)]
        if len(variables) == len(part.members):
            for stray in (value for value in values if all(value not in variable.values for variable in variables)):
                name = self.quoted(part)
                warn(f"'{name}' never has the value {number_text(stray)}: expressions speak of values, not states")
                return
