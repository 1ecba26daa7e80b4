"""For each state of each variable, the event "at or above some minimal vector that has this state".

Fussell-Vesely importance is its probability. It is an exact union, not a sum over the vectors, so each event gets a
BDD, built from the family of minimal vectors without listing them.
"""

from collections.abc import Collection
from itertools import accumulate, pairwise
from operator import or_
from typing import TypeAlias

from binenc.budget import begin, checkpoint, node_budget, too_many_nodes
from binenc.engine.bdd.backends import manager_for
from binenc.engine.bdd.backends.manager import Function, Manager
from binenc.engine.bdd.encoding import ENCODINGS, Encoding
from binenc.engine.bdd.flatten import flatten
from binenc.engine.bdd.node_table import Bdd
from binenc.engine.diagram import Diagram
from binenc.engine.vectors import EMPTY_FAMILY, LOWEST_ONLY, MinimalVectors
from binenc.isolation import isolated
from binenc.model.variable import Variable

Entry: TypeAlias = tuple[Variable, int]  # a variable and one of its states
_Step: TypeAlias = tuple[int, int]  # a layer, and how far its variable is from the state where the vectors start

_WHAT = "Fussell-Vesely importance"
_FEW_BITS = 18  # so few need no process of their own
_NODES_PER_CALL = 2  # a call from Python takes about as long as making so many nodes


def upward_closures(
    diagram: Diagram, ref: int, dual: bool, variables: Collection[Variable]
) -> tuple[list[Entry], Diagram]:
    """The entries of `variables` that occur in a minimal vector of `ref`, and a diagram with a root for each.

    `ref` must be monotone. With `dual` the events are "at or below some maximal vector outside `ref`".
    """
    vectors = MinimalVectors(diagram, ref, dual)
    begin(f"computing {_WHAT}")
    backend, encoding = manager_for(diagram.bdd.backend), ENCODINGS[diagram.bdd.encoding]
    by_layer = [layer.variable for layer in diagram.layers]
    order = by_layer[::-1]
    starts = list(accumulate((encoding.width(variable.states) for variable in order), initial=0))
    wanted = {index for index, variable in enumerate(by_layer) if variable in variables}

    def build() -> tuple[list[_Step], Bdd]:
        with backend.recursing(starts[-1]):
            manager = backend(starts[-1], node_budget())
            bits = [manager.bits[start:stop] for start, stop in pairwise(starts)][::-1]
            try:
                events = _closures(vectors, wanted, _Builder(manager, encoding, bits, dual))
            except Exception as error:
                if not manager.is_overflow(error):
                    raise
            else:
                table = manager.table(list(events.values()))
                return list(events), Bdd(table, order, [], (), encoding.name, backend.name)
        raise too_many_nodes(_WHAT)

    steps, bdd = build() if starts[-1] <= _FEW_BITS else isolated(build, depth=starts[-1])
    entries = [(by_layer[layer], by_layer[layer].states - 1 - step if dual else step) for layer, step in steps]
    return entries, flatten(bdd, diagram.space)


class _Builder:
    def __init__(self, manager: Manager, encoding: Encoding, bits: list[list[Function]], dual: bool) -> None:
        self.true, self.false = manager.true, manager.false
        self._ite, self._encoding, self._bits, self._dual = manager.ite, encoding, bits, dual
        self._room = node_budget()

    def reached(self, layer: int, cases: list[Function]) -> Function:
        """The function that holds at the s-th step of the layer's variable if any of the cases up to s does."""
        checkpoint()
        self._room -= _NODES_PER_CALL * len(cases)
        if self._room < 0:
            raise too_many_nodes(_WHAT)
        unions = list(accumulate(cases, or_))
        return self._encoding.select(self._ite, self._bits[layer], unions[::-1] if self._dual else unions)


def _closures(vectors: MinimalVectors, wanted: Collection[int], builder: _Builder) -> dict[_Step, Function]:
    # For each family: the event that some vector of it is reached, and the same for those that have each step.
    whole = {EMPTY_FAMILY: builder.false, LOWEST_ONLY: builder.true}
    parts: dict[int, dict[_Step, Function]] = {EMPTY_FAMILY: {}, LOWEST_ONLY: {}}
    families = list(vectors.bottom_up())
    last_user = {child: family for family, _, children in families for child in children}
    for family, layer, children in families:
        lowest, *raised = (parts[child] for child in children)
        found = dict(lowest)  # a step that occurs only with this variable at its lowest does not depend on it
        for entry in set().union(*raised):
            found[entry] = builder.reached(layer, [parts[child].get(entry, builder.false) for child in children])
        for step, child in enumerate(children):
            if step and child != EMPTY_FAMILY and layer in wanted:
                cases = [whole[child] if other == step else builder.false for other in range(len(children))]
                found[layer, step] = builder.reached(layer, cases)
        parts[family] = found
        whole[family] = builder.reached(layer, [whole[child] for child in children])
        for spent in {child for child in children if last_user[child] == family}:
            del parts[spent], whole[spent]
    return parts[vectors.root]
