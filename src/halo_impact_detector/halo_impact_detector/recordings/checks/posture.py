"""Whether the robot can be in the pose that the data gives. Misfits are as in `sensors`."""

import math

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.recordings.checks.sensors import attitudes, gravity_direction
from halo_impact_detector.robots.biped import Biped
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples

UPRIGHT = math.cos(math.radians(45))
_ONE_JOINT, _TWO_JOINTS, _FALLEN = 0.3, 0.08, 1.0
"""Radians past a limit. One encoder may have slipped, and a fall bends joints past their stops."""


class Posture:
    """The limits of one biped's joints, and which way is up for its IMU."""

    def __init__(self, robot: Robot, biped: Biped) -> None:
        self._lowest, self._highest = robot.joint_limits.T
        self.up = biped.imu.rest_pose()[:3, :3].T @ biped.base.rest_pose()[:3, 2]
        """(3,) in the IMU's axes, with the robot upright."""

    def excess(self, window: Samples) -> Array:
        """Return (J,) how far each joint is past its limits in at least three samples."""
        past = np.maximum(self._lowest - window.q, window.q - self._highest)
        return np.asarray(np.sort(past, axis=0)[-3])

    def past_limits(self, window: Samples) -> float:
        """Joints where they cannot be."""
        second, first = np.sort(self.excess(window))[-2:]
        if first < _FALLEN and not self.upright(window):
            return math.nan
        return float(np.maximum(max(first / _ONE_JOINT, second / _TWO_JOINTS), 0))

    def gravity_astray(self, window: Samples) -> float:
        """`sensors.gravity_direction`, with room for a filter that a fall has thrown off."""
        return gravity_direction(window) / (1 if self.upright(window) else 2.5)

    def upside_down(self, window: Samples) -> float:
        """A robot on its head, where no fall leaves it."""
        return float(np.arccos(np.clip(self._uprightness(window), -1, 1))) / math.radians(155)

    def upright(self, window: Samples) -> bool:
        """Return whether the robot tilts by less than 45 degrees, on average."""
        return self._uprightness(window) > UPRIGHT

    def _uprightness(self, window: Samples) -> float:
        return float(up_seen(window) @ self.up)


def up_seen(window: Samples) -> Array:
    """Return the (3,) mean of the world's z axis, in the IMU's axes."""
    return np.asarray(attitudes(window.quat[::5])[:, 2].mean(axis=0))
