"""The faults: each replaces one token of the source by its nearest wrong neighbour."""

import ast
import io
import tokenize
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

SOURCE = Path(__file__).resolve().parent.parent / "binenc"

_WRONG = {
    "<": "<=", "<=": "<", ">": ">=", ">=": ">", "==": "!=", "!=": "==",
    "+": "-", "-": "+", "*": "+", "/": "*", "//": "*", "%": "//", "**": "*",
    "+=": "-=", "-=": "+=", "*=": "+=", "|=": "&=", "&=": "|=",
    "&": "|", "|": "&", "^": "|", "<<": ">>", ">>": "<<", "~": "+",
    "and": "or", "or": "and", "not": "", "True": "False", "False": "True", "break": "continue", "continue": "break",
    "min": "max", "max": "min", "any": "all", "all": "any", "sorted": "list", "reversed": "list",
    "and_": "or_", "or_": "and_", "min_": "max_", "max_": "min_", "TRUE": "FALSE", "FALSE": "TRUE",
    "low": "high", "high": "low", "works": "fails", "fails": "works", "inside": "outside", "outside": "inside",
}  # fmt: skip


class Fault(NamedTuple):
    path: Path
    line: int
    column: int
    right: str
    wrong: str

    def __str__(self) -> str:
        place = f"{self.path.relative_to(SOURCE.parent)}:{self.line}:{self.column + 1}"
        return f"{place}: '{self.right}' becomes '{self.wrong}'"

    def planted(self) -> str:
        """The file's text with the fault in it."""
        lines = self.path.read_text(encoding="utf-8").split("\n")
        line = lines[self.line - 1]
        lines[self.line - 1] = line[: self.column] + self.wrong + line[self.column + len(self.right) :]
        return "\n".join(lines)


def faults_in(path: Path, lines: set[int]) -> Iterator[Fault]:
    """One for each token on these lines that has a wrong neighbour. Imports and annotations compute nothing."""
    text = path.read_text(encoding="utf-8")
    inert = [((n.lineno, n.col_offset), (n.end_lineno, n.end_col_offset)) for n in _inert(ast.parse(text))]
    for token in tokenize.generate_tokens(io.StringIO(text).readline):
        is_integer = token.type == tokenize.NUMBER and token.string.replace("_", "").isdigit()
        wrong = str(int(token.string) + 1) if is_integer else _WRONG.get(token.string)
        if wrong is not None and token.start[0] in lines and not any(a <= token.start < b for a, b in inert):
            yield Fault(path, *token.start, token.string, wrong)


def _inert(tree: ast.AST) -> Iterator[ast.expr | ast.stmt]:
    for node in ast.walk(tree):
        is_alias = isinstance(node, ast.AnnAssign) and ast.unparse(node.annotation) == "TypeAlias"
        if is_alias or isinstance(node, ast.Import | ast.ImportFrom):
            yield node
        elif annotation := getattr(node, "annotation", None) or getattr(node, "returns", None):
            yield annotation
