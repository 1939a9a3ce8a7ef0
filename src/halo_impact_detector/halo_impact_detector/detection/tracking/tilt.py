"""The IMU's tilt bias shows in the feet: the floor is level, so they are too."""

import math

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.jit import compiled
from halo_impact_detector.common.vectors import (
    FORWARD,
    LEFTWARD,
    UP,
    Quat,
    Vector,
    cross,
    dot,
    inverse,
    multiply,
    norm,
    quat,
    rotate,
    subtract,
    unit,
    vector,
)
from halo_impact_detector.detection.tracking import kalman
from halo_impact_detector.detection.tracking.kinematics import lower_first, lowest_point
from halo_impact_detector.detection.tracking.memory import IMU, Record

# Each is (usual error, seconds for which one error lasts). A sole is narrow, so on a soft floor it
# rolls far more than it pitches, and the line between the feet tells the roll better.
_PITCH, _ROLL = (0.008, 0.15), (0.03, 0.3)
_BETWEEN_FEET = (0.003, 0.05)
_STRIDE = 0.2
"""Metres of one foot ahead of the other that halve belief in the line between them."""
_TURNING, _SINKING = 0.2, 0.05
"""Rates in rad/s and m/s that halve belief that a foot lies on the floor."""


@compiled
def corrected_attitude(stream: Record, measured: Quat) -> Quat:
    """Return the IMU's orientation less its tilt bias."""
    x, y, z = vector(stream.estimate, kalman.TILT)
    return unit(multiply(measured, (1.0, x / 2, y / 2, z / 2)))


@compiled
def learn_tilt(
    stream: Record, feet: Array, frames: Array, half_size: tuple[float, float], dt: float
) -> None:
    """Correct the bias by each sole that lies still, and by two feet that are both down."""
    attitude, bias = quat(frames[IMU].orientation), vector(stream.estimate, kalman.TILT)
    between, both_down = (0.0, 0.0, 0.0), dt
    for side in lower_first(frames):
        foot, sole = feet[side], frames[side]
        turn, turning = quat(sole.orientation), norm(cross(vector(sole.spin), UP))
        flat = dt * foot.planted / (1 + (turning / _TURNING) ** 2)
        _level(stream, attitude, bias, rotate(turn, FORWARD), _PITCH, flat)
        _level(stream, attitude, bias, rotate(turn, LEFTWARD), _ROLL, flat)
        x, y, _ = vector(sole.position)
        between = subtract((x, y, lowest_point(sole, half_size)[0]), between)
        both_down *= 0.0 if foot.airborne else 1 / (1 + (foot.sink / _SINKING) ** 2)
    # In a long stride one foot is on its heel and one on its toe, and they sink in unequally.
    toes = (
        rotate(quat(frames[0].orientation), FORWARD),
        rotate(quat(frames[1].orientation), FORWARD),
    )
    stride = (dot(between, toes[0]) + dot(between, toes[1])) / 2
    both_down /= 1 + (stride / _STRIDE) ** 4
    _level(stream, attitude, bias, between, _BETWEEN_FEET, both_down)
    direction = rotate(inverse(attitude), cross(between, UP))
    stream.slack = 3 * math.sqrt(abs(kalman.uncertainty(stream, kalman.TILT, direction)))


@compiled
def _level(
    stream: Record,
    attitude: Quat,
    bias: Vector,
    line: Vector,
    noise: tuple[float, float],
    seconds: float,
) -> None:
    """Take in `seconds` of evidence that a world vector, found with `bias`, is horizontal."""
    if seconds < 1e-5:
        return
    direction = rotate(inverse(attitude), cross(line, UP))
    # A foot that rests on its edge must not count. The surer the bias, the better that shows.
    spread = 4 * (noise[0] ** 2 + kalman.uncertainty(stream, kalman.TILT, direction))
    precision = seconds / (noise[0] ** 2 * noise[1]) / (1 + line[2] ** 2 / spread) ** 2
    kalman.observe(stream, kalman.TILT, direction, dot(direction, bias) - line[2], precision)
