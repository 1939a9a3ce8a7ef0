"""The pose of a system with one contact, whose encoders give all of it."""

import math
from typing import NamedTuple

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError, unknown
from halo_impact_detector.common.jit import cached, compiled
from halo_impact_detector.common.vectors import Vector, add, cross
from halo_impact_detector.robots.gap import Gap
from halo_impact_detector.robots.model_files import read_tree
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.robots.tree import Link

_Chain = tuple[Array, Array, Array, Array]
"""The offsets, axes, joint columns and slide flags of the links from the root to a frame."""


class Motion(NamedTuple):
    """What the encoders tell of N poses."""

    state: Array
    """(N, nx) laid out as a pre-impact state."""
    foot: Array
    """(N, 6) position in m and velocity in m/s of the foot's lowest point, from the surface
    straight below it. The gap is column 2 and its rate column 5."""
    height: Array
    """(N,) of the base above the floor, m."""
    tilt: Array
    """(N,) of the base from upright, rad."""


class GapKinematics:
    """Computes `Motion` from joint positions and velocities."""

    def __init__(self, robot: Robot) -> None:
        self.gap = gap = Gap.read(robot.gap)
        frames, joints = read_tree(robot.model_path).frames, list(robot.joint_names)

        def chain(name: str) -> _Chain:
            if str(name) not in frames:
                raise unknown("frame in `gap`", name, frames)
            return _pack(frames[str(name)].lineage(), joints)

        self._foot, self._base = chain(gap.foot), chain(gap.base)
        self._surface = None if gap.surface is None else chain(gap.surface)
        for name in gap.coordinates:
            if name not in joints:
                raise unknown("joint in `coordinates`", name, joints)
        self.columns = np.array([joints.index(name) for name in gap.coordinates])
        """For each coordinate, its place among the robot's joints."""
        self._from_foot = np.zeros((3, len(self.columns)))
        for name in gap.from_foot:
            link = robot.joints[name]
            if not all(part.slides for part in link.lineage() if part.joint):
                raise HaloError(f"`from_foot` takes slides that no hinge turns, unlike '{name}'.")
            column = list(gap.coordinates).index(name)
            self._from_foot[:, column] = link.rest_pose()[:3, :3] @ link.axis

    def __call__(self, q: Array, dq: Array) -> Motion:
        """Take (N, J) arrays in the order of `Robot.joint_names`."""
        q, dq = np.array(q, float, order="C"), np.array(dq, float, order="C")
        foot, base = _follow(*self._foot, q, dq)[:, :6], _follow(*self._base, q, dq)
        positions = q[:, self.columns] - foot[:, :3] @ self._from_foot
        if self._surface is not None:
            foot -= _follow(*self._surface, q, dq)[:, :6]
        foot[:, :2] = 0
        foot[:, 2] -= self.gap.radius
        state = np.concatenate([positions, dq[:, self.columns]], axis=1)
        return Motion(state, foot, base[:, 2], np.arccos(base[:, 6].clip(-1, 1)))


def _pack(links: list[Link], joints: list[str]) -> _Chain:
    for link in links:
        if link.joint and link.joint not in joints:
            raise HaloError(f"`joints` must include '{link.joint}', which moves a frame of `gap`.")
    return (
        np.array([link.offset for link in links]),
        np.array([link.axis for link in links]),
        np.array([joints.index(link.joint) if link.joint else -1 for link in links]),
        np.array([link.slides for link in links]),
    )


@cached
def _follow(
    offsets: Array, axes: Array, joints: Array, slides: Array, q: Array, dq: Array
) -> Array:
    """Return (N, 7): a chain's end position and velocity, and the height of its unit z axis."""
    result = np.empty((len(q), 7))
    for n in range(len(q)):
        # Carried from the tip down to the root, as tuples, which cost no allocation.
        point, velocity, up = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0), (0.0, 0.0, 1.0)
        for link in range(len(joints) - 1, -1, -1):
            axis, joint = (axes[link, 0], axes[link, 1], axes[link, 2]), joints[link]
            if joint >= 0 and slides[link]:
                point, velocity = add(point, axis, q[n, joint]), add(velocity, axis, dq[n, joint])
            elif joint >= 0:
                turn = axis, math.cos(q[n, joint]), math.sin(q[n, joint])
                velocity = _turn(add(velocity, cross(axis, point), dq[n, joint]), *turn)
                point, up = _turn(point, *turn), _turn(up, *turn)
            pose = offsets[link]
            point, velocity, up = _map(pose, point, 1), _map(pose, velocity, 0), _map(pose, up, 0)
        for i in range(3):
            result[n, i], result[n, 3 + i] = point[i], velocity[i]
        result[n, 6] = up[2]
    return result


@compiled
def _turn(v: Vector, axis: Vector, cos: float, sin: float) -> Vector:
    across = cross(axis, v)
    return add(add(v, across, sin), cross(axis, across), 1 - cos)


@compiled
def _map(pose: Array, v: Vector, w: float) -> Vector:
    return (
        pose[0, 0] * v[0] + pose[0, 1] * v[1] + pose[0, 2] * v[2] + pose[0, 3] * w,
        pose[1, 0] * v[0] + pose[1, 1] * v[1] + pose[1, 2] * v[2] + pose[1, 3] * w,
        pose[2, 0] * v[0] + pose[2, 1] * v[1] + pose[2, 2] * v[2] + pose[2, 3] * w,
    )
