"""What a pass over a network yields: for each operand in turn, a row that leads from frontier states to others.

Both engines read these rows. The direct one pushes probabilities along them, and the BDD is built from them.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from binenc.budget import checkpoint, node_budget, too_many_nodes
from binenc.engine.diagram import Array
from binenc.errors import LimitError
from binenc.model.nodes import Node

FAILURE, SUCCESS, FIRST_STATE = 0, 1, 2  # the cells of every row. Its states are numbered from FIRST_STATE

_STATES_PER_NODE = 8  # they are light, and many turn out to be one function


class Row(NamedTuple):
    operand: Node | None  # None if it was read in an earlier row, so that there is nothing left to choose
    columns: Sequence[int]  # for each of the operand's values, ascending, its column of `successors`
    successors: Array  # by state and column, the cell of the next row


class Lattice(NamedTuple):
    """The rows may be an iterator, which holds one at a time. The last leads to FAILURE and SUCCESS alone."""

    starts: list[int]  # for each threshold, its cell in the first row
    operands: Sequence[Node]
    rows: Iterable[Row]
    expected_states: int  # a rough guess from the widths, over all the rows


def too_wide(width: int, *, is_beyond_any_limit: bool = True) -> LimitError:
    limit = f"It would pass the limit of {node_budget():,} nodes; --max-nodes allows more, if they fit in memory. "
    return LimitError(
        f"the network is too wide. In the best order found its width is {width}: so many nodes are open at once, "
        f"and the work grows severalfold with each. {'' if is_beyond_any_limit else limit}"
        "Merge nodes that perfect links join, or analyse parts of it apart."
    )


class Numbering:
    """Numbers the different rows of one or more matrices of one kind and width, in order of appearance."""

    def __init__(self) -> None:
        self._seen: dict[Any, int] = {}

    def add(self, rows: Array) -> Array:
        seen = self._seen
        if rows.dtype == object:
            keys = list(map(tuple, rows.tolist()))
        else:
            keys = np.ascontiguousarray(rows).view(f"V{rows.shape[1] * rows.itemsize}").ravel().tolist()
        return np.array([seen.setdefault(key, len(seen)) for key in keys], np.int32)

    def rows(self, like: Array) -> Array:
        is_object = like.dtype == object
        flat = np.array(list(self._seen), object) if is_object else np.frombuffer(b"".join(self._seen), like.dtype)
        return flat.reshape(len(self._seen), like.shape[1])


def distinct(rows: Array) -> tuple[Array, Array]:
    """The different rows in order of appearance, and each row's number among them."""
    numbering = Numbering()
    numbers = numbering.add(rows)
    return numbering.rows(rows), numbers


def reduced(lattice: Lattice) -> Lattice:
    """All the rows, in a list, with the states that always decide alike merged."""
    rows, room = [], _STATES_PER_NODE * max(node_budget(), 1_000_000)
    for row in lattice.rows:
        rows.append(row._replace(successors=row.successors.astype(np.int32, copy=False)))
        if (room := room - len(row.successors)) < 0:
            raise too_many_nodes()
    cells = np.array([FAILURE, SUCCESS], np.int32)
    for i in reversed(range(len(rows))):
        checkpoint()
        decided = np.repeat(cells[:FIRST_STATE, None], rows[i].successors.shape[1], axis=1)
        different, cells = distinct(np.concatenate([decided, cells[rows[i].successors]]))
        rows[i] = rows[i]._replace(successors=different[FIRST_STATE:])
    return lattice._replace(starts=cells[lattice.starts].tolist(), rows=rows)


def read_once(lattice: Lattice) -> Lattice:
    """The same decisions, where an operand of several rows is chosen in its first and remembered until its last."""
    varying = [operand for operand in lattice.operands if not operand.is_constant]
    if len(set(varying)) == len(varying):
        return lattice
    return lattice._replace(rows=_remembering(lattice))


def _remembering(lattice: Lattice) -> Iterator[Row]:
    """A state here is a state of the given lattice, followed by the column chosen for each remembered operand."""
    uses_ahead = Counter(lattice.operands)
    remembered: list[Node] = []
    states = np.arange(FIRST_STATE, max(lattice.starts) + 1, dtype=np.int32)[:, None]
    for operand, (_, columns, successors) in zip(lattice.operands, lattice.rows, strict=True):
        checkpoint()
        uses_ahead[operand] -= 1
        onward = successors[states[:, 0] - FIRST_STATE]
        is_known = operand in remembered
        if is_known:
            position = 1 + remembered.index(operand)
            onward = np.take_along_axis(onward, states[:, position, None], axis=1)
            if not uses_ahead[operand]:
                states = np.delete(states, position, axis=1)
                remembered.remove(operand)
        choices = onward.shape[1]
        following = np.repeat(states, choices, axis=0)
        following[:, 0] = onward.ravel()
        if not is_known and uses_ahead[operand] and choices > 1:
            following = np.column_stack([following, np.tile(np.arange(choices, dtype=np.int32), len(states))])
            remembered.append(operand)
        cells = following[:, 0].copy()
        undecided = cells >= FIRST_STATE
        states, numbers = distinct(following[undecided])
        if states.size > node_budget():
            raise too_many_nodes("remembering the components that serve several links")
        cells[undecided] = numbers + FIRST_STATE
        yield Row(None, [0], cells[:, None]) if is_known else Row(operand, columns, cells.reshape(-1, choices))
