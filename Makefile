PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: demo test quick soak lint bench docs pins

demo: $(READY)
	$(BIN)/resil demo

# One more process than CI has cores, since the tests of servers mostly wait.
test: $(READY)
	$(BIN)/pytest -n 3 --dist worksteal -m "not soak"

quick: $(READY)
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow and not soak"

soak: $(READY)
	$(BIN)/pytest -n 2 --dist worksteal -m soak

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/sqlfluff lint sql

bench: $(READY)
	$(BIN)/python bench/measure.py $(CASES)

docs: $(READY)
	$(BIN)/python docs/table_reference.py

pins: $(READY)
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.txt

# uv installs several times faster. Where only pip knows the package index, pip takes over.
# A library may hold files that do not compile, as pip allows.
$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint requirements.txt uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python -r requirements.txt --editable . \
		|| $(BIN)/python -m pip install --quiet --no-compile -r requirements.txt --editable .
	$(BIN)/python -m compileall -qq -j 0 -x '[/\\]tests[/\\]' .venv resil_pipeline || true
	touch $@
