"""An error-state Kalman filter for the IMU's velocity, tilt bias and accelerometer bias."""

from halo_impact_detector.common.jit import compiled
from halo_impact_detector.common.vectors import (
    Quat,
    Vector,
    axis_vector,
    cross,
    dot,
    inverse,
    norm,
    rotate,
    vector,
)
from halo_impact_detector.detection.tracking.memory import Record

VELOCITY, TILT, BIAS = 0, 3, 6
"""Where each part starts in `estimate`. The two biases are in the IMU's frame."""
_SIZE = 9
_PRIOR = (1.0, 0.025, 0.1)
"""Standard deviations at the start: m/s, rad and m/s^2."""
_WANDER = (0.04, 0.002, 0.02)
"""How far each part strays in a second, in the same units."""
_LIMIT = (30.0, 0.3, 15.0)
"""The largest believable size of each part."""


@compiled
def restart(stream: Record, keep_biases: bool) -> None:
    """Forget the velocity, and all certainty."""
    for row in range(_SIZE):
        for column in range(_SIZE):
            stream.covariance[row, column] = _PRIOR[row // 3] ** 2 if row == column else 0.0
        if row < TILT or not keep_biases:
            stream.estimate[row] = 0.0


@compiled
def is_sound(stream: Record) -> bool:
    """Return False if garbage in the samples has driven the estimate beyond all belief."""
    return (
        norm(vector(stream.estimate, VELOCITY)) < _LIMIT[0]
        and norm(vector(stream.estimate, TILT)) < _LIMIT[1]
        and norm(vector(stream.estimate, BIAS)) < _LIMIT[2]
    )


@compiled
def predict(stream: Record, attitude: Quat, force: Vector, dt: float, doubt: float) -> None:
    """Grow the covariance over `dt` seconds of world specific `force`.

    `doubt` adds to the growth of the velocity's variance, m^2/s^3.
    """
    covariance = stream.covariance
    for axis in range(3):
        by_tilt = rotate(inverse(attitude), cross(force, axis_vector(axis)))
        by_bias = rotate(inverse(attitude), axis_vector(axis))
        for other in range(_SIZE):
            row = covariance[other]
            row[axis] += dt * (dot(by_tilt, vector(row, TILT)) - dot(by_bias, vector(row, BIAS)))
        own = covariance[:, axis]
        own[axis] += dt * (dot(by_tilt, vector(own, TILT)) - dot(by_bias, vector(own, BIAS)))
        for other in range(_SIZE):
            covariance[axis, other] = own[other]
        covariance[axis, axis] += dt * doubt
    for index in range(_SIZE):
        covariance[index, index] += dt * _WANDER[index // 3] ** 2


@compiled
def uncertainty(stream: Record, part: int, direction: Vector) -> float:
    """Return the variance of one part's dot product with `direction`."""
    total = 0.0
    for axis in range(3):
        total += direction[axis] * dot(direction, vector(stream.covariance[part + axis], part))
    return total


@compiled
def observe(stream: Record, part: int, direction: Vector, value: float, precision: float) -> None:
    """Take in that `direction` times one part is `value`, with 1 / variance `precision`."""
    covariance, shared = stream.covariance, stream.scratch
    for index in range(_SIZE):
        shared[index] = dot(direction, vector(covariance[index], part))
    weight = precision / (1 + precision * dot(direction, vector(shared, part)))
    error = value - dot(direction, vector(stream.estimate, part))
    for row in range(_SIZE):
        stream.estimate[row] += shared[row] * weight * error
        for column in range(_SIZE):
            covariance[row, column] -= shared[row] * shared[column] * weight
