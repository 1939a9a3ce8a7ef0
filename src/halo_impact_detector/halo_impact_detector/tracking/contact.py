"""Which feet are in the air, and when one of them has come down."""

import math

from halo_impact_detector.arrays import Array
from halo_impact_detector.tracking.jit import compiled
from halo_impact_detector.tracking.kinematics import lowest_point, point_velocity
from halo_impact_detector.tracking.memory import Record
from halo_impact_detector.tracking.vectors import store, vector

_LIFT = 0.008
"""A foot that rises by this much, m, is in the air."""
_STRIDE = 0.06
"""So is one that travels this far, m, clear of the floor."""
_TOUCH = 0.002
"""Height in m below which a foot may be on the floor."""
_REACH = 0.02
"""A foot that stops sinking has landed if it was within this many seconds of the floor."""
_STOPPED = 0.35
"""Share of its recent peak below which a foot's downward speed counts as stopped."""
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
    # The floor stays behind when both feet leave it, and comes back to a foot that rests.
    lower = feet[0] if feet[0].height < feet[1].height else feet[1]
    if stream.count == 0 or lower.height < stream.floor:
        stream.floor = lower.height
    rate = max(lower.planted, 0.3 / (1 + (lower.sink / 0.03) ** 2) ** 2) * dt
    stream.floor += (lower.height - stream.floor) * rate / (_FLOOR_TIME + rate)
    for side in range(2):
        feet[side].height -= stream.floor


@compiled
def has_landed(foot: Record, sole: Record, time: float) -> bool:
    """Advance a foot between stance and swing. Return True at the sample that ends a swing."""
    if foot.airborne:
        foot.peak = max(foot.peak, foot.height)
        stopped = foot.sink < _STOPPED * foot.descent and foot.descent > 0.04
        near = foot.height < min(_TOUCH + _REACH * foot.descent, 0.6 * foot.peak)
        if not ((stopped and near) or (foot.planted > 0.5 and foot.height < _TOUCH)):
            return False
        foot.airborne, foot.rest_height = False, foot.height
        store(foot.rest_position, vector(sole.position))
        return True
    foot.rest_height = min(foot.rest_height, foot.height)
    rise = foot.height - foot.rest_height
    if rise < _TOUCH:
        foot.rested_at = time
        store(foot.rest_position, vector(sole.position))
    travel = math.hypot(
        sole.position[0] - foot.rest_position[0], sole.position[1] - foot.rest_position[1]
    )
    if rise > _LIFT or travel > _STRIDE:
        foot.airborne, foot.peak, foot.descent = True, foot.height, 0.0
    return False
