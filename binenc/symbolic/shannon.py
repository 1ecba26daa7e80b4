"""Multi-valued Boole-Shannon expansion. A diagram is that expansion with equal quotients shared."""

from collections.abc import Generator, Sequence

import numpy as np

from binenc.budget import checkpoint
from binenc.engine.diagram import Diagram
from binenc.engine.references import FALSE_REF, TRUE_REF
from binenc.model import nodes
from binenc.model.nodes import Node
from binenc.model.variable import Variable
from binenc.model.walk import solve


def blocks(diagram: Diagram, ref: int) -> tuple[Variable, dict[int, int]]:
    """The variable that `ref` expands on, and for each distinct quotient the states that give it."""
    layer, children = diagram.node(ref)
    states: dict[int, int] = {}
    for state, child in enumerate(children):
        states[child] = states.get(child, 0) | 1 << state
    return diagram.layers[layer].variable, states


def count_paths(diagram: Diagram, root: int) -> int:
    """How many disjoint products the expansion has once it is multiplied out."""
    counts = np.zeros(diagram.size, object)
    counts[TRUE_REF] = 1
    for layer in diagram.layers:
        checkpoint()
        children = np.sort(layer.children, axis=1)
        children[:, 1:][children[:, 1:] == children[:, :-1]] = FALSE_REF
        counts[layer.rows] = counts[children].sum(axis=1)
    return int(counts[root])


def expansions(diagram: Diagram, roots: Sequence[int]) -> list[Node]:
    """Each root as a nested probability-ready expression. A module's stand-in gives way to its own expansion."""
    sources = {layer.variable: layer.sources.tolist() for layer in diagram.layers if layer.sources is not None}

    def expand(ref: int) -> Generator[int, Node, Node]:
        checkpoint()
        variable, children = blocks(diagram, ref)
        terms = []
        for child, states in reversed(children.items()):
            if child == FALSE_REF:
                continue
            block = nodes.literal(variable, states)
            if variable in sources:
                cases = []
                for state, source in enumerate(sources[variable]):
                    if states >> state & 1:
                        cases.append((yield source))
                block = nodes.or_(cases)
            terms.append(nodes.and_([block, (yield child)]))
        return nodes.or_(terms)

    known = {TRUE_REF: nodes.TRUE, FALSE_REF: nodes.FALSE}
    return [solve(expand, root, known) for root in roots]
