PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
READY := .venv/.ready

.PHONY: all test test-long test-bounds test-windows lint calibrate bench clean

all: $(READY)
	@$(BIN)/rarebit run --cores $(CORES)

test: $(READY)
	$(BIN)/pytest -q -n 2 --dist loadfile -m "not slow"

test-long: $(READY)
	$(BIN)/pytest -q -n 2 -m slow

test-bounds:
	PYTHON=$(PYTHON) scripts/test-lower-bounds.sh

test-windows: $(READY)
	PYTHON=$(BIN)/python scripts/test-windows.sh

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/mypy

calibrate: $(READY)
	$(BIN)/python benchmarks/calibration.py
	$(BIN)/python benchmarks/instruments.py

bench: $(READY)
	-$(PIP) --no-deps --upgrade --target build/peers -r benchmarks/peers.txt
	PYTHONPATH=build/peers $(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/ldpc_release.py $(if $(CODES),--codes $(CODES))
	$(BIN)/python benchmarks/pipeline.py
	$(BIN)/python benchmarks/reading.py

clean:
	find results reports -mindepth 1 ! -name .gitkeep -delete

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "rarebit needs Python 3.11 or later: make PYTHON=python3.11")'
	@echo "Installing into .venv, which takes about a minute."
	@$(PYTHON) -m venv .venv
	@$(PIP) -r requirements.txt
	@$(PIP) --no-deps --no-build-isolation -e .
	@$(BIN)/python -m compileall -q src
	@touch $@
