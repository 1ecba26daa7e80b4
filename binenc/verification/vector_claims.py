"""Judging claimed minimal path vectors or maximal cut vectors."""

from collections.abc import Sequence
from itertools import compress, islice

import numpy as np

from binenc.analysis.question import over_states
from binenc.analysis.vectors import non_monotone
from binenc.engine.bdd.compiler import compile_diagram
from binenc.engine.points import evaluate
from binenc.engine.vectors import MinimalVectors
from binenc.errors import Disagreement
from binenc.formats.claims import Vectors
from binenc.model.model import Model, variables_of
from binenc.model.nodes import Node
from binenc.model.numbers import Number, number_text
from binenc.verification.answer import Answer
from binenc.verification.findings import Finding, listing

_States = tuple[int, ...]


def judge_vectors(answer: Answer, event: Node, claimed: Vectors, key: str) -> Finding:
    """Each claimed vector is tested on the model. Only the search for missing ones needs the diagram."""
    model, variables = answer.model, variables_of(answer.model)
    cuts = key == "cuts"  # a fault tree's cut sets are paths: they make its event happen
    noun, extreme = key.replace("_", " "), "maximal" if cuts else "minimal"
    space, event = over_states(model, event, answer.options)
    if space.split:
        return Finding("failed", f"the event depends on sections, not on states alone, so it has no such {noun}")
    diagram = compile_diagram(space, [event], modular=False, options=answer.options)
    if fault := non_monotone(diagram, event):
        return Finding("failed", f"the event is not monotone, so no list of {noun} describes it: {fault}")

    def spell(states: _States) -> tuple[Number, ...]:
        return tuple(variable.values[state] for variable, state in zip(variables, states, strict=True))

    def text(vector: Sequence[Number]) -> str:
        if key == "cut_sets":
            return f"{{{', '.join(variable.name for variable in compress(variables, vector))}}}"
        return f"({', '.join(map(number_text, vector))})"

    wrong: dict[str, list[Sequence[Number]]] = {}
    right: dict[_States, None] = {}
    for vector in claimed:
        if any(value not in variable.values for variable, value in zip(variables, vector, strict=True)):
            wrong.setdefault("not state vectors of this model", []).append(vector)
            continue
        states = tuple(variable.values.index(value) for variable, value in zip(variables, vector, strict=True))
        is_one, is_extreme = _test(model, event, states, cuts)
        if is_one and is_extreme:
            right[states] = None
        else:
            wrong.setdefault(f"not {extreme}" if is_one else f"not {noun} at all", []).append(vector)
    family = MinimalVectors(diagram, int(diagram.roots[0]), dual=cuts)
    everything = (tuple(found.get(v, v.states - 1 if cuts else 0) for v in variables) for found in family)
    missing = list(islice((states for states in everything if states not in right), 5))
    if bool(missing) != (family.count != len(right)) or not all(all(_test(model, event, m, cuts)) for m in missing):
        raise Disagreement(f"the diagram's {extreme} vectors do not replay on the model")

    faults = [f"{kind}: {listing(list(map(text, found)))}" for kind, found in wrong.items()]
    if missing:
        faults.insert(0, f"missing: {listing([text(spell(m)) for m in missing], family.count - len(right))}")
    if faults:
        example = spell(missing[0]) if missing else next(iter(wrong.values()))[0]
        names = dict(zip((variable.name for variable in variables), example, strict=True))
        return Finding("failed", f"the {noun} are wrong; {'; '.join(faults)}", names)
    repeats = f" ({len(claimed) - len(right)} listed twice)" if len(claimed) > len(right) else ""
    return Finding("passed", f"the {len(right):,} {noun} are exactly the {extreme} ones{repeats}")


def _test(model: Model, event: Node, states: _States, cuts: bool) -> tuple[bool, bool]:
    """Whether the vector is a path (a cut), and whether every single step down (up) ends that."""
    variables = variables_of(model)
    step = 1 if cuts else -1
    movable = [i for i, variable in enumerate(variables) if 0 <= states[i] + step < variable.states]
    matrix = np.repeat(np.array(states)[:, None], len(movable) + 1, axis=1)
    matrix[movable, range(1, len(movable) + 1)] += step
    is_one = evaluate([event], dict(zip(variables, matrix, strict=True)))[0] != cuts
    return bool(is_one[0]), not is_one[1:].any()
