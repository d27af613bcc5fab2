VENV ?= .venv
ifeq ($(OS),Windows_NT)
  PYTHON ?= python
  BIN := $(VENV)/Scripts
else
  PYTHON ?= python3
  BIN := $(VENV)/bin
endif
# `touch`, for a shell that may have none.
MARK = "$(BIN)/python" -c "open('$@', 'wb').close()"

.PHONY: run test test-quick test-js lint lint-js check-wheel benchmark requirements

run: $(VENV)/installed
	"$(BIN)/geoprune" app $(ARGS)

test: $(VENV)/installed-dev
	"$(BIN)/pytest" -n 2 --dist loadfile --no-loadscope-reorder $(ARGS)

test-quick: $(VENV)/installed-dev
	"$(BIN)/pytest" -n 2 --dist loadfile -m quick $(ARGS)

test-js:
	node --test tests/js/*.test.js

lint: $(VENV)/installed-dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"

lint-js: node_modules/.package-lock.json
	npx biome check --error-on-warnings $(ARGS)
	npx tsc

check-wheel: $(VENV)/installed-dev
	"$(BIN)/pytest" tests/installed.py $(ARGS)

benchmark: $(VENV)/installed-dev
	"$(BIN)/python" -m benchmarks $(ARGS)

requirements: $(VENV)/installed-dev
	"$(BIN)/uv" pip compile -q --universal --python-version 3.11 --no-annotate \
	  --custom-compile-command "make requirements" pyproject.toml -o requirements.txt
	"$(BIN)/uv" pip compile -q --universal --python-version 3.11 --no-annotate --extra dev \
	  --custom-compile-command "make requirements" -c requirements.txt pyproject.toml -o requirements-dev.txt

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or newer is needed. Name one with PYTHON=...')"
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: requirements.txt pyproject.toml | $(VENV)/pyvenv.cfg
	"$(BIN)/python" -m pip install -r requirements.txt -e .
	$(MARK)

$(VENV)/installed-dev: requirements-dev.txt $(VENV)/installed
	"$(BIN)/python" -m pip install -r requirements-dev.txt
	$(MARK)

node_modules/.package-lock.json: package.json
	npm install --no-audit --no-fund
