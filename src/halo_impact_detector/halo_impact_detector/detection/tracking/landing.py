"""Decides what it means that a foot has stopped sinking: a step, a bounce or a dip in its swing."""

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.jit import compiled
from halo_impact_detector.detection.tracking.contact import end_swing, is_down
from halo_impact_detector.detection.tracking.impact import find_impact
from halo_impact_detector.detection.tracking.kinematics import lowest_point
from halo_impact_detector.detection.tracking.memory import HISTORY, Record
from halo_impact_detector.detection.tracking.support import weigh_step

SHORTEST_SWING = 0.09
"""A foot that is down again within this many seconds has only bounced."""
_SHARP, _HARD = 0.07, 0.3
"""Kinks in m/s that a controller seldom makes, and that only the ground makes."""
_BRAKING, _INSTANT = 7.0, 0.005
"""A controller's braking, m/s^2, looks like a kink once samples are this many seconds apart."""
_LEVEL = 0.012
"""Height in m within which two feet are on one floor."""
_CLEAR = 0.012
"""Height in m from which a swing that ends near the floor has landed, even without a kink."""
_LEAST_ARC = 0.0005
"""Seconds times metres of height that a swing needs, if an impact ends it."""
_SOFT_SWING, _SOFT_RISE = 0.14, 0.007
"""Seconds and metres that it needs if none does."""
_BLUR = 0.7
"""Share of `slack` that is taken off a swing's height."""


@compiled
def judge_stop(
    stream: Record,
    feet: Array,
    side: int,
    times: Array,
    frames: Array,
    half_size: tuple[float, float],
    half_width: float,
) -> int:
    """End the swing of a foot that is on the ground.

    Returns the number of the last sample before its impact if that is a touchdown, or else -1.
    """
    foot = feet[side]
    impact, kink = find_impact(stream, times, frames, side, half_size)
    before, after = impact % HISTORY, min(impact + 1, stream.count) % HISTORY
    time, period = times[before], times[after] - times[before]
    level = _clearance(frames[before], side, half_size) > -_LEVEL - stream.slack
    level = level and _clearance(frames[after], side, half_size) < max(_LEVEL, stream.slack)
    level = level or stream.time - stream.fell_at < 0.1
    sharp = _SHARP + _BRAKING * max(period - _INSTANT, 0.0)
    struck = kink > sharp and (level or kink > _HARD)
    landed = struck or (foot.peak > _CLEAR and foot.height < _CLEAR / 2)
    foot.descent = 0.0
    if not (landed or is_down(foot)):
        return -1
    swing = time - foot.rested_at
    stepped = _is_step(swing, foot.peak - _BLUR * stream.slack, struck)
    # That no impact shows says less if the samples are slow, or if only the legs can show it.
    certainty = max(_SHARP / sharp, 0.5) * (1.0 if stream.has_accelerometer else 0.7)
    stepped = stepped and weigh_step(stream, foot, struck, certainty, half_width)
    foot.swing = swing
    end_swing(foot, frames[stream.count % HISTORY, side], stream.time)
    if landed:
        stream.stance = side
    return impact if stepped else -1


@compiled
def _clearance(frames: Array, side: int, half_size: tuple[float, float]) -> float:
    """Return the height of one foot above the other."""
    return lowest_point(frames[side], half_size)[0] - lowest_point(frames[1 - side], half_size)[0]


@compiled
def _is_step(swing: float, rise: float, struck: bool) -> bool:
    """A foot also seems to rise when it rocks or bounces, or when the other sinks in or flexes."""
    if struck:
        return swing >= SHORTEST_SWING and swing * rise > _LEAST_ARC
    return swing > _SOFT_SWING and rise > _SOFT_RISE
