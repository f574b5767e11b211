# `make run` and `make test` install all that they need, starting with uv.
UV := $(or $(shell command -v uv),.tools/bin/uv)
PYTHON ?= python3

# Compiling every library at once takes longer than installing it, so these cache bytecode as they go.
unexport PYTHONDONTWRITEBYTECODE
run test bounds check: SYNC := --no-compile-bytecode

.PHONY: run test bounds check browser install

run: install
	@exec .venv/bin/ordo serve $(ARGS)

test: install browser
	.venv/bin/pytest --numprocesses 2 --dist loadfile $(ARGS)

# Kernels check no index, so a wrong one would otherwise pass unseen.
bounds: install
	NUMBA_BOUNDSCHECK=1 .venv/bin/pytest tests/scheduling/engine tests/scheduling/test_editing.py $(ARGS)

check: install
	.venv/bin/ruff check
	.venv/bin/ruff format --check
	.venv/bin/djhtml --tabwidth 2 --check templates
	@! grep -rnE '.{161}' templates || { echo 'These lines of templates are too long.' >&2; exit 1; }
	.venv/bin/mypy
	.venv/bin/lint-imports
	.venv/bin/python -W ignore manage.py makemigrations --check --dry-run --settings tests.settings

install: | $(UV)
	@[ "$$(uname -sm)" != "Darwin x86_64" ] || { \
		echo "Numba is no longer built for Intel Macs. Run Ordo in Docker: see docs/administration.md." >&2; exit 1; }
	$(UV) sync --frozen --inexact $(SYNC)

.tools/bin/uv:
	$(PYTHON) -m venv .tools && .tools/bin/pip install --quiet uv || { \
		rm -rf .tools; $(PYTHON) -m pip install --quiet --target .tools uv; } || { \
		echo "Cannot install uv: this Python has neither venv nor pip. On Debian or Ubuntu: apt-get install python3-venv" >&2; exit 1; }

browser: install
	@command -v "$${ORDO_CHROMIUM:-chromium}" >/dev/null \
		|| command -v chromium-browser >/dev/null || command -v google-chrome >/dev/null \
		|| { [ "$$(id -u)" = 0 ] && command -v apt-get >/dev/null && apt-get update -qq && apt-get install -y -qq chromium; } \
		|| .venv/bin/playwright install --only-shell chromium \
		|| { echo "The tests need a browser. Install Chromium (apt-get install chromium), or set ORDO_CHROMIUM to its path." >&2; exit 1; }
