PYTHON ?= python3
CORES ?= all
# Runs a command against a private SLURM; docs/cluster.md says what it needs.
WITH_SLURM ?= $(BIN)/python tests/workflow/with_slurm.py

BIN := .venv/bin
READY := .venv/requirements.txt
PARALLEL := --numprocesses auto --maxprocesses 4 --dist loadgroup
PYTEST := $(BIN)/python -m pytest

.PHONY: paper test test-slow test-install test-ci test-cluster test-long test-lowest \
	lint format docs requirements

paper: $(READY)
	$(BIN)/python -m tailcast run --cores $(CORES) --configfile config/config.yaml

test: $(READY)
	$(PYTEST) $(PARALLEL)

test-slow: $(READY)
	$(PYTEST) $(PARALLEL) -m 'slow and not long'

test-install: $(READY)
	$(PYTEST) -m 'install and not long'

# The three above at once, so that they share their workflow runs.
test-ci: $(READY)
	$(PYTEST) $(PARALLEL) -m 'not (cluster or long)' --durations 10

test-cluster: $(READY)
	$(WITH_SLURM) $(PYTEST) -m 'cluster and not long'

# Needs micromamba for the tests of `--sdm conda`.
test-long: $(READY)
	$(PYTEST) $(PARALLEL) -m 'long and not cluster'
	$(WITH_SLURM) $(PYTEST) -m 'long and cluster'

# Needs uv. Each direct dependency is at the lower bound that pyproject.toml gives it.
# Without the SLURM plugin, which would raise those of numpy and pandas.
test-lowest:
	uv venv --quiet --clear --python 3.11 .venv-lowest
	uv pip install --quiet --python .venv-lowest --resolution lowest-direct --compile-bytecode \
		--requirements pyproject.toml --extra zarr --extra s3 --group test --editable .
	.venv-lowest/bin/python -m pytest $(PARALLEL) $(TESTS)

lint: $(READY)
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python -m snakefmt --check Snakefile workflow
	$(BIN)/python -m snakemake --lint

format: $(READY)
	$(BIN)/python -m ruff format .
	$(BIN)/python -m snakefmt Snakefile workflow

docs: $(READY)
	$(BIN)/python -m tailcast.config.reference docs/configuration.md

# Needs uv. Keeps the present pins where they still fit.
requirements:
	uv pip compile pyproject.toml --extra s3 --extra slurm --group test --group lint \
		--universal --python-version 3.11 --no-header --no-annotate --quiet -o requirements.txt

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("tailcast needs Python 3.11 or newer. Name one, as in: make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	cp requirements.txt $@
