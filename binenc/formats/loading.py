"""Reading a model from a file in any format, with the options that apply to that format."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import cast

from binenc.budget import begin
from binenc.errors import InputError, hearing_warnings, located, warn
from binenc.formats.detection import Format, format_of, is_named_as_fault_tree, text_of
from binenc.formats.files import STANDARD_INPUT, PathLike, files_read, label, read_bytes
from binenc.formats.model_file import Overrides, read_model_text
from binenc.model.demand import Demand
from binenc.model.model import Model, Origin, with_demand
from binenc.model.numbers import NumberLike, to_list

_OF_A_TREE = ("top", "mission_time")
_OF_A_GRAPH = ("terminals", "reliability")


@dataclass(frozen=True)
class _Options:
    """The arguments of `load`, each of which is also a flag."""

    components: PathLike | None
    normalize: bool
    top: str | None
    mission_time: NumberLike | None
    time: NumberLike | None
    columns: str | Mapping[str, str] | None
    terminals: str | list[str | int] | None
    reliability: NumberLike | None
    load: PathLike | None
    load_column: str | None

    def _is_given(self, name: str) -> bool:
        return getattr(self, name) is not None and getattr(self, name) is not False

    def refuse(self, what: str, *names: str) -> None:
        """No option is ignored: one that this kind of file does not take is an error."""
        if self.load is None and what != Format.MODEL.value:
            names = (*names, "load_column")
        if given := [_flag(name) for name in names if self._is_given(name)]:
            raise InputError(f"is {what}, which takes no {' or '.join(given)}", f"Leave out {' and '.join(given)}.")

    def demand(self) -> Demand | None:
        if self.load is None:
            return None
        from binenc.formats.tables import read_load

        return read_load(self.load, self.load_column)

    def arguments(self) -> list[str]:
        arguments = []
        for name in (field.name for field in fields(self)):
            value = getattr(self, name)
            if not self._is_given(name):
                continue
            if name in ("components", "load"):
                value = Path(value).name
            elif isinstance(value, Mapping):
                value = ",".join(f"{key}={column}" for key, column in value.items())
            elif isinstance(value, list):
                value = ",".join(map(str, value))
            arguments += [_flag(name)] if name == "normalize" else [_flag(name), str(value)]
        return arguments


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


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
    """Read a TOML or JSON model, a table of components (as their sum), a graph, or Open-PSA files.

    `components` is a table that replaces a model file's own, and `columns` says which column of a table is which.
    `normalize` rescales probabilities that do not sum to 1. `time` replaces the model's time.
    `top` and `mission_time` (in hours, by default 8760) are for fault trees.
    A graph needs `terminals`, which lists nodes or is "all"; `reliability` serves its links that have none.
    `load` is a load file that replaces the model's demand, and `load_column` chooses its column.
    """
    begin("reading the model")
    if terminals is not None and not isinstance(terminals, str):
        with located("terminals"):
            terminals = cast("list[str | int]", to_list(terminals, ordered=False))
    options = _Options(
        components, bool(normalize), top, mission_time, time, columns, terminals, reliability, load, load_column
    )
    with files_read() as files, hearing_warnings() as warnings:
        if [label(file) for file in (path, components, load) if file is not None].count(label(STANDARD_INPUT)) > 1:
            raise InputError("standard input is named twice", "Give all but one as files.")
        model = _read(path, more, options)
    arguments = (*(Path(file).name for file in (path, *more)), *options.arguments())
    vars(model).update(_origin=Origin(files, arguments), _warnings=tuple(dict.fromkeys([*model._warnings, *warnings])))
    return model


def _read(path: PathLike, more: Sequence[PathLike], options: _Options) -> Model:
    name = label(path)
    if is_named_as_fault_tree(path):
        return _fault_tree([path, *more], options)
    with located(name):
        data = read_bytes(path)
        text = text_of(data, name)
        kind = Format.ROWS if text is None else format_of(text, name)
        if kind is Format.FAULT_TREE:
            raise InputError("looks like an Open-PSA fault tree", "Give it as a file with the extension .xml.")
        if more:
            raise InputError(
                "only a fault tree can span several files",
                "Give one model. Claims go after --claims, and a load file after --load.",
            )
    if kind is Format.MODEL:
        return _model_file(text or "", path, options)
    return _from_data(data if text is None else text, kind, name, options)


def _model_file(text: str, path: PathLike, options: _Options) -> Model:
    with located(label(path)):
        options.refuse(Format.MODEL.value, *_OF_A_TREE, *_OF_A_GRAPH)
    table = None
    if options.components is not None:
        from binenc.formats.tables import read_table

        table = read_table(options.components, normalize=options.normalize, columns=options.columns)
    overrides = Overrides(
        table, options.columns, options.normalize, options.time, options.demand(), options.load_column
    )
    return read_model_text(text, label(path), Path(path).parent, overrides)


def _fault_tree(paths: Sequence[PathLike], options: _Options) -> Model:
    from binenc.formats.openpsa import read_fault_tree

    with located(label(paths[0])):
        options.refuse(Format.FAULT_TREE.value, "components", "columns", *_OF_A_GRAPH)
        if options.time is not None and options.mission_time is not None:
            raise InputError("in a fault tree --time is --mission-time", "Give one of them.")
    if options.normalize:
        warn("--normalize has no effect on a fault tree")
    hours = options.mission_time if options.time is None else options.time
    tree = read_fault_tree(paths, top=options.top, mission_time=8760 if hours is None else hours)
    demand = options.demand()
    return tree if demand is None else with_demand(tree, demand)


def _from_data(content: str | bytes, kind: Format, name: str, options: _Options) -> Model:
    """A file that holds only data: a graph is taken as its connectivity, and a table as its sum."""
    from binenc.formats import data_models

    is_graph = kind is not Format.ROWS or options.terminals is not None
    with located(name):
        if is_graph:
            options.refuse("a graph", "components", "normalize", *_OF_A_TREE)
            model = data_models.graph_model(content, kind, options.terminals, options.reliability, options.columns)
            unit = ""
        else:
            model, unit = data_models.table_model(content, name, options.normalize, options.columns)
            options.refuse("a table of components", "components", *_OF_A_TREE, *_OF_A_GRAPH)
        if options.time is not None:
            model = model.at(options.time)
            if not model._timed_laws():
                warn("no component changes in time, so the time has no effect")
    demand = options.demand()
    return model if demand is None else with_demand(model, data_models.in_unit(demand, unit))
