PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
TORCH = torch==2.13.0
# Python compiles what it imports, which is a small part of these packages.
PIP_OPTIONS = --quiet --no-compile
TORCH_CPU_INDEX ?= https://download.pytorch.org/whl/cpu
# On Linux the default torch brings gigabytes of CUDA. GPU=yes or GPU=no overrides this look for a card.
GPU ?= $(shell nvidia-smi -L 2>/dev/null | grep -q GPU && echo yes || echo no)

.PHONY: demo test test-slurm test-image lint setup

demo: setup
	$(BIN)/neuraltb run demo --out runs/demo

test: lint
	env -u PYTHONDONTWRITEBYTECODE OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal

# These two need root and some of Debian's packages, which each script names.
test-slurm: setup
	PATH="$(abspath $(BIN)):$$PATH" bash tests/deployment/slurm.sh

test-image:
	bash tests/deployment/image.sh

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

setup: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "NeuralTB needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
ifeq ($(GPU)-$(shell uname -s),no-Linux)
	@# Your own package index or wheel folder comes first, in case it has the CPU build.
	$(BIN)/pip install $(PIP_OPTIONS) '$(TORCH)+cpu' 2>/dev/null || $(BIN)/pip install $(PIP_OPTIONS) '$(TORCH)' --index-url $(TORCH_CPU_INDEX)
else
	$(BIN)/pip install $(PIP_OPTIONS) '$(TORCH)'
endif
	$(BIN)/pip install $(PIP_OPTIONS) --editable '.[dev]'
	touch $@
