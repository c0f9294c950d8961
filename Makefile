# Each target sets up what it needs in .venv. Python 3.11+, make and git are enough.
PYTHON ?= python3
VENV := .venv
OLDEST := .venv-oldest
BIN := $(CURDIR)/$(VENV)/bin
# Installing builds the front end, so a change to it installs again.
INSTALLED_FROM := pyproject.toml js/package.json js/package-lock.json js/build.js \
	$(wildcard js/src/* js/src/*/* js/src/*/*/*)

export PATH := $(BIN):$(PATH)
# Run notebooks on this environment's kernel, even if the user has one of the same name.
export JUPYTER_PREFER_ENV_PATH := 1
# The tests start many kernels, and each would compile the package again.
unexport PYTHONDONTWRITEBYTECODE
# Each worker has a core, on which more threads would only contend. ARGS=-n0 runs in one process.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 \
	python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

.PHONY: lab quick test long oldest hosts check bench billion reproduce notebooks screenshot

lab: $(VENV)/.lab
	"$(BIN)/python" -m jupyterlab --ServerApp.root_dir=. notebooks/quickstart.ipynb \
		$(if $(filter 0,$(shell id -u)),--allow-root) $(ARGS)

quick: $(VENV)/.dev
	$(PYTEST) --ignore-glob '*.ipynb' --ignore tests/browser -m "not (slow or long)" \
		--hypothesis-profile quick $(ARGS)

test: $(VENV)/.dev
	"$(BIN)/python" -m tests.browser.support.chromium
	$(PYTEST) -m "not long or sampled" --hypothesis-profile quick $(ARGS)

# What `make test` leaves out, and each property on six times as many examples.
long: $(VENV)/.dev
	"$(BIN)/python" -m tests.browser.support.chromium
	$(PYTEST) -m "long or hypothesis" $(ARGS)

# Old libraries call what their own, newer, dependencies have since deprecated.
oldest: $(OLDEST)/.test
	PATH="$(CURDIR)/$(OLDEST)/bin:$$PATH" $(PYTEST) -W ignore::DeprecationWarning \
		--ignore tests/browser --ignore tests/project/test_packaging.py \
		-m "not long or sampled" --hypothesis-profile quick $(ARGS)

# xeus-python, JupyterLite and Firefox, set up in .hosts. The first and the last need micromamba.
hosts: $(VENV)/.dev
	"$(BIN)/python" -m tests.browser.support.chromium
	"$(BIN)/python" -m tests.other_hosts $(ARGS)

check: $(VENV)/.dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	cd js && "$(BIN)/npm" run check
	"$(BIN)/lint-imports"

bench: $(VENV)/.dev $(VENV)/.bench
	for name in $(or $(ARGS),speed latency drag tabs sets reading resampling clusters); do \
		"$(BIN)/python" -m tests.benchmarks.$$name || exit; \
	done

billion: $(VENV)/.dev
	"$(BIN)/python" -m tests.benchmarks.billion $(ARGS)

reproduce: $(VENV)/.dev
	"$(BIN)/python" -m tests.reproduction

notebooks: $(VENV)/.dev
	"$(BIN)/python" -m tests.project.execute_notebooks $(ARGS)

screenshot: $(VENV)/.dev
	"$(BIN)/python" -m tests.browser.screenshots
	"$(BIN)/python" -m tests.project.symmetry_picture

# uv takes a fifth of the time. It ignores pip's settings, such as a mirror, so pip is tried next.
$(VENV)/.lab $(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: $(INSTALLED_FROM) | $(VENV)/.uv
	"$(BIN)/python" -m uv pip install --compile-bytecode --reinstall-package mfdp-widget \
		--editable ".[$*]" || "$(BIN)/python" -m pip install --editable ".[$*]"
	touch $@

$(VENV)/.uv: | $(VENV)/.created
	-"$(BIN)/python" -m pip install --quiet uv
	touch $@

$(OLDEST)/.test: $(INSTALLED_FROM) | $(OLDEST)/.created
	$(OLDEST)/bin/python -m tests.project.oldest_versions > $(OLDEST)/constraints.txt
	$(OLDEST)/bin/python -m pip install --constraint $(OLDEST)/constraints.txt --editable ".[test]"
	touch $@

$(VENV)/.created $(OLDEST)/.created:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Python 3.11 or newer is needed. Name one: make PYTHON=python3.12 ..."; exit 1; }
	$(PYTHON) -m venv $(@D)
	touch $@
