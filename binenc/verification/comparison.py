"""Whether two models of the same components are one system."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from binenc.analysis.question import vector_text
from binenc.display import Block, Result, Text
from binenc.engine.bdd.compiler import Options
from binenc.errors import InputError, warn
from binenc.model import nodes
from binenc.model.expression import to_node
from binenc.model.model import Model, check_model
from binenc.model.numbers import Number, number_text
from binenc.model.probability import Real, to_real
from binenc.oracles import sat
from binenc.oracles.plain import evaluate_one, named_values
from binenc.verification.difference import search
from binenc.verification.formulas import extent


@dataclass(frozen=True)
class Comparison(Result):
    """If the models differ: a state vector, each model's S there, and how many such vectors there are."""

    equivalent: bool
    detail: str
    counterexample: Mapping[str, Number] | None = None
    values: tuple[Number, ...] | None = None
    differing: int | None = None
    probability: Real | None = None  # of the differing vectors, under the first model

    def __bool__(self) -> bool:
        return self.equivalent

    def _body(self) -> Iterator[Block]:
        yield Text("The same system" if self.equivalent else "Different systems", "heading")
        yield Text(self.detail)


def compare(
    first: Model, second: Model, *, exact: bool = False, encoding: str = "chain", backend: str = "auto"
) -> Comparison:
    """Prove that S is the same at every state vector, or find one where it is not. Components match by name."""
    check_model(first)
    check_model(second)
    _check_components(first, second)
    roots = [to_node(first.S), to_node(second.S)]
    found = search([first, second], nodes.compare("!=", *roots), Options(encoding, backend), sat.EFFORT, exact)
    definition = f"First: {first.definition} Second: {second.definition}"
    if found.witness is None:
        how = (
            f"proved by {found.confirmed_by}"
            if found.confirmed_by
            else "their BDDs are equal; no other method could finish"
        )
        return Comparison(True, f"S is the same at every state vector ({how}).", model="", definition=definition)
    values = tuple(evaluate_one([first, second], roots, found.witness))
    vector = named_values(first, found.witness)
    detail = (
        f"At {vector_text(vector, 2_000)}, S is {number_text(values[0])} in the first model "
        f"and {number_text(values[1])} in the second{extent(found)}."
    )
    mass = None if found.probability is None else to_real(found.probability, exact)
    return Comparison(False, detail, vector, values, found.vectors, mass, model="", definition=definition)


def _check_components(first: Model, second: Model) -> None:
    ours, theirs = ({part.name: part for part in model.components} for model in (first, second))
    for name in {**ours, **theirs}:
        if name not in ours or name not in theirs:
            which = "first" if name in ours else "second"
            raise InputError(f"only the {which} model has the component '{name}'", "Give both the same components.")
        if ours[name].values != theirs[name].values:
            raise InputError(f"the models give '{name}' different values", "Give both the same components.")
    if unlike := [name for name in ours if ours[name].probabilities != theirs[name].probabilities]:
        warn(f"the models give '{unlike[0]}' different probabilities; only their structures are compared")
