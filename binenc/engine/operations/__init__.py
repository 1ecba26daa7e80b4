"""All that the engine knows of each operation: one module for each family, and one line in `table`."""

from binenc.engine.operations.base import Bounds
from binenc.engine.operations.facts import FactCache
from binenc.engine.operations.table import operation_of
from binenc.model.nodes import Node

__all__ = ["Bounds", "FactCache", "bounds", "operation_of"]


def bounds(node: Node) -> Bounds:
    """This reads the whole expression. To ask about many of its parts, keep a FactCache."""
    return FactCache().bounds(node)
