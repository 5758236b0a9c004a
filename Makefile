PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test check build tools docs benchmark

demo: build
	$(BIN)/orderlab demo

test: tools
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

check: tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: tools
	$(BIN)/python docs/make_reference.py

benchmark: tools
	$(BIN)/python benchmarks/speed.py

build: .venv/.built

tools: .venv/.built .venv/.tools

INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python

.venv/.installed: pyproject.toml
	@echo "Installing the libraries into .venv"
	@test -x $(BIN)/python || $(PYTHON) -m venv .venv
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	@$(INSTALL) --requirements pyproject.toml --extra build --extra cluster --extra dbn --extra rl
	@touch $@

.venv/.tools: .venv/.installed
	@$(INSTALL) --compile-bytecode --requirements pyproject.toml --extra dev
	@touch $@

HEADERS := $(shell find src -name '*.pxd')

# The binaries are touched because an edit that changes no C leaves them older than their source.
.venv/.built: .venv/.installed setup.py $(HEADERS) $(HEADERS:.pxd=.py)
	@printf 'Compiling the engine, which takes about two minutes the first time:     '
	@$(BIN)/python setup.py --quiet build_ext --inplace && echo
	@find src -name '*.so' -exec touch {} +
	@ORDERLAB_COMPILED=1 $(INSTALL) --no-build-isolation --no-deps --editable .
	@touch $@
