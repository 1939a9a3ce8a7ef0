#!/usr/bin/env bash
# Installs groups of libraries into the active Python, at their locked versions: locked.sh GROUP...
# LOCK names a file in locks/. By default it is the one that keeps the system's NumPy in use.
set -euo pipefail

fail() {
  echo "install: $*" >&2
  exit 1
}

# Prints the versions of Python and of a library, if this environment inherits it from the system.
inherited() {
  python -I - "$1" <<'PYTHON'
import sys
from importlib.metadata import distributions

outside = [folder for folder in sys.path if not folder.startswith(f"{sys.prefix}/")]
for library in distributions(name=sys.argv[1], path=outside):
    print("{}.{}".format(*sys.version_info), library.version)
    break
PYTHON
}

locks=$(dirname "$0")/../locks
if [ -z "${LOCK:-}" ]; then
  system=$(inherited numpy)
  case $system in
    "3.10 1.21."*) LOCK=humble ;;
    "3.12 1.26."*) LOCK=jazzy ;;
    "") LOCK=default ;;
    *)
      LOCK=default
      echo "install: no lock has the system's NumPy ${system#* }, so another takes its place" \
        "in this environment. Modules that were compiled for the system's may not import here." >&2
      ;;
  esac
fi
lock=$locks/$LOCK.txt
[ -f "$lock" ] || fail "there is no lock '$LOCK'. Choose from: $(basename -s .txt "$locks"/*.txt | xargs)"

pins=$(mktemp)
trap 'rm -f "$pins"' EXIT
for group in "$@"; do
  grep -E "^[^#]+#.* $group( |\$)" "$lock" >> "$pins" ||
    fail "there is no group '$group'. The extras are train, unitree, ray and dev."
done
sort --unique --output "$pins" "$pins"
# Ubuntu's matplotlib loads its own mpl_toolkits into every Python, which breaks a second copy.
if [[ $LOCK =~ humble|jazzy && -n $(inherited matplotlib) ]]; then
  sed -i /^matplotlib==/d "$pins"
fi
python -m pip install --quiet --no-deps --requirement "$pins"
# Only torch knows whether it is a CPU build, or wants the CUDA libraries.
if grep -q ^torch== "$pins"; then
  python -m pip install --quiet --no-warn-conflicts --constraint "$pins" torch
fi

if [[ " $* " == *" ros-wheels "* ]]; then
  # The wheels' CMake exports name the header folders of the machine that built them.
  prefix=$(python -c 'import sys; print(sys.prefix)')
  headers=$(python -c 'import sysconfig; print(sysconfig.get_path("include"))')
  numpy_headers=$(python -c 'import numpy; print(numpy.get_include())')
  find "$prefix/share" -name '*Export.cmake' -exec sed -i -E \
    -e "s|/[^;\"]*/numpy/_?core/include|$numpy_headers|g" \
    -e "s|/opt/python/cp[^;\"/]*/include/python3\.[0-9]+|$headers|g" {} +
fi
