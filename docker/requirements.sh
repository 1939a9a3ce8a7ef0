#!/usr/bin/env bash
# Prints what an image needs of pyproject.toml's dependencies. Usage: requirements.sh monitor|full
set -euo pipefail

python - "$1" <<'PYTHON'
import re
import sys
import tomllib

UNUSED_BY_THE_MONITOR = {"imageio-ffmpeg", "onnx", "pillow", "scipy"}
with open("pyproject.toml", "rb") as file:
    project = tomllib.load(file)["project"]
for line in project["dependencies"]:
    if sys.argv[1] == "full" or re.match(r"[\w-]+", line)[0] not in UNUSED_BY_THE_MONITOR:
        print(line)
if sys.argv[1] == "full":
    print(*project["optional-dependencies"]["train"], sep="\n")
PYTHON
