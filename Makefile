# Each target sets up what it needs, in .venv, from python3 (3.11 or later) alone.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python --constraint constraints.txt
# Without these, the tests that need them are skipped.
NPM := $(shell command -v npm)
CONDA := $(shell command -v micromamba || command -v mamba || command -v conda)

.PHONY: help demo other-tools test oldest bench soak fuzz lint constraints

help:
	@echo "make demo         send an example suite through the service; the tables go to results/demo"
	@echo "make test         run the tests [ARGS='-k portal']"
	@echo "make oldest       try the product with each dependency at its lower bound"
	@echo "make bench        race OpenSees [RECORD=file.AT2] [SUITE=folder] [FRAME=four-storey] [ONLY=time_history]"
	@echo "make soak         send 200 jobs to a service whose processes keep being killed"
	@echo "make fuzz         feed the file readers damaged files for a minute [ARGS='--seed 2']"
	@echo "make lint         check style, types and layers"
	@echo "make constraints  pin the dependencies again [ARGS=--upgrade]"

demo: .venv/has-product
	$(BIN)/sidesway demo --out results/demo

other-tools: .venv/has-pelicun .venv/has-python-client $(if $(NPM),.venv/has-typescript) $(if $(CONDA),.venv/has-seaweedfs)

test: .venv/has-tools other-tools
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile $(ARGS)

oldest: .venv/has-tools .venv/has-oldest
	$(BIN)/python -m tests.oldest .venv/oldest/bin/python $(ARGS)

bench: .venv/has-tools
	$(BIN)/python -m benchmarks $(if $(RECORD),--record "$(RECORD)") $(if $(SUITE),--suite "$(SUITE)") $(FRAME:%=--frame %) $(ONLY:%=--only %)

soak: .venv/has-product
	$(BIN)/python -m benchmarks --only soak

fuzz: .venv/has-tools
	$(BIN)/python -m benchmarks.fuzz $(ARGS)

lint: .venv/has-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

constraints: $(BIN)/uv
	$(BIN)/uv pip compile pyproject.toml --quiet --universal --all-extras --python-version 3.11 \
		--no-annotate --custom-compile-command "make constraints" --output-file constraints.txt $(ARGS)

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Sidesway needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt uv

.venv/has-product: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) --editable .
	$(BIN)/python -m compileall -q api_spec solver worker service
	@touch $@

# pelicun needs an older SciPy than the product is pinned to, so it has an environment of its own.
.venv/has-pelicun: | $(BIN)/uv
	$(BIN)/uv venv --quiet --allow-existing --python $(BIN)/python .venv/pelicun
	$(BIN)/uv pip install --quiet --python .venv/pelicun/bin/python pelicun==3.10.0
	@touch $@

# Likewise, this generator needs an older httpx.
.venv/has-python-client: | $(BIN)/uv
	$(BIN)/uv venv --quiet --allow-existing --python $(BIN)/python .venv/python-client
	$(BIN)/uv pip install --quiet --python .venv/python-client/bin/python openapi-python-client==0.29.1 ruff==0.17.8
	@touch $@

.venv/has-typescript: tests/clients/package.json | $(BIN)/uv
	mkdir -p .venv/typescript
	cp $< .venv/typescript
	npm install --prefix .venv/typescript --loglevel error --no-package-lock --ignore-scripts --no-audit --no-fund --no-update-notifier
	@touch $@

.venv/has-seaweedfs: | $(BIN)/uv
	$(CONDA) create --quiet --yes --prefix $(CURDIR)/.venv/seaweedfs --override-channels --channel conda-forge seaweedfs=4.18
	@touch $@

# Numba stays at its pin, since another version would compile the kernels again.
.venv/has-oldest: pyproject.toml constraints.txt | $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/oldest
	$(BIN)/uv pip install --quiet --python .venv/oldest/bin/python --resolution lowest-direct --only-binary :all: \
		--requirements pyproject.toml --extra records --extra s3 $$(grep -E '^(numba|pytest)==' constraints.txt)
	$(BIN)/uv pip install --quiet --python .venv/oldest/bin/python --no-deps --editable .
	@touch $@

.venv/has-tools: .venv/has-product
	$(INSTALL) --editable ".[dev,bench]"
	@touch $@
