#!/usr/bin/env bash
# Follows both recipes of docs/install.md on a Python that has an Ubuntu release's packages.
# Usage: trial.sh humble|jazzy FOLDER. For either one, ROS itself is the Jazzy wheels.
# shellcheck disable=SC1091
set -eo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
folder=$2 system=$2/system

case $1 in
  humble)
    python=3.10 pip=22.0.2 setuptools=59.6.0
    ubuntu=(packaging==21.3 numpy==1.21.5 scipy==1.8.0 matplotlib==3.5.1 pillow==9.0.1
      pyparsing==2.4.7 wheel==0.37.1) ;;
  jazzy)
    # Ubuntu has matplotlib 3.6.3. PyPI's first for this Python is compiled for NumPy 1 as well.
    python=3.12 pip=24.0 setuptools=68.1.2
    ubuntu=(packaging==24.0 numpy==1.26.4 scipy==1.11.4 matplotlib==3.7.3 pillow==10.2.0
      pyparsing==3.1.1 wheel==0.42.0) ;;
  *) echo "trial: choose humble or jazzy, not '$1'." >&2 && exit 1 ;;
esac

make_system() {
  # With torch from conda-forge, the `train` extra brings no CUDA libraries.
  torch=$(sed -n 's/^torch==\([0-9.]*\).*/\1/p' "$root/locks/$1.txt")
  rm -rf "$system"
  micromamba create --yes --prefix "$system" --channel conda-forge \
    "python=$python" pip "pytorch=$torch=cpu_generic*"
  LOCK=$1 bash "$root/scripts/locked.sh" colcon ros-wheels
  python -m pip install --quiet --no-warn-conflicts \
    "pip==$pip" "setuptools==$setuptools" "${ubuntu[@]}"
  # As on Ubuntu, a new virtual environment starts with the system's pip and setuptools.
  ensurepip=$system/lib/python$python/ensurepip
  rm "$ensurepip"/_bundled/*.whl
  python -m pip download --quiet --dest "$ensurepip/_bundled" "pip==$pip" "setuptools==$setuptools"
  sed -i -E -e "s/^(_PIP_VERSION =).*/\1 '$pip'/" \
    -e "s/^(_SETUPTOOLS_VERSION =).*/\1 '$setuptools'/" "$ensurepip/__init__.py"
  touch "$system/.made"
}

# Runs a command that simulates, and checks its output and the environment afterwards.
walks() {
  "$@" 2>&1 | tee "$folder/walk.log" | tail -n 3
  grep -qw OK "$folder/walk.log"
  if grep -E 'Traceback|Warning' "$folder/walk.log"; then return 1; fi
  .venv/bin/python - "$system" <<'PYTHON'
import io, sys
import matplotlib.pyplot, numpy, pip

for library in (numpy, matplotlib):
    assert library.__file__.startswith(sys.argv[1]), f"{library.__file__} hides the system's"
matplotlib.pyplot.plot([0, 1])[0].figure.savefig(io.BytesIO())
print("In use:", *(f"{m.__name__} {m.__version__}" for m in (numpy, matplotlib, pip)))
PYTHON
}

extras_work() {
  .venv/bin/python - <<'PYTHON'
import numpy as np, ray, rsl_rl.runners, unitree_sdk2py.core.channel
from halo_train import fit_returns

fit_returns(np.linspace(1, 2, 40)[:, None, None] * [1, 2] * 0.8 ** np.c_[:12], steps=30)
PYTHON
  .venv/bin/halo report hopper --out "$folder/report.html"
}

copy_checkout() {
  mkdir -p "$1"
  git -C "$root" ls-files -z | tar -C "$root" --null --files-from - -c | tar -C "$1" -x
}

workspace() (
  copy_checkout "$folder/ws/src/halo" && cd "$folder/ws"
  python3 -m venv --system-site-packages .venv && . .venv/bin/activate
  for extras in "" "train unitree ray"; do
    echo "== The workspace, with the extras: ${extras:-none}"
    # shellcheck disable=SC2086
    src/halo/scripts/install.sh $extras
    python -m colcon build
    . install/local_setup.bash
    walks install/halo_sim/lib/halo_sim/start g1 duration:=4 viewer:=false localhost_only:=true
  done
  extras_work
)

with_make() (
  copy_checkout "$folder/checkout" && cd "$folder/checkout"
  echo "== make run"
  walks make run DURATION=4 ARGS=viewer:=false
  echo "== make run, with the extras"
  make dev && rm .venv/.built
  walks make run DURATION=4 ARGS=viewer:=false
  extras_work
)

unset VENV LOCK PYTHON PYTHONPATH COLCON_PREFIX_PATH LD_LIBRARY_PATH MAKEFLAGS ROS_DISTRO
export ROS_DOMAIN_ID=$((10 + $$ % 20)) # Away from whatever else runs on this computer.
export PATH=$system/bin:$PATH AMENT_PREFIX_PATH=$system CMAKE_PREFIX_PATH=$system MPLBACKEND=agg
[ -f "$system/.made" ] || make_system "$1"
# The wheels look for their libraries in the active environment only. A sourced ROS names them.
printf -v LD_LIBRARY_PATH %s: "$system"/lib/python*.??/site-packages/ros_*.libs
export LD_LIBRARY_PATH=$LD_LIBRARY_PATH$system/lib
rm -rf "$folder"/ws/{.venv,install,src} "$folder/checkout"
workspace
with_make
echo "Both recipes pass with the package versions of $1."
