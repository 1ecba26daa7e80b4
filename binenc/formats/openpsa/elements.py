"""An XML element that knows its line, and any fault that was found inside it."""

from __future__ import annotations

from collections.abc import Iterator

from binenc.errors import InputError, shorten
from binenc.formats.openpsa.grammar import Rule
from binenc.model.component import clean_name
from binenc.model.numbers import Number, to_number


class Element:
    __slots__ = ("attributes", "children", "fault", "file", "line", "rule", "tag")

    def __init__(self, tag: str, attributes: dict[str, str], rule: Rule, file: str, line: int) -> None:
        self.tag = tag
        self.attributes = attributes
        self.rule = rule
        self.file = file
        self.line = line
        self.children: list[Element] = []
        self.fault: InputError | None = None

    @property
    def place(self) -> str:
        return f"{self.file}: line {self.line}"

    def error(self, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, place=self.place)

    def check(self) -> None:
        """Call this before relying on what the element holds."""
        if self.fault:
            raise afresh(self.fault)

    def walk(self) -> Iterator[Element]:
        """This element and all inside it, in the file's order."""
        stack = [self]
        while stack:
            element = stack.pop()
            yield element
            stack += reversed(element.children)

    def get(self, key: str) -> str:
        return self.attributes.get(key, "").strip()

    def name(self, key: str = "name") -> str:
        try:
            return clean_name(self.get(key))
        except InputError as error:
            raise self.error(error.cause, error.remedy) from None

    def truth(self) -> bool:
        text = self.tag if self.tag in ("true", "false") else self.get("value")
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


def afresh(fault: InputError) -> InputError:
    """A copy to raise. A kept fault may be raised many times, and whoever catches an error adds to its place."""
    return InputError(fault.cause, fault.remedy, place=fault.place)
