"""Applies a mapping's orders, units, scales and offsets to samples, whatever their source."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError, unknown
from halo_impact_detector.recordings.joints import joint_key, match
from halo_impact_detector.recordings.mapping.orders import joint_orders
from halo_impact_detector.recordings.mapping.schema import AXES, Columns, Entry, Numbers
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples

_ABSENT = {"dq": np.nan, "accel": 0.0}


class Correction:
    """Call it with samples as they were read, for the samples that the mapping means."""

    def __init__(self, columns: Columns, robot: Robot) -> None:
        self._columns, self._robot = columns, robot
        order = columns.joints or "model"
        self._names = joint_orders(robot)[order] if isinstance(order, str) else order
        found = match(robot, self._names)
        if missing := [name for name in robot.joint_names if name not in found]:
            raise HaloError(f"`joints` lacks {', '.join(missing)}. List every recorded joint.")
        self._places = np.array(list(found.values()))
        """Of each of the robot's joints in `_names`, which may list other joints too."""
        self._picks = self._places.argsort().argsort()
        self._lines = {
            quantity: (
                self._by_joint(columns[quantity].scale, 1, f"scale of `{quantity}`"),
                self._by_joint(columns[quantity].offset, 0, f"offset of `{quantity}`"),
            )
            for quantity in ("q", "dq")
        }

    def __call__(self, samples: Samples) -> Samples:
        """Return the corrected (T,) samples. Velocities that are to be ignored are NaN."""
        changes = {}
        for quantity, values in vars(samples).items():
            entry = self._columns[quantity]
            if entry.absent and quantity in _ABSENT:
                changes[quantity] = np.full_like(values, _ABSENT[quantity])
            elif quantity in self._lines and (self._columns.joints or entry != Entry()):
                scale, offset = self._lines[quantity]
                changes[quantity] = values.take(self._picks, 1) * (entry.unit or 1) * scale + offset
            elif entry != Entry():
                changes[quantity] = converted(quantity, entry, values)
        samples = replace(samples, **changes)
        if self._columns.imu_rpy is None:
            return samples
        mount = from_euler(np.array(self._columns.imu_rpy))
        return replace(
            samples,
            quat=rotations.multiply(samples.quat, rotations.inverse(mount)),
            gyro=rotations.rotate(mount, samples.gyro),
            accel=rotations.rotate(mount, samples.accel),
        )

    def _by_joint(self, numbers: Numbers, default: float, what: str) -> Array:
        """Return the (J,) numbers in the robot's order."""
        joints: Sequence[str] = self._robot.joint_names
        if isinstance(numbers, dict):
            known = set(map(joint_key, [*self._robot.joints, *self._names]))
            if strange := [name for name in numbers if joint_key(name) not in known]:
                raise unknown(f"joint in the {what},", strange[0], joints)
            found, values = match(self._robot, list(numbers)), list(numbers.values())
            return np.array([values[found[n]] if n in found else default for n in joints])
        if not isinstance(numbers, tuple):
            return np.full(len(joints), numbers)
        if len(numbers) not in (len(self._names), len(joints)):
            raise HaloError(
                f"The {what} has {len(numbers)} numbers for {len(self._names)} joints. Give one "
                f"for each, or name them, as in {{{joints[0]}: 0.1}}."
            )
        places = self._places if len(numbers) == len(self._names) else self._picks
        return np.array(numbers)[places]


def converted(quantity: str, entry: Entry, stored: Array) -> Array:
    """Return stored values of anything but the joints, in SI and in HALO's order."""
    values: Array = stored * (entry.unit or 1) * np.array(entry.scale) + np.array(entry.offset)
    if entry.order:
        values = values.take([entry.order.index(axis) for axis in AXES[quantity]], 1)
    return rotations.inverse(values) if entry.invert else values


def from_euler(angles: Array) -> Array:
    """Return the quaternions of (..., 3) roll, pitch and yaw, about the fixed x, y and z."""
    with np.errstate(invalid="ignore", over="ignore"):
        roll, pitch, yaw = (rotations.from_rotation_vector(angles * axis) for axis in np.eye(3))
    return rotations.multiply(yaw, rotations.multiply(pitch, roll))
