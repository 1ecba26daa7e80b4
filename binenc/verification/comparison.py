"""Whether two models of the same components are one system."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

from binenc.analysis.question import vector_text
from binenc.display import Block, Result, Text
from binenc.engine.bdd.compiler import Options
from binenc.engine.points import evaluate_one, named_values
from binenc.errors import Disagreement, InputError, warn
from binenc.formats.writer import model_text
from binenc.model.component import Component
from binenc.model.expression import to_node
from binenc.model.model import Model, check_model
from binenc.model.nodes import Node
from binenc.model.numbers import Number, number_text
from binenc.model.probability import Real, to_real
from binenc.model.space import Space
from binenc.oracles import TooLarge
from binenc.verification.difference import by_sat, search
from binenc.verification.second_reading import SecondReading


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
    differs = first.S != second.S
    found = search(first, to_node(differs), Options(encoding, backend), exact)
    source = model_text(first, [differs], structure_only=True)
    reading, (spelled,) = SecondReading(source), source.events
    definition = f"First: {first.definition} Second: {second.definition}"
    if found.witness is None:
        how = (
            "they are written alike"
            if _alike(first, second)
            else _proof(reading, spelled, found.space, to_node(differs))
        )
        return Comparison(True, f"S is the same at every state vector ({how}).", model="", definition=definition)
    values = tuple(evaluate_one([to_node(first.S), to_node(second.S)], found.witness))
    vector = named_values(first, found.witness)
    if reading.values_at(spelled, [vector]) != [1]:
        raise Disagreement("a state vector at which the models differ did not replay in the second reading")
    detail = (
        f"At {vector_text(vector, 2_000)}, S is {number_text(values[0])} in the first model "
        f"and {number_text(values[1])} in the second{found.extent(exact)}."
    )
    mass = None if found.probability is None else to_real(found.probability, exact)
    return Comparison(False, detail, vector, values, found.vectors, mass, model="", definition=definition)


def _alike(first: Model, second: Model) -> bool:
    return model_text(first, structure_only=True).text == model_text(second, structure_only=True).text


def _proof(reading: SecondReading, spelled: str, space: Space, differs: Node) -> str:
    """What backs the BDD's word that the models differ nowhere."""
    for how, find in (
        ("proved by the second reading", lambda: reading.witness(spelled)),
        ("by the BDD and by SAT, but too large for the second reading", lambda: by_sat(space, differs)),
    ):
        with suppress(TooLarge):
            if find() is not None:
                raise Disagreement("an independent method found a state vector that the BDD missed")
            return how
    return "their BDDs are equal; no other method could finish"


def _check_components(first: Model, second: Model) -> None:
    ours, theirs = ({part.name: part for part in model.components} for model in (first, second))
    for name in {**ours, **theirs}:
        if name not in ours or name not in theirs:
            which = "first" if name in ours else "second"
            raise InputError(f"only the {which} model has the component '{name}'", "Give both the same components.")
        if ours[name].values != theirs[name].values:
            raise InputError(f"the models give '{name}' different values", "Give both the same components.")
    if unlike := [name for name in ours if _differ_in_probability(ours[name], theirs[name])]:
        warn(f"the models give '{unlike[0]}' different probabilities; only their structures are compared")


def _differ_in_probability(first: Component, second: Component) -> bool:
    try:
        return first.probabilities != second.probabilities
    except InputError:  # one has none, and a comparison needs none
        return False
