PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
NODE_BIN := $(VENV)/node_modules/.bin
PIP := $(BIN)/python -m pip install --quiet --constraint requirements.txt

.PHONY: run test lint openapi pins

run: $(VENV)/.run  ## Serve on 127.0.0.1:8000; pass options as ARGS="--port 9000"
	$(BIN)/qapnet serve $(ARGS)

test: $(VENV)/.dev  ## Pass options as ARGS="-k readers"
	$(BIN)/python -c "import qapnet; qapnet.load_kernels(processes=2)"
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile $(ARGS)

lint: $(VENV)/.dev $(VENV)/.node
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(NODE_BIN)/biome ci --error-on-warnings
	$(NODE_BIN)/tsc

openapi: $(VENV)/.run
	$(BIN)/python -m qapnet.service.contract.openapi > openapi.yaml

pins:  ## Pin the newest dependencies that work on this Python; use the oldest supported, 3.11
	$(PYTHON) -m venv --clear $(VENV)/pins
	$(VENV)/pins/bin/pip install --quiet .
	$(VENV)/pins/bin/pip freeze --exclude qapnet > requirements.txt

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.node: Makefile | $(BIN)/python
	npm install --silent --no-package-lock --no-save --prefix $(VENV) @biomejs/biome@2.6.12 typescript@7.1.2
	touch $@

$(VENV)/.run: pyproject.toml requirements.txt | $(BIN)/python
	$(PIP) --editable .
	touch $@

$(VENV)/.dev: pyproject.toml requirements.txt | $(BIN)/python
	$(PIP) --editable ".[dev]"
	touch $@ $(VENV)/.run
