"""The IMU's velocity, from the accelerometer and whichever foot is planted."""

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.jit import compiled
from halo_impact_detector.common.vectors import (
    UP,
    ZERO,
    Vector,
    add,
    axis_vector,
    norm,
    quat,
    rotate,
    store,
    subtract,
    vector,
)
from halo_impact_detector.detection.tracking import kalman
from halo_impact_detector.detection.tracking.kinematics import (
    lower_first,
    lowest_point,
    point_velocity,
)
from halo_impact_detector.detection.tracking.memory import IMU, Record

GRAVITY = 9.81
_LEG_NOISE = 2e-5
"""Noise density of the velocity that a planted foot gives, m^2/s."""
_SETTLING = 0.15
"""Seconds after a start in which the legs are believed at once."""
_ALIASING = 0.01
"""Seconds between samples at which a change of force says as little about the time between."""
_LIFT_TIME = 0.02
"""Time constant of `lift`, s."""
_UNAIDED = 0.01
"""Without an accelerometer, the only foot on the ground counts as at least this much planted."""
_SLIP = 0.1
"""A foot that moves faster than this, m/s, is more likely sliding than the estimate wrong."""
_QUICK, _SLOW = 0.004, 0.03
"""Time constants, s, of two means of a foot's velocity. They agree if it is planted."""
_UNSTEADY, _ROLLING, _RAISED = 0.06, 1.0, 0.01
"""Change of velocity in m/s, spin in rad/s and height in m that each cast doubt on a foot."""


@compiled
def follow(
    stream: Record,
    feet: Array,
    frames: Array,
    half_size: tuple[float, float],
    accel: Vector,
    dt: float,
) -> None:
    """Advance the estimate by `dt` seconds, and move `frames` into the world."""
    attitude, last = quat(frames[IMU].orientation), vector(stream.estimate, kalman.VELOCITY)
    force = rotate(attitude, subtract(accel, vector(stream.estimate, kalman.BIAS)))
    doubt = 1.0 if stream.time - stream.began < _SETTLING else 0.0
    stream.has_accelerometer = norm(accel) > 0
    if not stream.has_accelerometer:  # The legs must do.
        force, doubt = (0.0, 0.0, GRAVITY), 1.0
    # What the force did between two samples is unknown, which matters at low rates.
    doubt += norm(subtract(force, vector(stream.force))) ** 2 * dt**2 / _ALIASING
    predicted = add(last, add(add(force, vector(stream.force)), UP, -2 * GRAVITY), dt / 2)
    store(stream.force, force)
    store(stream.estimate, predicted, kalman.VELOCITY)
    kalman.predict(stream, attitude, force if stream.has_accelerometer else ZERO, dt, doubt)
    stream.lift += (force[2] - stream.lift) * dt / (_LIFT_TIME + dt)
    if stream.lift < 0.6 * GRAVITY:
        stream.fell_at = stream.time

    lowest = min(lowest_point(frames[0], half_size)[0], lowest_point(frames[1], half_size)[0])
    for side in lower_first(frames):
        foot, sole = feet[side], frames[side]
        height, point = lowest_point(sole, half_size)
        relative = point_velocity(sole, point)
        _judge_foot(foot, sole, add(predicted, relative), height - lowest, dt)
        spread = _SLIP**2 + 4 * (stream.covariance[0, 0] + stream.covariance[1, 1])
        seconds = max(dt, 0.001) * foot.planted / (1 + norm(vector(foot.quick)) ** 2 / spread)
        if not stream.has_accelerometer and feet[1 - side].airborne and not foot.airborne:
            seconds = max(seconds, dt * _UNAIDED / (1 + ((height - lowest) / _RAISED) ** 2) ** 2)
        if seconds > 1e-6 or stream.count == 0:
            for axis in range(3):
                precision = seconds / _LEG_NOISE
                kalman.observe(
                    stream, kalman.VELOCITY, axis_vector(axis), -relative[axis], precision
                )

    velocity = vector(stream.estimate, kalman.VELOCITY)
    for side in range(2):
        foot = feet[side]
        store(foot.quick, add(vector(foot.quick), subtract(velocity, predicted)))
        store(foot.slow, add(vector(foot.slow), subtract(velocity, predicted)))
    rate = 1 / dt if dt > 0 else 0.0
    store(stream.implied_force, add((0.0, 0.0, GRAVITY), subtract(velocity, last), rate))
    position = add(vector(stream.position), add(velocity, last), dt / 2)
    store(stream.position, position)
    for index in range(len(frames)):
        frame = frames[index]
        store(frame.position, add(vector(frame.position), position))
        store(frame.velocity, add(vector(frame.velocity), velocity))


@compiled
def _judge_foot(foot: Record, sole: Record, velocity: Vector, raised: float, dt: float) -> None:
    """Set `planted`. No sign depends on the estimate, so a wrong one cannot lock itself in."""
    if dt == 0:
        store(foot.quick, velocity)
        store(foot.slow, velocity)
    quick, slow = vector(foot.quick), vector(foot.slow)
    quick = add(quick, subtract(velocity, quick), dt / (_QUICK + dt))
    slow = add(slow, subtract(velocity, slow), dt / (_SLOW + dt))
    store(foot.quick, quick)
    store(foot.slow, slow)
    doubt = (norm(subtract(quick, slow)) / _UNSTEADY) ** 2 + (raised / _RAISED) ** 2
    foot.planted = 1 / (1 + doubt + (norm(vector(sole.spin)) / _ROLLING) ** 2) ** 2
