"""Edge lists: one link in each row, with or without a header."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import pairwise

from binenc.errors import InputError, located, shorten, warn
from binenc.formats.graphs.graph import Graph, attribute_table, check_size, node_name, parse_link_columns
from binenc.formats.tables.cells import NUMBER, Row, check_computed, is_fraction, rough
from binenc.formats.tables.choices import Choices, Columns, listed, names_a_heading
from binenc.formats.tables.columns import Table
from binenc.formats.tables.measures import words_of
from binenc.formats.tables.records import MAX_TITLES, TOTALS, as_header, check_headed, is_comment, table_below
from binenc.formats.tables.roles import role_of
from binenc.formats.tables.source import Source
from binenc.formats.tables.text import by_regularity

MAX_LINES = 250_000
SHEETS = ("links", "edges", "branches", "lines")

_NODE = "(?:node|bus|vertex|site|city|town|station|end|endpoint|knoten)"
_PAIRS = (
    "from/to source/target source/destination source/dest source/sink src/dst src/dest src/tgt origin/destination "
    "start/end tail/head von/nach de/à desde/hasta fbus/tbus fnode/tnode f/t u/v i/j "
    "sending/receiving upstream/downstream #1/#2 #0/#1 #a/#b #i/#j"
)
_END = re.compile(rf"(?:{_NODE} )?(\w+)(?: {_NODE})?(?: id| name| no| number)?")
_NUMBERED_END = re.compile(rf"(?:{_NODE}|id|v|n) ([012abij])(?: id| name)?")
_DASHES = ("-", "--", "---", "–", "<->", "->")  # between the ends, as in a -- b
# As networkx writes them: a b {'reliability': 0.9}
_WITH_ATTRIBUTES = re.compile(r"([^\s,;{]+)[\s,;]+([^\s,;{]+)[\s,;]+\{(.*)\}")
_ATTRIBUTE = re.compile(r"""['"]([^'"]+)['"]: *(?:np\.\w+\()?('[^']*'|"[^"]*"|[^,)]*)""")


def has_link_header(source: Source) -> bool:
    rows = source.rows(by_regularity, MAX_TITLES)
    at = _known_header(rows, {})
    return at is not None and bool(_end_columns(as_header(rows[at])))


def looks_like_links(source: Source) -> bool:
    """Whether most rows start with two names that other rows have too."""
    rows = [row for row in source.rows(by_regularity, MAX_TITLES) if not is_comment(row)]
    pairs = [row.cells[:2] for row in rows if len(row.cells) > 1 and not any(map(is_fraction, row.cells[:2]))]
    firsts, seconds = ({pair[j] for pair in pairs} for j in (0, 1))
    return 2 * len(pairs) > len(rows) and 4 * len(firsts & seconds) >= len(firsts | seconds)


def read_edge_list(source: Source, columns: Columns | None) -> Graph:
    source.check_length(MAX_LINES)
    chosen = parse_link_columns(columns, ("from", "to"))
    table = _with_attributes(source.text) or _table(source.rows(by_regularity), chosen)
    check_size(len(table.body))
    if "from" not in chosen and not _end_columns(table.top):
        _check_not_matrix(table)
    choices = Choices(table, chosen)
    ends = _ends(choices)
    if table.header is None and not chosen and table.width > ends[1] + 1:
        third = ends[1] + 1
        _node(table.body[0], ends[0])  # a name that was split at its spaces is the likelier fault
        raise InputError(
            f"column {third + 1} has no heading, so it may be a reliability or something else, such as a length",
            f"Say {choices.flag({'reliability': third})}, or leave it out with {choices.flag({'reliability': None})}.",
            place=next(row for row in table.body if len(row.cells) > third).place(),
        )
    choices.given |= dict(zip(("from", "to"), ends, strict=True))
    pairs = _plainly_numbered([(_node(row, ends[0]), _node(row, ends[1])) for row in table.body])
    _check_spellings(pairs)
    if table.header is None:
        _check_first_row(table, pairs)
    return Graph(pairs, choices, {}, None, {}, directed=any("->" in row.cells for row in table.body))


def _with_attributes(text: str) -> Table | None:
    lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1) if line.strip() and line[0] != "#"]
    if not lines or not _WITH_ATTRIBUTES.fullmatch(lines[0][1]):
        return None
    records = []
    for number, line in lines:
        if not (match := _WITH_ATTRIBUTES.fullmatch(line)):
            raise InputError("is not two nodes and their attributes", "Write it like the first.", place=f"row {number}")
        ends = {"from": match[1], "to": match[2]}
        records.append(ends | dict(_ATTRIBUTE.findall(match[3])) | ends)
    return attribute_table(records, [f"row {number}" for number, _ in lines])


def _end_columns(header: Row) -> tuple[int, int] | None:
    """The two columns that are headed as the ends of a link, such as "From bus" and "To bus"."""
    words = [_end_word(cell) for cell in header.cells]
    for pair in _PAIRS.split():
        first, second = pair.split("/")
        if first in words and second in words:
            return words.index(first), words.index(second)
    return None


def _end_word(heading: str) -> str:
    """Such as "from" for "From bus", and "#1" for "Node 1"."""
    text = " ".join(words_of(heading))
    if numbered := _NUMBERED_END.fullmatch(text):
        return f"#{numbered[1]}"
    return match[1] if (match := _END.fullmatch(text)) else ""


def _known_header(rows: list[Row], chosen: Mapping[str, str]) -> int | None:
    for i, row in enumerate(rows[:MAX_TITLES]):
        header = as_header(row)
        if not header.numbers and (_end_columns(header) or names_a_heading(header, chosen)):
            # "source sink" or "u v" is a link if these nodes have others.
            nodes = {cell for other in rows[:MAX_TITLES] if other.cells != row.cells for cell in other.cells}
            if is_comment(row) or not nodes.intersection(header.filled[:2]) or any(map(role_of, header.filled[2:])):
                return i
    return None


def _table(rows: list[Row], chosen: Mapping[str, str]) -> Table:
    at = _known_header(rows, chosen)
    start = 0
    if at is None:
        data = [(i, row) for i, row in enumerate(rows) if not is_comment(row)]
        uses = Counter(cell for _, row in data for cell in row.filled[:2])
        width = Counter(len(row.filled) for _, row in reversed(data)).most_common(1)[0][0] if data else 0
        start = next((i for i, row in data if not _is_aside(row, width, uses)), 0)
        if start + 1 < len(rows) and _heads(rows[start], rows[start + 1 :][:MAX_TITLES], uses):
            at = start
        for row in (row for i, row in data if i < start and at is None):
            warn(f"{row.place()} ('{shorten(' '.join(row.filled))}') was taken for a title and left out")
    table = table_below(rows, at, start)
    _drop_footer(table)
    check_headed(table)
    return table


def _is_aside(row: Row, width: int, uses: Counter[str]) -> bool:
    """Whether a row is a title or a note: it has another length than the links, and none of their nodes."""
    if len(row.filled) < 2:
        return uses[row.filled[0]] < 2 or row.filled[0].isdigit()
    is_prose = len(row.filled) > 2 and not NUMBER.fullmatch(row.filled[2])
    return len(row.filled) != width and is_prose and all(uses[cell] < 2 for cell in row.filled[:2])


def _heads(row: Row, below: list[Row], uses: Counter[str]) -> bool:
    """Whether a first row of unknown words is a header: it has them where the others have numbers."""
    numeric = [j for j in range(len(row.cells)) if all(NUMBER.fullmatch(other.at(j)) for other in below[:3])]
    is_new = all(uses[cell] < 2 for cell in row.filled[:2])
    return is_new and not row.numbers and (bool(numeric) or any(map(role_of, row.filled[2:])))


def _drop_footer(table: Table) -> None:
    body = table.body
    uses = Counter(cell for row in body for cell in row.filled[:2])
    while len(body) > 1:
        row = body[-1]
        is_total = TOTALS.fullmatch(row.filled[0]) and uses[row.filled[0]] < 2 and not all(row.cells[:2])
        is_note = len(row.filled[0].split()) > 1 or row.filled[0].endswith(":") or len(row.filled) > 2
        if not is_total and not (is_note and _is_aside(row, len(body[0].filled), uses)):
            return
        warn(f"{row.place()} ('{shorten(' '.join(row.filled))}') was taken for a footer and left out")
        body.pop()


def _ends(choices: Choices) -> tuple[int, int]:
    table = choices.table
    first, second = choices.given.get("from"), choices.given.get("to")
    if first is not None and second is not None:
        return first, second
    if choices.given.keys() & {"from", "to"}:
        raise InputError("only one end of the links is chosen", "Give both from and to.", place="--columns")
    if known := _end_columns(table.top):
        return known
    used = choices.free([j for j in range(table.width) if set(table.cells(j)) - {"", *_DASHES}])
    spare = [j for j in used if not role_of(table.heading(j))]
    if len(spare) < 2:
        raise InputError("has no two columns of nodes", "Give one link in each row, as in a,b.")
    first, second = spare[:2]
    are_unlike = (first in table.textual) != (second in table.textual)
    if table.header and (spare[2:] or are_unlike):
        if not _shared_nodes(table, first, second):
            likeliest = max(pairwise(spare), key=lambda pair: len(_shared_nodes(table, *pair)))
            flag = choices.flag(dict(zip(("from", "to"), likeliest, strict=True)))
            cause = "it is unclear which columns hold the ends of the links"
            raise InputError(cause, f"Choose them as in {flag}.", place=table.top.place())
        flag = choices.flag({"from": first, "to": second})
        warn(f"the ends of the links were read from {listed(table, spare[:2])}. To confirm or change that, give {flag}")
    return first, second


def _shared_nodes(table: Table, first: int, second: int) -> set[str]:
    return set(table.cells(first)).intersection(table.cells(second))


def _node(row: Row, column: int) -> str:
    cell = row.at(column)
    if not cell:
        raise InputError(
            "the link has only one end", "Name a node, or start a comment with #.", place=row.place(column)
        )
    with located(row.place(column)):
        check_computed(cell)
        if is_fraction(cell):
            raise InputError(f"the node '{shorten(cell)}' looks like a probability", "Name both ends of the link.")
        if cell.count("(") != cell.count(")"):
            raise InputError(
                f"the node '{shorten(cell)}' has half a bracket", "Put a name with spaces or commas in quotes."
            )
        return node_name(cell)


def _plainly_numbered(pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Programs that keep the links in an array of floats write node 1 as 1.0 or 1.000e+00."""
    nodes = {node for pair in pairs for node in pair}
    if all(map(str.isdigit, nodes)) or not all(NUMBER.fullmatch(n) and rough(n).is_integer() for n in nodes):
        return pairs
    return [(f"{rough(a):.0f}", f"{rough(b):.0f}") for a, b in pairs] if max(map(rough, nodes)) < 1e15 else pairs


def _check_not_matrix(table: Table) -> None:
    """A square of numbers with zeros down its diagonal, perhaps with the nodes' names around it."""
    size = table.width - (0 in table.textual)
    rows = table.body[-size:]
    if size > 2 and len(table.body) in (size, size + 1):
        diagonal = [row.at(table.width - size + i) for i, row in enumerate(rows)]
        if all(rough(cell) == 0 for cell in diagonal):
            raise InputError("looks like an adjacency matrix", "Give one link in each row, as in a,b.")


def _check_spellings(pairs: list[tuple[str, str]]) -> None:
    spellings: dict[str, str] = {}
    for node in (node for pair in pairs for node in pair if len(node) > 1):
        if (other := spellings.setdefault(node.casefold().lstrip("0"), node)) != node:
            warn(f"'{shorten(other)}' and '{shorten(node)}' were read as different nodes")
            return


def _check_first_row(table: Table, pairs: list[tuple[str, str]]) -> None:
    others = {end for pair in pairs[1:] for end in pair}
    shown, place = shorten(" ".join(pairs[0])), table.body[0].place()
    if pairs[0] == (str(len(others)), str(len(pairs) - 1)):
        warn(f"{place} ('{shown}') was read as a link. If it counts the nodes and links, start it with #")
    elif len(pairs) > 2 and others.isdisjoint(pairs[0]):
        warn(f"{place} ('{shown}') was read as a link, though it joins no other. If it is a header, start it with #")
