"""Which gate or sequence the question is about."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from binenc.errors import InputError, located, shorten, warn
from binenc.formats.openpsa.definitions import Definition, Definitions, nearest, under
from binenc.formats.openpsa.elements import afresh
from binenc.formats.openpsa.event_trees import EventTrees, Start
from binenc.formats.openpsa.faults import cycles
from binenc.formats.openpsa.grammar import UNSUPPORTED
from binenc.model.component import clean_name

_LISTED = 50


class Top(NamedTuple):
    definition: Definition
    name: str
    start: Start | None = None  # of the paths to a sequence


def default_top(definitions: Definitions, trees: EventTrees) -> Top:
    """The only gate that no other uses, if there is no sequence. A fault that could hide the real top is an error."""
    for element, _ in definitions.unread:
        if element.fault and element.tag not in UNSUPPORTED and any(e.get("name") for e in element.walk()):
            raise afresh(element.fault)
    gates, sequences = definitions.of_kind("gate"), definitions.of_kind("sequence")
    used = {event for gate in gates for event in gate.inputs}
    roots = [gate for gate in gates if gate not in used]
    if len(roots) + len(sequences) <= 1:
        reached = set(under(roots + sequences))
        for fault in cycles([gate for gate in gates if gate not in reached], definitions):
            raise fault
        if roots:
            return Top(roots[0], roots[0].name)
        if sequences:
            return named_top(definitions, trees, _sequence_names(definitions)[0])
        raise InputError("no gate is defined", "Add the file that holds the <define-fault-tree>.")
    if sequences:
        found = [_listed([root.name for root in roots], "top gate"), _listed(_sequence_names(definitions), "sequence")]
        raise InputError(f"the model has {' and '.join(filter(None, found))}", "Choose one with --top.")
    for gate in gates:  # a gate that is defined twice, or misspelt where it is used, looks like one more top
        gate.check()
    for reference, owner in definitions.undefined.items():
        if owner.kind == "gate" and reference.tag != "basic-event":
            raise definitions.why_undefined(reference)
    raise InputError(f"there are {_listed([root.name for root in roots], 'top event')}", "Choose one with --top.")


def named_top(definitions: Definitions, trees: EventTrees, typed: str) -> Top:
    with located("--top"):
        name = clean_name(typed)
    event = definitions.events.get(name)
    sequences = _sequences_called(name, definitions, trees)
    if event and event.kind == "gate":
        if sequences and sequences[0].definition.name != name:
            other = shorten(sequences[0].definition.name)
            warn(f"--top '{shorten(name)}' is taken as the gate. For the sequence, give '{other}'")
        return Top(event, event.name)
    if len(sequences) == 1 or (sequences and _all_alike(sequences, definitions)):
        return sequences[0]
    for top in sequences:
        top.definition.check()
    if sequences:
        one_sequence = len({top.definition for top in sequences}) == 1
        names = [_full_name(top, one_sequence, sequences) for top in sequences]
        cause = f"'{shorten(name)}' may be any of {_listed(names, 'sequence')}"
        raise InputError(cause, "Give one of these.", place="--top")
    if fault := definitions.unread_fault(name):
        raise fault
    known = [gate.name for gate in definitions.of_kind("gate")] + _sequence_names(definitions)
    wanted = "gate or sequence" if definitions.of_kind("sequence") else "gate"
    cause = f"{event} is not a {wanted}" if event else f"there is no {wanted} '{shorten(typed)}'"
    raise InputError(cause, nearest(typed, known), place="--top")


def _sequences_called(name: str, definitions: Definitions, trees: EventTrees) -> list[Top]:
    """A sequence's name may have its tree's in front, and that of its initiating event before either."""
    found = []
    for sequence in definitions.of_kind("sequence"):
        own = (sequence.element.name(), sequence.name)
        if name == own[0] or name.endswith(f".{own[0]}"):
            for start in trees.starts_of(sequence):
                if name in (*own, *(f"{start.name}.{ending}" for ending in own)):
                    found.append(Top(sequence, name, start))
    return found


def _all_alike(tops: Sequence[Top], definitions: Definitions) -> bool:
    """Whether they differ only in initiating events that make no difference."""
    starts = [top.start for top in tops if top.start]
    return (
        len({top.definition for top in tops}) == len({start.tree for start in starts}) == 1
        and not any(start.initiators[0].element.children for start in starts if start.initiators)
        and not any(reference.tag == "test-initiating-event" for reference in definitions.targets)
    )


def _full_name(top: Top, one_sequence: bool, rivals: Sequence[Top]) -> str:
    assert top.start
    if one_sequence:
        return f"{top.start.name}.{top.definition.element.name()}"
    if sum(rival.definition is top.definition for rival in rivals) == 1:
        return top.definition.name
    return f"{top.start.name}.{top.definition.name}"


def _sequence_names(definitions: Definitions) -> list[str]:
    """The shortest name that tells each sequence from the others and from the events."""
    sequences = {sequence: sequence.element.name() for sequence in definitions.of_kind("sequence")}
    uses = Counter([*sequences.values(), *definitions.events])
    return [name if uses[name] == 1 else sequence.name for sequence, name in sequences.items()]


def _listed(names: Sequence[str], noun: str) -> str:
    if not names:
        return ""
    shown = [shorten(name) for name in names[:_LISTED]]
    if len(names) > _LISTED:
        shown.append("...")
    return f"{len(names)} {noun if len(names) == 1 else noun + 's'} ({', '.join(shown)})"
