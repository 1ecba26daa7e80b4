"""From the files to a model of one top event."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import chain

from binenc.errors import InputError, located, shorten, warn
from binenc.formats.files import PathLike, label
from binenc.formats.openpsa.definitions import Definition, Definitions, nearest
from binenc.formats.openpsa.elements import read_elements
from binenc.formats.openpsa.expressions import Expressions
from binenc.formats.openpsa.formulas import Formulas
from binenc.model.component import Component, clean_name
from binenc.model.expression import Expression
from binenc.model.model import Model
from binenc.model.numbers import NumberLike, to_number
from binenc.model.systems import FaultTree


def read_fault_tree(paths: Sequence[PathLike], *, top: str | None = None, mission_time: NumberLike = 8760) -> Model:
    """The fault tree that the files make together. S = 1 means that the top event occurs.

    `top` names a gate, by default the only one that no other uses. `mission_time` is in hours.
    """
    with located("--mission-time"):
        hours = Fraction(to_number(mission_time))
        if hours < 0:
            raise InputError("the time is negative", "Give 0 or more hours.")
    if not paths:
        raise InputError("no file was given", "Give at least one Open-PSA file.")
    roots = [read_elements(path) for path in paths]
    definitions = Definitions(roots)
    spare = "S"
    while spare in definitions.events or spare == "S":
        spare += "_"

    def name_of(event: Definition) -> str:
        return spare if event.name == "S" else event.name

    formulas = Formulas(definitions, name_of)
    with located(", ".join(map(label, paths))):
        gate = _only_root(formulas) if top is None else _named_gate(definitions, top)
    under = formulas.under(gate)
    events = [event for event in definitions.all if event in under]
    expressions = Expressions(definitions, hours)
    components = [Component(name_of(e), expressions.probability(e)) for e in events if e.kind == "basic-event"]
    if not components:
        raise gate.element.error(f"{gate} depends on no basic event", "Add one, or choose another gate with --top.")
    expressions.warn()
    for event in events:
        if event.name == "S":
            warn(f"{event.element.place}: {event} is called '{spare}', because S is the system's value")
    return Model(
        components,
        FaultTree(Expression(formulas.nodes[gate]), name_of(gate)),
        name=next(filter(None, (root.get("name") for root in roots)), gate.scope[-1].removesuffix(".")),
        define={name_of(e): Expression(formulas.nodes[e]) for e in events if e.kind != "basic-event"},
    )


def _only_root(formulas: Formulas) -> Definition:
    used = set(chain.from_iterable(formulas.inputs.values()))
    roots = [gate for gate in formulas.inputs if gate not in used]
    if not roots:
        raise InputError("no gate is defined", "Add the file that holds the <define-fault-tree>.")
    if len(roots) > 1:
        names = ", ".join(shorten(root.name) for root in roots[:20]) + ", ..." * (len(roots) > 20)
        raise InputError(f"there are {len(roots)} top events ({names})", "Choose one with --top.")
    return roots[0]


def _named_gate(definitions: Definitions, top: str) -> Definition:
    with located("--top"):
        found = definitions.events.get(clean_name(top))
        if found and found.kind == "gate":
            return found
        cause = f"{found} is not a gate" if found else f"there is no gate '{shorten(top)}'"
        gates = [d.name for d in definitions.all if d.kind == "gate"]
        raise InputError(cause, nearest(top, gates))
