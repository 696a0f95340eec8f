PYTHON ?= python3
BIN := .venv/bin
UV ?= $(BIN)/uv
LOWEST ?= .venv/lowest
TESTS ?= -n auto --dist worksteal

.PHONY: study test test-quick test-lowest lint

study: .venv/.installed
	$(BIN)/paramtune study --demo

test: .venv/.installed-dev
	$(BIN)/pytest $(TESTS)

# For work in progress: without the tests that pyproject.toml describes as slow.
test-quick: .venv/.installed-dev
	$(BIN)/pytest $(TESTS) -m "not slow"

# All tests, with each dependency at its lower bound.
test-lowest: .venv/.installed-dev
	$(UV) venv --quiet --clear --python $(PYTHON) $(LOWEST)
	$(UV) pip compile --quiet --python $(LOWEST) --resolution lowest-direct pyproject.toml \
		--extra dask --extra famsa --extra postgres --extra structures > $(LOWEST)/bounds.txt
	$(UV) pip install --quiet --python $(LOWEST) --constraint $(LOWEST)/bounds.txt --editable '.[dev]'
	$(LOWEST)/bin/pytest $(TESTS)

lint: .venv/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ .venv/.installed
