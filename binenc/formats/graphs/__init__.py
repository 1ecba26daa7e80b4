"""Graph files: edge lists, GraphML and GML, read as connectivity models."""

from binenc.formats.graphs.connecting import Terminals, connect
from binenc.formats.graphs.edge_list import SHEETS, has_link_header, looks_like_links, read_edge_list
from binenc.formats.graphs.gml import read_gml
from binenc.formats.graphs.graph import Graph
from binenc.formats.graphs.graphml import read_graphml

__all__ = [
    "SHEETS", "Graph", "Terminals", "connect", "has_link_header", "looks_like_links", "read_edge_list", "read_gml",
    "read_graphml",
]  # fmt: skip
