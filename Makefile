PYTHON ?= python3.11
BIN := .venv/bin
PIP := -m pip install --quiet --disable-pip-version-check

.PHONY: demo test test-slow web lint setup benchmarks pictures

demo: setup
	$(BIN)/photon demo river --out out

test: lint
	$(BIN)/pytest -n 2 -m "not slow"

# These render with EEVEE, drive a browser or a cluster, or run long.
test-slow: setup web
	@bash tools/system_packages.sh chromium
	$(BIN)/pytest -n 2 -m slow

# three.js, which an export's web page carries.
web: formats/viewer/node_modules/three/package.json

formats/viewer/node_modules/three/package.json: formats/viewer/package.json
	@command -v npm >/dev/null || bash tools/system_packages.sh npm
	cd formats/viewer && npm install --silent --no-audit --no-fund
	touch $@

# mypy names a package after its folder, so it is shown the checkout through a link.
lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p .venv/typed && ln -sfn "$(CURDIR)" .venv/typed/photon_water
	MYPYPATH=.venv/typed $(BIN)/mypy -p photon_water

setup: .venv/installed
	@bash tools/system_packages.sh

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python $(PIP) -c constraints.txt -e '.[dev]'
	touch $@

# The peers need numpy 2, which bpy 4.5 refuses, so they get an environment of their own.
.venv-peers/installed: benchmarks/requirements.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python $(PIP) -r $<
	.venv-peers/bin/python $(PIP) --no-deps -e .
	touch $@

benchmarks: setup .venv-peers/installed
	.venv-peers/bin/python benchmarks/lattice.py
	.venv-peers/bin/python benchmarks/dam_breaks.py
	$(BIN)/python benchmarks/live.py
	$(BIN)/python benchmarks/fluid.py
	$(BIN)/python benchmarks/ocean.py
	$(BIN)/python benchmarks/world.py
	$(BIN)/python benchmarks/mist.py
	$(BIN)/python benchmarks/creek.py .venv-peers/bin/python

pictures: setup
	$(BIN)/python tools/pictures.py
