PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest -n 3 --dist loadfile

.PHONY: run test test-thorough lint

run: .venv/runs
	$(BIN)/python app.py $(ARGS)

test: .venv/tests
	$(BIN)/python -m tests.browser.chromium
	$(PYTEST) -m "not thorough" $(ARGS)

test-thorough: .venv/tests
	$(BIN)/python -m tests.browser.chromium
	$(PYTEST) -m thorough $(ARGS)

lint: .venv/tests node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/biome ci --error-on-warnings

.venv/runs: requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Metapop needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@

.venv/tests: .venv/runs requirements-dev.txt
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt
	touch $@

node_modules/.package-lock.json: package-lock.json
	npm ci --no-audit --no-fund --ignore-scripts
