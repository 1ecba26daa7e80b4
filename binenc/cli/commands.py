"""Each command: a thin shell over one public function. Each returns its exit status."""

from __future__ import annotations

import json
import os
import re
import unicodedata
from argparse import Namespace
from itertools import chain
from typing import Any

import binenc
from binenc.cli.output import fields, write, write_blocks, write_csv, write_json
from binenc.display import Grid, Result, Text
from binenc.errors import InputError, located
from binenc.formats import bundled
from binenc.formats.files import write_file

_STATUS = {"confirmed": 0, "refuted": 1, "undecided": 3}


def _pick(arguments: Namespace, names: str) -> dict[str, Any]:
    """The named arguments, and the choices of encoding and backend, as keywords."""
    return {name: getattr(arguments, name) for name in (*names.split(), "encoding", "backend") if name in arguments}


def _load(arguments: Namespace, *paths: str) -> binenc.Model:
    reading = {name: getattr(arguments, name) for name in ("components", "normalize", "top", "mission_time")}
    return binenc.load(*(paths or arguments.model), **reading)


def _items(text: str | None) -> list[str] | None:
    """A list typed with commas, semicolons or spaces, in brackets or not."""
    return None if text is None else re.split(r"\s*[,;]\s*|\s+", text.strip("[]() "))


def _show(arguments: Namespace, result: Result, without: tuple[str, ...] = ()) -> int:
    if arguments.json:
        write_json({key: value for key, value in fields(result).items() if key not in without})
    else:
        write_blocks(result._blocks())
    return 0


def _wants_csv(arguments: Namespace) -> bool:
    if arguments.csv and arguments.json:
        raise InputError("both --csv and --json were given", "Choose one.")
    return bool(arguments.csv)


def _wrote(arguments: Namespace) -> int:
    if arguments.json:
        write_json({"written": arguments.output})
    else:
        write_blocks([Text(f"Wrote {arguments.output}", "code")])
    return 0


def _spare_inputs(arguments: Namespace) -> None:
    """A slip of the keyboard must not cost the user their model."""
    for path in filter(None, (*arguments.model, arguments.components, getattr(arguments, "claims", None))):
        if os.path.exists(path) and os.path.exists(arguments.output or "") and os.path.samefile(path, arguments.output):
            raise InputError("is an input, and would be overwritten", "Choose another output file.", place=path)


def _analysis(arguments: Namespace, model: binenc.Model) -> binenc.Distribution | binenc.EventProbability:
    if arguments.event is None and arguments.demand is None and arguments.given is None:
        return binenc.analyze(model, **_pick(arguments, "exact engine"))
    return binenc.probability(model, **_pick(arguments, "event demand given exact engine"))


def _show_analysis(arguments: Namespace, model: binenc.Model) -> int:
    as_csv, result = _wants_csv(arguments), _analysis(arguments, model)
    if not as_csv:
        return _show(arguments, result)
    if isinstance(result, binenc.Distribution):
        rows = [fields(level) for level in result.levels]
    else:
        rows = [{k: getattr(result, k) for k in ("event", "given", "probability", "complement", "expected_shortfall")}]
    write_csv(list(rows[0]), (list(row.values()) for row in rows))
    return 0


def run_analyze(arguments: Namespace) -> int:
    return _show_analysis(arguments, _load(arguments))


def _kofn_model(arguments: Namespace) -> binenc.Model:
    ks = _items(arguments.k) or []
    system = binenc.KOutOfN(ks[0] if len(ks) == 1 else ks, arguments.rule, arguments.type)
    if arguments.components is not None and arguments.n is None and arguments.p is None:
        return binenc.Model(binenc.read_components(arguments.components, normalize=arguments.normalize), system)
    if arguments.components is not None or arguments.n is None or arguments.p is None:
        raise InputError("kofn needs its components, in one way", "Give --components FILE, or both --n and --p.")
    ps = _items(arguments.p) or []
    try:
        component = binenc.Component("X", ps[0] if len(ps) == 1 else ps, normalize=arguments.normalize)
    except InputError as error:
        one_each = len(ps) > 1 and str(len(ps)) == arguments.n and "--normalize" in error.remedy
        remedy = "--p is one component's states. Components that differ go in --components FILE."
        raise InputError(error.cause, remedy if one_each else error.remedy, place="--p") from None
    with located("--n"):
        members = component.copies(arguments.n)
    return binenc.Model(members, system, groups={"X": members})


def run_kofn(arguments: Namespace) -> int:
    model = _kofn_model(arguments)
    if arguments.expect is None:
        return _show_analysis(arguments, model)
    if _wants_csv(arguments):
        raise InputError("a verdict has no CSV form", "Leave out --csv or --expect.")
    figures = _items(arguments.expect) or []
    of_event = len(figures) == 1  # several are the levels', and then the event is only analysed
    if of_event and arguments.given is not None:
        raise InputError("a conditional probability cannot be judged", "Leave out --given or --expect.")
    verdict = binenc.verify(model, expect=figures, **_pick(arguments, "engine event demand" if of_event else "engine"))
    result = _analysis(arguments, model)
    if arguments.json:
        write_json(fields(result) | fields(verdict))
    else:
        write_blocks(chain(result._blocks(), verdict._body()))
    return _STATUS[verdict.verdict]


def run_verify(arguments: Namespace) -> int:
    choices = _pick(arguments, "claims event demand engine")
    result = binenc.verify(_load(arguments), expect=_items(arguments.expect), **choices)
    _show(arguments, result)
    return _STATUS[result.verdict]


def run_compare(arguments: Namespace) -> int:
    models = [_load(arguments, path) for path in (arguments.first, arguments.second)]
    with located(f"{arguments.first} and {arguments.second}"):
        result = binenc.compare(*models, **_pick(arguments, "exact"))
    _show(arguments, result)
    return 0 if result.equivalent else 1


def run_encode(arguments: Namespace) -> int:
    return _show(arguments, binenc.encode(_load(arguments), **_pick(arguments, "exact")))


def run_formula(arguments: Namespace) -> int:
    model, choices = _load(arguments), _pick(arguments, "event demand given sections max_terms exact")
    if arguments.compare:
        comparison = binenc.compare_methods(model, **choices)
        _show(arguments, comparison)
        return _STATUS["undecided"] if any(method.agrees is False for method in comparison.methods) else 0
    result = binenc.formula(model, method=arguments.method, **choices)
    if arguments.latex and not arguments.json:
        write_blocks([Text(result.latex, "code")])
        return 0
    return _show(arguments, result, without=() if arguments.latex else ("latex",))


def run_polynomial(arguments: Namespace) -> int:
    return _show(arguments, binenc.polynomial(_load(arguments), **_pick(arguments, "event demand")))


def run_vectors(arguments: Namespace) -> int:
    limit = 0 if arguments.count else arguments.limit
    result = binenc.vectors(_load(arguments), limit=limit, **_pick(arguments, "event demand"))
    absent = ("paths", "cuts", "cut_sets", "limit") if arguments.count else ("cut_sets",) * (result.cut_sets is None)
    return _show(arguments, result, absent)


def run_importance(arguments: Namespace) -> int:
    return _show(arguments, binenc.importance(_load(arguments), **_pick(arguments, "event demand exact")))


def run_sweep(arguments: Namespace) -> int:
    if arguments.exact:
        raise InputError("a sweep is computed in floats", "Leave out --exact; 'polynomial' gives the exact curve.")
    as_csv, result = (
        _wants_csv(arguments),
        binenc.sweep(_load(arguments), **_pick(arguments, "event demand component points")),
    )
    if not as_csv:
        return _show(arguments, result)
    columns = {"p": result.p} | {curve.label: curve.probability for curve in result.curves}
    columns |= {curve.label.replace("=", ">="): curve.at_least for curve in result.curves if curve.at_least}
    write_csv(list(columns), zip(*columns.values(), strict=True))
    return 0


def _map_choices(arguments: Namespace) -> dict[str, Any]:
    axes = arguments.axes and [name.strip(" `") for name in unicodedata.normalize("NFC", arguments.axes).split(",")]
    return {"axes": axes, **_pick(arguments, "event demand given sections")}


def run_map(arguments: Namespace) -> int:
    return _show(arguments, binenc.karnaugh_map(_load(arguments), **_map_choices(arguments)))


def run_plot(arguments: Namespace) -> int:
    _spare_inputs(arguments)
    picture = binenc.plot(_load(arguments), arguments.kind, component=arguments.component, **_map_choices(arguments))
    picture.save(arguments.output)
    return _wrote(arguments)


def run_report(arguments: Namespace) -> int:
    _spare_inputs(arguments)
    choices = _pick(arguments, "claims event demand exact engine")
    binenc.report(_load(arguments), arguments.output, expect=_items(arguments.expect), **choices)
    return _wrote(arguments)


def _deliver(arguments: Namespace, text: str, document: dict[str, Any]) -> int:
    """Text to the output file, or to standard output, where with --json the document stands for it."""
    if arguments.output not in (None, "-"):
        write_file(arguments.output, text)
        return _wrote(arguments)
    write([json.dumps(document), "\n"] if arguments.json else [text])
    return 0


def run_export(arguments: Namespace) -> int:
    _spare_inputs(arguments)
    text = binenc.export(_load(arguments), **_pick(arguments, "event demand to"))
    return _deliver(arguments, text, {"text": text})


def run_example(arguments: Namespace) -> int:
    if arguments.name is not None:
        text = binenc.example(arguments.name)
        if arguments.output and os.path.isfile(arguments.output):
            raise InputError("already exists", "Remove it first, or choose another name.", place=arguments.output)
        return _deliver(arguments, text, {"text": text})
    listed = [{"name": name, "file": file, "summary": summary} for name, file, summary in bundled.catalogue()]
    if arguments.json:
        write_json({"examples": listed})
    else:
        advice = Text("'binenc example NAME -o FILE' writes one out.")
        write_blocks([Grid(["name", "file", "summary"], [list(row.values()) for row in listed], "<<~"), advice])
    return 0


def run_schema(arguments: Namespace) -> int:
    text = bundled.schema(arguments.name)
    return _deliver(arguments, text, json.loads(text))
