"""A robot as a few self-contained files, for a bundle to keep, and back."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.robots import robot_file
from halo_impact_detector.robots.kept_files import MODEL, SIMULATED, YAML, kept_yaml
from halo_impact_detector.robots.portable_model import portable_model
from halo_impact_detector.robots.robot import Robot, load_robot, robot_names


def pack_robot(robot: Robot) -> dict[str, bytes]:
    """Return the files that describe a robot, by name. A built-in one needs none."""
    if robot.name in robot_names():
        built_in = load_robot(robot.name)
        if robot == built_in and robot.simulation == built_in.simulation:
            return {}
    config = robot_file.read_config(robot.path)
    config |= {"name": robot.name, "model": MODEL, "joints": list(robot.joint_names)}
    if robot.imu is not None and robot.imu != robot_file.frame_name(config["imu"]):
        config["imu"] = robot.imu
    files, simulation = {MODEL: _model(robot.model_path)}, dict(robot.simulation)
    if simulation.get("model"):
        path = robot.path.parent / Path(str(simulation["model"])).expanduser()
        # A robot that is only recorded can do without a model to simulate.
        files |= {SIMULATED: _model(path)} if path.is_file() else {}
        simulation["model"] = SIMULATED
    config |= {"simulation": simulation} if simulation else {}
    return files | {YAML: _dump(config)}


def unpack_robot(files: Mapping[str, bytes]) -> Robot | None:
    """Return the robot that `pack_robot` put among `files`, or None if it put nothing there.

    The files are written to the user's cache, so that `Robot.path` can name it to other processes.
    """
    path = kept_yaml(files)
    return None if path is None else load_robot(path)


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
