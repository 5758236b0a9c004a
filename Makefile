PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test check build docs benchmark

demo: build
	$(BIN)/orderlab demo

test: build
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

check: build
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: build
	$(BIN)/python docs/make_reference.py

benchmark: build
	$(BIN)/python benchmarks/speed.py

build: .venv/.built

.venv/.installed: pyproject.toml
	@echo "Installing the libraries into .venv"
	@test -x $(BIN)/python || $(PYTHON) -m venv .venv
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	@$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python --requirements pyproject.toml --extra dev
	@touch $@

HEADERS := $(shell find src -name '*.pxd')

# The binaries are touched because an edit that changes no C leaves them older than their source.
.venv/.built: .venv/.installed setup.py $(HEADERS) $(HEADERS:.pxd=.py)
	@printf 'Compiling the engine, which takes under two minutes the first time:     '
	@$(BIN)/python setup.py --quiet build_ext --inplace && echo
	@find src -name '*.so' -exec touch {} +
	@ORDERLAB_COMPILED=1 $(BIN)/uv pip install --quiet --python $(BIN)/python --no-build-isolation --no-deps --editable .
	@touch $@
