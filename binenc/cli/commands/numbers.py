"""The commands that compute probabilities."""

from __future__ import annotations

from argparse import Namespace
from itertools import chain

import binenc
from binenc.cli.arguments import unused
from binenc.cli.commands.shared import DONE, bdd, items, load, question, show, wants_csv
from binenc.cli.commands.verdicts import figures, status_of
from binenc.cli.output import fields, write_blocks, write_csv, write_json
from binenc.errors import InputError, WrongSum, located

_EVENT_COLUMNS = ("event", "given", "probability", "complement", "expected_shortfall")


def _analysis(arguments: Namespace, model: binenc.Model) -> binenc.Distribution | binenc.EventProbability:
    exact, engine = arguments.exact, arguments.engine
    if arguments.event is None and arguments.demand is None and arguments.given is None:
        return binenc.analyze(model, exact=exact, engine=engine, **bdd(arguments))
    return binenc.probability(model, given=arguments.given, exact=exact, engine=engine, **question(arguments))


def _show_analysis(arguments: Namespace, model: binenc.Model) -> int:
    as_csv, result = wants_csv(arguments), _analysis(arguments, model)
    if not as_csv:
        return show(arguments, result)
    if isinstance(result, binenc.Distribution):
        rows = [fields(level) for level in result.levels]
    else:
        rows = [{key: getattr(result, key) for key in _EVENT_COLUMNS}]
    write_csv(list(rows[0]), (list(row.values()) for row in rows))
    return DONE


def run_analyze(arguments: Namespace) -> int:
    return _show_analysis(arguments, load(arguments))


def _kofn_model(arguments: Namespace) -> binenc.Model:
    ks = items(arguments.k) or []
    system = binenc.KOutOfN(ks[0] if len(ks) == 1 else ks, arguments.rule, arguments.type)
    if arguments.components is not None and arguments.n is None and arguments.p is None:
        from binenc.formats.tables import read_table

        components, groups = read_table(arguments.components, normalize=arguments.normalize, columns=arguments.columns)
    elif arguments.components is not None or arguments.n is None or arguments.p is None:
        raise InputError("kofn needs its components, in one way", "Give --components FILE, or both --n and --p.")
    else:
        unused(arguments, ["columns"], "without --components")
        components = _identical(arguments)
        groups = {"X": components}
    model = binenc.Model(components, system, groups=groups, time=arguments.time)
    if not model._timed_laws():
        unused(arguments, ["time"], "where no component changes in time")
    return model


def _identical(arguments: Namespace) -> tuple[binenc.Component, ...]:
    ps = items(arguments.p) or []
    try:
        component = binenc.Component("X", ps[0] if len(ps) == 1 else ps, normalize=arguments.normalize)
    except InputError as error:
        one_each = isinstance(error, WrongSum) and str(len(ps)) == arguments.n
        remedy = "--p is one component's states. Components that differ go in --components FILE."
        raise InputError(error.cause, remedy if one_each else error.remedy, place="--p") from None
    with located("--n"):
        return component.copies(arguments.n)


def run_kofn(arguments: Namespace) -> int:
    model = _kofn_model(arguments)
    if arguments.expect is None:
        unused(arguments, ["tolerance", "relative_tolerance"], "without --expect")
        return _show_analysis(arguments, model)
    if wants_csv(arguments):
        raise InputError("a verdict has no CSV form", "Leave out --csv or --expect.")
    claimed, asked = figures(arguments), question(arguments)
    if len(claimed["expect"] or ()) > 1:  # they are the levels', and an event is only analysed
        asked["event"] = asked["demand"] = None
    verdict = binenc.verify(model, engine=arguments.engine, **claimed, **asked)
    result = _analysis(arguments, model)
    if arguments.json:
        write_json(fields(result) | fields(verdict))
    else:
        write_blocks(chain(result._blocks(), verdict._body()))
    return status_of(verdict)


def run_adequacy(arguments: Namespace) -> int:
    result = binenc.adequacy(load(arguments), exact=arguments.exact, engine=arguments.engine, **bdd(arguments))
    return show(arguments, result)


def run_importance(arguments: Namespace) -> int:
    exact, all_measures = arguments.exact, arguments.all_measures
    return show(
        arguments, binenc.importance(load(arguments), exact=exact, all_measures=all_measures, **question(arguments))
    )


def run_sweep(arguments: Namespace) -> int:
    if arguments.exact:
        raise InputError("a sweep is computed in floats", "Leave out --exact; 'polynomial' gives the exact curve.")
    as_csv = wants_csv(arguments)
    result = binenc.sweep(
        load(arguments),
        component=arguments.component,
        points=arguments.points,
        engine=arguments.engine,
        **question(arguments),
    )
    if not as_csv:
        return show(arguments, result)
    columns = {"p": result.p} | {curve.label: curve.probability for curve in result.curves}
    columns |= {curve.label.replace("=", ">="): curve.at_least for curve in result.curves if curve.at_least}
    write_csv(list(columns), zip(*columns.values(), strict=True))
    return DONE


def run_timeline(arguments: Namespace) -> int:
    if arguments.exact:
        raise InputError("a timeline is computed in floats", "Leave out --exact; 'analyze' gives the exact long run.")
    if arguments.times or arguments.until:
        unused(arguments, ["time", "mission_time"], "beside --times or --until")
    as_csv = wants_csv(arguments)
    result = binenc.timeline(
        load(arguments),
        times=items(arguments.times),
        until=arguments.until,
        points=arguments.points,
        engine=arguments.engine,
        **question(arguments),
    )
    if not as_csv:
        return show(arguments, result)
    columns = result._columns()
    write_csv(list(columns), zip(*columns.values(), strict=True))
    return DONE
