"""Where a condition holds that should hold nowhere, according to the engine."""

from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from binenc.budget import begin
from binenc.engine.arithmetic import measure
from binenc.engine.bdd.compiler import Options, compile_diagram
from binenc.engine.points import evaluate_one
from binenc.engine.references import FALSE_REF
from binenc.engine.vectors import States
from binenc.errors import Disagreement, InputError, LimitError, TimeLimitError
from binenc.model.model import Model
from binenc.model.nodes import Node
from binenc.model.probability import count_text, real_text, to_real
from binenc.model.space import Space, space_for
from binenc.oracles import TooLarge, sat
from binenc.oracles.gates import Gates


class Search(NamedTuple):
    space: Space
    witness: States | None
    vectors: int | None = None
    probability: Fraction | None = None  # None for a model without probabilities

    def extent(self, exact: bool = False) -> str:
        """A sentence to append, on how much of the space the condition covers."""
        if self.vectors is None:
            return ""
        unit = "chain codes" if self.space.split else "state vectors"
        share = f". They differ at {count_text(self.vectors)} of {count_text(self.space.size)} {unit}"
        if self.probability is None:
            return share
        return f"{share}, of total probability {real_text(to_real(self.probability, exact), 6)}"


def search(model: Model, condition: Node, options: Options, exact: bool = False) -> Search:
    """A vector that satisfies the condition, if there is one: from the BDD, or by SAT where that is too large."""
    space = space_for(model, [condition])
    try:
        diagram = compile_diagram(space, [condition], modular=False, options=options)
    except TimeLimitError:
        raise
    except LimitError as limit:
        try:
            found = Search(space, by_sat(space, condition))
        except TooLarge:
            raise limit from None
    else:
        if diagram.roots[0] == FALSE_REF:
            return Search(space, None)
        (count,) = diagram.weigh(space.unit_weights(), diagram.roots)
        found = Search(space, diagram.witness(int(diagram.roots[0])), count)
        with suppress(InputError):  # a question of structure needs no probabilities
            found = found._replace(probability=measure(diagram, diagram.roots, exact).values[0])
    if found.witness and not evaluate_one([condition], found.witness)[0]:
        raise Disagreement("a counterexample did not replay on the model")
    return found


def by_sat(space: Space, condition: Node) -> States | None:
    begin("searching by SAT")
    return sat.find(space.variables, lambda: [Gates().condition(*space.express([condition]))], sat.EFFORT)
