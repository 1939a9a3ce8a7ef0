#!/usr/bin/env bash
# Makes the virtual environment $VENV with HALO in it. A sourced ROS is used where there is one.
# Otherwise ROS 2 Jazzy is installed into the environment from wheels.
set -euo pipefail
cd "$(dirname "$0")/.."

fail() {
  echo "setup: $*" >&2
  exit 1
}

find_python() {
  for python in ${PYTHON:-python3 python3.12 python3.11 python3.10}; do
    if "$python" -c 'import sys; sys.exit(not (3, 10) <= sys.version_info < (3, 13))' 2>/dev/null; then
      echo "$python"
      return
    fi
  done
  fail "ROS needs Python 3.10, 3.11 or 3.12. Install one, or name it: make PYTHON=/path/to/python"
}

if [ ! -x "$VENV/bin/pip" ]; then
  python=$(find_python)
  "$python" -m venv ${AMENT_PREFIX_PATH:+--system-site-packages} "$VENV" ||
    fail "cannot make a virtual environment. On Debian or Ubuntu: apt install python3-venv"
fi
python=$VENV/bin/python
headers=$("$python" -c 'import sysconfig; print(sysconfig.get_path("include"))')
[ -f "$headers/Python.h" ] ||
  fail "ROS messages need Python's C headers. On Debian or Ubuntu: apt install python3-dev"

PATH=$VENV/bin:$PATH
if [ ! -d "$VENV/share/rclpy" ] && python -c 'import rclpy' 2>/dev/null; then
  echo "Installing HALO into $VENV, on the sourced ROS ${ROS_DISTRO:-}"
  bash scripts/install.sh --editable colcon
else
  echo "Installing HALO and the ROS 2 Jazzy wheels into $VENV"
  bash scripts/install.sh --editable colcon ros-wheels
fi
