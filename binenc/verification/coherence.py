"""Causality, monotonicity and relevancy. They describe the system, and refute nothing."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from binenc.analysis.question import over_states, vector_text
from binenc.display import Block, Grid, Text
from binenc.engine.bdd.compiler import compile_diagram
from binenc.engine.points import evaluate_one, named_values
from binenc.engine.polarity import plainly_increasing
from binenc.engine.vectors import States, monotonicity_witness
from binenc.errors import Disagreement, LimitError, TimeLimitError
from binenc.model.numbers import Number, number_text
from binenc.model.variable import Variable
from binenc.verification.findings import listing
from binenc.verification.target import Target


@dataclass(frozen=True)
class Property:
    """`holds` is None if the model was too large to tell. The witness is one state vector or two."""

    holds: bool | None
    detail: str
    witness: tuple[Mapping[str, Number], ...] = ()


@dataclass(frozen=True)
class Coherence:
    causality: Property
    monotonicity: Property
    relevancy: Property
    relevant: Mapping[str, bool] | None

    def _body(self) -> Iterator[Block]:
        yield Text("Coherence (for information)", "heading")
        named = {"causality": self.causality, "monotonicity": self.monotonicity, "relevancy": self.relevancy}
        answers = {True: "yes", False: "no", None: "unknown"}
        yield Grid(["property", "holds", "detail"], [[k, answers[p.holds], p.detail] for k, p in named.items()], "<<~")


_UNKNOWN = Property(None, "the diagram is too large")
_MONOTONE = Property(True, "no component's rise lowers S")


def coherence(target: Target) -> Coherence:
    model, options = target.answer.model, target.answer.options
    if not target.is_whole:
        unasked = Property(None, "only the event was built")
        return Coherence(unasked, _MONOTONE if plainly_increasing(target.answer.root) else unasked, unasked, None)
    space, root = over_states(model, target.root, options)

    def level(states: States) -> Number:
        return evaluate_one([root], states)[0]

    causality = Property(True, "S is lowest with all components lowest, and highest with all highest")
    for word, value, pick in (("lowest", target.values[0], min), ("highest", target.values[-1], max)):
        states = {variable: pick(range(variable.states)) for variable in space.variables}
        if (found := level(states)) != value:
            detail = f"with all components {word}, S is {number_text(found)} rather than {number_text(value)}"
            causality = Property(False, detail, (named_values(model, states),))
    monotonicity = _MONOTONE
    plain = plainly_increasing(root)
    diagram = target.diagram
    try:
        if diagram is not None and (not plain or diagram.bdd.stand_ins or diagram.space.split):
            diagram = compile_diagram(space, ladder=root, modular=False, options=options)
        witness = None if plain or diagram is None else monotonicity_witness(diagram, diagram.roots.tolist())
    except TimeLimitError:
        raise
    except LimitError:
        diagram = witness = None
    if diagram is None:
        return Coherence(causality, monotonicity if plain else _UNKNOWN, _UNKNOWN, None)
    if witness:
        before, after = map(level, witness)
        if after >= before:
            raise Disagreement("a witness against monotonicity did not replay on the model")
        raised: Variable = next(v for v in space.variables if witness[0][v] != witness[1][v])
        vectors = tuple(named_values(model, states) for states in witness)
        fall = f"from {number_text(before)} to {number_text(after)}"
        detail = f"at {vector_text(vectors[0])}, raising {raised.name} lowers S {fall}"
        monotonicity = Property(False, detail, vectors)
    tested = {layer.variable for layer in diagram.layers}
    relevant = {variable.name: variable in tested for variable in space.variables}
    idle = [name for name, matters in relevant.items() if not matters]
    relevancy = Property(
        not idle, f"S never depends on {listing(idle, shown=10)}" if idle else "every component matters"
    )
    return Coherence(causality, monotonicity, relevancy, relevant)
