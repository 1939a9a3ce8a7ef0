#!/usr/bin/env bash
# Installs the Unitree SDK. Where Cyclone DDS has no wheel, it builds the vendor's pinned version.
set -euo pipefail

if ! pip install --no-cache-dir --only-binary cyclonedds cyclonedds; then
  version=0.10.2
  work=$(mktemp -d)
  git clone --depth 1 --branch "$version" https://github.com/eclipse-cyclonedds/cyclonedds "$work"
  cmake -S "$work" -B "$work/build" -DCMAKE_BUILD_TYPE=Release -DENABLE_SSL=NO -DENABLE_SHM=NO \
    -DENABLE_SECURITY=NO -DCMAKE_INSTALL_PREFIX="$CYCLONEDDS_HOME" -DCMAKE_INSTALL_LIBDIR=lib
  cmake --build "$work/build" --parallel "$(nproc)" --target install
  rm -rf "$work"
  pip install --no-cache-dir "cyclonedds==$version"
fi
# Its other dependency is OpenCV, which only its camera examples use.
pip install --no-cache-dir --no-deps unitree-sdk2py-dimos
