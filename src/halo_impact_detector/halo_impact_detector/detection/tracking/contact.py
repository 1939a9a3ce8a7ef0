"""Which feet are in the air, and when one of them has come down."""

import math

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.jit import compiled
from halo_impact_detector.common.vectors import norm, store, vector
from halo_impact_detector.detection.tracking.kinematics import lowest_point, point_velocity
from halo_impact_detector.detection.tracking.memory import Record
from halo_impact_detector.detection.tracking.odometry import GRAVITY

_LIFT = 0.004
"""A foot that rises by this much, m, is in the air."""
_STRIDE = 0.04
"""So is one that travels this far, m, clear of the floor."""
_TOUCH = 0.0015
"""Height in m below which a foot may be on the floor."""
_REACH = 0.02
"""A foot that stops sinking has landed if it was within this many seconds of the floor."""
_STILL, _UNEVEN = 0.15, 0.02
"""A foot that keeps still for this many seconds, within this many metres of the floor, is down."""
_SINKING = 0.04
"""The least downward speed, m/s, that stands out from the noise."""
_STOPPED = 0.35
"""Share of its recent peak below which a foot's downward speed counts as stopped."""
_WEIGHTLESS, _WEIGHTY = 0.3, 0.8
"""Shares of gravity that the accelerometer reads at most in flight, and at least on the ground."""
_DWELL = 0.05
"""A foot that stays level with the floor for this many seconds is down, whatever its speed."""
_SMOOTHING, _DESCENT_MEMORY, _FLOOR_TIME = 0.003, 0.08, 0.01
"""Time constants, s."""


@compiled
def measure_feet(
    stream: Record, feet: Array, frames: Array, half_size: tuple[float, float], dt: float
) -> None:
    """Update the floor's height, and each foot's height and downward speed."""
    for side in range(2):
        foot = feet[side]
        foot.height, point = lowest_point(frames[side], half_size)
        sink = -point_velocity(frames[side], point)[2]
        foot.sink += (sink - foot.sink) * dt / (_SMOOTHING + dt)
        foot.descent = max(foot.sink, foot.descent * _DESCENT_MEMORY / (_DESCENT_MEMORY + dt))
        foot.still = foot.still + dt if norm(vector(foot.slow)) < _SINKING else 0.0
    # While the robot has weight, its lower foot is on the floor, however it rocks or flexes. In
    # flight the floor stays behind, and it comes back to a foot that rests.
    lower = feet[0] if feet[0].height < feet[1].height else feet[1]
    if stream.count == 0 or lower.height < stream.floor:
        stream.floor = lower.height
    weight = (stream.lift / GRAVITY - _WEIGHTLESS) / (_WEIGHTY - _WEIGHTLESS)
    rate = max(lower.planted, 3 * min(max(weight, 0.0), 1.0) ** 2) * dt
    stream.floor += (lower.height - stream.floor) * rate / (_FLOOR_TIME + rate)
    for side in range(2):
        foot = feet[side]
        foot.height -= stream.floor
        foot.low = foot.low + dt if foot.height < _TOUCH else 0.0


@compiled
def has_stopped(foot: Record, sole: Record, time: float, slack: float) -> bool:
    """Notice a foot's lift-off. Return True when a foot in the air comes down near the floor."""
    if foot.airborne:
        foot.peak = max(foot.peak, foot.height)
        stopped = foot.sink < _STOPPED * foot.descent and foot.descent > _SINKING
        near = foot.height < min(_TOUCH + slack + _REACH * foot.descent, 0.6 * foot.peak + slack)
        return bool((stopped and near) or is_down(foot))
    foot.rest_height = min(foot.rest_height, foot.height)
    rise = foot.height - foot.rest_height
    if rise < _TOUCH or foot.planted > 0.5:
        foot.rested_at = time
        store(foot.rest_position, vector(sole.position))
    travel = math.hypot(
        sole.position[0] - foot.rest_position[0], sole.position[1] - foot.rest_position[1]
    )
    if rise > _LIFT or travel > _STRIDE:
        foot.airborne, foot.peak, foot.descent = True, foot.height, 0.0
    return False


@compiled
def end_swing(foot: Record, sole: Record, time: float) -> None:
    """Put a foot on the ground."""
    foot.airborne, foot.rest_height, foot.rested_at = False, foot.height, time
    store(foot.rest_position, vector(sole.position))


@compiled
def is_down(foot: Record) -> bool:
    """Return True if a foot is on the ground, even though no impact may have shown."""
    # Miscalibrated joints or an uneven floor can leave a standing foot a little high.
    high = foot.still > _STILL and foot.height < _UNEVEN
    planted = foot.planted > 0.5 and foot.height < _TOUCH and foot.sink < _SINKING
    return bool(high or planted or foot.low > _DWELL)
