"""The rewards of the walking task, as rates per second."""

import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_sim.simulation.sensors import Truth
from halo_sim.simulation.simulator import Simulator

GAIT_PERIOD = 0.6
_STANCE_SHARE = 0.55
_KNEE_LIFT = 0.75
_FOOT_LIFT = 0.08
_ANKLE_HEIGHT = 0.035
_PELVIS_HEIGHT = 0.765
_POSTURE = {"hip_roll": 1.0, "hip_yaw": 0.7, "ankle_roll": 0.5, "ankle_pitch": 0.1, "waist": 2.0}
_POSTURE |= {"shoulder": 0.6, "elbow": 0.6, "wrist": 0.6}
"""Cost of a squared radian away from the default pose, by a part of the joint's name."""
_PENDULUM_TIME = (_PELVIS_HEIGHT / 9.81) ** 0.5
_PELVIS_OVER_ANKLES = np.array([0.015, 0.0])
_SMOOTHING = 0.08
_ARM_SWING = 0.6
"""Each shoulder swings against its own side's hip, by this share of the hips' spread."""


def base_velocity(qpos: Array, qvel: Array) -> Array:
    """Return a floating base's (..., 2) forward and leftward velocity."""
    return rotations.to_heading(qvel, rotations.yaw(qpos[..., 3:7]))


def _square(values: Array) -> Array:
    return np.asarray(np.square(values).reshape(len(values), -1).sum(axis=1))


class WalkingRewards:
    """Pays for tracking the command and for stepping in time with the gait clock."""

    def __init__(self, sim: Simulator) -> None:
        self._sim, names = sim, sim.layout.joint_names
        self._posture = np.array([sum(w for k, w in _POSTURE.items() if k in n) for n in names])
        self._knees, self._hips, self._shoulders = (
            [names.index(f"{side}_{joint}_joint") for side in ("left", "right")]
            for joint in ("knee", "hip_pitch", "shoulder_pitch")
        )
        self._motion = np.zeros((sim.count, 3))
        self._limits = sim.model.jnt_range[1:].T + np.array([[0.04], [-0.04]])

    def __call__(self, truth: Truth, action_change: Array) -> dict[str, Array]:
        """Return (B,) rates by name, for the control period that `truth` covers."""
        sim, qpos, qvel = self._sim, truth.qpos[:, -1], truth.qvel[:, -1]
        moving = np.asarray(sim.command.any(axis=1))
        phase = (sim.clock[:, None] / GAIT_PERIOD + [0.0, 0.5]) % 1
        swing = (phase > _STANCE_SHARE) & moving[:, None]
        lift = np.sin(np.pi * (phase - _STANCE_SHARE) / (1 - _STANCE_SHARE)) * swing
        contact = (truth.foot_force > 1).mean(axis=1)
        feet = truth.feet[:, -1]
        foot_velocity = (feet - truth.feet[:, 0]) / ((sim.steps - 1) * sim.model.opt.timestep)
        width = rotations.to_heading(feet[:, 0] - feet[:, 1], rotations.yaw(qpos[:, 3:7]))[:, 1]
        speed_error = _square(base_velocity(qpos, qvel) - sim.command[:, :2])
        # The pelvis sways and twists with every step, which would drown a small steady error.
        motion = np.column_stack([base_velocity(qpos, qvel), truth.qvel[..., 5].mean(axis=1)])
        self._motion += _SMOOTHING * (motion - self._motion)
        pace_error, _, turn_error = (self._motion - sim.command).T
        offset = qpos[:, 7:] - np.asarray(sim.layout.default_pose)
        spread = offset[:, self._hips] - offset[:, self._hips[::-1]]
        offset[:, self._shoulders] += _ARM_SWING * spread
        height_error = feet[..., 2] - _ANKLE_HEIGHT - _FOOT_LIFT * lift
        beyond = qpos[:, 7:] - qpos[:, 7:].clip(*self._limits)
        capture_point = qpos[:, :2] + _PENDULUM_TIME * qvel[:, :2] - feet[..., :2].mean(axis=1)
        off_balance = rotations.to_heading(capture_point, rotations.yaw(qpos[:, 3:7]))
        return {
            "alive": np.ones(len(qpos)),
            "speed": np.exp(-speed_error / 0.3) + np.exp(-speed_error / 0.04),
            "pace": 1.2 * np.exp(-np.square(pace_error) / 0.008),
            "turn": np.exp(-np.square(turn_error) / 0.6) + np.exp(-np.square(turn_error) / 0.08),
            "clock": np.where(swing, 1 - contact, contact).prod(axis=1),
            "swing_contact": -0.5 * (contact * swing).sum(axis=1),
            "knee_lift": 0.6 * np.exp(-_square(offset[:, self._knees] - _KNEE_LIFT * lift) / 0.15),
            "foot_lift": 0.6 * np.exp(-_square(height_error) / 0.0015),
            "upright": -6 * _square(rotations.up_in_body(qpos[:, 3:7])[:, :2]),
            "height": -15 * _square(qpos[:, 2] - _PELVIS_HEIGHT),
            "wobble": -0.04 * _square(qvel[:, 3:5]) - 0.5 * _square(qvel[:, 2]),
            "posture": -np.square(offset) @ self._posture,
            "still": -0.004 * _square(qvel[:, 6:]) * ~moving,
            "balance": np.exp(-_square(off_balance - _PELVIS_OVER_ANKLES) / 0.006) * ~moving,
            "slip": -0.5 * _square(foot_velocity[..., :2] * (contact[..., None] == 1)),
            "narrow": -5 * (0.16 - width).clip(0),
            "limits": -3 * np.abs(beyond).sum(axis=1),
            "action_rate": -0.025 * _square(action_change),
        }
