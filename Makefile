PYTHON ?= python3
BIN := .venv/bin

# GCC 14 rejects pyeda's C code without this flag.
INSTALL := CFLAGS="$(CFLAGS) -Wno-incompatible-pointer-types" $(BIN)/python -m pip install --quiet --editable

.PHONY: demo test lint wheel-check mutants benchmark

demo: .venv/runtime
	$(BIN)/binenc analyze examples/commodity.toml
	$(BIN)/binenc verify examples/commodity.toml

test: .venv/dev
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4

lint: .venv/dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

wheel-check: .venv/dev
	PYTHON=$(BIN)/python .ci/check-wheel

mutants: .venv/dev
	$(BIN)/python -m mutants

benchmark: .venv/runtime
	$(BIN)/python -m pip install --quiet relibmss
	$(BIN)/python -m benchmarks $(if $(TREES),--trees $(TREES))

.venv/runtime: pyproject.toml
	$(PYTHON) -m venv .venv
	$(INSTALL) '.[all]' || { echo "Trying again without pyeda, which may not compile here."; $(INSTALL) '.[plot,sympy,xlsx]'; }
	touch $@

.venv/dev: .venv/runtime
	$(INSTALL) '.[dev]'
	touch $@
