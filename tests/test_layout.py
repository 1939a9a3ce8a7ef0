import re
import sys
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

ROOT = Path(__file__).parents[1]
PACKAGES = [path.parent / path.parent.name for path in sorted(ROOT.glob("src/*/setup.py"))]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
RUNS_ON = {"core": PYPROJECT["project"]["dependencies"]}
RUNS_ON |= PYPROJECT["project"]["optional-dependencies"]


@pytest.mark.parametrize("package", PACKAGES, ids=lambda path: path.name)
def test_a_package_has_at_most_six_loose_modules(package):
    loose = [path.name for path in package.glob("*.py") if path.stem != "__init__"]
    assert len(loose) <= 6, loose


@pytest.mark.parametrize("lock", ["default", "humble", "jazzy", "lowest"])
def test_a_lock_has_what_pyproject_asks_for(lock):
    """If it fails, run `make lock`."""
    pins = {}
    for line in (ROOT / f"locks/{lock}.txt").read_text().splitlines()[1:]:
        name, version, groups = re.fullmatch(r"([\w-]+)==(\S+).*# (.+)", line).groups()
        for group in groups.split():
            pins.setdefault((group, name), []).append(version)
    for group, lines in (RUNS_ON | PYPROJECT["dependency-groups"]).items():
        for line in lines:
            lowest = lock == "lowest" and group in RUNS_ON.keys() - {"dev"}
            wanted = Requirement(line.replace(">=", "==") if lowest else line)
            versions = pins[group, canonicalize_name(wanted.name)]
            assert all(version in wanted.specifier for version in versions), line
