"""Whether a question depends on what could not be read, and the warnings when it does not."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice

from binenc.errors import InputError, warn
from binenc.formats.openpsa.definitions import Definition, Definitions, cycle_error
from binenc.formats.openpsa.elements import Element

_SHOWN = 3
# A hypothesis made of these alone cannot hold unless one of its events occurs.
_POSITIVE = ("hypothesis", "source", "and", "or", "atleast", "basic-event", "event")


def check_independent(definitions: Definitions, used: Collection[Definition]) -> None:
    """Stop if a substitution, an alignment or an unknown element may change something in `used`."""
    for element, scope in definitions.unread:
        assert element.fault
        parts = list(_parts_that_count(element))
        named = [found for part in parts for found in _named_by(part, scope, definitions)]
        touched = next((found for found in named if found in used), None)
        if touched or _may_touch_anything(element, parts, named):
            cause = f"{element.fault.cause}, and this one {f'names {touched}' if touched else 'may change any result'}"
            raise InputError(cause, element.fault.remedy, place=element.fault.place)


def _parts_that_count(element: Element) -> Iterable[Element]:
    if element.tag == "define-substitution":  # its target is added only to the cut sets that it applies to
        return chain.from_iterable(child.walk() for child in element.children if child.tag != "target")
    if element.tag in ("define-alignment", "define-mission"):
        return (part for part in element.walk() if not part.tag.startswith("define-"))
    return element.walk()


def _named_by(part: Element, scope: tuple[str, ...], definitions: Definitions) -> Iterator[Definition]:
    for text in map(part.get, part.attributes):  # any of them, since the fault may be a misspelt key
        for kind in ("event", "parameter", "event-tree", "rule", "initiating-event") if text else ():
            yield from definitions.named(text, kind, scope)


def _may_touch_anything(element: Element, parts: Sequence[Element], named: Sequence[Definition]) -> bool:
    if element.tag == "define-substitution":
        positive = all(part.tag in _POSITIVE and part.get("min") != "0" for part in parts)
        return not positive or any(found.kind in ("gate", "house-event") for found in named)
    if element.tag in ("define-alignment", "define-mission"):
        return any(part.tag == "rule" or part.tag.startswith("collect-") for part in parts)
    return False


def check_settings(skipped: Mapping[Element, Definition], used: Collection[Definition]) -> Iterator[InputError]:
    """Stop if a setting that is not supported changes something in `used`, and otherwise give its fault."""
    for instruction, target in skipped.items():
        direction = instruction.get("direction")
        what = f'direction="{direction}"' if direction in ("backward", "both") else f"<{instruction.tag}>"
        fault = instruction.error(
            f"{what} is not supported, and here it changes {target}", "Switch between two events with a house event."
        )
        if target in used:
            raise fault
        yield fault


def cycles(definitions: Sequence[Definition], known: Definitions) -> Iterator[InputError]:
    """The first cycle that lies wholly among these definitions, if there is one."""
    unseen = set(definitions)
    for first in definitions:
        trail = {first: iter(first.inputs)} if first in unseen else {}
        unseen.discard(first)
        while trail:
            last = next(reversed(trail))
            onward = next(trail[last], None)
            if onward is None:
                del trail[last]
            elif onward in trail:
                reference = next(e for e in last.element.walk() if known.targets.get(e) is onward)
                yield cycle_error(list(trail), onward, reference)
                return
            elif onward in unseen:
                unseen.remove(onward)
                trail[onward] = iter(onward.inputs)


def warn_of_faults(
    definitions: Definitions,
    used: Collection[Definition],
    in_numbers: Sequence[InputError],
    others: Iterable[InputError],
) -> None:
    """`in_numbers` are the faults in the probabilities under the top. The rest are in parts that are not needed."""
    needed = {(fault.place, fault.cause): fault for fault in in_numbers}
    _warn_of(needed.values(), len(needed), "Questions that need this probability will stop")
    unused = [d for d in definitions.of_kind("gate", "parameter") if d not in used]
    found = chain(others, definitions.faults, cycles(unused, definitions))
    faults = {key: fault for fault in found if (key := (fault.place, fault.cause)) not in needed}
    places = {place for place, _ in needed}
    undefined = [reference for reference in definitions.undefined if reference.place not in places]
    # Explaining an undefined name searches all the others, so it is done only for those that are shown.
    every = chain(faults.values(), map(definitions.why_undefined, undefined))
    _warn_of(every, len(faults) + len(undefined), "This question does not depend on it")


def _warn_of(faults: Iterable[InputError], count: int, consequence: str) -> None:
    for fault in islice(faults, _SHOWN):
        warn(f"{fault.place}: {fault.cause}. {consequence}")
    if count > _SHOWN:
        warn(f"the same goes for {count - _SHOWN:,} more")
