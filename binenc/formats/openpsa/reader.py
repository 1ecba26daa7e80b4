"""From the files to a model of one top event."""

from collections.abc import Iterator, Sequence

from binenc.errors import InputError, located, warn
from binenc.formats.files import PathLike, label
from binenc.formats.openpsa.basic_events import BasicEvents
from binenc.formats.openpsa.definitions import Definition, Definitions, under
from binenc.formats.openpsa.event_trees import EventTrees
from binenc.formats.openpsa.faults import check_independent, check_settings, warn_of_faults
from binenc.formats.openpsa.formulas import Formulas
from binenc.formats.openpsa.parser import Document
from binenc.formats.openpsa.sequences import Walk
from binenc.formats.openpsa.tops import Top, default_top, named_top
from binenc.model.expression import Expression
from binenc.model.laws import to_time
from binenc.model.model import Model
from binenc.model.numbers import NumberLike
from binenc.model.systems import FaultTree


def read_fault_tree(paths: Sequence[PathLike], *, top: str | None = None, mission_time: NumberLike = 8760) -> Model:
    """The fault tree that the files make together. S = 1 means that the top event occurs.

    `top` names a gate or a sequence of an event tree, by default the only one that nothing else uses.
    `mission_time` is in hours.
    """
    with located("--mission-time"):
        time = to_time(mission_time)
    if not paths:
        raise InputError("no file was given", "Give at least one Open-PSA file.")
    document = Document(paths)
    definitions = Definitions(document.roots)
    trees = EventTrees(definitions)
    chosen = _choose(definitions, trees, top, ", ".join(map(label, paths)))
    names = _Names(definitions)
    events = BasicEvents(definitions, time, names.of, names.spare)
    formulas = Formulas(definitions, events.expression)

    if chosen.start is None:
        walk, expression = None, formulas.gate(chosen.definition)
    else:
        walk = Walk(definitions, formulas, chosen.start, chosen.definition, trees.leading_to(chosen.definition))
        expression = walk.expression()
    used = _used(formulas, walk)
    check_independent(definitions, used)
    skipped = list(check_settings(walk.skipped, used)) if walk else []
    components = events.components()
    if not components:
        cause = f"{chosen.definition} depends on no basic event"
        raise chosen.definition.element.error(cause, "Add one, or choose another top event with --top.")

    warn_of_faults(definitions, used, events.faults, [*document.faults, *trees.faults, *skipped])
    for note, place in (events.probabilities.expressions.notes | (walk.notes if walk else {})).items():
        warn(f"{place}: {note}")
    define = dict(_named_events(definitions, formulas, names))
    top_name = names.spare(chosen.name) if walk else names.of(chosen.definition)
    timed = any(component._law is not None and component._law.timed for component in components)
    return Model(
        components,
        FaultTree(expression, top_name),
        name=next(filter(None, (root.get("name") for root in document.roots)), _container(chosen.definition)),
        define={top_name: expression} | define if walk else define,
        time=time if timed else None,
    )


class _Names:
    """Names for the model, where S is taken and all must differ."""

    def __init__(self, definitions: Definitions) -> None:
        self._taken = {"S", *definitions.events}
        self._for_s = ""

    def of(self, event: Definition) -> str:
        if event.name != "S":
            return event.name
        if not self._for_s:
            self._for_s = self.spare("S")
            warn(f"{event.element.place}: {event} is called '{self._for_s}', because S is the system's value")
        return self._for_s

    def spare(self, name: str) -> str:
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name


def _choose(definitions: Definitions, trees: EventTrees, top: str | None, files: str) -> Top:
    try:
        return default_top(definitions, trees) if top is None else named_top(definitions, trees, top)
    except InputError as error:
        if error.place in ("", "--top"):
            error.place = ": ".join(filter(None, (files, error.place)))
        raise


def _used(formulas: Formulas, walk: Walk | None) -> set[Definition]:
    """All that the top depends on: its events, their groups and parameters, and the parts of event trees."""
    used = {*formulas.forms, *(walk.used if walk else ())}
    return used.union(under(d for d in used if d.inputs and d.kind in ("basic-event", "parameter")))


def _named_events(definitions: Definitions, formulas: Formulas, names: _Names) -> Iterator[tuple[str, Expression]]:
    """The events under the top that are not components. One that an event tree changes has a name for each form."""
    for event in definitions.all:
        if event in formulas.forms and (event.kind != "basic-event" or event.group):
            forms = list(formulas.forms[event].values())
            for number, form in enumerate(forms, 1):
                yield names.of(event) if len(forms) == 1 else names.spare(f"{event.name}#{number}"), form


def _container(top: Definition) -> str:
    if top.tree:
        return top.tree.name
    return top.scope[-1].removesuffix(".") if top.scope else top.name
