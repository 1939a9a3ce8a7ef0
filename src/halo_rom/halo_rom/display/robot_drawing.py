"""The robot and its predicted footsteps, placed for drawing.

The sensors do not tell where the robot is in the world. So all is placed in its footprint frame:
on the floor below the base, with the base's heading.
"""

from dataclasses import dataclass

import mujoco
import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_impact_detector.events import Frame
from halo_impact_detector.robots.robot import Robot

_KINDS = {
    int(getattr(mujoco.mjtGeom, f"mjGEOM_{kind.upper()}")): kind
    for kind in ("sphere", "ellipsoid", "capsule", "cylinder", "box")
}
_SMALLEST = 0.015
"""Shapes smaller than this, in m, are contact points and not worth a message."""


@dataclass(frozen=True)
class Shape:
    """A "sphere", "cylinder" or "box" that is fixed to one of the model's geoms."""

    kind: str
    size: Array
    """(3,) full extents, m."""
    colour: Array
    """(4,) red, green, blue and opacity."""
    geom: int
    offset: float = 0.0
    """Along the geom's z axis, m."""


class Figure:
    """A biped's primitive shapes. A model with no free joint, or with only meshes, has none."""

    def __init__(self, robot: Robot) -> None:
        self.shapes: list[Shape] = []
        try:
            self._model = model = mujoco.MjModel.from_xml_path(str(robot.model_path))
        except ValueError:
            return
        if robot.gap is None and model.jnt_type[0] == mujoco.mjtJoint.mjJNT_FREE:
            self._data = mujoco.MjData(model)
            self._joints = [model.joint(name).qposadr[0] for name in robot.joint_names]
            self.shapes = [shape for geom in range(model.ngeom) for shape in _shapes(model, geom)]

    def poses(self, state: Array) -> Array:
        """Return each shape's pose for an (nx,) state, (S, 7): position, then w, x, y, z."""
        data, level = self._data, rotations.from_rotation_vector(_planar(state) * [0, 0, -1])
        data.qpos[:7] = [0, 0, state[2], *rotations.multiply(level, state[3:7])]
        data.qpos[self._joints] = state[7 : 7 + len(self._joints)]
        mujoco.mj_kinematics(self._model, data)
        poses = np.empty((len(self.shapes), 7))
        for pose, shape in zip(poses, self.shapes, strict=True):
            rotation = data.geom_xmat[shape.geom]
            pose[:3] = data.geom_xpos[shape.geom] + shape.offset * rotation[2::3]
            mujoco.mju_mat2Quat(pose[3:], rotation)
        return poses


class Footprints:
    """Keeps footsteps at their places on the floor while the base moves on."""

    def __init__(self) -> None:
        self.steps = np.empty((0, 4))
        """(N, 4) x and y in m, yaw in rad, and the foot."""
        self._last: Frame | None = None

    def place(self, steps: Array, state: Array) -> None:
        """Take (N, 4) footsteps in the section frame of a touchdown's state."""
        self.steps = _seen_from(steps, _planar(state))

    def advance(self, frame: Frame, joints: int) -> None:
        """Move on by the base's velocity, which unlike its position survives a change of foot."""
        last, self._last = self._last, frame
        seconds = frame.time - (last or frame).time
        if not 0 <= seconds < 1 or not frame.stepping:
            self.steps = self.steps[:0]
        velocity = frame.state[7 + joints : 13 + joints]
        forward = rotations.to_heading(velocity[:2], _planar(frame.state)[2])
        self.steps = _seen_from(self.steps, seconds * np.array([*forward, velocity[5]]))


def _planar(state: Array) -> Array:
    return np.array([*state[:2], rotations.yaw(state[3:7])])


def _seen_from(steps: Array, pose: Array) -> Array:
    position = rotations.to_heading(steps[:, :2] - pose[:2], pose[2])
    return np.column_stack([position, steps[:, 2] - pose[2], steps[:, 3]])


def _shapes(model: mujoco.MjModel, geom: int) -> list[Shape]:
    kind, size = _KINDS.get(int(model.geom_type[geom])), 2 * model.geom_size[geom]
    if kind is None or model.geom_bodyid[geom] == 0 or size.max() < _SMALLEST:
        return []
    material = model.geom_matid[geom]
    colour = model.mat_rgba[material] if material >= 0 else model.geom_rgba[geom]
    if kind in ("box", "ellipsoid"):
        return [Shape("box" if kind == "box" else "sphere", size, colour, geom)]
    offsets = {"sphere": [0], "cylinder": [], "capsule": [-size[1] / 2, size[1] / 2]}[kind]
    balls = [Shape("sphere", size[[0, 0, 0]], colour, geom, offset) for offset in offsets]
    return balls if kind == "sphere" else [Shape("cylinder", size[[0, 0, 1]], colour, geom), *balls]
