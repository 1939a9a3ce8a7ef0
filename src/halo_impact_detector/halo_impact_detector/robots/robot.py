"""A robot is data: a model file and a short YAML."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError, unknown
from halo_impact_detector.robots import robot_file
from halo_impact_detector.robots.biped import Biped
from halo_impact_detector.robots.gap import gap_state_layout
from halo_impact_detector.robots.mirror import state_mirror
from halo_impact_detector.robots.model_files import read_tree
from halo_impact_detector.robots.tree import Link, common_ancestor

_BUILT_IN = Path(__file__).parent


@dataclass(frozen=True)
class Robot:
    """What the detector knows of a robot. Make one with `load_robot`."""

    name: str
    model_path: Path
    """The URDF or MJCF."""
    joint_names: tuple[str, ...]
    """The order of the joints in samples and states."""
    imu: str | None
    """The link, body or site that carries the IMU."""
    feet: tuple[str, ...]
    """("left", "right"), or the one name of what makes contact."""
    soles: dict[str, str] = field(compare=False)
    """For each foot of a biped, the link, body or site that carries its sole."""
    gap: dict[str, Any] | None = field(compare=False)
    """How a system with one contact measures its distance from it. None for a biped."""
    biped: Biped | None = field(compare=False, repr=False)
    joints: dict[str, Link] = field(compare=False, repr=False)
    path: Path = field(compare=False)
    """The YAML."""
    frames: dict[str, Link] = field(compare=False, repr=False)
    """The model's links, bodies and sites."""
    motor_slots: dict[str, int] = field(compare=False, repr=False)
    """Each joint's place among the motors of Unitree's LowState. Empty if the YAML gives none."""
    mode_machines: tuple[int, ...] = field(compare=False, repr=False)
    """The values of LowState's `mode_machine` that it sends. Empty if the YAML gives none."""
    simulation: dict[str, Any] = field(compare=False, repr=False)
    """The YAML's `simulation` mapping, unread."""

    @cached_property
    def joint_limits(self) -> Array:
        """(J, 2) lowest and highest positions in rad or m, infinite where the model has none."""
        return np.array([self.joints[name].limits for name in self.joint_names]).reshape(-1, 2)

    @property
    def state_names(self) -> tuple[str, ...]:
        """The name of each value of the pre-impact state."""
        return self._layout[0]

    @property
    def state_units(self) -> tuple[str, ...]:
        """The unit of each value of the pre-impact state."""
        return self._layout[1]

    @cached_property
    def state_mirror(self) -> tuple[Array, Array] | None:
        """(index, sign): `sign * x[..., index]` is `x` with left and right exchanged."""
        if self.biped is None:
            return None
        return state_mirror(self.biped, [self.joints[name] for name in self.joint_names])

    @cached_property
    def required_joints(self) -> tuple[str, ...]:
        """The joints that the detector cannot do without: those between the soles and the IMU."""
        if self.biped is None:
            return self.joint_names
        names = (link.joint for chain in self.biped.chains() for link in chain if link.joint)
        return tuple(dict.fromkeys(names))

    def restricted_to(self, available: Iterable[str]) -> "Robot":
        """Return the robot without the joints that are not `available`, in the same order."""
        present = set(available)
        missing = [name for name in self.required_joints if name not in present]
        if missing:
            raise HaloError(
                f"{self.name} needs joints that are missing: {', '.join(missing)}. "
                f"Give them under these names. Found: {', '.join(sorted(present)) or 'none'}."
            )
        return replace(self, joint_names=tuple(n for n in self.joint_names if n in present))

    def with_imu(self, frame: str) -> "Robot":
        """Return the biped with its IMU at another of the model's `frames`."""
        if self.biped is None or frame == self.imu:
            return self
        if frame not in self.frames:
            raise unknown("IMU frame", frame, sorted(self.frames))
        imu = Link(self.frames[frame])
        root = common_ancestor(imu, *self.biped.soles)
        if root is None:
            raise HaloError(f"The frame '{frame}' is not joined to the legs. Name another.")
        moved = replace(self, imu=frame, biped=replace(self.biped, root=root, imu=imu))
        return moved.restricted_to(self.joint_names)

    @cached_property
    def _layout(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        if self.gap is not None:
            names, units = gap_state_layout(self.gap)
            return tuple(names), tuple(units)
        joints = {name: "m" if self.joints[name].slides else "rad" for name in self.joint_names}
        layout = (
            [(f"base.position.{axis}", "m") for axis in "xyz"]
            + [(f"base.orientation.{part}", "1") for part in "wxyz"]
            + [(f"{name}.position", unit) for name, unit in joints.items()]
            + [(f"base.linear_velocity.{axis}", "m/s") for axis in "xyz"]
            + [(f"base.angular_velocity.{axis}", "rad/s") for axis in "xyz"]
            + [(f"{name}.velocity", f"{unit}/s") for name, unit in joints.items()]
        )
        return tuple(name for name, _ in layout), tuple(unit for _, unit in layout)


def robot_names() -> list[str]:
    """Return the names of the built-in robots."""
    return sorted(path.stem for path in _BUILT_IN.glob("*.yaml"))


def load_robot(name_or_path: str | Path) -> Robot:
    """Load a built-in robot by name, or any other from the path of its YAML."""
    if str(name_or_path) in robot_names():
        return _read(_BUILT_IN / f"{name_or_path}.yaml")
    path = Path(name_or_path).expanduser()
    if not path.exists():
        raise unknown("robot", name_or_path, [*robot_names(), "or the path of a robot's YAML"])
    try:
        return _read(path)
    except HaloError as error:
        raise HaloError(f"{path}: {error}") from error


def _read(path: Path) -> Robot:
    config = robot_file.read_config(path)
    model_path = (path.parent / Path(str(config["model"])).expanduser()).resolve()
    tree, gap = read_tree(model_path), config.get("gap") or None
    biped = None if gap else robot_file.read_biped(config, tree)
    joints = robot_file.read_joints(config, tree, biped)
    soles = {} if gap else config["soles"]
    robot = Robot(
        name=str(config.get("name") or path.stem),
        model_path=model_path,
        joint_names=tuple(joints),
        imu=robot_file.frame_name(config["imu"]) if config.get("imu") else None,
        feet=tuple(config.get("feet", ["foot"])) if gap else ("left", "right"),
        soles={side: robot_file.frame_name(entry) for side, entry in soles.items()},
        gap=gap,
        biped=biped,
        joints=joints,
        path=path.resolve(),
        frames=tree.frames,
        motor_slots=robot_file.read_motor_slots(config, tree),
        mode_machines=robot_file.read_mode_machines(config),
        simulation=robot_file.read_simulation(config),
    )
    return robot.restricted_to(joints)
