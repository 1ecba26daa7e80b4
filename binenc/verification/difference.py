"""Where a condition holds that should hold nowhere: found on the BDD, and confirmed without it."""

from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from binenc.budget import begin
from binenc.engine.arithmetic import measure
from binenc.engine.bdd.compiler import Options, compile_diagram
from binenc.engine.references import FALSE_REF
from binenc.engine.vectors import States
from binenc.errors import Disagreement, LimitError, TimeLimitError
from binenc.model.model import Model
from binenc.model.nodes import Node
from binenc.model.space import Space, space_for
from binenc.oracles import TooLarge, enumeration, sat
from binenc.oracles.gates import Gates
from binenc.oracles.plain import evaluate_one


class Search(NamedTuple):
    space: Space
    witness: States | None
    confirmed_by: str | None  # for "nowhere", a complete method that is independent of the engine
    vectors: int | None = None
    probability: Fraction | None = None


def search(models: list[Model], condition: Node, options: Options, effort: int, exact: bool = False) -> Search:
    """A vector that satisfies the condition, replayed on the plain model, or the finding that there is none.

    With no `effort`, "none" is taken on the BDD's word.
    """
    space = space_for(models[0], [condition])
    try:
        diagram = compile_diagram(space, [condition], modular=False, options=options)
    except LimitError as error:
        if isinstance(error, TimeLimitError):
            raise
        found = _independently(models, space, condition, effort)
        if not found.witness and not found.confirmed_by:
            raise
    else:
        if diagram.roots[0] == FALSE_REF:
            found = _independently(models, space, condition, effort)
            if found.witness:
                raise Disagreement("an independent method found a state vector that the BDD missed")
        else:
            (count,) = diagram.weigh(space.unit_weights(), diagram.roots)
            (mass,) = measure(diagram, diagram.roots, exact).values
            found = Search(space, diagram.witness(int(diagram.roots[0])), None, count, mass)
    if found.witness and not evaluate_one(models, [condition], found.witness)[0]:
        raise Disagreement("a counterexample did not replay on the plain model")
    return found


def _independently(models: list[Model], space: Space, condition: Node, effort: int) -> Search:
    if not effort:
        return Search(space, None, None)
    with suppress(TooLarge):
        begin("listing the state vectors")
        rows = np.flatnonzero(enumeration.truth_vector(space, condition, models[1:]))[:1]
        first = {v: int(column[0]) for v, column in enumeration.vectors(space.variables, rows).items() if len(rows)}
        return Search(space, first or None, "enumeration")
    with suppress(TooLarge):
        begin("searching by SAT")
        return Search(
            space, sat.find(space.variables, lambda: [Gates().condition(*space.express([condition]))], effort), "SAT"
        )
    return Search(space, None, None)
