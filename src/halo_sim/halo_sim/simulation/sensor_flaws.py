"""Encoders with steps and filtered velocities, and an IMU whose orientation comes from a filter."""

from dataclasses import replace

import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_impact_detector.samples import Samples
from halo_sim.systems.flaws import Flaws

_UP = np.array([0.0, 0.0, 1.0])
_GRAVITY = 9.81


class SensorFlaws:
    """The sensors of B flawed robots. Each keeps its own errors, and its filters' states."""

    def __init__(
        self, flaws: Flaws, count: int, joints: int, timestep: float, rng: np.random.Generator
    ) -> None:
        self.offset = rng.normal(0, flaws.encoder_offset, (count, joints))
        """(B, J) what each encoder adds to the true position, rad."""
        self.noise_scale = rng.uniform(*flaws.noise_scale, (count, 1, 1))
        self._timestep = timestep
        self._step = rng.uniform(*flaws.encoder_step, (count, 1, 1)).clip(1e-12)
        lag = rng.uniform(*flaws.velocity_lag, (count, 1))
        self._memory = lag / (lag + timestep)
        tilt = rng.normal(0, flaws.imu_mounting, (count, 1, 3)) * [1, 1, 0]
        self._mounting = rotations.from_rotation_vector(tilt)
        self._gyro_bias = rng.normal(0, flaws.gyro_bias, (count, 1, 3))
        self._accel_bias = rng.normal(0, flaws.accel_bias, (count, 1, 3))
        self._gain = rng.uniform(*flaws.tilt_gain, (count, 1, 1))
        self._velocity = np.zeros((count, joints))
        self._error = np.zeros((count, 1, 4))
        """The rotation from the true world to the one that the filter believes in."""

    def restart(self, robots: Array, first: Samples) -> None:
        """Settle these robots' filters on their (N, 1) exact `first` samples."""
        self._velocity[robots] = first.dq[:, 0]
        drift = rotations.rotate(first.quat, self._gyro_bias[robots]) * [1, 1, 0]
        pull = np.cross(rotations.rotate(first.quat, self._accel_bias[robots]), _UP) / _GRAVITY
        settled = drift / self._gain[robots].clip(0.1) + pull
        self._error[robots] = rotations.from_rotation_vector(settled)

    def filter_velocities(self, robots: Array | slice, dq: Array) -> Array:
        """Return the (N, T, J) velocities as the drives report them."""
        value, memory, filtered = self._velocity[robots], self._memory[robots], np.empty_like(dq)
        for step in range(dq.shape[1]):
            filtered[:, step] = value = memory * value + (1 - memory) * dq[:, step]
        self._velocity[robots] = value
        return filtered

    def report(self, robots: Array | slice, samples: Samples) -> Samples:
        """Add steps, biases and the orientation filter to (N, T) samples."""
        back, step = rotations.inverse(self._mounting[robots]), self._step[robots]
        accel = rotations.rotate(back, samples.accel) + self._accel_bias[robots]
        quat = rotations.multiply(samples.quat, self._mounting[robots])
        return replace(
            samples,
            q=np.round(samples.q / step) * step,
            quat=self._estimate(robots, quat, accel),
            gyro=rotations.rotate(back, samples.gyro) + self._gyro_bias[robots],
            accel=accel,
        )

    def _estimate(self, robots: Array | slice, quat: Array, accel: Array) -> Array:
        """Run Mahony's filter, as an error that grows slowly enough to integrate by the period."""
        believed = rotations.multiply(self._error[robots], quat)
        up = accel / np.linalg.norm(accel, axis=-1, keepdims=True).clip(1e-6)
        pull = self._gain[robots] * np.cross(rotations.rotate(believed, up), _UP)
        rate = rotations.rotate(believed, self._gyro_bias[robots]) + pull
        turn = rotations.from_rotation_vector(rate.cumsum(axis=1) * self._timestep)
        self._error[robots] = rotations.multiply(turn[:, -1:], self._error[robots])
        return rotations.multiply(turn, believed)
