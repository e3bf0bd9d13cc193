PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready
# One process for each core, up to four. A file's tests stay together, so that they share its fixtures.
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile
QUICK := $(wildcard $(addprefix tests/,district hydraulics rules scheduling files language test_layers.py)) \
	--ignore tests/files/exports

.PHONY: run test quick lint bench bench-quick requirements browser

run: $(READY)
	$(BIN)/irrigation serve

test: $(READY) browser
	$(PYTEST)

# The engine and the readers: no browser, server or database.
quick: $(READY)
	$(PYTEST) $(QUICK)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(READY)
	$(BIN)/python -m benchmarks

bench-quick: $(READY)
	$(BIN)/python -m benchmarks.compare --quick

# Pins for every platform, made from pyproject.toml.
requirements: $(READY)
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		--extra server pyproject.toml --output-file requirements.txt

browser: $(READY)
	$(BIN)/python tests/install_browser.py

$(READY): pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=...")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt -e ".[dev]"
	touch $@
