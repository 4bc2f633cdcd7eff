PYTHON ?= python3
BIN := .venv/bin
UV := .venv/uv/bin/uv
# The tests' oracle for MiniRocket. It would hold back NumPy, Numba and Python, so its limits
# are ignored.
AEON := aeon==1.6.0
MLFLOW := mlflow==3.18.2
MNE_FEATURES := mne-features==0.3.2

# Where every pin has a wheel, oldest Python first. See docs/team/installing.md.
PYTHONS := 3.11 3.12 3.13 3.14 3.15
PLATFORMS := x86_64-manylinux_2_28 aarch64-manylinux_2_28 aarch64-apple-darwin
MACOS := 12.0

# The pins are complete, so pip need not resolve. Python compiles the modules that it comes to use,
# and has to keep them: compiling SciPy and the rest again takes seconds of every start.
unexport PYTHONDONTWRITEBYTECODE
INSTALL := $(BIN)/pip install --disable-pip-version-check --no-deps --no-compile
PIN := $(UV) pip compile pyproject.toml --quiet --universal --python-version $(firstword $(PYTHONS)) \
	--no-annotate --custom-compile-command "make requirements"

define CHECK_PYTHON
import platform, sys
found, supported = "%d.%d" % sys.version_info[:2], "$(PYTHONS)".split()
if found not in supported:
    age = "old" if sys.version_info < tuple(map(int, supported[0].split("."))) else "new"
    sys.exit("Python %s is too %s: EEG Portal needs %s to %s. Name one: make run PYTHON=python%s"
             % (found, age, supported[0], supported[-1], supported[-1]))
if (platform.system(), platform.machine()) == ("Darwin", "x86_64"):
    sys.exit("Numba, which EEG Portal needs, has no build for Intel Macs. "
             "On Apple silicon, name an arm64 Python: make run PYTHON=/path/to/python3")
endef

.PHONY: run install test lint bench soak requirements wheels

run: .venv/.runnable
	@exec $(BIN)/eegportal up $(ARGS)

install: .venv/.installed

$(BIN)/pip: export CHECK := $(CHECK_PYTHON)
$(BIN)/pip:
	@$(PYTHON) -c "$$CHECK"
	$(PYTHON) -m venv .venv

.venv/.runnable: requirements.txt pyproject.toml | $(BIN)/pip
	@echo "Installing what the portal needs into .venv. Later starts skip this."
	$(INSTALL) --requirement requirements.txt
	$(INSTALL) --quiet --editable .
	@touch $@

.venv/.installed: tests/requirements.txt .venv/.runnable
	@echo "Installing the test tools into .venv."
	$(INSTALL) --requirement tests/requirements.txt
	$(INSTALL) --quiet --ignore-requires-python $(AEON)
	@touch $@

test: install
	$(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=loadgroup $(ARGS)

FAULTS := 300
SEED := 0
soak: install
	$(BIN)/python -m tests.faults.soak $(FAULTS) $(SEED)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: install .venv/peers/bin/mlflow .venv/mne-features
	@$(BIN)/python -m benchmarks $(ARGS)

# In an environment of its own, so that its pins do not touch ours.
.venv/peers/bin/mlflow: | install
	$(PYTHON) -m venv .venv/peers
	.venv/peers/bin/pip install --quiet $(MLFLOW)

# Apart too, but it runs on our MNE, NumPy and SciPy, so that both sides have the same.
.venv/mne-features: | install
	$(INSTALL) --quiet --target $@ $(MNE_FEATURES)

# Pins pyproject.toml's dependencies again, keeping every version that still fits.
requirements: $(UV)
	$(PIN) --output-file requirements.txt $(ARGS)
	$(PIN) --extra dev --constraints requirements.txt --output-file tests/requirements.txt $(ARGS)

# Fails unless the portal installs without a compiler on each of PYTHONS and PLATFORMS.
wheels: $(UV)
	@for python in $(PYTHONS); do for platform in $(PLATFORMS); do \
		echo "Python $$python on $$platform"; \
		MACOSX_DEPLOYMENT_TARGET=$(MACOS) $(UV) pip compile requirements.txt --quiet --no-deps \
			--only-binary :all: --python-version $$python --python-platform $$platform >/dev/null || exit; \
	done; done

# Apart from the rest, since it has to work while the pins do not.
$(UV):
	$(PYTHON) -m venv .venv/uv
	.venv/uv/bin/pip install --quiet uv==0.13.15
