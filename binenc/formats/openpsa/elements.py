"""From an XML file to elements that know their lines and obey the grammar."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import NoReturn
from xml.parsers import expat

from binenc.errors import InputError, located, shorten
from binenc.formats.files import PathLike, decode, label, read_bytes
from binenc.formats.openpsa.grammar import GRAMMAR, MANY, NOTES, Rule, check_attributes, refusal
from binenc.model.component import clean_name
from binenc.model.numbers import Number, to_number

_ENCODING = rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)"""
_ENTITY = r"(?s)<!--.*?-->|<!\[CDATA\[.*?]]>|<\?.*?\?>|&(?!(?:amp|lt|gt|quot|apos);)([^\s#&;<]+);"
_NO_ENTITIES = "Write the text in its place, or give all the files together as the model."


class Element:
    __slots__ = ("attributes", "children", "file", "line", "rule", "tag")

    def __init__(self, tag: str, attributes: dict[str, str], rule: Rule, file: str, line: int) -> None:
        self.tag = tag
        self.attributes = attributes
        self.rule = rule
        self.file = file
        self.line = line
        self.children: list[Element] = []

    @property
    def place(self) -> str:
        return f"{self.file}: line {self.line}"

    def error(self, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, place=self.place)

    def get(self, key: str) -> str:
        return self.attributes.get(key, "").strip()

    def name(self) -> str:
        try:
            return clean_name(self.attributes["name"])
        except InputError as error:
            raise self.error(error.cause, error.remedy) from None

    def truth(self) -> bool:
        text = self.get("value")
        if text.lower() not in ("true", "false", "1", "0"):
            raise self.error(f"'{shorten(text)}' is not a Boolean value", "Write true or false.")
        return text.lower() in ("true", "1")

    def number(self, key: str, whole: bool = False) -> Number:
        try:
            number = to_number(self.get(key))
        except InputError as error:
            raise self.error(error.cause, "Write a decimal with a point, such as 0.05 or 1.5e-6.") from None
        if whole and not isinstance(number, int):
            raise self.error(f"the {key} of <{self.tag}> is '{shorten(self.get(key))}'", "Give a whole number.")
        return number


def read_elements(path: PathLike) -> Element:
    """A file's root element, without labels and attributes."""
    file = label(path)
    with located(file):
        whole = _text(read_bytes(path), file)
    text = whole.lstrip()  # pasted files often have a blank line before the XML declaration
    skipped = whole.count("\n", 0, len(whole) - len(text))
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack = [Element("", {}, Rule("file"), file, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        parent = stack[-1]
        rule = GRAMMAR[parent.rule.content].get(tag)
        element = Element(
            tag, attributes, rule or NOTES.get(tag, parent.rule), file, parser.CurrentLineNumber + skipped
        )
        stack.append(element)
        if rule:
            parent.children.append(element)
        elif tag not in NOTES or parent.rule.content == "file":
            with located(element.place):
                raise refusal(tag, parent.tag, parent.rule.content)
        if attributes.keys() != element.rule.required:
            with located(element.place):
                check_attributes(tag, attributes, element.rule)

    def end(tag: str) -> None:
        element = stack.pop()
        if not element.rule.fewest <= len(element.children) <= element.rule.most:
            raise _miscounted(element)

    def characters(data: str) -> None:
        if not data.isspace() and stack[-1].tag != "label":
            cause = f"<{stack[-1].tag}> holds the text '{shorten(' '.join(data.split()))}'"
            raise stack[-1].error(cause, 'Put descriptions in <label>, and numbers in <float value="..."/>.')

    def entity(name: str, *_: object) -> NoReturn:
        place = f"{file}: line {parser.CurrentLineNumber + skipped}"
        raise InputError(f"declares the entity '{shorten(name)}', and entities are not read", _NO_ENTITIES, place=place)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = characters, entity
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        inside = f"; <{stack[-1].tag}> of line {stack[-1].line} is open here" if len(stack) > 1 else ""
        cause = f"malformed XML ({expat.ErrorString(error.code)}{inside})"
        remedy = "Check that the file is complete, that tags and quotes are closed, and that & is written &amp;."
        raise InputError(cause, remedy, place=f"{file}: line {error.lineno + skipped}") from None
    # When a DOCTYPE names a DTD, expat drops undefined entities without a word, even from inside a number.
    for match in re.finditer(_ENTITY, whole) if "&" in whole else ():
        if match[1]:
            line = whole.count("\n", 0, match.start()) + 1
            raise InputError(
                f"the entity '{shorten(match[1])}' is not read", _NO_ENTITIES, place=f"{file}: line {line}"
            )
    return stack[0].children[0]


def _text(data: bytes, file: str) -> str:
    """Decoded here because expat knows no multi-byte code page, and trusts a declaration that an editor left stale."""
    declared = re.match(_ENCODING, data[:300])
    encoding = declared[1].decode() if declared else "utf-8"
    if not encoding.lower().startswith(("utf", "ucs")):
        try:
            with suppress(UnicodeError):
                data = data.decode(encoding).encode()
        except LookupError:
            raise InputError(f"declares the unknown encoding '{encoding}'", "Save it as UTF-8, and say so.") from None
    return decode(data, file)


def _miscounted(element: Element) -> InputError:
    fewest, most, count = element.rule.fewest, element.rule.most, len(element.children)
    wanted = f"at least {fewest}" if most == MANY else f"exactly {most}" if fewest == most else f"{fewest} or {most}"
    return element.error(f"<{element.tag}> has {count} operand{'s' * (count != 1)}", f"Give it {wanted}.")
