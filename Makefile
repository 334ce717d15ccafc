PYTHON ?= python3
PORT ?= 8000
VENV ?= .venv
EXTRAS ?= dev
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
TOOLS := $(EXTRAS:%=$(VENV)/installed-%)
WORKERS := --numprocesses 2 --dist loadfile
QUICK := -m "not slow" tests/calcs tests/audit tests/changes tests/records tests/docs \
	tests/dependencies tests/api/test_resources.py tests/portal/lines/test_line_page.py \
	tests/access/test_every_route.py

.PHONY: run quick test test-lowest check-wheels lint benchmark

run: $(VENV)/installed
	$(BIN)/pipesizer serve --demo --port $(PORT)

quick: $(TOOLS)
	$(BIN)/pytest --quiet $(WORKERS) --durations 5 $(QUICK)

test: $(TOOLS)
	$(BIN)/pytest $(WORKERS) $(TESTS)

test-lowest: $(TOOLS)
	$(BIN)/python -m tests.dependencies.lowest $(VENV)/lowest $(WORKERS) $(QUICK)

check-wheels: $(TOOLS)
	$(BIN)/python -m tests.dependencies.wheels

lint: $(TOOLS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: $(TOOLS) $(VENV)/installed-epanet
	$(BIN)/python -m benchmarks $(BENCHMARKS)

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml constraints.txt | $(VENV)/pyvenv.cfg
	$(INSTALL) .
	touch $@

$(VENV)/installed-%: pyproject.toml constraints.txt | $(VENV)/pyvenv.cfg
	$(INSTALL) ".[$*]"
	touch $@ $(VENV)/installed
