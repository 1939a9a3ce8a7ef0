"""A robot as a few self-contained files, for a bundle to keep, and back."""

import hashlib
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from halo_impact_detector.common.atomic import replacing
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.robots import robot_file
from halo_impact_detector.robots.portable_model import portable_model
from halo_impact_detector.robots.robot import Robot, load_robot, robot_names

_YAML, _MODEL, _SIMULATED = "robot.yaml", "robot_model.xml", "robot_simulated.xml"


def pack_robot(robot: Robot) -> dict[str, bytes]:
    """Return the files that describe a robot, by name. A built-in one needs none."""
    if robot.name in robot_names():
        built_in = load_robot(robot.name)
        if robot == built_in and robot.simulation == built_in.simulation:
            return {}
    config = robot_file.read_config(robot.path)
    config |= {"name": robot.name, "model": _MODEL, "joints": list(robot.joint_names)}
    if robot.imu is not None and robot.imu != robot_file.frame_name(config["imu"]):
        config["imu"] = robot.imu
    files, simulation = {_MODEL: _model(robot.model_path)}, dict(robot.simulation)
    if simulation.get("model"):
        path = robot.path.parent / Path(str(simulation["model"])).expanduser()
        # A robot that is only recorded can do without a model to simulate.
        files |= {_SIMULATED: _model(path)} if path.is_file() else {}
        simulation["model"] = _SIMULATED
    config |= {"simulation": simulation} if simulation else {}
    return files | {_YAML: _dump(config)}


def unpack_robot(files: Mapping[str, bytes]) -> Robot | None:
    """Return the robot that `pack_robot` put among `files`, or None if it put nothing there.

    The files are written to the user's cache, so that `Robot.path` can name it to other processes.
    """
    if _YAML not in files:
        return None
    own = {name: files[name] for name in (_MODEL, _SIMULATED, _YAML) if name in files}
    digest = hashlib.sha256(b"\0".join(own.values())).hexdigest()[:16]
    try:
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        return load_robot(_write(cache / "halo" / "robots" / digest, own))
    except (OSError, RuntimeError):  # A read-only home, or none.
        return load_robot(_write(Path(tempfile.mkdtemp(prefix="halo-robot-")), own))


def _model(path: Path) -> bytes:
    """A URDF that MuJoCo refuses is kept as it is. The detector never opens its meshes."""
    try:
        return portable_model(path).encode()
    except HaloError:
        if b"<include" in path.read_bytes():
            raise
        return path.read_bytes()


def _dump(config: dict[str, Any]) -> bytes:
    return yaml.safe_dump(config, sort_keys=False, default_flow_style=None).encode()


def _write(folder: Path, files: Mapping[str, bytes]) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for name, data in files.items():
        if not (folder / name).is_file() or (folder / name).read_bytes() != data:
            with replacing(folder / name) as scratch:
                scratch.write_bytes(data)
    return folder / _YAML
