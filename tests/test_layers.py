"""Imports point down the layers, and the oracles never see the engine."""

import ast
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parent.parent / "binenc"
LAYERS = [
    "cli",
    "reporting",
    "verification",
    "analysis",
    "symbolic",
    "engine",
    "oracles",
    "formats",
    "model",
    "checker",
]
BASICS = {"errors", "budget", "machine", "isolation", "display", "version"}
WITNESSES = {"oracles", "checker"}  # only verification may use them
STRICTER = {
    "checker": set(),
    "model": {"errors", "budget"},
    "oracles": {"model", "checker", *BASICS},
    "engine": {"model", *BASICS},
}


def modules_imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        yield from names


def imported(path):
    # A bare `import binenc` reaches every layer, so it counts as the top one.
    return [[*name.split("."), "cli"][1] for name in modules_imported(path) if name.partition(".")[0] == "binenc"]


@pytest.mark.parametrize("layer", LAYERS)
def test_layer(layer):
    below = {*LAYERS[LAYERS.index(layer) :], *BASICS}
    allowed = {layer} | STRICTER.get(layer, below if layer == "verification" else below - WITNESSES)
    used = {name for path in (PACKAGE / layer).rglob("*.py") for name in imported(path)}
    assert used
    assert used <= allowed


def test_basics_use_only_each_other():
    assert {name for basic in BASICS for name in imported(PACKAGE / f"{basic}.py")} <= BASICS
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)


def test_the_checker_needs_only_the_standard_library():
    used = {name.partition(".")[0] for path in (PACKAGE / "checker").glob("*.py") for name in modules_imported(path)}
    assert used - sys.stdlib_module_names == {"binenc"}


def test_the_large_oracles_start_from_the_checker_alone():
    paths = list((PACKAGE / "oracles" / "large").glob("*.py"))
    assert {name for path in paths for name in imported(path)} <= {"checker", "oracles", "budget"}


def test_no_two_modules_of_the_engine_import_each_other():
    paths = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path
        for path in PACKAGE.glob("engine/**/*.py")
    }
    graph = {
        module: {
            other for name in modules_imported(path) for other in (name, name.rpartition(".")[0]) if other in paths
        }
        for module, path in paths.items()
    }
    assert set(TopologicalSorter(graph).static_order()) == set(paths)
