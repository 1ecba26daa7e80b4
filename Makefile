PYTHON ?= python3
BIN := .venv/bin

INSTALL := $(BIN)/python -m pip install --quiet --editable

IMITATED := tests/cli/test_command.py tests/engine/bdd tests/engine/test_limits.py tests/engine/test_scale.py tests/analysis/test_library.py tests/test_examples.py

.PHONY: demo test test-imitation lint wheel-check mutants benchmark

demo: .venv/runtime
	$(BIN)/binenc analyze examples/commodity.toml
	$(BIN)/binenc verify examples/commodity.toml

test: .venv/dev
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4

# The parts that depend on the platform, with what Windows lacks taken away.
test-imitation: .venv/dev
	PYTHONPATH=$(CURDIR)/tests/imitation $(BIN)/python -m pytest -q -n auto --maxprocesses 4 $(IMITATED)

lint: .venv/dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

wheel-check: .venv/dev
	PYTHON=$(BIN)/python .ci/check-wheel

mutants: .venv/dev
	$(BIN)/python -m mutants

benchmark: .venv/runtime
	$(BIN)/python -m pip install --quiet graphillion relibmss repyability
	$(BIN)/python -m benchmarks $(if $(TREES),--trees $(TREES))

.venv/runtime: pyproject.toml
	$(PYTHON) -m venv .venv
	$(INSTALL) '.[all]'
	@# pyeda needs a compiler, and GCC 14 rejects its code without this flag.
	CFLAGS="$(CFLAGS) -Wno-incompatible-pointer-types" $(BIN)/python -m pip install --quiet pyeda || echo "Going on without pyeda."
	$(BIN)/python -m compileall -q binenc
	touch $@

.venv/dev: .venv/runtime
	$(INSTALL) '.[dev]'
	touch $@
