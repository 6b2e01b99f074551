PYTHON ?= python3
PORT ?= 8050
BIN := .venv/bin

.PHONY: run install test lint bench

run: install
	$(BIN)/python app.py --port $(PORT)

install: .venv/installed

test: .venv/installed-test
	$(BIN)/python -m pytest

# mypy names a package after its folder, so it reads the checkout through a link called epinoise.
lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p .venv/typing && ln -sfn ../.. .venv/typing/epinoise
	cd .venv/typing && ../bin/mypy --config-file epinoise/pyproject.toml \
		$(addprefix epinoise/,$(filter-out gunicorn.conf.py,$(wildcard *.py))) epinoise/components epinoise/simulation

bench: install
	$(BIN)/python benchmarks/engine.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-test: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[test]"
	touch $@ .venv/installed
