"""What a result shows to people, described once and rendered as text or HTML."""

from __future__ import annotations

import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Literal, NamedTuple, TypeAlias

_WIDTH = 110
_MEASURED_ROWS = 200  # column widths come from the first rows, so that a long listing can stream
_HTML_ROWS = 200
_STATUS_WORDS = frozenset(("passed", "failed", "skipped"))
_DIRECTION_MARKS = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"


class Text(NamedTuple):
    text: str
    style: Literal["plain", "title", "heading", "code"] = "plain"


class Grid(NamedTuple):
    """A table. `align` has "<" or ">" for each column, or "~" for a last column of prose."""

    headers: Sequence[str]
    rows: Iterable[Sequence[str]]
    align: str


Block: TypeAlias = Text | Grid


@dataclass(frozen=True)
class Result:
    """The base of every result: it prints as a table, in a terminal or a notebook."""

    model: str = field(kw_only=True)
    definition: str = field(kw_only=True, repr=False)

    def _body(self) -> Iterator[Block]:
        raise NotImplementedError

    def _blocks(self) -> Iterator[Block]:
        if self.model:
            yield Text(self.model, "title")
        yield Text(self.definition)
        yield from self._body()

    def __str__(self) -> str:
        return "\n".join(to_lines(self._blocks()))

    def _repr_html_(self) -> str:
        return to_html(self._blocks())


def printable(text: str) -> str:
    """Users' text with its control characters spelled out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") or c in _DIRECTION_MARKS else c
        for c in text
    )


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _wrap(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False) or [""]


def to_lines(blocks: Iterable[Block]) -> Iterator[str]:
    previous = None
    for block in blocks:
        kind = block.style if isinstance(block, Text) else "grid"
        if previous and previous not in ("title", "heading") and (kind, previous) != ("plain", "plain"):
            yield ""
        previous = kind
        if isinstance(block, Grid):
            yield from _grid_lines(block)
        elif block.style == "code":
            yield from map(printable, block.text.split("\n"))
        else:
            yield from _wrap(printable(block.text), _WIDTH)


def _grid_lines(grid: Grid) -> Iterator[str]:
    rows = ([printable(cell) for cell in row] for row in chain([grid.headers], grid.rows))
    first = list(islice(rows, _MEASURED_ROWS))
    widths = [max(map(_width, column)) for column in zip(*first, strict=True)]
    indent = sum(widths[:-1]) + 2 * (len(widths) - 1)
    if grid.align.endswith("~"):
        widths[-1] = min(widths[-1], max(_WIDTH - indent, 50))
    for row in chain(first[:1], [["-" * width for width in widths]], first[1:], rows):
        cells = []
        for cell, width, align in zip(row, widths, grid.align, strict=True):
            if align == "~":
                cells.append(f"\n{' ' * indent}".join(_wrap(cell, width)))
            else:
                padding = " " * (width - _width(cell))
                cells.append(cell + padding if align == "<" else padding + cell)
        yield "  ".join(cells).rstrip()


def escape(text: str) -> str:
    import html  # its table of entities would slow every start

    return html.escape(printable(text))


def to_html(blocks: Iterable[Block]) -> str:
    parts = []
    for block in blocks:
        if isinstance(block, Grid):
            parts.append(_grid_html(block))
        elif block.style == "code":
            lines = "\n".join(map(escape, block.text.split("\n")))
            parts.append(f'<pre style="white-space: pre-wrap">{lines}</pre>')
        else:
            tag = {"plain": "p", "title": "h3", "heading": "h4"}[block.style]
            parts.append(f"<{tag}>{escape(block.text)}</{tag}>")
    return "\n".join(parts)


def _grid_html(grid: Grid) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        marked = []
        for cell, align in zip(cells, grid.align, strict=True):
            kind = cell if cell in _STATUS_WORDS else "prose" if align == "~" else "cell"
            side = "right" if align == ">" else "left"
            marked.append(f'<{tag} class="{kind}" style="text-align: {side}">{escape(cell)}</{tag}>')
        return f"<tr>{''.join(marked)}</tr>"

    rows = [line("td", row) for row in islice(grid.rows, _HTML_ROWS + 1)]
    more = f"<p>Only the first {_HTML_ROWS} rows are shown.</p>" if len(rows) > _HTML_ROWS else ""
    kind = "findings" if grid.align.endswith("~") else "figures"
    body = "\n".join(rows[:_HTML_ROWS])
    return (
        f'<div class="{kind}"><table><thead>{line("th", grid.headers)}</thead><tbody>{body}</tbody></table></div>{more}'
    )
