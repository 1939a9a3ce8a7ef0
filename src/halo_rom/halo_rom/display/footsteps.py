"""Where the predicted steps land."""

import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.robots.tree import Link
from halo_rom.monitor.judgement import Judgement


def predicted_footsteps(robot: Robot, judgement: Judgement) -> Array:
    """Return (N, 4) x, y, yaw and foot of each predicted landing, in the touchdown's section frame.

    Positions are the sole's, in m. A robot that is no biped has no footsteps.
    """
    touchdown, prediction = judgement.touchdown, judgement.prediction
    if robot.biped is None:
        return np.zeros((0, 4))
    feet = np.array([touchdown.foot, *prediction.feet], int)
    steps = landing_poses(robot, np.vstack([touchdown.state, prediction.states]), feet)
    # Each landing foot is the origin of the next section frame.
    path = [steps[0]]
    for index in range(1, len(steps)):
        origin = path[-1]
        if feet[index] == feet[index - 1]:
            # A stride map skips the other foot's step, which a symmetric gait mirrors.
            origin = _compose(origin, steps[index] * [1, -1, -1])
        path.append(_compose(origin, steps[index]))
    return np.column_stack([path, feet])[1:]


def landing_poses(robot: Robot, states: Array, feet: Array) -> Array:
    """Return (N, 3) x, y and yaw of the landing sole in each of (N, nx) states' section frames."""
    biped = robot.biped
    assert biped is not None
    angles = dict(zip(robot.joint_names, states[:, 7:].T, strict=False))
    base, left, right = (
        _poses(link, biped.root, angles, len(states)) for link in (biped.base, *biped.soles)
    )
    sole = np.linalg.solve(base, np.where(feet[:, None, None] == 0, left, right))
    # A decoded quaternion is only nearly of unit length.
    quat = states[:, 3:7] / np.linalg.norm(states[:, 3:7], axis=1, keepdims=True).clip(1e-9)
    position = states[:, :3] + rotations.rotate(quat, sole[:, :3, 3])
    forward = rotations.rotate(quat, sole[:, :3, 0])
    return np.column_stack([position[:, :2], np.arctan2(forward[:, 1], forward[:, 0])])


def _poses(end: Link, root: Link, angles: dict[str, Array], count: int) -> Array:
    """Return the (N, 4, 4) poses of `end` in the frame of `root`."""
    poses = np.tile(np.eye(4), (count, 1, 1))
    for link in end.lineage()[len(root.lineage()) :]:
        poses = poses @ link.offset
        if link.joint is not None and link.slides:
            poses[:, :3, 3] += poses[:, :3, :3] @ link.axis * angles[link.joint][:, None]
        elif link.joint is not None:
            (x, y, z), angle = link.axis, angles[link.joint][:, None, None]
            cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
            turn = np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * (cross @ cross)
            poses[:, :3, :3] = poses[:, :3, :3] @ turn
    return poses


def _compose(origin: Array, step: Array) -> Array:
    cos, sin = np.cos(origin[2]), np.sin(origin[2])
    x, y, yaw = step
    return np.asarray(origin + np.array([cos * x - sin * y, sin * x + cos * y, yaw]))
