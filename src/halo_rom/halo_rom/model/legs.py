"""A biped's legs: their joints, and where a state puts the soles."""

from collections.abc import Sequence

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.robots.frames import Frames
from halo_impact_detector.robots.robot import Robot

STEP_SIGNS = (1.0, -1.0, -1.0, 1.0)
"""How a mirror changes a step: the landing sole's x, y and yaw, and the seconds that it took."""
_TURN = np.array(
    [
        [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1],
        [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -1, 0, 0, 0, 0, -1],
        [0, 0, 0, -2, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0],
        [0, 0, 2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0],
        [0, 0, 0, 2, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0],
        [1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -1],
        [0, -2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 0, 0, 0],
    ],
    float,
).T
"""From the products of a quaternion's values to its squared length and its matrix's top rows."""


def leg_joints(robot: Robot) -> list[list[str]]:
    """Return the joints of the left and of the right leg, from the hip down. No biped, no legs."""
    if robot.biped is None:
        return []
    left, right = ([link.joint for link in leg if link.joint] for leg in robot.biped.chains()[:2])
    return [[name for name in a if name not in b] for a, b in ((left, right), (right, left))]


def legs_and_base(robot: Robot) -> list[str]:
    """Return the names of a biped's state without those of its waist, arms and head."""
    parts = {"base"}.union(*leg_joints(robot))
    return [name for name in robot.state_names if name.split(".")[0] in parts]


class Soles:
    """Forward kinematics from pre-impact states to the sole that lands."""

    def __init__(self, robot: Robot, state_names: Sequence[str]) -> None:
        assert robot.biped is not None
        columns = [name.removesuffix(".position") for name in state_names]
        self._legs = [Frames(robot.biped.base, [sole], columns) for sole in robot.biped.soles]

    def __call__(self, states: Array, feet: Array) -> Array:
        """Return the (N, 3) x, y and yaw of the landing sole, in each state's section frame."""
        sole: Array = np.empty((len(states), 4, 4))
        for foot, leg in enumerate(self._legs):
            if (rows := feet == foot).any():
                sole[rows] = leg.poses(states[rows])[0]
        quat = states[:, 3:7]
        products = (quat[:, :, None] * quat[:, None]).reshape(-1, 16) @ _TURN
        # A decoded quaternion is only nearly of unit length.
        flat = (products[:, 1:] / products[:, :1].clip(1e-18)).reshape(-1, 2, 3) @ sole[:, :3]
        yaw = np.arctan2(flat[:, 1, 0], flat[:, 0, 0])
        return np.column_stack([states[:, :2] + flat[:, :, 3], yaw])


def chain_steps(steps: Array) -> Array:
    """Return (..., N, 3) poses in the first's frame, given each in the frame of the one before."""
    x, y, turn = np.moveaxis(steps, -1, 0)
    yaw = turn.cumsum(axis=-1)
    cos, sin = np.cos(yaw - turn), np.sin(yaw - turn)
    along, across = (cos * x - sin * y).cumsum(axis=-1), (sin * x + cos * y).cumsum(axis=-1)
    return np.stack([along, across, yaw], axis=-1)


def relative(poses: Array, origins: Array) -> Array:
    """Return (..., 3) x, y and yaw in the frames of (..., 3) `origins`."""
    x, y, yaw = np.moveaxis(poses - origins, -1, 0)
    cos, sin = np.cos(origins[..., 2]), np.sin(origins[..., 2])
    with np.errstate(invalid="ignore"):  # NumPy 1.21 warns of a remainder of NaN.
        yaw = (yaw + np.pi) % (2 * np.pi) - np.pi
    return np.stack([cos * x + sin * y, cos * y - sin * x, yaw], -1)
