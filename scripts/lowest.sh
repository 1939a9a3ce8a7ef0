#!/usr/bin/env bash
# Runs the tests on Python 3.10, with every dependency at its lower bound: lowest.sh FOLDER [PYTEST]...
set -euo pipefail
cd "$(dirname "$0")/.."
folder=$1
shift

# conda-forge has this Python, and a torch for it that brings no CUDA libraries.
if [ ! -d "$folder/venv" ]; then
  torch=$(sed -n 's/^torch==\([0-9.]*\).*/\1/p' locks/lowest.txt)
  micromamba create --yes --prefix "$folder/python" --channel conda-forge \
    python=3.10 "pytorch=$torch=cpu_generic*"
  "$folder/python/bin/python" -m venv --system-site-packages "$folder/venv"
fi
# The tests are to run on this environment alone, whatever the caller has sourced.
unset PYTHONPATH AMENT_PREFIX_PATH CMAKE_PREFIX_PATH COLCON_PREFIX_PATH LD_LIBRARY_PATH MAKEFLAGS
export VENV=$folder/venv LOCK=lowest PYTEST_DISABLE_PLUGIN_AUTOLOAD=1
make dev build
set +u
# shellcheck source=scripts/env.sh
. scripts/env.sh
exec python -m pytest "$@"
