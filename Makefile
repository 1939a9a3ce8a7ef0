# make run [DURATION=seconds] [SYSTEM=g1] [ARGS="push:=400,0@5"]   simulator, detector and monitor
# make test                                                       lint, types and tests
# make trial [ROS=humble], make test-lowest                       other versions; needs micromamba
# make lock [ARGS=--upgrade]                                      locks/, from pyproject.toml
# make build, make dev, make format, make lint, make type, make wheel, make clean

SHELL := bash
VENV ?= .venv
override VENV := $(abspath $(VENV))
export VENV
SYSTEM ?= g1
DURATION ?= 0
ROS ?= humble jazzy
TRIALS ?= $(VENV)-trials

ENV := . scripts/env.sh &&
# Python modules run from the checkout, so only the other files call for a new colcon build.
SOURCES := $(shell find src -type f -not -path '*/__pycache__/*' -not -name '*.py') \
  $(wildcard src/*/setup.py src/*/launch/*.py)
# The simulator's traffic stays on this machine, unless ARGS has localhost_only:=false.
LAUNCH_ARGS := duration:=$(DURATION) localhost_only:=true $(ARGS)

.PHONY: run test test-lowest trial lock build dev format lint type wheel clean
.NOTPARALLEL:

run: build
	@$(ENV) if command -v ros2 >/dev/null; then \
	  exec ros2 launch halo_sim $(SYSTEM)_sim.launch.py $(LAUNCH_ARGS); \
	else \
	  exec "$(VENV)/ros/install/lib/halo_sim/start" $(SYSTEM) $(LAUNCH_ARGS); \
	fi

# ROS installs bring pytest plug-ins that fail under a current pytest.
test: $(VENV)/.dev build lint type
	$(ENV) PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 python -m pytest $(ARGS)

test-lowest:
	bash scripts/lowest.sh "$(abspath $(TRIALS))/lowest" $(ARGS)

trial:
	for ros in $(ROS); do bash scripts/trial.sh $$ros "$(abspath $(TRIALS))/$$ros" || exit; done

lock:
	test -x "$(VENV)-lock/bin/pip" || $(or $(PYTHON),python3) -m venv "$(VENV)-lock"
	"$(VENV)-lock/bin/pip" install --quiet packaging tomli 'uv>=0.13'
	"$(VENV)-lock/bin/python" scripts/lock.py $(ARGS)

build: $(VENV)/.built

dev: $(VENV)/.dev

format: $(VENV)/.dev
	$(ENV) python -m ruff format . && python -m ruff check --fix .

lint: $(VENV)/.dev
	$(ENV) python -m ruff check . && python -m ruff format --check . && lint-imports --no-cache --no-logo

type: $(VENV)/.dev
	"$(VENV)/bin/python" -m mypy

wheel: $(VENV)/.runtime
	"$(VENV)/bin/python" -m pip wheel --quiet --no-deps --wheel-dir dist .

clean:
	rm -rf "$(VENV)/ros" "$(VENV)/.built" dist

$(VENV)/.runtime: pyproject.toml $(wildcard locks/*.txt) scripts/setup.sh scripts/locked.sh
	@bash scripts/setup.sh
	@touch $@

$(VENV)/.dev: $(VENV)/.runtime
	@echo "Installing torch, the extras and the development tools"
	@PATH="$(VENV)/bin:$$PATH" bash scripts/locked.sh train unitree ray dev
	@touch $@

# setuptools warns, once a package, where Python is told to write no byte code.
$(VENV)/.built: $(VENV)/.runtime $(SOURCES)
	@echo "Building the ROS packages"
	@$(ENV) env -u PYTHONDONTWRITEBYTECODE \
	  python -m colcon --log-level error --log-base "$(VENV)/ros/log" build \
	  --base-paths src --merge-install --event-handlers console_direct- \
	  --build-base "$(VENV)/ros/build" --install-base "$(VENV)/ros/install" \
	  --cmake-args -Wno-dev --no-warn-unused-cli "-DPython3_EXECUTABLE=$(VENV)/bin/python"
	@$(ENV) python scripts/warm_up.py
	@touch $@
