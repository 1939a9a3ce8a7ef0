"""The legs against the IMU: a foot that carries the robot is at rest, and under its weight.

A hanging robot has no such foot either. So the legs contradict the IMU only where another reading
of the same values, such as another joint order, shows a robot that walks.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.recordings.checks import changes
from halo_impact_detector.recordings.checks.centre import Centre
from halo_impact_detector.recordings.checks.changes import Change
from halo_impact_detector.recordings.checks.posture import UPRIGHT, Posture, up_seen
from halo_impact_detector.recordings.checks.stride import Stride
from halo_impact_detector.recordings.mapping.correction import Correction
from halo_impact_detector.recordings.mapping.schema import read_columns
from halo_impact_detector.robots.biped import Biped
from halo_impact_detector.robots.frames import Frames
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.robots.tree import from_roll_pitch_yaw, pose
from halo_impact_detector.samples import Samples

SAMPLES = 49
"""The length of a window: a second, which holds a step of each foot."""
_BATCH = 5
"""Readings tried in one go, which keeps each go short."""
_AT_REST = 1.5
"""The unrest of a foot that carries the robot. Feet rock, so a stiller one is no better."""
BETTER = 2.0
"""How many times stiller the foot must be under another reading."""


class Legs:
    """Tries other readings of one biped's joints and IMU."""

    def __init__(self, robot: Robot, biped: Biped, posture: Posture) -> None:
        self._soles, self._up = Frames(biped.imu, biped.soles, robot.joint_names), posture.up
        self._centre = Centre(robot, biped)
        self._swap = _as_matrices([changes.SWAPPED_LEGS], robot)[0][0]
        self._matrices, self._offsets = _as_matrices(changes.of_joints(robot), robot)
        self._mounts = np.array(
            [pose(np.zeros(3), from_roll_pitch_yaw(np.array(rpy))) for rpy in changes.MOUNTS]
        )
        self._other_imus = [
            Frames(moved.biped.imu, moved.biped.soles, robot.joint_names)
            for moved in changes.other_imus(robot)
            if moved.biped
        ]

    def misfits(self, window: Samples) -> Iterator[float]:
        """Yield misfits, as in `sensors`, with little work between two. The largest counts."""
        if len(window.time) < SAMPLES or not window.accel.any():
            return
        stride, up = Stride(window), up_seen(window)
        yield math.nan
        poses = self._soles.poses(stride.q)
        (unrest,), (walks,), (swings,) = stride.feet(poses[None])
        if not swings:
            return
        yield 0.0
        if walks and up @ self._up > UPRIGHT:
            centre = self._centre.places(stride.q)
            yield 0.0
            off, away = stride.balance(poses, centre)
            swapped = self._soles.poses(stride.q @ self._swap)
            worse = off / max(stride.balance(swapped, centre)[0], 0.03)
            # A foot pushes the body away from its side, unless the body is slow and over it.
            yield min(-away / 0.2, worse / 0.6)
        if unrest > BETTER * _AT_REST:
            for other in self._other_readings(stride.q, poses, up):
                rest, walking, _ = stride.feet(other)
                yield float((unrest / rest[walking].clip(_AT_REST)).max(initial=0) / BETTER)

    def unrest(self, window: Samples) -> float:
        """Return how far the stiller foot is from rest, for ranking readings."""
        if len(window.time) < SAMPLES:
            return math.nan
        stride = Stride(window)
        return float(stride.feet(self._soles.poses(stride.q)[None])[0][0])

    def _other_readings(self, q: Array, poses: Array, up: Array) -> Iterator[Array]:
        """Yield (K, 2, N, 4, 4) poses of the soles in the IMU's frame."""
        mounts = self._mounts[self._mounts[:, :3, :3] @ up @ self._up > UPRIGHT]
        yield mounts.swapaxes(1, 2)[:, None, None] @ poses
        for soles in self._other_imus:
            yield soles.poses(q)[None]
        for at in range(0, len(self._matrices), _BATCH):
            read = q @ self._matrices[at : at + _BATCH] + self._offsets[at : at + _BATCH, None]
            poses = self._soles.poses(read.reshape(-1, q.shape[1]))
            yield poses.reshape(2, -1, len(q), 4, 4).swapaxes(0, 1)


def _as_matrices(readings: list[Change], robot: Robot) -> tuple[Array, Array]:
    """Return (K, J, J) and (K, J), such that `q @ matrix + offset` is q after each change."""
    count = len(robot.joint_names)
    zeros = np.zeros((count + 1, 4))
    blank = Samples(zeros[:, 0], zeros, zeros, zeros, zeros[:, :3], zeros[:, :3])
    probe = replace(blank, q=np.eye(count + 1, count), dq=np.eye(count + 1, count))
    read = np.array([Correction(read_columns(each.mapping), robot)(probe).q for each in readings])
    return read[:, :-1] - read[:, -1:], read[:, -1]
