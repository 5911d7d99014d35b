# Each target sets up what it needs in $(VENV). `make PYTHON=python3.13 test` picks the interpreter.

VENV ?= .venv
BIN := $(VENV)/bin
OLDEST := $(VENV)/oldest
NEW_ENOUGH := import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for name in python3 python3.13 python3.12 python3.11; do \
	$$name -c '$(NEW_ENOUGH)' 2>/dev/null && echo $$name && exit; done; echo python3)
BENCHMARKS ?= $(basename $(notdir $(shell grep -l __main__ benchmarks/*.py)))

# uv installs several times faster than pip, but does not read pip's settings, so pip stands behind it.
# The arguments are what to install and, if it is not $(VENV), where.
install = $(BIN)/python -m uv pip install --quiet --python $(or $(2),$(VENV))/bin/python $(1) \
	|| $(or $(2),$(VENV))/bin/python -m pip install --quiet --disable-pip-version-check $(1)

# uv leaves compiling to the first import. Without the cache every process would compile SciPy again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-oldest lint benchmarks images schema develop clean

demo: $(VENV)/.installed
	@mkdir -p out
	$(BIN)/ldpath solve problems/jsq-theorem-4.toml --plot out/theorem-4.png
	@echo
	@echo "The picture is out/theorem-4.png. Next: . $(BIN)/activate && ldpath --help"

test: develop
	$(BIN)/python -m pytest --numprocesses logical --dist worksteal $(PYTEST_FLAGS)

# The same tests, in an environment of their own, on the oldest releases that pyproject.toml allows.
test-oldest: $(OLDEST)/.developing
	$(OLDEST)/bin/python -m pytest --numprocesses logical --dist worksteal $(PYTEST_FLAGS)

lint: develop
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/mypy

# `make benchmarks BENCHMARKS=startup BENCHMARK_FLAGS=--quick` runs one, briefly.
benchmarks: develop
	@set -e; for name in $(BENCHMARKS); do $(BIN)/python -m benchmarks.$$name $(BENCHMARK_FLAGS); echo; done

images: $(VENV)/.installed
	PATH="$(abspath $(BIN)):$$PATH" docs/images/draw.sh

schema: $(VENV)/.installed
	$(BIN)/python -m ldpath._problem.schema

develop: $(VENV)/.developing

clean:
	rm -rf out build dist .mypy_cache .pytest_cache .ruff_cache

$(VENV)/.created:
	@$(PYTHON) -c '$(NEW_ENOUGH)' 2>/dev/null || { \
		echo "ldpath needs Python 3.11 or later, but $(PYTHON) is $$($(PYTHON) -V 2>/dev/null || echo missing)." >&2; \
		echo "Install a newer one and name it, as in: make PYTHON=python3.12 demo" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)
	-@$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	@touch $@

$(VENV)/.installed: pyproject.toml $(VENV)/.created
	@echo "Installing ldpath in $(VENV)"
	@$(call install,--editable .)
	@touch $@

$(VENV)/.developing: pyproject.toml $(VENV)/.created
	@echo "Installing ldpath and its development tools in $(VENV)"
	@$(call install,--editable '.[dev]')
	@touch $@ $(VENV)/.installed

# Each "name>=version" of pyproject.toml is held to that version. The oldest NumPy has no wheels past Python 3.12.
$(OLDEST)/.developing: pyproject.toml $(VENV)/.created
	@echo "Installing ldpath with its oldest dependencies in $(OLDEST)"
	@$(BIN)/python -m venv --clear $(OLDEST)
	@grep -oE '"[A-Za-z][^" ]*>=[0-9.]+' pyproject.toml | sed -E 's/"|\[.*\]//g; s/>=/==/' > $(OLDEST)/oldest.txt
	@$(call install,--constraint $(OLDEST)/oldest.txt --editable '.[dev]',$(OLDEST))
	@touch $@
