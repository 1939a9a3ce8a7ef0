"""How far each sensor is from what the others say, over about half a second.

Each function takes (N,) samples some 20 ms apart, and returns a misfit: above 1 for a
contradiction, and NaN if these samples cannot tell.
"""

import math

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.samples import Samples

_FEWEST_CHANGES = 35.0
"""New values a second. A stream of 40, the least that is read, must pass in any window."""
_SPAN = 4
"""Steps over which a rate is summed, since one sample of it may hold a whole impact."""
_LAGS = np.array([-0.02, -0.01, 0, 0.01, 0.02])[:, None, None]
"""Seconds by which filters may put a rate behind or ahead of its position."""
_APART = 0.28
"""Error over the sum of both sides. Real data gives about 0.1, and a scale of 2 gives 0.33."""
_FOURTH = np.diff(np.eye(64), 4, axis=0)
_LEVER = 0.5
"""Metres from the IMU to the axis that a robot may thrash about."""
_GYRO_BIAS = 0.05
"""rad/s, summed over the axes."""
_CONJUGATE_PRODUCT = np.array(
    [
        [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]],
        [[0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 0, -1], [0, 0, 1, 0]],
        [[0, 0, -1, 0], [0, 0, 0, 1], [1, 0, 0, 0], [0, -1, 0, 0]],
        [[0, 0, 0, -1], [0, 0, -1, 0], [0, 1, 0, 0], [1, 0, 0, 0]],
    ],
    float,
).reshape(16, 4)
"""The outer product of quaternions a and b, flattened, times this is conj(a) b."""


def held_values(window: Samples) -> float:
    """Values that jump now and then, and stay the same in between."""
    misfits = []
    for values, least_jump in ((window.q, 0.01), (window.quat, 0.002)):
        jumps = np.abs(values[1:] - values[:-1]).max(axis=1)
        changes = np.count_nonzero(jumps)
        # An encoder at rest also repeats itself, but then moves by a single count.
        if changes > 1 and jumps.sum() > least_jump * changes:
            rate = changes / (window.time[-1] - window.time[0])
            misfits.append(_FEWEST_CHANGES / rate if changes < 0.8 * len(jumps) else 0.0)
    return max(misfits, default=math.nan)


def frozen_orientation(window: Samples) -> float:
    """An orientation that stays exactly the same while the gyro turns."""
    if (window.quat != window.quat[0]).any():
        return 0.0
    return 3.0 if orientation_against_gyro(window) > 1 else math.nan


def gravity_size(window: Samples) -> float:
    """An accelerometer whose readings are far from 9.81 m/s^2 on average."""
    sizes = np.sort(np.sqrt((window.accel**2).sum(axis=1)))
    # Impacts raise the mean, and flight lowers the smaller readings.
    mean, low = float(sizes.mean()), float(sizes[len(sizes) // 4])
    whirl = _LEVER * float((window.gyro**2).sum(axis=1).mean())
    return max(4 / mean, low / (22 + whirl)) if mean > 0 else math.nan


def gravity_direction(window: Samples) -> float:
    """A mean specific force that the orientation does not turn straight up."""
    force = world_force(window)
    x, y, z = mean = force.mean(axis=0)
    size = math.sqrt(mean @ mean)
    if not size > 0:
        return math.nan
    # Impacts that are sampled at 50 Hz leave the mean uncertain.
    blur = math.sqrt(((force - mean) ** 2).sum()) / len(force) / max(size, 9.81)
    return math.atan2(math.hypot(x, y), z) / (math.radians(15) + min(2 * blur, 0.4))


def orientation_against_gyro(window: Samples) -> float:
    """An orientation that turns otherwise than the gyro says."""
    rates = gyro_rates(window)
    motion, allowed = (rates.slope + rates.rate).sum(), _GYRO_BIAS + 1.2 * rates.noise.sum()
    if not motion > 1.2 * allowed:
        return math.nan
    return float(rates.error.sum(axis=1).min() / max(_APART * motion, allowed))


def velocities_against_positions(window: Samples) -> float:
    """Joint velocities that are not the slope of the positions: of most joints, or of one."""
    rates = joint_rates(window)
    # A joint that only vibrates has a velocity and no slope, if it does so in step with the window.
    moving = (rates.slope > 0.15 + 2 * rates.noise) | (rates.rate > 1 + 2 * rates.noise)
    motion = (rates.slope + rates.rate)[moving]
    if not motion.sum() > 0.6:
        return math.nan
    error = rates.error[:, moving]
    each = error.min(axis=0) / np.maximum(0.7 * motion, 0.3)
    return float(max(error.sum(axis=1).min() / (_APART * motion.sum()), each.max()))


class Rates:
    """Compares (N, C) rates with the slopes of (N, C) positions. All is per second."""

    def __init__(self, time: Array, positions: Array, rates: Array) -> None:
        summed = np.zeros(rates.shape)
        steps = (time[1:] - time[:-1])[:, None]
        np.cumsum((rates[1:] + rates[:-1]) * steps / 2, axis=0, out=summed[1:])
        self.slopes = positions[_SPAN:] - positions[:-_SPAN]
        """(N - 4, C) changes of position over a few steps."""
        self.sums = summed[_SPAN:] - summed[:-_SPAN]
        """(N - 4, C) the same, going by the rates."""
        seconds = (time[_SPAN:] - time[:-_SPAN]).sum()
        lagged = self.slopes - self.sums - _LAGS * (rates[_SPAN:] - rates[:-_SPAN])
        self.error = np.abs(lagged).sum(axis=1) / seconds
        """(lags, C) mean differences."""
        self.slope = np.abs(self.slopes).sum(axis=0) / seconds
        self.rate = np.abs(self.sums).sum(axis=0) / seconds
        # A fourth difference makes white noise 8.4 times as large, and motion hardly shows in it.
        rough = np.abs(_FOURTH[: len(time) - 4, : len(time)] @ np.array([positions, rates]))
        in_slope, in_rate = rough.sum(axis=1) / 8.4
        self.noise = np.hypot(1.4 * in_slope / seconds, 0.47 * in_rate / len(self.sums))
        """(C,) the error that noise alone would give."""


def joint_rates(window: Samples) -> Rates:
    """Return the joints' velocities against their positions."""
    return Rates(window.time, window.q, window.dq)


def gyro_rates(window: Samples) -> Rates:
    """Return the gyro against the turns of the orientation, in the IMU's axes."""
    pairs = window.quat[:-1, :, None] * window.quat[1:, None, :]
    turns = pairs.reshape(-1, 16) @ _CONJUGATE_PRODUCT
    angles = np.zeros(window.gyro.shape)
    np.cumsum(2 * turns[:, 1:] / turns[:, :1], axis=0, out=angles[1:])
    return Rates(window.time, angles, window.gyro)


def _matrix_terms() -> Array:
    product = _CONJUGATE_PRODUCT.reshape(4, 4, 4) * np.array([1, -1, -1, -1])[:, None, None]
    # q v conj(q) is linear in the outer product of q with itself.
    terms = np.einsum("avp,pbr,b->abrv", product, product, [1, -1, -1, -1])
    return np.array(terms[:, :, 1:, 1:].reshape(16, 9))


_MATRIX = _matrix_terms()


def attitudes(quat: Array) -> Array:
    """Return the (N, 3, 3) rotations of (N, 4) quaternions of any length."""
    pairs = (quat[:, :, None] * quat[:, None, :]).reshape(-1, 16)
    return np.asarray(pairs @ _MATRIX / pairs[:, ::5].sum(axis=1)[:, None]).reshape(-1, 3, 3)


def world_force(window: Samples) -> Array:
    """Return the (N, 3) specific force in the world, less the peaks of impacts."""
    return np.asarray(attitudes(window.quat) @ _clipped(window.accel)[:, :, None])[:, :, 0]


def _clipped(accel: Array) -> Array:
    size = np.sqrt((accel**2).sum(axis=1))
    most = max(30.0, 3 * np.sort(size)[len(size) // 2])
    return np.asarray(accel * (most / np.maximum(size, most))[:, None])
