PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test lint generated

demo: .venv/installed
	$(BIN)/terrain-sun run data/jacksboro.tif -o out --overwrite
	$(BIN)/terrain-sun report out --points data/places.csv

test: .venv/installed
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

generated: .venv/installed
	$(BIN)/python docs/generate.py

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
