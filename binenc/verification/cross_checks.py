"""Evidence from binenc's own other routes to the same numbers: both encodings, and the symbolic methods."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from binenc.budget import checkpoint
from binenc.engine.arithmetic import measure
from binenc.engine.bdd.encoding import ENCODINGS, direct
from binenc.engine.diagram import Diagram
from binenc.errors import Disagreement
from binenc.model import nodes
from binenc.model.conversions import states_from_sections
from binenc.model.numbers import integer_weights, number_text
from binenc.oracles import TooLarge
from binenc.symbolic.methods import METHODS, Problem, derive
from binenc.symbolic.terms import TooManyTerms
from binenc.verification.intervals import Estimate, weighted_sum
from binenc.verification.target import Target, compile_levels

_SECOND_DIAGRAM_NODES = 300_000
_EXACT_WORK = 5 * 10**9  # references times bits
_ROUND_TRIP_STATES = 500  # the trip is quadratic in a component's states
_SYMBOLIC_NODES, _SYMBOLIC_LEVELS, _SYMBOLIC_TERMS = 500, 8, 2_000


def encodings(target: Target) -> str:
    diagram = target.needs_diagram()
    if diagram.bdd.nodes > _SECOND_DIAGRAM_NODES or not _affordable_exactly(diagram):
        raise TooLarge("a second diagram of this size would take too long")
    _check_states(target)
    for name, encoding in ENCODINGS.items():
        options = replace(target.answer.options, encoding=name)
        coded = diagram if name == diagram.bdd.encoding else compile_levels(target.space, target.root, options)
        through_bits = {
            variable: integer_weights(direct(encoding, variable.states, encoding.conditionals(p)))
            for variable, p in target.space.probabilities.items()
        }
        masses = measure(coded, coded.roots, True, through_bits).values
        same_levels = list(coded.values) == list(target.values)
        if not same_levels or not all(map(_covers, target.chances, masses)):
            raise Disagreement(f"the {name} encoding gives other probabilities")
    return "both encodings give the same numbers, from their bits' own probabilities"


def _covers(estimate: Estimate, exact: Fraction) -> bool:
    return estimate.low <= exact <= estimate.high


def _affordable_exactly(diagram: Diagram) -> bool:
    return diagram.size * sum(sum(w).bit_length() for w in diagram.space.weights().values()) <= _EXACT_WORK


def _check_states(target: Target) -> None:
    if max(len(component.values) for component in target.answer.model.components) > _ROUND_TRIP_STATES:
        raise TooLarge(f"a component has more than {_ROUND_TRIP_STATES} states")


def round_trip(target: Target) -> str:
    _check_states(target)
    components = target.answer.model.components
    for component in {component.probabilities: component for component in components}.values():
        checkpoint()
        p = component.probabilities
        trips = [direct(encoding, len(p), encoding.conditionals(p)) for encoding in ENCODINGS.values()]
        if any(trip != p for trip in (*trips, states_from_sections(component.sections))):
            raise Disagreement(f"the probabilities of '{component.name}' do not come back from its bits")
    return f"states to bits and back is exact for all {len(components):,} components, in both encodings"


def symbolic(target: Target) -> str:
    diagram = target.needs_diagram()
    if diagram.bdd.nodes > _SYMBOLIC_NODES or len(target.values) > _SYMBOLIC_LEVELS:
        raise TooLarge("the formulas would be too long")
    ran = dict.fromkeys(METHODS, 0)
    for j, value in enumerate(target.values[1:], 1):
        (event,) = target.space.express([nodes.compare(">=", target.root, nodes.const(value))])
        problem = Problem(target.space, event, target.answer.options)
        tail = weighted_sum([1] * len(target.chances[j:]), target.chances[j:])
        for method in METHODS:
            with suppress(TooManyTerms):
                if not _covers(tail, derive(problem, method, _SYMBOLIC_TERMS).probability):
                    raise Disagreement(f"{method} gives another value for P(S >= {number_text(value)})")
                ran[method] += 1
    if not any(ran.values()):
        raise TooLarge("no formula is short enough, or S is constant")
    tails = len(target.values) - 1
    names = [method if count == tails else f"{method} ({count} of {tails})" for method, count in ran.items() if count]
    return f"each P(S >= j) is the same by {', '.join(names)}"
