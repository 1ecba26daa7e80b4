"""Telling the formats apart, and reading a model from any of them."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from binenc.budget import begin
from binenc.errors import InputError, located
from binenc.formats.files import PathLike, decode, files_read, label, read_bytes
from binenc.formats.model_file import Overrides, read_model_text
from binenc.model.model import Model, Origin, with_demand
from binenc.model.numbers import NumberLike


def load(
    path: PathLike,
    *more: PathLike,
    components: PathLike | None = None,
    normalize: bool = False,
    top: str | None = None,
    mission_time: NumberLike | None = None,
    time: NumberLike | None = None,
    columns: str | Mapping[str, str] | None = None,
    terminals: str | Iterable[str | int] | None = None,
    reliability: NumberLike | None = None,
    load: PathLike | None = None,
    load_column: str | None = None,
) -> Model:
    """Read a TOML or JSON model, or an Open-PSA fault tree from one or more .xml files.

    `components` is a table that replaces the model's own. `normalize` rescales probabilities that do not
    sum to 1. `top` and `mission_time` (in hours, by default 8760) are for fault trees.
    """
    begin("reading the model")
    with files_read() as files:
        overrides = _overrides(components, columns, normalize, time, load, load_column)
        model = _read(path, more, overrides, top, mission_time)
    arguments = [Path(file).name for file in (path, *more)]
    if normalize:
        arguments.append("--normalize")
    for flag, value in (
        ("components", components and Path(components).name),
        ("top", top),
        ("mission-time", mission_time),
        ("time", time),
        ("load", load and Path(load).name),
        ("load-column", load_column),
    ):
        arguments += [] if value is None else [f"--{flag}", str(value)]
    vars(model).update(_origin=Origin(files, tuple(arguments)))
    return model


def _overrides(
    components: PathLike | None,
    columns: str | Mapping[str, str] | None,
    normalize: bool,
    time: NumberLike | None,
    load: PathLike | None,
    load_column: str | None,
) -> Overrides:
    table = demand = None
    if components is not None or load is not None:
        from binenc.formats.tables import read_load, read_table

        table = None if components is None else read_table(components, normalize=normalize, columns=columns)
        demand = None if load is None else read_load(load, load_column)
    return Overrides(table, columns, normalize, time, demand, load_column)


def _read(
    path: PathLike, more: Sequence[PathLike], overrides: Overrides, top: str | None, mission_time: NumberLike | None
) -> Model:
    name = label(path)
    if name.lower().endswith((".xml", ".opsa", ".mef")):
        from binenc.formats.openpsa import read_fault_tree

        if overrides.components is not None:
            raise InputError("a fault tree carries its own probabilities", "Leave out --components.", place=name)
        hours = next((given for given in (overrides.time, mission_time) if given is not None), 8760)
        tree = read_fault_tree([path, *more], top=top, mission_time=hours)
        return tree if overrides.demand is None else with_demand(tree, overrides.demand)
    with located(name):
        if more:
            raise InputError("only a fault tree can span several files", "Give one model; claims go after --claims.")
        if top is not None or mission_time is not None:
            raise InputError("is not a fault tree (.xml)", "Leave out --top and --mission-time.")
        if name.lower().endswith((".csv", ".tsv", ".xlsx")):
            raise InputError("is a component table, not a model", "Pass it as --components, to a model or to 'kofn'.")
        text = decode(read_bytes(path), name)
        if text.lstrip().startswith("<"):
            raise InputError("looks like XML", "Give a fault tree's file the extension .xml.")
    return read_model_text(text, name, Path(path).parent, overrides)
