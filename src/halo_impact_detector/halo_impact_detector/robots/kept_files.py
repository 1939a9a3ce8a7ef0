"""Puts the robot that a bundle keeps on disk. Launch files use it, so it needs no library."""

import hashlib
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

from halo_impact_detector.common.atomic import replacing

YAML, MODEL, SIMULATED = "robot.yaml", "robot_model.xml", "robot_simulated.xml"


def kept_yaml(files: Mapping[str, bytes]) -> Path | None:
    """Write the robot among a bundle's `files` to the user's cache, and return its YAML's path."""
    if YAML not in files:
        return None
    own = {name: files[name] for name in (MODEL, SIMULATED, YAML) if name in files}
    digest = hashlib.sha256(b"\0".join(own.values())).hexdigest()[:16]
    try:
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        return _write(cache / "halo" / "robots" / digest, own)
    except (OSError, RuntimeError):  # A read-only home, or none.
        return _write(Path(tempfile.mkdtemp(prefix="halo-robot-")), own)


def _write(folder: Path, files: Mapping[str, bytes]) -> Path:
    for name, data in files.items():
        if not (folder / name).is_file() or (folder / name).read_bytes() != data:
            with replacing(folder / name) as scratch:
                scratch.write_bytes(data)
    return folder / YAML
