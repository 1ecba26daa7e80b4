"""From XML files to elements, with their includes in place.

Only a file that cannot be read at all is an error here. A breach of the grammar is noted on the definition or
instruction that holds it, since the question may not need that part.
"""

import os
import re
from collections.abc import Sequence
from urllib.parse import unquote
from xml.parsers import expat

from binenc.errors import InputError, located, shorten
from binenc.formats.files import PathLike, label
from binenc.formats.openpsa import grammar
from binenc.formats.openpsa.elements import Element
from binenc.formats.openpsa.grammar import CONTAINERS, GRAMMAR, NOTES, UNCHECKED, Rule
from binenc.formats.openpsa.sources import Sources

MAX_FAULTS = 10_000

_ENTITY = r"(?s)<!--.*?-->|<!\[CDATA\[.*?]]>|<\?.*?\?>|&(?!(?:amp|lt|gt|quot|apos);)([^\s#&;<]+);"
_TEXT_AFTER_A_TAG = r">\s*+[^<]|<!\[CDATA\["
_CHILDREN_OF_ROOT = r"xpointer\(/(?:opsa-mef|open-psa|\*)/(?:\*|node\(\))\)"
_NO_ENTITIES = "Write the text in its place."


class Document:
    """The files of one model. `roots` are their root elements, and `faults` the breaches of the grammar."""

    def __init__(self, paths: Sequence[PathLike]) -> None:
        self.faults: list[InputError] = []
        self._stack = [Element("", {}, Rule("file"), "", 0)]
        self._including: list[str] = []  # the files that are open, outermost first
        self._models: set[str] = set()  # the files with a root of their own: each counts once, however often named
        self._entities: set[str] = set()
        self._breaches = 0
        for path in paths:
            self._sources = Sources(path)
            self._entities.clear()
            self._read(os.fspath(path))
        self.roots = self._stack[0].children

    def _read(self, path: str, entity: expat.XMLParserType | None = None, *, unwrap: bool = False) -> None:
        """Add a file's elements to the open one. `entity` is a parser to use, and `unwrap` leaves out the root."""
        if os.path.realpath(path) in self._models and self._stack[-1].rule.content in ("file", *CONTAINERS):
            return
        whole = self._sources.text(path)
        # Pasted files often have a blank line before the XML declaration, and expat is strict about an entity's.
        text = whole.lstrip() if entity is None else re.sub(r"\A\s*(<\?xml\s[^>]*>)?\s*", "", whole)
        skipped = whole.count("\n", 0, len(whole) - len(text))
        parser = entity or expat.ParserCreate()
        parser.SetBase(str(len(self._including)))  # an entity's path starts from the file that declares it
        self._set_handlers(parser, label(path), skipped, unwrap)
        if text.startswith("<") and not re.search(_TEXT_AFTER_A_TAG, text):
            parser.CharacterDataHandler = None  # it would be called for every indentation
        self._including.append(path)
        try:
            parser.Parse(text, True)
        except expat.ExpatError as error:
            raise self._malformed(error, label(path), skipped) from None
        self._including.pop()
        # When a DOCTYPE names a DTD, expat drops undefined entities without a word, even from inside a number.
        for match in re.finditer(_ENTITY, whole) if "&" in whole else ():
            if match[1] and match[1] not in self._entities:
                line = whole.count("\n", 0, match.start()) + 1
                cause = f"the entity '{shorten(match[1])}' is not read"
                raise InputError(cause, _NO_ENTITIES, place=f"{label(path)}: line {line}")

    def _set_handlers(self, parser: expat.XMLParserType, file: str, skipped: int, unwrap: bool) -> None:
        stack, outside = self._stack, len(self._stack)

        def start(tag: str, attributes: dict[str, str]) -> None:
            parent = stack[-1]
            rule = GRAMMAR[parent.rule.content].get(tag)
            element = Element(tag, attributes, rule or UNCHECKED, file, parser.CurrentLineNumber + skipped)
            if len(stack) == outside and (unwrap or tag in GRAMMAR["file"]):
                self._open_root(element, unwrap)
            elif rule is None:
                self._open_other(element)
            else:
                parent.children.append(element)
                stack.append(element)
                if (attributes.keys() != rule.required or rule.has_choice) and rule is not UNCHECKED:
                    self._note(element, grammar.wrong_attribute(tag, attributes, rule))

        def end(tag: str) -> None:
            element = stack.pop()
            rule = element.rule
            if element.fault or not rule.fewest <= len(element.children) <= rule.most:
                self._close_faulty(element)

        def declare(name: str, is_parameter: bool, value: str | None, *_: object) -> None:
            if is_parameter or value is not None:
                cause = f"declares the entity '{shorten(name)}', and only an entity that names a file is read"
                raise InputError(cause, _NO_ENTITIES, place=f"{file}: line {parser.CurrentLineNumber + skipped}")
            self._entities.add(name)

        def include_entity(context: str | None, base: str | None, name: str | None, _: object) -> int:
            with located(f"{file}: line {parser.CurrentLineNumber + skipped}"):
                path = self._sources.locate(unquote(name or ""), self._including[int(base or 0)], self._including)
            self._read(path, parser.ExternalEntityParserCreate(context))
            return 1

        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = self._characters
        parser.EntityDeclHandler, parser.ExternalEntityRefHandler = declare, include_entity

    def _open_root(self, root: Element, unwrap: bool) -> None:
        parent = self._stack[-1]
        if unwrap:
            root.rule, root.children = Rule(parent.rule.content), parent.children
            if root.tag in GRAMMAR["file"] and parent.rule.content == "model":
                self._models.add(os.path.realpath(self._including[-1]))
        elif parent.rule.content in ("file", *CONTAINERS):
            self._models.add(os.path.realpath(self._including[-1]))
            parent.children.append(root)
            root.rule = GRAMMAR["file"][root.tag]
            self._warn(root, grammar.wrong_attribute(root.tag, root.attributes, root.rule))
        else:
            raise root.error(f"this whole model is included inside <{parent.tag}>", "Include it in <opsa-mef>.")
        self._stack.append(root)

    def _open_other(self, element: Element) -> None:
        """An element that the grammar does not list here: a note, an include, or a fault."""
        parent = self._stack[-1]
        if parent.rule.content == "file":
            with located(element.place):
                raise grammar.refusal(element.tag, "", "file")
        if element.tag.rpartition(":")[2] == "include":
            self._include(element)
        elif element.tag not in NOTES:
            parent.children.append(element)
            if parent.rule is not UNCHECKED:
                self._note(element, grammar.refusal(element.tag, parent.tag, parent.rule.content))
        self._stack.append(element)

    def _include(self, element: Element) -> None:
        pointer = element.get("xpointer")
        if element.get("parse") not in ("", "xml") or (pointer and not re.fullmatch(_CHILDREN_OF_ROOT, pointer)):
            raise element.error(
                "only a whole XML file, or all the children of its root, can be included",
                'Leave out parse and xpointer, or write xpointer="xpointer(/*/*)".',
            )
        with located(element.place):
            name = element.get("file") or unquote(element.get("href"))
            path = self._sources.locate(name, self._including[-1], self._including)
        self._read(path, unwrap=bool(pointer))

    def _characters(self, text: str) -> None:
        element = self._stack[-1]
        if not text.isspace() and element.rule is not UNCHECKED:
            cause = f"<{element.tag}> holds the text '{shorten(' '.join(text.split()))}'"
            fault = InputError(cause, 'Put descriptions in <label>, and numbers in <float value="..."/>.')
            if element.rule.content in CONTAINERS:
                self._warn(element, fault)
            else:
                self._note(element, fault)

    def _close_faulty(self, element: Element) -> None:
        """Pass the element's fault outward until a part confines it."""
        parent = self._stack[-1]
        if not element.fault:
            self._note(element, grammar.wrong_count(element.tag, len(element.children), element.rule))
        confined = element.rule is not UNCHECKED and grammar.confines_faults(element.tag)
        if confined or parent.rule.content in CONTAINERS:
            self._warn(element, element.fault)
        else:
            parent.fault = parent.fault or element.fault

    def _note(self, element: Element, fault: InputError | None) -> None:
        if fault is None:
            return
        fault.place = element.place
        element.fault = element.fault or fault
        self._breaches += 1
        if self._breaches > MAX_FAULTS:
            cause = f"{fault.cause}, and with that the model has more faults than the limit of {MAX_FAULTS:,}"
            raise InputError(cause, fault.remedy, place=fault.place)

    def _warn(self, element: Element, fault: InputError | None) -> None:
        if fault:
            fault.place = fault.place or element.place
            self.faults.append(fault)

    def _malformed(self, error: expat.ExpatError, file: str, skipped: int) -> InputError:
        last = self._stack[-1]
        inside = f"; <{last.tag}> of line {last.line} is open here" if last.file == file else ""
        cause = f"malformed XML ({expat.ErrorString(error.code)}{inside})"
        remedy = "Check that the file is complete, that tags and quotes are closed, and that & is written &amp;."
        return InputError(cause, remedy, place=f"{file}: line {error.lineno + skipped}")
