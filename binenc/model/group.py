"""A group of components in Python: a tuple that compares with a number member by member, as in a model file."""

from __future__ import annotations

import operator
from collections.abc import Callable
from decimal import Decimal
from numbers import Real
from typing import Any, NoReturn, TypeVar

from binenc.errors import InputError
from binenc.model.expression import Expression

Member = TypeVar("Member", bound=Expression)


class Conditions(tuple[Expression, ...]):
    """One condition for each member of a group."""

    def __bool__(self) -> NoReturn:
        raise InputError(
            "a comparison of a group is one condition for each member, and has no truth value in Python",
            "Pass it to a function, as in binenc.atleast(2, pumps >= 50).",
        )


def _comparison(relation: Callable[[Any, Any], Any]) -> Callable[[Any, object], Any]:
    of_tuples = getattr(tuple, f"__{relation.__name__}__")

    def compare(group: Group[Any], other: object) -> Any:
        if isinstance(other, Real | Decimal | str | Expression):
            return Conditions(relation(member, other) for member in group)
        return of_tuples(group, other)

    return compare


class Group(tuple[Member, ...]):
    """`group >= 50` gives each member's condition. All else is as for a tuple, and parts and joins are groups too."""

    __array_ufunc__ = None  # NumPy scalars then defer to our comparisons.
    __hash__ = tuple.__hash__

    __eq__ = _comparison(operator.eq)
    __ne__ = _comparison(operator.ne)
    __ge__ = _comparison(operator.ge)
    __gt__ = _comparison(operator.gt)
    __le__ = _comparison(operator.le)
    __lt__ = _comparison(operator.lt)

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return Group(found) if isinstance(index, slice) else found

    def __add__(self, other: Any) -> Any:
        return Group((*self, *other)) if isinstance(other, tuple) else NotImplemented

    def __radd__(self, other: Any) -> Any:
        return Group((*other, *self)) if isinstance(other, tuple) else NotImplemented
