PYTHON ?= python3
BIN := .venv/bin
# The tests start the command some hundred times, and it should not be compiled each time.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo test test-fast coverage lint docs pictures pins

install: .venv/installed

.venv/installed: requirements.txt pyproject.toml warehouse/version.py
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -r requirements.txt -e .
	touch $@

demo: install
	$(BIN)/broodline demo demo

test: install
	$(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder

test-fast: install
	$(BIN)/pytest -q -n 2 --dist loadfile -m "not slow"

coverage: install
	$(BIN)/pytest -q -n 3 --dist loadfile --no-loadscope-reorder --cov

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/sqlfluff lint --processes 2 dbt_project expectations flows reports
	$(BIN)/lint-imports

docs: install
	$(BIN)/python docs/generate_dbt.py
	$(BIN)/python docs/generate.py

pictures: demo
	$(BIN)/python -m docs.pictures demo

pins:
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --extra dev \
		--no-header --no-annotate pyproject.toml -o requirements.txt
