"""Proofs by SAT that a diagram is the function that the model defines."""

from collections.abc import Iterator, Sequence

import numpy as np

from binenc.budget import begin
from binenc.engine.diagram import Diagram
from binenc.engine.vectors import States
from binenc.model import nodes
from binenc.model.nodes import Node
from binenc.model.numbers import Number
from binenc.oracles import TooLarge, sat
from binenc.oracles.gates import Gates, differ
from binenc.symbolic.shannon import expansions

MAX_NODES = 30_000


def circuits(diagram: Diagram) -> list[Node]:
    """The diagram's roots as gates."""
    return expansions(diagram, diagram.roots.tolist())


def prove_diagram(diagram: Diagram, root: Node, values: Sequence[Number], effort: int) -> States | None:
    """None if each of the diagram's roots is "`root` has this value"; otherwise a vector at which one is not."""
    begin("proving the BDD by SAT")
    if diagram.size // 2 > MAX_NODES:
        raise TooLarge(f"a BDD of {diagram.bdd.nodes:,} nodes is too large to hand to the SAT solver")
    if not modules_apart(diagram):
        return dict.fromkeys(diagram.space.variables, 0)

    def differences() -> Iterator[Node]:
        number = Gates().number(*diagram.space.express([root]))
        for circuit, value in zip(circuits(diagram), values, strict=True):
            yield differ(circuit, number.equal(value))
        if not root.is_condition:
            yield nodes.not_(nodes.or_(circuits(diagram)))

    return sat.find(diagram.space.variables, differences, effort)


def modules_apart(diagram: Diagram) -> bool:
    """Whether each variable serves one module only. Equivalence alone would not make their probabilities multiply."""
    owners: list[set[int]] = [set() for _ in range(len(diagram.layers) + 1)]  # the last is the terminals'

    def claim(refs: object, by: set[int]) -> None:
        for layer in np.unique(diagram.layer_of[np.asarray(refs)]).tolist():
            owners[layer] |= by

    claim(diagram.roots, {-1})
    for index, layer in reversed(list(enumerate(diagram.layers))):
        claim(layer.children, owners[index])
        if layer.sources is not None:
            claim(layer.sources, {index})
    return all(len(found) <= 1 for found in owners[:-1])
