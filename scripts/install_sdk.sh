#!/usr/bin/env bash
# Installs the fork of Unitree's SDK into the active Python. Where Cyclone DDS has no wheel, as on
# arm64 with Python 3.10, it builds the vendor's version into $CYCLONEDDS_HOME, which must stay set.
set -euo pipefail
scripts=$(dirname "$0")

if PIP_ONLY_BINARY=cyclonedds bash "$scripts/locked.sh" unitree; then
  exit
fi
: "${CYCLONEDDS_HOME:?set it to the folder in which to install Cyclone DDS}"
version=0.10.2
echo "Building Cyclone DDS $version into $CYCLONEDDS_HOME"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
git clone --depth 1 --branch "$version" https://github.com/eclipse-cyclonedds/cyclonedds "$work"
cmake -S "$work" -B "$work/build" -DCMAKE_BUILD_TYPE=Release -DENABLE_SSL=NO -DENABLE_SHM=NO \
  -DENABLE_SECURITY=NO -DCMAKE_INSTALL_PREFIX="$CYCLONEDDS_HOME" -DCMAKE_INSTALL_LIBDIR=lib
cmake --build "$work/build" --parallel "$(nproc)" --target install
python -m pip install "cyclonedds==$version"
python -m pip install --no-deps "$(grep -o '^unitree-[^ ]*' "$scripts/../locks/jazzy.txt")"
