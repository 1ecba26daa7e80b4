"""Imports point down the layers, and the oracles never see the engine."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parent.parent / "binenc"
LAYERS = ["cli", "reporting", "verification", "analysis", "symbolic", "engine", "oracles", "formats", "model"]
BASICS = {"errors", "budget", "isolation", "display", "version"}
STRICTER = {"model": {"errors", "budget"}, "oracles": {"model", *BASICS}, "engine": {"model", *BASICS}}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        # A bare `import binenc` reaches every layer, so it counts as the top one.
        yield from ([*name.split("."), "cli"][1] for name in names if name.partition(".")[0] == "binenc")


@pytest.mark.parametrize("layer", LAYERS)
def test_layer(layer):
    allowed = {layer} | STRICTER.get(layer, {*LAYERS[LAYERS.index(layer) :], *BASICS})
    used = {name for path in (PACKAGE / layer).rglob("*.py") for name in imported(path)}
    assert used
    assert used <= allowed


def test_basics_use_only_each_other():
    assert {name for basic in BASICS for name in imported(PACKAGE / f"{basic}.py")} <= BASICS
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)
