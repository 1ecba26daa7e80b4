"""References to the nodes of a flat diagram: twice a node's number, plus 1 for its complement."""

from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Indices: TypeAlias = NDArray[np.int32]
Refs = TypeVar("Refs", int, Indices)

TRUE_REF, FALSE_REF = 0, 1  # node 0 is the terminal


def reference(nodes: Refs, signs: Refs | int = 0) -> Refs:
    return 2 * nodes + signs


def signed(refs: Refs, signs: Refs | int) -> Refs:
    """Complemented where the sign is 1."""
    return refs ^ signs


def complement(refs: Refs) -> Refs:
    return refs ^ 1


def node_of(refs: Refs) -> Refs:
    return refs >> 1


def sign_of(refs: Refs) -> Refs:
    """1 for a node's complement, and 0 for the node itself."""
    return refs & 1
