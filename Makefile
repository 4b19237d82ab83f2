# make             build the report at the quick scale
# make smoke       check the installation on tiny counts
# make paper       the simulations at their published counts too
# make test        run the tests
# Options for `quantavg run` go in ARGS, as in: make ARGS="--study lu_su_wage"

PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed

.PHONY: report smoke paper test lint benchmarks lock clean

report: $(READY)
	$(BIN)/python -m quantavg run $(ARGS)

smoke: $(READY)
	$(BIN)/python -m quantavg run --scale smoke $(ARGS)

paper: $(READY)
	$(BIN)/python -m quantavg run --scale paper $(ARGS)

test: $(READY)
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakemake --lint

benchmarks: $(READY)
	$(BIN)/python benchmarks/solvers.py
	$(BIN)/python benchmarks/scaling.py
	$(BIN)/python benchmarks/interrupts.py
	$(BIN)/python benchmarks/pipeline.py empirical

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "quantavg needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps --requirement requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

# Needs uv.
lock:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --no-header --no-annotate --quiet -o requirements.lock

# Keeps the raw data.
clean:
	rm -rf .snakemake logs results data/derived reports/*/
