"""Turns raw physics output into noisy samples, and into truth for scoring."""

from dataclasses import dataclass

import mujoco
import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_impact_detector.samples import Samples
from halo_sim.systems.system import Noise, System


@dataclass(frozen=True)
class Truth:
    """What no sensor tells, at the samples' times. It serves scores and rewards only."""

    qpos: Array
    """(B, T, nq)"""
    qvel: Array
    """(B, T, nv)"""
    base: Array
    """(B, T, 3) position of the base, m."""
    feet: Array
    """(B, T, F, 3) positions of the feet's bodies, m."""
    foot_force: Array
    """(B, T, F) size of each foot's contact force, N."""


class Sensors:
    """Encoders and an IMU for B robots."""

    def __init__(
        self,
        system: System,
        model: mujoco.MjModel,
        noise: Noise,
        count: int,
        rng: np.random.Generator,
    ) -> None:
        self._model, self._noise, self._rng = model, noise, rng
        joints = [model.joint(name).id for name in system.robot.joint_names]
        self.q_index, self.dq_index = model.jnt_qposadr[joints], model.jnt_dofadr[joints]
        self._feet, self._has_imu = len(system.contacts), system.robot.imu is not None
        self._tilt_bias = np.zeros((count, 3))

    def reset(self, robots: Array) -> None:
        """Draw a new tilt bias for the robots with these indices."""
        self._tilt_bias[robots, :2] = self._rng.normal(0, self._noise.tilt_bias, (len(robots), 2))

    def truth(self, states: Array, data: Array) -> Truth:
        """Pick the truth out of (B, T, S) states and (B, T, D) sensor data."""
        nq, nv = self._model.nq, self._model.nv
        per_foot = (*data.shape[:2], self._feet, 3)
        return Truth(
            qpos=states[..., 1 : 1 + nq],
            qvel=states[..., 1 + nq : 1 + nq + nv],
            base=self._read(data, "base", 3),
            feet=self._read(data, "foot0", 3 * self._feet).reshape(per_foot),
            foot_force=np.linalg.norm(
                self._read(data, "force0", 3 * self._feet).reshape(per_foot), axis=-1
            ),
        )

    def measure(self, states: Array, data: Array, robots: Array | slice = slice(None)) -> Samples:
        """Return what the sensors report. A robot without an IMU reads as level and at rest."""
        noise, shape = self._noise, states.shape[:2]
        if self._has_imu:
            error = np.broadcast_to(self._tilt_bias[robots, None], (*shape, 3))
            error = rotations.from_rotation_vector(self._blur(error, noise.orientation))
            quat = rotations.multiply(self._read(data, "quat", 4), error)
            gyro = self._blur(self._read(data, "gyro", 3), noise.gyro)
            accel = self._blur(self._read(data, "accel", 3), noise.accel)
        else:
            quat = np.tile([1.0, 0.0, 0.0, 0.0], (*shape, 1))
            gyro, accel = np.zeros((*shape, 3)), np.tile([0.0, 0.0, 9.81], (*shape, 1))
        q = self._blur(states[..., 1 + self.q_index], noise.q)
        dq = self._blur(states[..., 1 + self._model.nq + self.dq_index], noise.dq)
        # Whole nanoseconds, as in a ROS stamp, so that rounding does not pile up over hours.
        return Samples(states[..., 0].round(9), q, dq, quat, gyro, accel)

    def _read(self, data: Array, first_sensor: str, size: int) -> Array:
        start = self._model.sensor(first_sensor).adr[0]
        return data[..., start : start + size]

    def _blur(self, value: Array, deviation: float) -> Array:
        if deviation == 0:
            return value
        return np.asarray(value + deviation * self._rng.standard_normal(value.shape, np.float32))
