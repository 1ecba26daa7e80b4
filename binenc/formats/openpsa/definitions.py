"""What the files define, and which definition a name refers to from where."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from binenc.errors import shorten, suggest
from binenc.formats.openpsa.elements import Element

MAX_NESTING = 100  # of components: every path repeats the names of all its containers


@dataclass(eq=False, slots=True)
class Definition:
    kind: str  # gate, basic-event, house-event or parameter
    name: str  # the full path if it is private
    scope: tuple[str, ...]  # the prefixes of its containers, innermost first: "tree.part.", "tree."
    element: Element

    def __str__(self) -> str:
        return f"{self.kind.replace('-', ' ')} '{shorten(self.name)}'"


Request: TypeAlias = tuple[Element, Definition]  # a formula or an expression, and the definition that holds it


class Definitions:
    """The definitions of all the files, in order. Events share one set of names, and parameters have their own."""

    def __init__(self, roots: Sequence[Element]) -> None:
        self.all: list[Definition] = []
        self.events: dict[str, Definition] = {}
        self._parameters: dict[str, Definition] = {}
        self._open: dict[Definition, None] = {}
        stack: list[tuple[Element, tuple[str, ...], str]] = [(root, (), "public") for root in reversed(roots)]
        while stack:
            element, scope, role = stack.pop()
            role = element.get("role") or role
            if element.rule.content not in ("model", "tree", "data"):
                self._add(element, scope, role)
                continue
            if element.rule.content == "tree":
                if len(scope) > MAX_NESTING:
                    raise element.error(f"components are nested past the limit of {MAX_NESTING}", "Flatten them.")
                scope = (f"{scope[0] if scope else ''}{element.name()}.", *scope)
            stack += [(child, scope, role) for child in reversed(element.children)]

    def _add(self, element: Element, scope: tuple[str, ...], role: str) -> None:
        name = element.name()
        path = scope[0] + name if scope else name
        new = Definition(element.tag.removeprefix("define-"), path if role == "private" else name, scope, element)
        table = self._parameters if new.kind == "parameter" else self.events
        for key in (new.name, path):
            if (old := table.setdefault(key, new)) is not new:
                raise element.error(
                    f"'{shorten(key)}' is defined twice, first in {old.element.file} at line {old.element.line}",
                    'Remove or rename one, or give them role="private" in different containers.',
                )
        self.all.append(new)

    def find(self, reference: Element, owner: Definition) -> Definition:
        """A name means, in this order: a member of the same container, a public name or full path, an outer member."""
        kind = reference.get("type") if reference.tag == "event" else reference.tag
        table = self._parameters if kind == "parameter" else self.events
        name, other = reference.name(), None
        for prefix in (*owner.scope[:1], "", *owner.scope[1:]):
            if found := table.get(prefix + name):
                if found.kind == kind or not kind:
                    return found
                other = other or found
        what = f"{kind.replace('-', ' ') or 'event'} '{shorten(name)}'"
        if other:
            raise reference.error(
                f"{owner} uses {what}, which is a {other.kind.replace('-', ' ')}", f"Refer to it as <{other.kind}>."
            )
        known = [d.name for d in table.values() if d.kind == kind or not kind]
        hint = nearest(name, known)
        remedy = f"{hint} If not, define it" if hint.startswith("Did you mean") else "Define it"
        raise reference.error(f"{owner} uses {what}, which is not defined", f"{remedy}, or add the file that does.")

    def enter(self, definition: Definition, reference: Element) -> Generator[Request, Any, Any]:
        """Ask `solve` for the value of a gate or parameter, unless that is what it is working on."""
        if definition in self._open:
            trail = list(self._open)
            names = [shorten(d.name) for d in (*trail[trail.index(definition) :], definition)]
            cycle = " -> ".join(names if len(names) <= 10 else [*names[:5], "...", *names[-4:]])
            raise reference.error(f"{definition} depends on itself ({cycle})", "Remove one of these references.")
        self._open[definition] = None
        value = yield definition.element.children[0], definition
        del self._open[definition]
        return value


def nearest(name: str, known: list[str]) -> str:
    """The remedy for a name that refers to nothing."""
    if private := next((other for other in known if other.endswith(f".{name}")), None):
        return f"Did you mean the private '{private}'?"
    return suggest(name, known) if known else "Add the file that defines it."
