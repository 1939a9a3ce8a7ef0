"""The simple rules that the monitor has to beat, each in the strongest form that we know."""

import mujoco
import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_rom.monitor.fall.rules import GRAVITY
from halo_sim.systems.system import System

CAPTURE_FORMS = ("centre of mass", "base", "centre of mass, nearer foot")
"""Whose capture point is taken. It is measured from the stance foot unless the name says more."""
HEIGHT_FORMS = ("above the lower sole", "above the stance foot")
SPEED_FORMS = ("horizontal", "in space", "downward")
SIMPLE_RULES = {
    "tilt": ("tilt",),
    "height": HEIGHT_FORMS,
    "pelvis_speed": SPEED_FORMS,
    "capture_point": CAPTURE_FORMS,
}
"""Each rule's forms. Calibration keeps the one that does best."""


class SimpleRules:
    """Reads every form of every simple rule off frames. Each grows as the robot falls."""

    def __init__(self, system: System) -> None:
        self._capture, robot = CapturePoints(system), system.robot
        along = (robot.gap or {}).get("from_foot") or ()
        names = [f"{name}.velocity" for name in along[:1]]
        self._floating = robot.gap is None
        if self._floating:
            names = [f"base.linear_velocity.{axis}" for axis in "xyz"]
        self._velocity = [robot.state_names.index(name) for name in names]

    def __call__(self, frames: Array) -> dict[str, Array]:
        """Return the (N,) values of each form, for a table of frames."""
        velocity = frames["state"][:, self._velocity]
        heights = [-frames["height"]] * len(HEIGHT_FORMS)
        speeds = [np.linalg.norm(velocity[:, :2], axis=1)] * len(SPEED_FORMS)
        if self._floating:
            heights[1] = -frames["state"][:, 2]
            speeds[1:] = np.linalg.norm(velocity, axis=1), -velocity[:, 2]
        forms = dict(zip(HEIGHT_FORMS + SPEED_FORMS, heights + speeds, strict=True))
        return {"tilt": frames["tilt"]} | forms | self._capture(frames)


class CapturePoints:
    """Measures how far the capture point lies from the feet, from the detector's frames."""

    def __init__(self, system: System) -> None:
        self._robot = robot = system.robot
        if robot.gap is None:
            self._model = model = system.spec().compile()
            self._data = mujoco.MjData(model)
            joints = [model.joint(name).id for name in robot.joint_names]
            self._q = np.r_[np.arange(7), model.jnt_qposadr[joints]]
            self._dq = np.r_[np.arange(6), model.jnt_dofadr[joints]]
            self._base = model.jnt_bodyid[0]

    def __call__(self, frames: Array) -> dict[str, Array]:
        """Return the (N,) distances in m of each of `CAPTURE_FORMS`, for a table of frames."""
        states, height = np.nan_to_num(frames["state"]), frames["height"]
        if self._robot.gap is not None:
            return dict.fromkeys(CAPTURE_FORMS, self._planar(states, height))
        size = len(self._q)
        centre, velocity = self._centre_of_mass(states[:, :size], states[:, size:])
        point = _capture(centre[:, :2], velocity[:, :2], centre[:, 2] - states[:, 2] + height)
        base = _capture(states[:, :2], states[:, size : size + 2], height)
        reach, other = (
            np.linalg.norm(point - foot, axis=1) for foot in (0, frames["swing_foot"][:, :2])
        )
        forms = reach, np.linalg.norm(base, axis=1), np.minimum(reach, other)
        return dict(zip(CAPTURE_FORMS, forms, strict=True))

    def _planar(self, states: Array, height: Array) -> Array:
        """A system with no coordinate along the floor has no capture point, and never alarms."""
        along = (self._robot.gap or {}).get("from_foot")
        if not along:
            return np.zeros(len(states))
        x, v = (self._robot.state_names.index(f"{along[0]}.{k}") for k in ("position", "velocity"))
        return np.asarray(np.abs(_capture(states[:, [x]], states[:, [v]], height)[:, 0]))

    def _centre_of_mass(self, positions: Array, velocities: Array) -> tuple[Array, Array]:
        model, data = self._model, self._data
        qpos, qvel = np.tile(model.qpos0, (len(positions), 1)), np.zeros((len(positions), model.nv))
        qpos[:, self._q], qvel[:, self._dq] = positions, velocities
        qvel[:, 3:6] = rotations.rotate(rotations.inverse(qpos[:, 3:7]), qvel[:, 3:6])
        centre, velocity = np.empty((2, len(qpos), 3))
        into_qpos, into_qvel = data.qpos, data.qvel
        found = data.subtree_com[self._base], data.subtree_linvel[self._base]
        for row in range(len(qpos)):
            into_qpos[:], into_qvel[:] = qpos[row], qvel[row]
            mujoco.mj_kinematics(model, data)
            mujoco.mj_comPos(model, data)
            mujoco.mj_comVel(model, data)
            mujoco.mj_subtreeVel(model, data)
            centre[row], velocity[row] = found
        return centre, velocity


def _capture(position: Array, velocity: Array, height: Array) -> Array:
    return np.asarray(position + velocity * np.sqrt(height.clip(0) / GRAVITY)[:, None])
