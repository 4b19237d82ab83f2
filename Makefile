# make             build the report: real-data tables at full size, simulations reduced
# make smoke       check the installation on tiny counts
# make paper       the simulations at their published counts too
# make verify      check the real-data tables against reports/reference
# make test        run the tests
# make test-fast   only those not marked slow, in under a minute
# make test-workflow  the tests that start Snakemake again and again: updates, interruptions and its options
# make test-processors  the tests again, with the rounding of other processors
# make lint        ruff, mypy, the import rules and Snakemake's lint
# Options for `quantavg run` go in ARGS, as in: make ARGS="--study lu_su_wage"

PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed
DEV := .venv/installed-dev
LOAD := $(BIN)/python -P -c "import sys, quantavg.pipeline.preload as p; p.load_kernels(sys.argv[1])"
AVX512 := X86_V4 AVX512_ICL AVX512_SPR
COMPILE := uv pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate --quiet

.PHONY: report smoke paper verify reference findings picture test test-fast test-workflow test-processors test-oldest lint benchmarks lock clean

report: $(READY)
	$(BIN)/python -m quantavg run $(ARGS)

smoke: $(READY)
	$(BIN)/python -m quantavg run --scale smoke $(ARGS)

paper: $(READY)
	$(BIN)/python -m quantavg run --scale paper $(ARGS)

# The tolerance is half the third decimal, since another processor's rounding may move a cell a little.
verify: $(READY)
	$(BIN)/python -m quantavg run --config-file config/verify.yaml --tolerance 5e-4 \
		--check-against reports/reference/results.csv $(ARGS)

# Replace reports/reference with a full run of this commit in build/reference, and then the pages that quote it.
reference: $(READY)
	$(BIN)/python tools/record_reference.py
	$(BIN)/python tools/findings/write.py

findings: $(READY)
	$(BIN)/python tools/findings/write.py

picture: $(READY)
	$(BIN)/python tools/draw_workflow.py

# The source and the solvers are compiled first, or every test process would compile its own.
test: $(DEV)
	$(BIN)/python -m compileall -q src
	$(LOAD) simplex & $(LOAD) others; wait
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal -m "not workflow" $(ARGS)

test-fast:
	$(MAKE) test ARGS='-m "not slow and not workflow" $(ARGS)'

test-workflow:
	$(MAKE) test ARGS='-m workflow $(ARGS)'

# On x86-64: without AVX, then with AVX2 but not AVX-512. Anywhere: with fitted values moved in their last digits.
test-processors: $(DEV)
ifeq ($(shell uname -m),x86_64)
	NPY_DISABLE_CPU_FEATURES="X86_V3 $(AVX512)" OPENBLAS_CORETYPE=Nehalem \
		NUMBA_CPU_NAME=x86-64-v2 NUMBA_CPU_FEATURES= $(MAKE) test
	NPY_DISABLE_CPU_FEATURES="$(AVX512)" OPENBLAS_CORETYPE=Haswell \
		NUMBA_CPU_NAME=haswell NUMBA_CPU_FEATURES= $(MAKE) test
endif
	$(MAKE) test ARGS="--nudge=1 $(ARGS)"

lint: $(DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakemake --lint
	$(BIN)/snakefmt --check Snakefile workflow

benchmarks: $(READY)
	$(BIN)/python benchmarks/solvers.py
	$(BIN)/python benchmarks/peers.py
	$(BIN)/python benchmarks/scaling.py
	$(BIN)/python benchmarks/large.py
	$(BIN)/python benchmarks/intervals.py
	$(BIN)/python benchmarks/interrupts.py
	$(BIN)/python benchmarks/backtest.py
	$(BIN)/python benchmarks/reading.py
	$(BIN)/python benchmarks/strays.py
	$(BIN)/python benchmarks/claims.py
	$(BIN)/python benchmarks/sizes.py
	$(BIN)/python benchmarks/noise.py
	$(BIN)/python benchmarks/calibration.py
	$(BIN)/python benchmarks/pipeline.py empirical

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) tools/check_machine.py
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps --requirement requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

$(DEV): $(READY) requirements-dev.lock
	$(BIN)/python -m pip install --quiet --no-deps --requirement requirements-dev.lock
	touch $@

# These two need uv.
lock:
	$(COMPILE) -o requirements.lock
	$(COMPILE) --extra dev --constraint requirements.lock | grep -vxFf requirements.lock > requirements-dev.lock
	bash tools/check_locks.sh

test-oldest:
	uv venv --quiet --clear --python $(PYTHON) build/oldest
	uv pip install --quiet --python build/oldest --resolution lowest-direct --editable '.[dev]'
	build/oldest/bin/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

# Keeps the raw data and the reference.
clean:
	rm -rf .snakemake logs results data/derived
	find reports -mindepth 1 -maxdepth 1 -type d ! -name reference -exec rm -rf {} +
