# This workflow passes actionlint. It has not run on GitHub.
name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  make-test:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # A test opens the released bundles.
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install torch's CPU build
        run: |
          python -m venv .venv
          .venv/bin/pip install --no-deps --index-url https://download.pytorch.org/whl/cpu \
            "$(grep -o '^torch==[0-9.]*' locks/default.txt)"
      - run: make test

  colcon-build:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        ros: [humble, jazzy]
    container: ros:${{ matrix.ros }}-ros-base
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/halo
      - name: Install the system's packages
        run: |
          apt-get update
          apt-get install -y python3-dev python3-venv
          rosdep update --rosdistro "$ROS_DISTRO"
          rosdep install --from-paths src --ignore-src -y
      - name: Build the workspace, and walk
        run: |
          # shellcheck disable=SC1090
          . "/opt/ros/$ROS_DISTRO/setup.bash"
          python3 -m venv --system-site-packages .venv && . .venv/bin/activate
          src/halo/scripts/install.sh unitree
          python -m colcon build
          . install/setup.bash
          ros2 launch halo_sim g1_sim.launch.py duration:=5 viewer:=false localhost_only:=true |
            tee walk.log
          grep -qw OK walk.log
          python -c 'import matplotlib.pyplot'
