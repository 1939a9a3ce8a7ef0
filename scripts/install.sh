#!/usr/bin/env bash
# Installs HALO into the active virtual environment, with its libraries at the tested versions.
# Usage: install.sh [--editable] [train] [unitree] [ray] [dev]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

if ! python -c 'import sys; sys.exit(sys.prefix == sys.base_prefix)' 2>/dev/null; then
  echo "install: no virtual environment is active. Make one that also sees ROS:" >&2
  echo "  python3 -m venv --system-site-packages .venv && . .venv/bin/activate" >&2
  exit 1
fi
options=()
if [ "${1:-}" = --editable ]; then
  options=("$1")
  shift
fi
bash "$root/scripts/locked.sh" core build "$@"
python -m pip install --quiet --no-deps --no-build-isolation "${options[@]}" "$root"
