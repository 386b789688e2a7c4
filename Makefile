# Needs only make and Python 3.11 or later. Everything is installed into $(VENV).

VENV ?= .venv
NEW_ENOUGH = -c 'import sys; sys.exit(sys.version_info < (3, 11))'
PYTHON ?= $(shell for name in python3 python python3.14 python3.13 python3.12 python3.11; do \
	$$name $(NEW_ENOUGH) 2>/dev/null && echo $$name && break; done)
BIN = $(VENV)/bin
# Byte-compiling every module of every dependency would take longer than installing them.
# Python does it on first use instead, and must be allowed to keep the result.
unexport PYTHONDONTWRITEBYTECODE
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable

.PHONY: demo test lint setup

# Plan the sample district.
demo: $(VENV)/.product
	$(BIN)/otala run pipelines/sample.toml --force

# With worksteal, the processes start far apart in the suite, and so compile different kernels.
test: setup
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

setup: $(VENV)/.tools

$(VENV)/.created:
	@test -n "$(PYTHON)" || { echo "Python 3.11 or later is needed. Name it with: make PYTHON=/path/to/python"; exit 1; }
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/.product: pyproject.toml $(VENV)/.created
	@echo "Installing otala into $(VENV). It takes a minute or two."
	$(INSTALL) .
	@touch $@

$(VENV)/.tools: pyproject.toml $(VENV)/.created
	@echo "Installing otala and its test tools into $(VENV). It takes a minute or two."
	$(INSTALL) '.[test,lint]'
	@touch $(VENV)/.product $@
