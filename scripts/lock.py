"""Writes locks/*.txt from pyproject.toml. Arguments go to `uv pip compile`, as in --upgrade.

A lock is a requirements file that lists everything, with each library's groups as its comment.
A version stays as it is for as long as pyproject.toml allows it.
"""

import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

ROOT = Path(__file__).parents[1]
MACHINE = "sys_platform == 'linux' and platform_machine == 'x86_64'"
TORCH = "torch==2.13.0"
"""Each torch here has a CPU build on conda-forge, on which the trials run."""
# numba 0.58.0 claims to run on NumPy 1.21, and refuses to.
UBUNTU_22 = ("numpy==1.21.5", "numba<0.58", "pyparsing==2.4.7", "torch==2.10.0")
UBUNTU_24 = ("numpy==1.26.4", "pyparsing==3.1.1", TORCH)
UNUSED_BY_THE_MONITOR = {"imageio-ffmpeg", "onnx", "pillow"}
CUDA = re.compile(r"nvidia-.*|cuda-.*|triton")
"""Left out, so that a CPU build of torch does without. pip adds them to one that wants them."""
# Only the SDK's camera examples use OpenCV. The other two ask for a newer NumPy than Ubuntu
# 22.04 has, and the parts of them that HALO uses need none.
UV_SETTINGS = """
exclude-dependencies = ["opencv-python"]
override-dependencies = [
  { package = { name = "onnxruntime" }, dependencies = ["numpy"] },
  { package = { name = "pytorch-optimizer" }, dependencies = ["numpy"] },
]
"""


@dataclass(frozen=True)
class Lock:
    """One file in locks/."""

    name: str
    purpose: str
    pythons: tuple[str, ...]
    pins: tuple[str, ...]
    lowest: bool = False
    """HALO's own dependencies are held at their lower bounds."""


LOCKS = (
    Lock("default", "an environment of its own", ("3.10", "3.11", "3.12"), (TORCH,)),
    Lock("humble", "use beside Ubuntu 22.04's packages", ("3.10",), UBUNTU_22),
    Lock("jazzy", "use beside Ubuntu 24.04's packages", ("3.12",), UBUNTU_24),
    Lock("lowest", "the lower bounds", ("3.10",), ("pyparsing==2.4.7",), lowest=True),
)


def read_groups() -> tuple[dict[str, list[str]], dict[str, list[str]]]:
    """Return the groups of requirements that HALO runs on, and those of its tools."""
    file = tomllib.loads((ROOT / "pyproject.toml").read_text())
    core, extras = file["project"]["dependencies"], file["project"]["optional-dependencies"]
    monitor = [line for line in core if Requirement(line).name not in UNUSED_BY_THE_MONITOR]
    tools = {"dev": extras.pop("dev"), "build": [*file["build-system"]["requires"], "editables"]}
    return {"core": core, "monitor": monitor, **extras}, tools | file["dependency-groups"]


def resolve(lock: Lock, folder: Path, options: Sequence[str]) -> list[tuple[str, list[str]]]:
    """Return each pinned requirement, with the groups and libraries that ask for it."""
    own, tools = read_groups()
    pins = list(lock.pins)
    if lock.lowest:
        pins += [line.replace(">=", "==") for lines in own.values() for line in lines]
    for group, lines in (own | tools).items():
        (folder / f"{group}.in").write_text("\n".join(lines))
    (folder / "pins.txt").write_text("\n".join(pins))
    previous, result = ROOT / "locks" / f"{lock.name}.txt", folder / "result.txt"
    result.write_text(previous.read_text() if previous.exists() else "")
    places = [f"{MACHINE} and python_version == '{python}'" for python in lock.pythons]
    (folder / "pyproject.toml").write_text(f"[tool.uv]\nenvironments = {places}\n{UV_SETTINGS}")
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--no-python-downloads"]
    command += ["--python-version", lock.pythons[0], "--universal", "--annotation-style", "line"]
    command += ["--constraints", "pins.txt", "--output-file", result.name, "--no-header", *options]
    subprocess.run([*command, *(f"{group}.in" for group in own | tools)], cwd=folder, check=True)
    rows = (line.partition("# via ") for line in result.read_text().splitlines())
    return [(pin.strip(), users.split(", ")) for pin, _, users in rows]


def with_groups(rows: list[tuple[str, list[str]]], pythons: Sequence[str]) -> list[str]:
    """Return the lock's lines. A library is in the groups of everything that asks for it."""
    users: dict[str, list[str]] = {}
    for pin, asking in rows:
        users.setdefault(_name(pin), []).extend(asking)

    def groups(asking: list[str], seen: set[str]) -> set[str]:
        found = {user[3:-3] for user in asking if user.startswith("-r ")}
        for user in set(asking) & users.keys() - seen:
            seen.add(user)
            found |= groups(users[user], seen)
        return found

    briefs = ((_brief(pin, pythons), asking) for pin, asking in rows)
    return [
        f"{pin}  # {' '.join(sorted(groups(asking, set())))}"
        for pin, asking in briefs
        if pin and not CUDA.fullmatch(_name(pin))
    ]


def _name(pin: str) -> str:
    return canonicalize_name(Requirement(pin).name)


def _brief(pin: str, supported: Sequence[str]) -> str:
    """Return a pin with only the Pythons that need it as its marker, or "" if none does."""
    marker, machine = Requirement(pin).marker, {"platform_machine": "x86_64"}
    pythons = [
        python
        for python in supported
        if marker is None or marker.evaluate(machine | {"python_full_version": f"{python}.0"})
    ]
    if not pythons:
        return ""
    clause = " or ".join(f"python_version == '{python}'" for python in pythons)
    version = pin.partition(" ;")[0]
    return version if len(pythons) == len(supported) else f"{version} ; {clause}"


def main(options: Sequence[str]) -> None:
    """Renew every lock."""
    for lock in LOCKS:
        with tempfile.TemporaryDirectory() as folder:
            lines = with_groups(resolve(lock, Path(folder), options), lock.pythons)
        header = f"# Python {', '.join(lock.pythons)}, for {lock.purpose}. `make lock` writes this."
        (ROOT / "locks" / f"{lock.name}.txt").write_text("\n".join([header, *lines, ""]))


if __name__ == "__main__":
    main(sys.argv[1:])
