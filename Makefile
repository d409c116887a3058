PYTHON ?= python3
EXTRAS ?= dev
BIN := .venv/bin
# The install compiles nothing, so without cached bytecode each worker would compile its imports anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run lint quick test bench reference docs

run: .venv/installed
	$(BIN)/ftslab run bands_table1 n=100 reps=250

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

quick: lint
	$(BIN)/pytest -q -n 2 --dist worksteal -m "not slow"

test: lint
	$(BIN)/pytest -q -n 2 --dist worksteal

bench: .venv/installed
	$(BIN)/python -m tests.benchmarks

reference: .venv/installed
	$(BIN)/python -m scripts.reference

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[$(EXTRAS)]'
	touch $@ .venv/installed

docs: .venv/installed-docs
	$(BIN)/python -m scripts.site

.venv/installed-docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[docs]'
	touch $@ .venv/installed
