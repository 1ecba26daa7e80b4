"""Expressions built in Python, spelled in the expression language just as they were called.

Nothing is simplified, and the nodes that the engine uses are never consulted: the checker reads this text.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count

from binenc.budget import checkpoint
from binenc.formats.names import BARE_NAME, FUNCTIONS, KEYWORDS, NUMBER, quote
from binenc.formats.toml_text import typed_number
from binenc.model.component import Component
from binenc.model.expression import Expression, TypedText
from binenc.model.model import Model
from binenc.model.nodes import RELATIONS
from binenc.model.systems import Subsystem

_DEEPEST = 200  # parentheses; a deeper part gets a name
_SIGNS = {"+": "+", "-": "-", "*": "*", "/": "/", "and": "&", "or": "|", "xor": "^", **{r: r for r in RELATIONS}}
_CHAINS = ({"+", "-"}, {"*", "/"}, {"and"}, {"or"}, {"xor"})  # read from the left, so they need no parentheses there
_WORD = re.compile(rf"{NUMBER}|(?P<name>{BARE_NAME}|`[^`]+`)(?P<call>(?=\s*\())?")
_EDGES = ("arcs", "links")

_Piece = str | Expression


class Spelling:
    """The text of a model's expressions and of any `events`. A part that is used twice is given a name."""

    def __init__(self, model: Model, events: Sequence[Expression] = ()) -> None:
        self._model = model
        self._taken = {"S", "all", *(part.name for part in model.components), *model.groups, *model.define}
        self._numbers = count(1)
        self._names: dict[int, str] = {id(model.S): "S"}
        self.groups = {name: [member.name for member in group] for name, group in model.groups.items()}
        self.named: dict[str, Expression] = dict(model.define)
        for name, expression in model.define.items():
            if not isinstance(expression, Component):
                self._names.setdefault(id(expression), name)
        self._name_parts([*model.define.values(), *model.system._expressions(), *events])

    def _fresh(self, stem: str) -> str:
        return next(name for number in self._numbers if (name := f"{stem}{number}") not in self._taken)

    def _name_parts(self, roots: Sequence[Expression]) -> None:
        order = list(_postorder(roots, stop=self._model.S))
        uses = Counter(id(part) for expression in order for part in _operands(expression))
        referred = {id(part) for whole in order if whole._call.name in ("text", "system") for part in _operands(whole)}
        depth: dict[int, int] = {}
        for expression in order:
            key, call = id(expression), expression._call
            depth[key] = max(
                (depth.get(id(part), 0) + _nests(expression, i) for i, part in enumerate(call.operands)), default=0
            )
            shared = uses[key] > 1 and call.name not in ("number", "section")
            needs_name = shared or key in referred or call.name == "system" or depth[key] > _DEEPEST
            if needs_name and key not in self._names and not isinstance(expression, Component):
                self._names[key] = self._fresh("part")
                self.named[self._names[key]] = expression
            if key in self._names:
                depth[key] = 0

    def definition(self, name: str) -> object:
        """The entry of `[define]` for one of `named`."""
        expression = self.named[name]
        if self._names.get(id(expression)) != name:
            return self.text(expression)
        if expression._call.name == "system":
            subsystem: Subsystem = expression._call.detail
            members = [component.name for component in subsystem.components]
            return self.system(subsystem) | ({"components": members} if members else {})
        return self._joined(self._pieces(expression))

    def system(self, subsystem: Subsystem) -> dict[str, object]:
        def capacity(entry: object) -> object:
            if isinstance(entry, str) and entry in subsystem.define:
                meaning = subsystem.define[entry]
                return meaning.name if isinstance(meaning, Component) else self._names[id(meaning)]
            return entry

        keys = subsystem.system._keys()
        for key, entry in keys.items():
            if isinstance(entry, Expression):
                keys[key] = self.text(entry)
            elif key == "levels" and isinstance(entry, Iterable):
                keys[key] = list(map(self.text, entry))
            elif key in _EDGES and isinstance(entry, Iterable):
                keys[key] = [[tail, head, capacity(size)] for tail, head, size in entry]
            elif key == "nodes" and isinstance(entry, Mapping):
                keys[key] = {node: capacity(size) for node, size in entry.items()}
        return keys

    def text(self, expression: Expression) -> str:
        return self._joined([expression])

    def _joined(self, pieces: Sequence[_Piece]) -> str:
        text, stack = [], list(reversed(pieces))
        while stack:
            piece = stack.pop()
            if isinstance(piece, str):
                text.append(piece)
            elif isinstance(piece, Component):
                text.append(quote(piece.name))
            elif id(piece) in self._names:
                text.append(quote(self._names[id(piece)]))
            else:
                checkpoint()
                stack += reversed(self._pieces(piece))
        return "".join(text)

    def _pieces(self, expression: Expression) -> list[_Piece]:
        name, operands, detail = expression._call
        if name == "text":
            return [self._retyped(detail)]
        if name == "number":
            return [_number(detail)]
        if name == "section":
            return [operands[0], f"[{detail}]"]
        if name == "in":
            (operand,) = operands
            tests = _between(" | ", [[*self._enclosed(operand), f" == {_number(value)}"] for value in detail])
            return tests or ["0"]
        if name in ("not", "negative"):
            return ["~" if name == "not" else "-", *self._enclosed(operands[0])]
        if name in _SIGNS:
            if len(operands) < 2:  # a gate of one input still makes a condition of it
                return [*self._enclosed(operands[0]), " != 0"] if operands else ["1" if name == "and" else "0"]
            parts = [self._enclosed(part) if _nests(expression, i) else [part] for i, part in enumerate(operands)]
            return _between(f" {_SIGNS[name]} ", parts)
        arguments: list[list[_Piece]] = [[operand] for operand in operands]
        if name == "sy":
            arguments.insert(0, ["{" + ", ".join(map(typed_number, detail)) + "}"])
        elif detail is not None:
            arguments.insert(0, [_number(detail)])
        return [f"{name}(", *_between(", ", arguments), ")"]

    def _enclosed(self, expression: Expression) -> list[_Piece]:
        atomic = expression._call.name in ("name", "number", "section", *FUNCTIONS) or id(expression) in self._names
        return [expression] if atomic else ["(", expression, ")"]

    def _retyped(self, typed: TypedText) -> str:
        """Typed text as it stands, unless one of its names means something else in this model."""

        def rename(word: re.Match[str]) -> str:
            name = _name_in(word, typed)
            meaning = None if name is None else typed.scope[name]
            if name is None or isinstance(meaning, Component):
                return word[0]
            new = self._group(name, meaning) if isinstance(meaning, tuple) else self._names[id(meaning)]
            return word[0] if new == name else quote(new)

        return _WORD.sub(rename, typed.text)

    def _group(self, name: str, members: Sequence[Expression]) -> str:
        listed = [member.name for member in members if isinstance(member, Component)]
        everything = [component.name for component in self._model.components]
        if name == "all" and listed == everything and "all" not in (*everything, *self.groups, *self.named):
            return name
        if self.groups.get(name) != listed:
            name = next((other for other, known in self.groups.items() if known == listed), None) or self._fresh(
                "group"
            )
            self.groups[name] = listed
        return name


def _name_in(word: re.Match[str], typed: TypedText) -> str | None:
    """The name that a word of typed text stands for, unless it is a number, a keyword or a function."""
    bare = word["name"]
    is_function = word["call"] is not None and bare in FUNCTIONS and bare != "harmonic"
    if not bare or bare in KEYWORDS or is_function or bare.strip("`") not in typed.scope:
        return None
    return bare.strip("`")


def _operands(expression: Expression) -> Sequence[Expression]:
    """The expressions that must be spelled, or named, for this one to be."""
    name, operands, detail = expression._call
    if name == "text":
        meanings = (detail.scope[found] for word in _WORD.finditer(detail.text) if (found := _name_in(word, detail)))
        return [meaning for meaning in meanings if not isinstance(meaning, tuple)]
    if name == "system":
        keys = detail.system._keys()
        capacities = [*(edge[2] for key in _EDGES for edge in keys.get(key, ())), *keys.get("nodes", {}).values()]
        return [*detail.system._expressions(), *(detail.define[c] for c in capacities if c in detail.define)]
    return [*operands, *operands] if name == "in" and len(detail) > 1 else operands


def _postorder(roots: Sequence[Expression], stop: Expression) -> Iterator[Expression]:
    seen = {id(stop)}
    stack = [(root, False) for root in reversed(roots)]
    while stack:
        expression, finished = stack.pop()
        if finished:
            yield expression
        elif id(expression) not in seen:
            seen.add(id(expression))
            stack += [(expression, True), *((part, False) for part in reversed(_operands(expression)))]


def _nests(expression: Expression, position: int) -> bool:
    """Whether that operand is enclosed, rather than continuing a chain such as a + b - c."""
    outer, inner = expression._call, expression._call.operands[position]._call
    continues = any(outer.name in chain and inner.name in chain for chain in _CHAINS) and len(inner.operands) > 1
    return position > 0 or not continues


def _between(separator: str, parts: Sequence[Sequence[_Piece]]) -> list[_Piece]:
    return [piece for part in parts for piece in (separator, *part)][1:]


def _number(raw: object) -> str:
    text = typed_number(raw).replace("\N{MINUS SIGN}", "-")
    if re.fullmatch(NUMBER, text):
        return text
    sides = [f"({side.strip().removesuffix('%')}/100)" if "%" in side else side for side in text.split("/")]
    return f"({'/'.join(sides)})"
