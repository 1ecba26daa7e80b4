"""What the files define, and which definition each reference means."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from binenc.errors import InputError, shorten, suggest
from binenc.formats.openpsa.elements import Element, afresh
from binenc.formats.openpsa.grammar import CONTAINERS, UNCHECKED

MAX_NESTING = 100  # of components: every path repeats the names of all its containers

# The kind of definition that each element refers to by its name. An <event> may be of any kind of event.
_REFERS_TO = {
    "gate": "gate", "basic-event": "basic-event", "house-event": "house-event", "event": "",
    "set-gate": "gate", "set-basic-event": "basic-event", "set-house-event": "house-event",
    "parameter": "parameter", "set-parameter": "parameter",
    "event-tree": "event-tree", "branch": "branch", "sequence": "sequence", "rule": "rule",
    "initiating-event": "initiating-event", "initiating-event-group": "initiating-event-group",
    "test-initiating-event": "initiating-event",
}  # fmt: skip
# Kinds that share one set of names. Every other kind has a set of its own.
_SHARES_NAMES = {
    "gate": "event", "basic-event": "event", "house-event": "event", "": "event",
    "initiating-event-group": "initiating-event",
}  # fmt: skip


@dataclass(eq=False, slots=True)
class Definition:
    kind: str  # its tag without "define-"
    name: str  # the full path if it is private
    scope: tuple[str, ...]  # the prefixes of its containers, innermost first: "tree.part.", "tree."
    element: Element
    tree: "Definition | None" = None  # the event tree of a sequence or a branch
    group: "Definition | None" = None  # the common-cause group of a basic event
    inputs: "list[Definition]" = field(default_factory=list)  # all that it refers to
    fault: InputError | None = None  # of its name or its place; the element keeps a fault of its content

    def __str__(self) -> str:
        return f"{words(self.kind)} '{shorten(self.name)}'"

    def check(self) -> None:
        if self.fault:
            raise afresh(self.fault)


class Definitions:
    """The definitions of all the files, in order. No fault stops this: each is kept for whoever needs that part."""

    def __init__(self, roots: Sequence[Element]) -> None:
        self.all: list[Definition] = []
        self.faults: list[InputError] = []
        self.unread: list[tuple[Element, tuple[str, ...]]] = []  # what stands among definitions, with its scope
        self.targets: dict[Element, Definition] = {}
        self.undefined: dict[Element, Definition] = {}  # references that mean nothing, and who holds them
        self._tables: dict[str, dict[str, Definition]] = defaultdict(dict)
        self._sequences: dict[str, list[Definition]] = defaultdict(list)  # by their names without their trees'
        self.events = self._tables["event"]
        self._roles: dict[Definition, str] = {}  # of common-cause groups
        self._collect(roots)
        for group in self._roles:
            self._add_members(group)
        self._only_logic = not any(d.kind == "basic-event" for d in self.all)
        for definition in list(self.all):
            self._link(definition)

    def of_kind(self, *kinds: str) -> list[Definition]:
        return [definition for definition in self.all if definition.kind in kinds]

    def named(self, name: str, kind: str, scope: tuple[str, ...] = ()) -> Iterator[Definition]:
        """A name means, in this order: a member of the same container, a public name or full path, an outer member."""
        table = self._tables[_SHARES_NAMES.get(kind, kind)]
        for prefix in (*scope[:1], "", *scope[1:]):
            if found := table.get(prefix + name):
                yield found

    def find(self, reference: Element) -> Definition:
        found = self.targets.get(reference)
        if found is None:
            raise self.why_undefined(reference)
        found.check()
        return found

    def why_undefined(self, reference: Element) -> InputError:
        try:
            owner, kind, name = self.undefined[reference], _kind(reference), reference.name()
        except InputError as fault:
            return fault
        if unread := self.unread_fault(name):
            return unread
        what = f"{words(kind)} '{shorten(name)}'"
        if other := next(self.named(name, kind, owner.scope), None):
            cause = f"{owner} uses {what}, which is a {words(other.kind)}"
            return reference.error(cause, f"Refer to it as <{other.kind}>.")
        table = self._tables[_SHARES_NAMES.get(kind, kind)]
        known = [d.name for d in table.values() if d.kind == kind or not kind]
        hint = suggest(name, [n.rpartition(".")[2] for n in known]) if owner.tree else nearest(name, known)
        remedy = f"{hint} If not, define it" if hint.startswith("Did you mean") else "Define it"
        return reference.error(f"{owner} uses {what}, which is not defined", f"{remedy}, or add the file that does.")

    def unread_fault(self, name: str) -> InputError | None:
        """The fault of an unreadable element that may have been meant to define this name."""
        for unread, _ in self.unread:
            members = [member for part in unread.walk() if part.tag == "members" for member in part.children]
            definers = [part for part in unread.walk() if part.tag not in _REFERS_TO]
            if unread.fault and any(part.get("name") == name for part in (*members, *definers)):
                return afresh(unread.fault)
        return None

    def _collect(self, roots: Sequence[Element]) -> None:
        pending: list[tuple[Element, tuple[str, ...], str]] = [(root, (), "public") for root in reversed(roots)]
        while pending:
            element, scope, role = pending.pop()
            role = element.get("role") or role
            content = element.rule.content
            try:
                if element.rule is UNCHECKED or content in CONTAINERS:
                    element.check()
                if content == "model":  # an included one is outside the container that includes it
                    scope, role = (), "public"
                elif content == "tree":
                    scope = _inner_scope(element, scope)
                if content in CONTAINERS:
                    pending += [(child, scope, role) for child in reversed(element.children)]
                elif element.rule is not UNCHECKED:
                    self._define(element, scope, role)
            except InputError as fault:
                if not element.fault:
                    element.fault = fault
                    self.faults.append(fault)
                self.unread.append((element, scope))

    def _define(self, element: Element, scope: tuple[str, ...], role: str) -> None:
        if "name" not in element.attributes:
            element.check()
        new = self._add(element.tag.removeprefix("define-"), element, scope, role)
        if new.kind == "CCF-group":
            self._roles[new] = role
        elif new.kind == "event-tree":
            new.tree = new
            for part in element.children:
                if part.tag in ("define-sequence", "define-branch") and is_definition(part):
                    added = self._add(part.tag.removeprefix("define-"), part, (f"{new.name}.",), "private")
                    added.scope, added.tree = (), new
                    if added.kind == "sequence":
                        self._sequences[part.name()].append(added)

    def _add(self, kind: str, element: Element, scope: tuple[str, ...], role: str) -> Definition:
        name = element.name()
        path = scope[0] + name if scope else name
        new = Definition(kind, path if role == "private" else name, scope, element)
        table = self._tables[_SHARES_NAMES.get(kind, kind)]
        for key in (new.name, path):
            if (old := table.setdefault(key, new)) is not new:
                self._blame(
                    [old, new],
                    element.error(
                        f"'{shorten(key)}' is defined twice, first in {old.element.file} at line {old.element.line}",
                        'Remove or rename one, or give them role="private" in different containers.',
                    ),
                )
        self.all.append(new)
        return new

    def _blame(self, definitions: Iterable[Definition], fault: InputError) -> None:
        innocent = [definition for definition in definitions if not definition.fault]
        for definition in innocent:
            definition.fault = fault
        if innocent:
            self.faults.append(fault)

    def _add_members(self, group: Definition) -> None:
        """A group defines those of its members that are not defined elsewhere."""
        parts = group.element.children
        lists = [part for part in parts if part.tag == "members"]
        # In a group that is malformed, anything with a name may have been meant as a member.
        for reference in (e for part in (lists if lists and not group.element.fault else parts) for e in part.walk()):
            if not reference.get("name") or reference.tag == "parameter":
                continue
            try:
                member = next(self.named(reference.name(), "basic-event", group.scope), None)
                member = member or self._add("basic-event", reference, group.scope, self._roles[group])
            except InputError as fault:
                self._blame([group], fault)
                continue
            if member.kind != "basic-event":
                cause = f"{member} is a member of {group}, and only basic events can be"
                self._blame([member, group], reference.error(cause, "Remove it from the group."))
            elif member.group:
                cause = f"{member} is already a member of {member.group}"
                self._blame([member, group], reference.error(cause, "List an event once, in one group."))
            else:
                member.group = group
                member.inputs.append(group)

    def _link(self, owner: Definition) -> None:
        """Look up every reference in a definition. References are most of a file, so this is kept lean."""
        innermost = owner.scope[0] if owner.scope else ""
        events = self.events
        pending = owner.element.children[::-1]
        if owner.kind == "event-tree":  # its sequences and branches are definitions of their own
            pending = [child for child in pending if not is_definition(child)]
        while pending:
            element = pending.pop()
            if element.children:
                pending += element.children[::-1]
            tag = element.tag
            if tag not in _REFERS_TO or element.rule is UNCHECKED:
                continue
            name = element.attributes.get("name", "")
            found = events.get(innermost + name) or events.get(name)
            is_plain = (
                found and name.isascii() and (found.kind == tag or (tag == "event" and len(element.attributes) == 1))
            )
            if not is_plain:
                found = self._look_further(element, owner)
            if found:
                self.targets[element] = found
                owner.inputs.append(found)
            elif "name" in element.attributes:
                self.undefined[element] = owner

    def _look_further(self, reference: Element, owner: Definition) -> Definition | None:
        try:
            kind, name = _kind(reference), reference.name()
        except InputError:
            return None
        scope = (f"{owner.tree.name}.",) if owner.tree and kind in ("sequence", "branch") else owner.scope
        candidates = list(self.named(name, kind, scope))
        for found in candidates:
            if found.kind == kind or not kind or reference.tag == "test-initiating-event":
                return found
        if kind == "sequence" and len(self._sequences[name]) == 1:  # SCRAM lets a tree end in another's sequence
            return self._sequences[name][0]
        if kind == "basic-event" and self._only_logic and not candidates and not self.unread:
            # The format lets a basic event go undefined. Beside defined ones it is more likely a misspelling.
            return self._add(kind, reference, (), "public")
        return None


def is_definition(element: Element) -> bool:
    return element.tag.startswith("define-") and element.rule is not UNCHECKED


def _kind(reference: Element) -> str:
    return reference.get("type") if reference.tag == "event" else _REFERS_TO[reference.tag]


def _inner_scope(container: Element, scope: tuple[str, ...]) -> tuple[str, ...]:
    if len(scope) > MAX_NESTING:
        raise container.error(f"components are nested past the limit of {MAX_NESTING}", "Flatten them.")
    return (f"{scope[0] if scope else ''}{container.name()}.", *scope)


def under(definitions: Iterable[Definition]) -> list[Definition]:
    """The definitions and all that they refer to, however indirectly."""
    found = list(dict.fromkeys(definitions))
    seen = set(found)
    for definition in found:
        for other in definition.inputs:
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found


def words(kind: str) -> str:
    return "common-cause group" if kind == "CCF-group" else kind.replace("-", " ") or "event"


def nearest(name: str, known: list[str]) -> str:
    """The remedy for a name that refers to nothing."""
    if private := next((other for other in known if other.endswith(f".{name}")), None):
        return f"Did you mean the private '{private}'?"
    return suggest(name, known) if known else "Add the file that defines it."


def cycle_error(trail: Sequence[Definition], again: Definition, reference: Element) -> InputError:
    """`reference`, in the last of `trail`, leads back to `again`."""
    names = [shorten(d.name) for d in (*trail[trail.index(again) :], again)]
    cycle = " -> ".join(names if len(names) <= 10 else [*names[:5], "...", *names[-4:]])
    return reference.error(f"{again} depends on itself ({cycle})", "Remove one of these references.")
