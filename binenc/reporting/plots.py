"""One entry point for every picture."""

from collections.abc import Iterable, Sequence

from binenc.analysis.adequacy import adequacy
from binenc.analysis.distribution import analyze
from binenc.analysis.question import ask
from binenc.analysis.sweep import sweep
from binenc.analysis.timeline import timeline
from binenc.engine.bdd.compiler import Options, compile_diagram
from binenc.errors import InputError, LimitError, check_choice
from binenc.formats.events import Event
from binenc.model.connectivity import Connectivity
from binenc.model.model import Model, check_model
from binenc.model.network import Network
from binenc.model.numbers import NumberLike
from binenc.model.space import space_for
from binenc.reporting.adequacy import adequacy_chart
from binenc.reporting.charts import distribution_chart, map_chart, sweep_chart
from binenc.reporting.karnaugh import karnaugh_map
from binenc.reporting.networks import network_chart
from binenc.reporting.picture import Picture
from binenc.reporting.timelines import POINTS, timeline_chart
from binenc.verification.export import dot

MAX_BDD_NODES = 200

# The choices that each kind of picture takes.
_KINDS = {
    "distribution": (),
    "sweep": ("event", "demand", "component"),
    "map": ("event", "demand", "given", "sections", "axes"),
    "bdd": ("event", "demand"),
    "network": (),
    "adequacy": (),
    "timeline": ("event", "demand", "times", "until", "points"),
}


def plot(
    model: Model,
    kind: str = "distribution",
    *,
    event: Event | None = None,
    demand: NumberLike | None = None,
    component: str | None = None,
    given: Event | None = None,
    sections: bool = False,
    axes: Sequence[str] | None = None,
    times: Iterable[NumberLike] | None = None,
    until: NumberLike | None = None,
    points: int | None = None,
    encoding: str = "chain",
    backend: str = "auto",
) -> Picture:
    """Draw the "distribution", a "sweep", a Karnaugh "map", a "bdd", the "network", "adequacy" or a "timeline".

    The other arguments are those of `sweep`, `karnaugh_map` and `timeline`.
    """
    check_model(model)
    check_choice("kind of picture", kind, list(_KINDS))
    chosen = {
        "event": event,
        "demand": demand,
        "component": component,
        "given": given,
        "sections": sections or None,
        "axes": axes,
        "times": times,
        "until": until,
        "points": points,
    }
    for name, value in chosen.items():
        if value is not None and name not in _KINDS[kind]:
            fitting = " or ".join(other for other, names in _KINDS.items() if name in names)
            raise InputError(f"the {kind} picture takes no '{name}'", f"Leave it out, or use --kind {fitting}.")
    options = Options(encoding, backend)
    if kind == "distribution":
        return distribution_chart(analyze(model, **vars(options)))
    if kind == "sweep":
        return sweep_chart(sweep(model, event, demand=demand, component=component, points=101, **vars(options)))
    if kind == "map":
        return map_chart(
            karnaugh_map(model, event, demand=demand, given=given, sections=sections, axes=axes, **vars(options))
        )
    if kind == "adequacy":
        return adequacy_chart(adequacy(model, **vars(options)))
    if kind == "timeline":
        points = POINTS if times is None and points is None else points
        return timeline_chart(
            timeline(model, event, demand=demand, times=times, until=until, points=points, **vars(options))
        )
    if kind == "network":
        if not isinstance(model.system, Network | Connectivity):
            raise InputError("the model is not a network", "Choose another --kind.")
        return network_chart(model.system)
    root, title = ask(model, event, demand, options)
    diagram = compile_diagram(space_for(model, [root]), [root], modular=False, options=options)
    if diagram.bdd.nodes > MAX_BDD_NODES:
        raise LimitError(f"a BDD of {diagram.bdd.nodes:,} nodes is too large to draw. Use 'export --to dot'.")
    return Picture(f"The BDD of {title}: solid lines are 1 and dashed lines 0", None, "\n".join(dot(diagram, title)))
