PYTHON ?= python3
CORES ?= all
# A launcher that runs a command against a private SLURM; docs/cluster.md says what it must do.
WITH_SLURM ?= ../shared/with-slurm

BIN := .venv/bin
READY := .venv/requirements.txt
PYTEST := $(BIN)/python -m pytest

.PHONY: paper test test-slow test-install test-cluster lint format docs requirements

paper: $(READY)
	$(BIN)/python -m tailcast run --cores $(CORES) --configfile config/config.yaml

test: $(READY)
	$(PYTEST) --numprocesses auto --maxprocesses 4 --dist loadgroup

test-slow: $(READY)
	$(PYTEST) --numprocesses auto --maxprocesses 4 --dist loadgroup -m slow

test-install: $(READY)
	$(PYTEST) -m install

test-cluster: $(READY)
	@if [ ! -x "$(WITH_SLURM)" ]; then echo "test-cluster skipped: no launcher at $(WITH_SLURM)"; \
	elif [ "$$(id -u)" != 0 ]; then echo "test-cluster skipped: a private SLURM needs root"; \
	else "$(WITH_SLURM)" $(PYTEST) -m cluster; fi

lint: $(READY)
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/python -m snakefmt --check Snakefile workflow
	$(BIN)/python -m snakemake --lint

format: $(READY)
	$(BIN)/python -m ruff format .
	$(BIN)/python -m snakefmt Snakefile workflow

docs: $(READY)
	$(BIN)/python -m tailcast.config.reference docs/configuration.md

# Needs uv. Keeps the present pins where they still fit; envs/*.yaml must follow any change.
requirements:
	uv pip compile pyproject.toml --all-extras --group test --group lint --universal \
		--python-version 3.11 --no-header --no-annotate --quiet --output-file requirements.txt

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("tailcast needs Python 3.11 or newer. Name one, as in: make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	cp requirements.txt $@
