"""A graph as its file gives it: named nodes, and a table of its links' attributes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from binenc.errors import InputError, shorten
from binenc.formats.tables.cells import Row, tidy
from binenc.formats.tables.choices import Choices, Columns, parse_columns
from binenc.formats.tables.columns import Table
from binenc.formats.tables.failures import FAILURE_KEYS
from binenc.model.component import clean_name

MAX_LINKS = 100_000
MAX_ATTRIBUTES = 200

_LABELS = ("label", "name")
_LINK_KEYS = ("name", "reliability", *FAILURE_KEYS)


class Graph(NamedTuple):
    ends: list[tuple[str, str]]  # of each row of `links`
    links: Choices
    nodes: dict[str, Row]  # each node's row in `node_table`, if the file lists its nodes
    node_table: Table | None
    other_names: dict[str, list[str]]  # the nodes that an id or a shared label stands for
    directed: bool


def parse_link_columns(columns: Columns | None, more: Sequence[str] = ()) -> dict[str, str]:
    return parse_columns(columns, (*more, *_LINK_KEYS))


def check_size(count: int, what: str = "links") -> None:
    if count > MAX_LINKS:
        raise InputError(f"has more than the limit of {MAX_LINKS:,} {what}", "Use a part of the network.")
    if not count:
        raise InputError(f"has no {what}", "Give a graph with at least one link.")


def check_attributes(count: int) -> None:
    if count > MAX_ATTRIBUTES:
        raise InputError(f"has more than the limit of {MAX_ATTRIBUTES} kinds of attribute", "Remove those not needed.")


def node_name(text: str) -> str:
    """Labels are free text, but names hold no line breaks, control characters or backticks."""
    plain = "".join(c if c.isprintable() else " " for c in text.replace("`", "'"))
    return clean_name(" ".join(plain.split()))


def attribute_table(records: Sequence[Mapping[str, Any]], places: Sequence[str]) -> Table:
    """Attributes as columns, so that they are read by the same rules as a table's."""
    names = list(dict.fromkeys(key for record in records for key, entry in record.items() if isinstance(entry, str)))
    check_attributes(len(names))
    rows = [
        Row(number, tidy(entry if isinstance(entry := record.get(key), str) else "" for key in names), label=place)
        for number, (record, place) in enumerate(zip(records, places, strict=True), 1)
    ]
    return Table(Row(0, tuple(names), label="attributes"), rows)


def from_networkx(graph: Any, columns: Columns | None, directed: bool) -> Graph:
    """`graph` is a multigraph whose attributes are text, and whose keys give the links' order in the file."""
    check_size(graph.number_of_edges())
    labels = {node: _label(node, attributes) for node, attributes in graph.nodes(data=True)}
    uses = Counter(labels.values())
    names = {node: label if uses[label] == 1 else f"{label}#{node_name(node)}" for node, label in labels.items()}
    if len(set(names.values())) < len(names):
        raise InputError("several nodes have the same label and id", "Give each node a label of its own.")
    other_names: dict[str, list[str]] = {
        node: [name] for node, name in names.items() if node not in uses or uses[node] == 1
    }
    for node, label in labels.items():
        if uses[label] > 1:
            other_names.setdefault(label, []).append(names[node])

    links = sorted(graph.edges(keys=True, data=True), key=lambda link: int(link[2]))
    ends = [(names[a], names[b]) for a, b, _, _ in links]
    table = attribute_table([link[3] for link in links], [f"link {shorten(a)} - {shorten(b)}" for a, b in ends])
    nodes = attribute_table([graph.nodes[node] for node in names], [f"node {shorten(name)}" for name in names.values()])
    rows = dict(zip(names.values(), nodes.body, strict=True))
    return Graph(ends, Choices(table, parse_link_columns(columns)), rows, nodes, other_names, directed)


def _label(node: str, attributes: Mapping[str, Any]) -> str:
    texts = {key.lower(): text for key, text in attributes.items() if isinstance(text, str) and text.strip()}
    return node_name(next((texts[key] for key in _LABELS if key in texts), node))
