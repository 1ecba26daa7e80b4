"""GraphML, put into the one form that networkx reads without loss."""

from typing import NoReturn
from xml.etree.ElementTree import Element, SubElement, TreeBuilder, tostring
from xml.parsers import expat

from binenc.errors import InputError, shorten
from binenc.formats.graphs.graph import Graph, check_attributes, check_size, from_networkx
from binenc.formats.tables.choices import Columns

_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
_DRAWN_LABELS = ("NodeLabel", "EdgeLabel", "Label.Text")  # yEd's


def read_graphml(text: str, columns: Columns | None) -> Graph:
    import networkx

    root = _parse(text)
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise InputError(f"holds {len(graphs)} graphs", "Keep one <graph> in the file.")
    if next(root.iter("hyperedge"), None) is not None:
        raise InputError("has hyperedges", "Replace each by a node, with a link to each of its ends.")
    by_default = "true" if graphs[0].get("edgedefault") == "directed" else "false"
    directed = any(edge.get("directed", by_default) in ("true", "1") for edge in root.iter("edge"))
    graph = networkx.parse_graphml(tostring(_plain(root), "unicode"), force_multigraph=True)
    return from_networkx(graph, columns, directed)


def _parse(text: str) -> Element:
    """The elements, without their namespaces. Entities are refused, since they can be made to fill the memory."""

    def refuse(name: str, *_: object) -> NoReturn:
        place = f"line {parser.CurrentLineNumber}"
        raise InputError(f"the entity '{shorten(name)}' is not read", "Write its text in its place.", place=place)

    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: builder.start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    skipped = text[: len(text) - len(text.lstrip())].count("\n")
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(
            f"malformed XML ({expat.ErrorString(error.code)})",
            "Check that the file is complete, and that its tags and quotes are closed.",
            place=f"line {error.lineno + skipped}",
        ) from None
    return builder.close()


def _plain(root: Element) -> Element:
    """One flat graph whose attributes are text, with the defaults filled in and the links numbered.

    As it stands, networkx drops nested graphs and defaults, and keeps one of two parallel links that share an id.
    """
    keys = {key.get("id", ""): key for key in root.findall("key")}
    check_attributes(len(keys))
    plain = Element("graphml", xmlns=_NAMESPACE)
    graph = Element("graph", edgedefault="directed")  # so that each link keeps its ends in order
    edges = list(root.iter("edge"))
    check_size(len(edges))
    check_size(sum(1 for _ in root.iter("node")), "nodes")
    linked = {edge.get(end) for edge in edges for end in ("source", "target")}
    ids: set[str] = set()
    names: dict[str, str] = {}

    def add(element: Element, **identity: str) -> None:
        copy = SubElement(graph, element.tag, identity)
        for name, value in _attributes(element, keys).items():
            SubElement(copy, "data", key=names.setdefault(name, f"d{len(names)}")).text = value

    for node in root.iter("node"):
        name = node.get("id", "")
        if not name.strip() or name in ids:
            raise InputError(f"the node id '{shorten(name)}' is empty or used twice", "Give each node its own id.")
        ids.add(name)
        if node.find("graph") is None or name in linked:  # a frame round a group of nodes is none itself
            add(node, id=name)
    for number, edge in enumerate(edges, 1):
        ends = {end: edge.get(end, "") for end in ("source", "target")}
        for name in ends.values():
            if name not in ids:
                raise InputError(f"link {number} ends at '{shorten(name)}', which is no node's id", "Add the node.")
        add(edge, id=str(number), **ends)
    for name, key in names.items():
        SubElement(plain, "key", {"id": key, "for": "all", "attr.name": name, "attr.type": "string"})
    plain.append(graph)
    return plain


def _attributes(element: Element, keys: dict[str, Element]) -> dict[str, str]:
    found = {
        key.get("attr.name", name): default
        for name, key in keys.items()
        if key.get("for", "all") in (element.tag, "all") and (default := key.findtext("default", "").strip())
    }
    drawn = ""
    for data in element.findall("data"):
        name = data.get("key", "")
        if len(data):
            labels = ((part.text or "").strip() for part in data.iter() if part.tag in _DRAWN_LABELS)
            drawn = drawn or next(filter(None, labels), "")
        elif value := (data.text or "").strip():
            found[keys[name].get("attr.name", name) if name in keys else name] = value
    return {"label": drawn} | found if drawn else found
