"""The models that an author may have had in mind in place of this one."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from binenc.errors import InputError
from binenc.model.component import Component
from binenc.model.demand import Demand
from binenc.model.expression import Expression
from binenc.model.kofn import DEFINITIONS, KOutOfN
from binenc.model.model import Model, with_components, with_demand
from binenc.model.numbers import to_number
from binenc.model.systems import System

_HAIR = Fraction(1, 10**18)
_FAILURE = {"rate": "mttf", "mttf": "rate"}
_REPAIR = {"repair_rate": "mttr", "mttr": "repair_rate"}


def variants(model: Model) -> Iterator[tuple[str, Model]]:
    """Each with the words that finish "It would hold ..."."""
    if isinstance(model.system, KOutOfN):
        yield from _of_kofn(model, model.system)
    if model._timed_laws():
        for exchanged in (_FAILURE | _REPAIR, _FAILURE, _REPAIR):
            with suppress(InputError, ZeroDivisionError):  # a rate of 0 is no mean time
                parts = [_with_exchanged(part, exchanged) for part in model.components]
                yield "with rates and mean times exchanged", with_components(model, parts)
    if (demand := model.demand) is not None:
        raised = Demand([value + _HAIR for value in demand.values], demand.durations)
        yield "if a tie counted as a loss (S <= demand)", with_demand(model, raised)


def _of_kofn(model: Model, system: KOutOfN) -> Iterator[tuple[str, Model]]:
    top = max(len(part.values) for part in model.components) - 1
    yield "with the levels numbered in reverse", _with_system(model, top - model.S)
    for (kind, rule), text in DEFINITIONS.items():
        if (kind, rule) != (system.type, system.rule):
            other = KOutOfN(system.k, rule, kind)
            yield f"under the definition type {kind}, rule {rule} ({text})", _with_system(model, other)
    if not model._timed_laws():
        mirrored = [Component(part.name, part.probabilities[::-1], values=part.values) for part in model.components]
        yield "with the components' states reversed", with_components(model, mirrored)
        both = with_components(_with_system(model, top - model.S), mirrored)
        yield "with both the components' states and the levels reversed", both
    if not isinstance(system.k, int) and system.k != system.k[::-1]:
        yield "with k in reverse order", _with_system(model, KOutOfN(system.k[::-1], system.rule, system.type))


def _with_system(model: Model, system: System | Expression) -> Model:
    return Model(
        model.components, system, define=model.define, groups=model.groups, time=model.time, demand=model.demand
    )


def _with_exchanged(component: Component, exchanged: dict[str, str]) -> Component:
    typed: dict[str, Any] = dict(component._chances.typed)
    keys = {exchanged.get(key, key): entry for key, entry in typed.items()}
    if "transitions" in keys and len(exchanged) > len(_FAILURE):
        moves: Sequence[Sequence[Any]] = keys["transitions"]
        keys["transitions"] = [[start, end, 1 / Fraction(to_number(rate))] for start, end, rate in moves]
    return component if keys == typed else Component(component.name, **keys)
