PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check --quiet
SOURCES := pyproject.toml .build/hook.py \
	$(shell find shards feed cluster ops -type f -not -path '*/__pycache__/*')
PYTEST_ARGS ?= -n 2 --dist loadfile

.PHONY: install demo test test-source lint bench wheel clean

install: .venv/installed

demo: install
	$(BIN)/curb demo

# Against the installed build. The import mode keeps the source folders off Python's path.
test: .venv/extra-test install
	$(BIN)/pytest --import-mode=importlib $(PYTEST_ARGS)

# Against the source, interpreted: an edit needs no rebuild.
test-source: .venv/extra-test
	$(BIN)/python -m pytest $(PYTEST_ARGS)

lint: .venv/extra-lint .venv/extra-test
	$(BIN)/ruff check . .build
	$(BIN)/ruff format --check . .build
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/extra-bench install
	$(BIN)/python -P -m ops.targets $(BENCH_ARGS)

wheel: .venv/made
	$(PIP) wheel --no-deps --wheel-dir dist .

clean:
	rm -rf .venv dist

.venv/made:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Curb needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	@touch $@

.venv/installed: $(SOURCES) | .venv/made
	@echo "Installing Curb and compiling its books. This takes a few minutes."
	$(PIP) install .
	@touch $@

# What Curb needs and one group of extras, without building Curb itself.
.venv/extra-%: pyproject.toml | .venv/made
	@$(BIN)/python -c 'import tomllib; p = tomllib.load(open("pyproject.toml", "rb"))["project"]; print(*p["dependencies"], *p["optional-dependencies"]["$*"], sep="\n")' > $@.txt
	$(PIP) install --requirement $@.txt
	@touch $@
