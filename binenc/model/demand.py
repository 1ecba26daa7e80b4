"""A demand that varies: its levels, and how long each lasts."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from binenc.errors import InputError, located, shorten
from binenc.model.numbers import Number, NumberLike, describe, number_text, to_list, to_number

MAX_LEVELS = 2_000_000
PERIODS = "periods"  # the unit of time when none is known


@dataclass(frozen=True, init=False)
class Demand:
    """The demand is `values[i]` for a time `durations[i]`, by default 1. Their order does not matter.

    `unit` names the unit of time in the plural, such as "hours", and `load_unit` that of the values, such as "MW".
    They only label the results.
    """

    values: tuple[Number, ...] = field(repr=False)
    durations: tuple[Number, ...] = field(repr=False)
    unit: str
    load_unit: str

    def __init__(
        self,
        values: Iterable[NumberLike],
        durations: Iterable[NumberLike] | None = None,
        *,
        unit: str = PERIODS,
        load_unit: str = "",
    ) -> None:
        with located("values"):
            levels = _numbers(values)
            if not levels:
                raise InputError("there are none", "Give at least one level of demand.")
        with located("durations"):
            times = (1,) * len(levels) if durations is None else _durations(durations, len(levels))
        if not isinstance(unit, str) or not unit.strip() or not unit.isprintable():
            raise InputError(f"expected a word, not {describe(unit)}", 'Write one such as "hours".', place="unit")
        vars(self).update(values=levels, durations=times, unit=unit.strip(), load_unit=str(load_unit))


def _numbers(raw: object) -> tuple[Number, ...]:
    entries = to_list(raw)
    if len(entries) > MAX_LEVELS:
        raise InputError(f"there are more than the limit of {MAX_LEVELS:,}", "Merge equal levels, with durations.")
    return tuple(entry if type(entry) is int else to_number(entry) for entry in entries)


def _durations(raw: object, count: int) -> tuple[Number, ...]:
    durations = _numbers(raw)
    if len(durations) != count:
        raise InputError(f"there are {len(durations)} for {count} values", "Give one duration for each value.")
    for duration in durations:
        if duration.numerator < 0:
            raise InputError(f"{shorten(number_text(duration))} is negative", "Give how long each level lasts.")
    if not any(durations):
        raise InputError("they are all 0", "Give how long each level lasts.")
    return durations
