"""The commands that write a file."""

import json
import os
from argparse import Namespace
from typing import Any

import binenc
from binenc.cli.arguments import unused
from binenc.cli.commands.shared import DONE, axes, items, load, question
from binenc.cli.commands.verdicts import figures
from binenc.cli.output import write, write_blocks, write_json
from binenc.display import Grid, Text
from binenc.errors import InputError
from binenc.formats import bundled
from binenc.formats.files import write_file

_OF_THE_BDD = ("encoding", "backend")
_OF_THE_TIME = ("time", "mission_time")
_OF_THE_DEMAND = ("load", "load_column")


def _wrote(arguments: Namespace) -> int:
    if arguments.json:
        write_json({"written": arguments.output})
    else:
        write_blocks([Text(f"Wrote {arguments.output}", "code")])
    return DONE


def _spare_inputs(arguments: Namespace) -> None:
    """A slip of the keyboard must not cost the user their model."""
    inputs = (*arguments.model, arguments.components, arguments.load, getattr(arguments, "claims", None))
    for path in filter(None, inputs):
        if os.path.exists(path) and os.path.exists(arguments.output or "") and os.path.samefile(path, arguments.output):
            raise InputError("is an input, and would be overwritten", "Choose another output file.", place=path)


def _deliver(arguments: Namespace, text: str, document: dict[str, Any]) -> int:
    """Text to the output file, or to standard output, where with --json the document stands for it."""
    if arguments.output not in (None, "-"):
        write_file(arguments.output, text)
        return _wrote(arguments)
    write([json.dumps(document), "\n"] if arguments.json else [text])
    return DONE


def run_plot(arguments: Namespace) -> int:
    _spare_inputs(arguments)
    if arguments.kind == "network" or (arguments.kind == "map" and not arguments.axes):
        unused(arguments, [*_OF_THE_BDD, "max_nodes"], "on a picture that needs no BDD")
    if arguments.kind in ("map", "bdd") or arguments.times or arguments.until:
        unused(arguments, _OF_THE_TIME, "on this picture")
    if arguments.kind != "adequacy":
        unused(arguments, _OF_THE_DEMAND, "without --kind adequacy")
    picture = binenc.plot(
        load(arguments),
        arguments.kind,
        component=arguments.component,
        given=arguments.given,
        sections=arguments.sections,
        axes=axes(arguments),
        times=items(arguments.times),
        until=arguments.until,
        points=arguments.points,
        **question(arguments),
    )
    picture.save(arguments.output)
    return _wrote(arguments)


def run_report(arguments: Namespace) -> int:
    _spare_inputs(arguments)
    binenc.report(
        load(arguments),
        arguments.output,
        claims=arguments.claims,
        exact=arguments.exact,
        engine=arguments.engine,
        **figures(arguments),
        **question(arguments),
    )
    return _wrote(arguments)


def run_export(arguments: Namespace) -> int:
    _spare_inputs(arguments)
    if arguments.to not in ("dot", "pla"):
        unused(arguments, _OF_THE_BDD, f"with --to {arguments.to}, which comes from the model and not from a BDD")
    if arguments.to in ("dimacs", "dot", "pla"):
        unused(arguments, _OF_THE_TIME, f"with --to {arguments.to}, which holds no probabilities")
    if arguments.to not in ("script", "model"):
        unused(arguments, _OF_THE_DEMAND, f"with --to {arguments.to}")
    text = binenc.export(load(arguments), to=arguments.to, claims=arguments.claims, **question(arguments))
    return _deliver(arguments, text, {"text": text})


def run_example(arguments: Namespace) -> int:
    if arguments.name is not None:
        text = binenc.example(arguments.name)
        if arguments.output and os.path.isfile(arguments.output):
            raise InputError("already exists", "Remove it first, or choose another name.", place=arguments.output)
        return _deliver(arguments, text, {"text": text})
    unused(arguments, ["output"], "without the name of an example")
    listed = [{"name": name, "file": file, "summary": summary} for name, file, summary in bundled.catalogue()]
    if arguments.json:
        write_json({"examples": listed})
    else:
        advice = Text("'binenc example NAME -o FILE' writes one out.")
        write_blocks([Grid(["name", "file", "summary"], [list(row.values()) for row in listed], "<<~"), advice])
    return DONE


def run_schema(arguments: Namespace) -> int:
    text = bundled.schema(arguments.name)
    return _deliver(arguments, text, json.loads(text))
