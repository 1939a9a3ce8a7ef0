# make run [DURATION=seconds] [SYSTEM=g1] [ARGS="push:=400,0@5"]   simulator, detector and monitor
# make test                                                       lint, types and tests
# make build, make format, make lint, make type, make wheel, make clean

SHELL := bash
VENV ?= .venv
override VENV := $(abspath $(VENV))
export VENV
SYSTEM ?= g1
DURATION ?= 0

ENV := . scripts/env.sh &&
# Python modules run from the checkout, so only the other files call for a new colcon build.
SOURCES := $(shell find src -type f -not -path '*/__pycache__/*' -not -name '*.py') \
  $(wildcard src/*/setup.py src/*/launch/*.py)
LAUNCH_ARGS := duration:=$(DURATION) $(ARGS)

.PHONY: run test build format lint type wheel clean
.NOTPARALLEL:

# The simulator's traffic stays on this machine, unless the caller says otherwise.
run: export ROS_AUTOMATIC_DISCOVERY_RANGE ?= LOCALHOST
run: build
	@$(ENV) if command -v ros2 >/dev/null; then \
	  exec ros2 launch halo_sim $(SYSTEM)_sim.launch.py $(LAUNCH_ARGS); \
	else \
	  exec "$(VENV)/ros/install/lib/halo_sim/start" $(SYSTEM) $(LAUNCH_ARGS); \
	fi

# ROS installs bring pytest plug-ins that fail under a current pytest.
test: $(VENV)/.dev build lint type
	$(ENV) PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 python -m pytest $(ARGS)

build: $(VENV)/.built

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

$(VENV)/.runtime: pyproject.toml scripts/setup.sh scripts/ros-wheels.txt
	@bash scripts/setup.sh
	@touch $@

# The tested torch goes in first, or the extras would pull in the newest one. colcon needs
# an older setuptools than torch would bring.
$(VENV)/.dev: $(VENV)/.runtime
	"$(VENV)/bin/python" -m pip install --quiet torch==2.13.0 'setuptools<80'
	"$(VENV)/bin/python" -m pip install --quiet --editable '.[train,unitree,ray,dev]'
	@touch $@

$(VENV)/.built: $(VENV)/.runtime $(SOURCES)
	@echo "Building the ROS packages"
	@$(ENV) python -m colcon --log-level error --log-base "$(VENV)/ros/log" build \
	  --base-paths src --merge-install --event-handlers console_direct- \
	  --build-base "$(VENV)/ros/build" --install-base "$(VENV)/ros/install" \
	  --cmake-args -Wno-dev --no-warn-unused-cli "-DPython3_EXECUTABLE=$(VENV)/bin/python"
	@$(ENV) python scripts/warm_up.py
	@touch $@
