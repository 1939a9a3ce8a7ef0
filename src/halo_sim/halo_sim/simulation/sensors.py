"""Turns raw physics output into noisy samples, and into truth for scoring."""

from dataclasses import dataclass, replace

import mujoco
import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_impact_detector.samples import Samples
from halo_sim.simulation.sensor_flaws import SensorFlaws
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
    soles: Array
    """(B, T, F, 3) x and y in m and yaw of each sole. A foot without one gives its body's place."""


class Sensors:
    """Encoders and an IMU for B robots."""

    def __init__(
        self,
        system: System,
        model: mujoco.MjModel,
        noise: Noise,
        floor: Array,
        rng: np.random.Generator,
        flaws: SensorFlaws | None = None,
    ) -> None:
        """`floor` is the (B, 4) orientation of each robot's world in a level frame."""
        self._model, self._rng, self._flaws = model, rng, flaws
        # A flawed robot's tilt errs through its IMU's mounting and its filter instead.
        self._noise = replace(noise, tilt_bias=0.0) if flaws else noise
        joints = [model.joint(name).id for name in system.robot.joint_names]
        self.q_index, self.dq_index = model.jnt_qposadr[joints], model.jnt_dofadr[joints]
        self._feet, self._has_imu = len(system.contacts), system.robot.imu is not None
        self._floor = floor[:, None] if floor[:, 1:].any() else None
        self._tilt_bias = np.zeros((len(floor), 3))
        self._sound_offset = flaws.offset if flaws else np.zeros((len(floor), len(joints)))
        self.offset = self._sound_offset.copy()
        """(B, J) what each encoder adds to the true position, rad."""
        self._has_soles = system.robot.biped is not None

    def reset(self, robots: Array) -> None:
        """Mend the encoders of the robots with these indices, and draw a new tilt bias."""
        self._tilt_bias[robots, :2] = self._rng.normal(0, self._noise.tilt_bias, (len(robots), 2))
        self.offset[robots] = self._sound_offset[robots]

    def truth(self, states: Array, data: Array) -> Truth:
        """Pick the truth out of (B, T, S) states and (B, T, D) sensor data."""
        nq, nv = self._model.nq, self._model.nv
        per_foot = (*data.shape[:2], self._feet, 3)
        feet = self._read(data, "foot0", 3 * self._feet).reshape(per_foot)
        return Truth(
            qpos=states[..., 1 : 1 + nq],
            qvel=states[..., 1 + nq : 1 + nq + nv],
            base=self._read(data, "base", 3),
            feet=feet,
            foot_force=np.linalg.norm(
                self._read(data, "force0", 3 * self._feet).reshape(per_foot), axis=-1
            ),
            soles=self._sole_poses(data) if self._has_soles else feet * [1, 1, 0],
        )

    def measure(self, states: Array, data: Array, restarted: Array | None = None) -> Samples:
        """Return what all sensors report, or the first sample of the `restarted` robots.

        A robot without an IMU reads as level and at rest.
        """
        robots: Array | slice = slice(None) if restarted is None else restarted
        noise, flaws, exact = self._noise, self._flaws, self._exact(states, data, robots)
        if flaws and restarted is not None:
            flaws.restart(restarted, exact)
        scale = flaws.noise_scale[robots] if flaws else 1.0
        quat, gyro, accel = exact.quat, exact.gyro, exact.accel
        if self._has_imu:
            error = np.broadcast_to(self._tilt_bias[robots, None], gyro.shape)
            error = rotations.from_rotation_vector(self._blur(error, noise.orientation, scale))
            quat = rotations.multiply(quat, error)
            gyro, accel = self._blur(gyro, noise.gyro, scale), self._blur(accel, noise.accel, scale)
        q = self._blur(exact.q + self.offset[robots, None], noise.q, scale)
        dq = flaws.filter_velocities(robots, exact.dq) if flaws else exact.dq
        samples = Samples(exact.time, q, self._blur(dq, noise.dq, scale), quat, gyro, accel)
        return flaws.report(robots, samples) if flaws else samples

    def _exact(self, states: Array, data: Array, robots: Array | slice) -> Samples:
        if self._has_imu:
            quat = self._read(data, "quat", 4)
            gyro, accel = self._read(data, "gyro", 3), self._read(data, "accel", 3)
            if self._floor is not None:
                quat = rotations.multiply(self._floor[robots], quat)
        else:
            shape = states.shape[:2]
            quat = np.tile([1.0, 0.0, 0.0, 0.0], (*shape, 1))
            gyro, accel = np.zeros((*shape, 3)), np.tile([0.0, 0.0, 9.81], (*shape, 1))
        q, dq = states[..., 1 + self.q_index], states[..., 1 + self._model.nq + self.dq_index]
        # Whole nanoseconds, as in a ROS stamp, so that rounding does not pile up over hours.
        return Samples(states[..., 0].round(9), q, dq, quat, gyro, accel)

    def _sole_poses(self, data: Array) -> Array:
        place, ahead = np.split(self._read(data, "sole0", 12).reshape(*data.shape[:2], 2, 6), 2, -1)
        return np.concatenate([place[..., :2], np.arctan2(ahead[..., 1:2], ahead[..., :1])], -1)

    def _read(self, data: Array, first_sensor: str, size: int) -> Array:
        start = self._model.sensor(first_sensor).adr[0]
        return data[..., start : start + size]

    def _blur(self, value: Array, deviation: float, scale: Array | float = 1.0) -> Array:
        if deviation == 0:
            return value
        noise = self._rng.standard_normal(value.shape, np.float32)
        return np.asarray(value + deviation * scale * noise)
