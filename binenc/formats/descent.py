"""Parsing by recursive descent, without Python's call stack, so that depth is no limit.

A parser generator would build its tables at every start, which takes longer than solving most models.
"""

import re
from collections.abc import Container, Generator, Iterator
from typing import Any, NamedTuple, TypeAlias

END, UNKNOWN = "end", "unknown"  # kinds of token


class Token(str):
    kind: str
    start_pos: int

    @property
    def end_pos(self) -> int:
        return self.start_pos + len(self)


class Tree(NamedTuple):
    rule: str
    children: list[Any]  # trees and tokens


# A rule gives a tree. It calls others by `yield from`, but by `yield` wherever the grammar nests.
Rule: TypeAlias = Generator["Rule", Tree, Tree]


class Unexpected(Exception):
    def __init__(self, token: Token) -> None:
        super().__init__()
        self.token = token


class Reader:
    """Tokens, read one ahead. Each named group of `pattern` is a kind, and what it matches besides is skipped.

    A keyword is its own kind.
    """

    def __init__(self, text: str, pattern: str, keywords: Container[str]) -> None:
        self._tokens = _tokens(text, pattern, keywords)
        self.ahead = next(self._tokens)

    def take(self, kind: str) -> Token:
        if (token := self.ahead).kind != kind:
            raise Unexpected(token)
        self.ahead = next(self._tokens)
        return token

    def maybe(self, kind: str) -> list[Token]:
        return [self.take(kind)] if self.ahead.kind == kind else []

    def whole(self, rule: Rule) -> Tree:
        """The rule's tree, which must cover all the text."""
        stack: list[Rule] = [rule]
        tree: Any = None
        while stack:
            try:
                stack.append(stack[-1].send(tree))
                tree = None
            except StopIteration as done:
                tree = done.value
                stack.pop()
        if self.ahead.kind != END:
            raise Unexpected(self.ahead)
        return Tree(*tree)


def _tokens(text: str, pattern: str, keywords: Container[str]) -> Iterator[Token]:
    for match in re.finditer(rf"{pattern}|(?P<{END}>\Z)|(?P<{UNKNOWN}>.)", text, re.DOTALL):
        if match.lastgroup:
            token = Token(match[0])
            token.kind, token.start_pos = match[0] if token in keywords else match.lastgroup, match.start()
            yield token


def subtrees(tree: Tree) -> list[Tree]:
    """Each after its children, from left to right."""
    found, stack = [], [tree]
    while stack:
        found.append(current := stack.pop())
        stack += [child for child in current.children if isinstance(child, Tree)]
    return found[::-1]


def transform(tree: Tree, meanings: object) -> Any:
    """Replace each tree, from the leaves up, by what the method named after its rule makes of its children."""
    results: dict[int, Any] = {}
    for current in subtrees(tree):
        children = [results.pop(id(child)) if isinstance(child, Tree) else child for child in current.children]
        results[id(current)] = getattr(meanings, current.rule)(children)
    return results[id(tree)]
