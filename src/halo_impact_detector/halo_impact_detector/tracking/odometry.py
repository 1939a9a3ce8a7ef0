"""The IMU's velocity and tilt bias, from the accelerometer and whichever foot is planted."""

from halo_impact_detector.arrays import Array
from halo_impact_detector.tracking.jit import compiled
from halo_impact_detector.tracking.kinematics import lowest_point, point_velocity
from halo_impact_detector.tracking.memory import IMU, Record
from halo_impact_detector.tracking.vectors import (
    UP,
    ZERO,
    Quat,
    Vector,
    add,
    cross,
    inverse,
    multiply,
    norm,
    quat,
    rotate,
    store,
    subtract,
    unit,
    vector,
)

GRAVITY = 9.81
_WANDER = 0.003
"""Growth of the velocity's variance on the accelerometer alone, m^2/s^3."""
_LEG_NOISE = 2e-5
"""Noise density of the velocity that a planted foot gives, m^2/s."""
_SETTLING = 0.15
"""Seconds after a start in which the legs are believed at once."""
_SLIP = 0.1
"""A foot that moves faster than this, m/s, is more likely sliding than the estimate wrong."""
_DRIFT_TIME = 0.03
"""Seconds over which a planted foot's velocity must be steady."""
_UNSTEADY, _ROLLING, _RAISED = 0.08, 0.7, 0.01
"""Change of velocity in m/s, spin in rad/s and height in m that each halve belief in a foot."""
_FORCE_BIAS_TIME = 3.0
"""Seconds in which the accelerometer's bias is learnt."""
_TILT_MEMORY = 2.0
"""Seconds of flat stance that the tilt bias is a mean of."""
_TILT_LIMIT = 0.12
"""A sole that slopes more than this, rad, is not flat on the floor."""


@compiled
def corrected_attitude(stream: Record, measured: Quat) -> Quat:
    """Return the IMU's orientation less its tilt bias."""
    x, y, z = vector(stream.tilt_bias)
    return unit(multiply(measured, (1.0, x / 2, y / 2, z / 2)))


@compiled
def follow(
    stream: Record,
    feet: Array,
    frames: Array,
    half_size: tuple[float, float],
    accel: Vector,
    dt: float,
) -> None:
    """Advance the estimate by `dt` seconds, and take `frames` from the IMU's origin to the world."""
    attitude = quat(frames[IMU].orientation)
    force = rotate(attitude, subtract(accel, vector(stream.force_bias)))
    if norm(accel) == 0:  # The source has no accelerometer, so the legs must do.
        force, stream.variance = (0.0, 0.0, GRAVITY), stream.variance + dt
    change = add(add(force, vector(stream.force)), UP, -2 * GRAVITY)
    velocity = add(vector(stream.velocity), change, dt / 2)
    store(stream.force, force)
    stream.variance += dt * (1.0 if stream.time - stream.began < _SETTLING else _WANDER)

    lowest = min(lowest_point(frames[0], half_size)[0], lowest_point(frames[1], half_size)[0])
    correction = ZERO
    for side in range(2):
        foot, sole = feet[side], frames[side]
        height, point = lowest_point(sole, half_size)
        slip = add(velocity, point_velocity(sole, point))
        if stream.count == 0:
            store(foot.drift, slip)
        unsteady = subtract(slip, vector(foot.drift))
        store(foot.drift, add(vector(foot.drift), unsteady, dt / (_DRIFT_TIME + dt)))
        # None of these depend on the velocity estimate, so a wrong one cannot lock itself in.
        doubt = (norm(unsteady) / _UNSTEADY) ** 2 + (norm(vector(sole.spin)) / _ROLLING) ** 2
        foot.planted = 1 / (1 + doubt + ((height - lowest) / _RAISED) ** 2) ** 2
        slip = add(slip, correction)
        spread = _SLIP**2 + 9 * stream.variance
        belief = stream.variance * max(dt, 0.001) * foot.planted / (1 + norm(slip) ** 2 / spread)
        gain = belief / (belief + _LEG_NOISE)
        correction = add(correction, slip, -gain)
        stream.variance *= 1 - gain
        _learn_tilt(stream, sole, attitude, foot.planted * dt)

    for side in range(2):
        store(feet[side].drift, add(vector(feet[side].drift), correction))
    if stream.time - stream.began > 2 * _SETTLING and not stream.hanging:
        pull = rotate(inverse(attitude), correction)
        store(stream.force_bias, add(vector(stream.force_bias), pull, -1 / _FORCE_BIAS_TIME))
    velocity = add(velocity, correction)
    position = add(vector(stream.position), add(velocity, vector(stream.velocity)), dt / 2)
    store(stream.velocity, velocity)
    store(stream.position, position)
    for index in range(len(frames)):
        frame = frames[index]
        store(frame.position, add(vector(frame.position), position))
        store(frame.velocity, add(vector(frame.velocity), velocity))


@compiled
def _learn_tilt(stream: Record, sole: Record, attitude: Quat, seconds: float) -> None:
    """Move the bias so that a foot that lies still reads as level."""
    normal = rotate(quat(sole.orientation), UP)
    error, bias = rotate(inverse(attitude), cross(normal, UP)), vector(stream.tilt_bias)
    if stream.hanging or normal[2] < 0 or norm(add(bias, error)) > _TILT_LIMIT:
        return
    # A foot at rest on its edge must not count, and the surer the bias, the better that shows.
    spread = 0.01 + 0.04 / (1 + stream.tilt_evidence / 0.02)
    still = 1 / (1 + (norm(cross(vector(sole.spin), UP)) / 0.2) ** 2)
    weight = seconds * still / (1 + (norm(error) / spread) ** 2)
    stream.tilt_evidence = stream.tilt_evidence * (1 - seconds / _TILT_MEMORY) + weight
    store(stream.tilt_bias, add(bias, error, weight / (stream.tilt_evidence + 0.002)))
