"""GML, put into the one form that networkx reads without loss."""

import re
from collections.abc import Iterator

from binenc.errors import InputError, shorten
from binenc.formats.graphs.graph import Graph, check_size, from_networkx
from binenc.formats.tables.choices import Columns

MAX_DEPTH = 50

_TOKEN = re.compile(r'#[^\n]*|"(?:\\"(?![ \t]*(?:\n|\]|$))|[^"])*"|[\[\]]|[^\s\[\]"]+|"')
_KEY = re.compile(r"[^\W\d][\w.:-]*|_\w*")
_REMEDY = "GML has the form: graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]."


def read_gml(text: str, columns: Columns | None) -> Graph:
    import networkx

    try:
        graph = networkx.parse_gml(list(_plain_lines(text)), label=None)
    except InputError:
        raise
    except (networkx.NetworkXError, TypeError, AttributeError, ValueError) as error:  # its checks are not complete
        raise InputError(f"is not a valid GML graph ({shorten(error, 100)})", _REMEDY) from None
    if not all(isinstance(node, str) for node in graph):
        raise InputError("a node's id is not a number or text", _REMEDY)
    return from_networkx(graph, columns, directed=graph.graph.get("is_directed", "0") not in ("0", "false"))


def _plain_lines(text: str) -> Iterator[str]:
    """One entry to a line, with every value as text, in a multigraph whose keys number the links.

    As it stands, networkx refuses parallel links, bare words and line breaks in text, and reads 1e-05 as 1.
    """
    tokens = (match for match in _TOKEN.finditer(text) if not match[0].startswith("#"))
    inside: list[str] = []
    links = nodes = 0
    for token in tokens:
        if token[0] == "]" and inside:
            inside.pop()
            yield "]"
            continue
        value = next(tokens, None)
        if not _KEY.fullmatch(token[0]) or value is None or value[0] in ("]", '"'):
            raise _error_at(text, token, f"expected a key and its value at '{shorten(token[0], 30)}'")
        key = _plain_key(token[0], inside)
        if value[0] != "[":
            content = " ".join(value[0].removeprefix('"').removesuffix('"').replace('\\"', "&quot;").split())
            yield f'{key} "{content}"'
            continue
        inside.append(key)
        if len(inside) > MAX_DEPTH:
            raise _error_at(text, token, f"lists nest more than {MAX_DEPTH} deep")
        yield f"{key} ["
        if inside == ["graph"]:
            yield "multigraph 1 directed 1"  # directed, so that each link keeps its ends in order
        elif inside == ["graph", "node"]:
            check_size(nodes := nodes + 1, "nodes")
        elif inside == ["graph", "edge"]:
            check_size(links := links + 1)
            yield f"key {links}"
    if inside:
        raise InputError(f"ends inside '{inside[-1]}'", "Check that the file is complete, and each [ has its ].")


def _plain_key(key: str, inside: list[str]) -> str:
    if inside == ["graph"] and key in ("directed", "multigraph"):
        return f"is_{key}"
    if inside == ["graph", "edge"] and key == "key":
        return "own_key"
    plain = re.sub(r"[^A-Za-z0-9]", "_", key)
    return plain if plain[0].isalpha() else f"x{plain}"


def _error_at(text: str, token: re.Match[str], cause: str) -> InputError:
    line = text.count("\n", 0, token.start()) + 1
    return InputError(cause, _REMEDY, place=f"line {line}")
