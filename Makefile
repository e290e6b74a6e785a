PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint wheel install

demo: install
	$(BIN)/reachbelt demo

# Each worker has a core, so a library's own threads would only wait.
test: install
	OMP_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist worksteal

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python tools/typecheck.py

wheel: install
	$(BIN)/python tools/try_wheel.py

install: .venv/installed

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	@echo "Installing into .venv. TensorFlow makes this take a few minutes."
	$(BIN)/pip install --quiet --editable '.[dev,shimmer]'
	touch $@
