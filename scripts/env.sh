# Source this in bash, after `make build`, to use HALO's nodes, messages and `halo` command.
# shellcheck shell=bash disable=SC1091

_halo_root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
_halo_venv=$(realpath "${VENV:-$_halo_root/.venv}")

. "$_halo_venv/bin/activate"
if [ -d "$_halo_venv/share/rclpy" ]; then
  export AMENT_PREFIX_PATH=$_halo_venv${AMENT_PREFIX_PATH:+:$AMENT_PREFIX_PATH}
  export CMAKE_PREFIX_PATH=$_halo_venv${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH}
fi
if [ -f "$_halo_venv/ros/install/local_setup.bash" ]; then
  . "$_halo_venv/ros/install/local_setup.bash"
fi
# The checkout comes before colcon's copy of it, so that edits to Python code apply at once.
for _halo_package in "$_halo_root"/src/*/setup.py; do
  export PYTHONPATH=${_halo_package%/*}${PYTHONPATH:+:$PYTHONPATH}
done
unset _halo_root _halo_venv _halo_package
