#!/usr/bin/env bash
# Runs a command with ROS and HALO's packages on the path.
# shellcheck disable=SC1091
set -e
source /opt/ros/jazzy/setup.bash
source /opt/halo/ros/local_setup.bash
exec "$@"
