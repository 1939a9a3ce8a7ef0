"""Writes touchdowns and frames: a `REPORT` record, and a row of floats.

A row holds the state. A frame's goes on with the swing foot (6) and the acceleration (3).
"""

import math

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.jit import compiled
from halo_impact_detector.common.vectors import (
    UP,
    ZERO,
    add,
    quat,
    rotate,
    store,
    subtract,
    vector,
)
from halo_impact_detector.detection.tracking.impact import impact_share
from halo_impact_detector.detection.tracking.kinematics import lowest_point, point_velocity
from halo_impact_detector.detection.tracking.memory import BASE, HISTORY, Record
from halo_impact_detector.detection.tracking.section import write_state
from halo_impact_detector.detection.tracking.support import is_stepping

FRAME_EXTRAS = 9
_LEAD = 0.002
"""The state is from this many seconds before the touchdown."""
_LEAST_LEAD = 0.0014
"""No usual sampling rate has a sample at just this lead, where rounding would choose."""
_SLIDING, _SKID = 0.3, 2.0
"""Speeds over the floor, m/s, from which a stance foot slides and a foot that has landed skids."""
_SIGMAS = 3.0
"""A slip must also exceed the velocity's own uncertainty by this factor."""
_SHORT_SWING, _LOW_SWING = 0.15, 0.01
"""A swing that is both shorter, s, and lower, m, is chatter."""


@compiled
def write_touchdown(
    report: Record,
    row: Array,
    stream: Record,
    feet: Array,
    side: int,
    impact: int,
    times: Array,
    frames: Array,
    joints: Array,
    half_size: tuple[float, float],
) -> None:
    """Report the landing of foot `side` just after sample number `impact` of the rings."""
    period = times[min(impact + 1, stream.count) % HISTORY] - times[impact % HISTORY]
    time = times[impact % HISTORY]
    if period > _LEAD:
        share = impact_share(
            frames[impact % HISTORY], frames[(impact + 1) % HISTORY], side, period, half_size
        )
        time += share * (period - _LEAD)
    before = impact
    while before > max(0, stream.count - HISTORY + 1) and (
        time - times[before % HISTORY] < _LEAST_LEAD
    ):
        before -= 1
    ahead = time - _LEAD - times[before % HISTORY]
    write_state(row, frames[before % HISTORY], joints[before % HISTORY], 1 - side, ahead)
    stance, foot = frames[before % HISTORY, 1 - side], feet[side]
    slip = point_velocity(stance, lowest_point(stance, half_size)[1])
    report.is_touchdown, report.foot = True, side
    report.time, report.detected_at = time, stream.time
    unsure = _SIGMAS * math.sqrt(stream.covariance[0, 0] + stream.covariance[1, 1])
    slides = not feet[1 - side].airborne and math.hypot(slip[0], slip[1]) > max(_SLIDING, unsure)
    report.sliding = slides or math.hypot(foot.quick[0], foot.quick[1]) > _SKID
    report.chatter = foot.swing < _SHORT_SWING and foot.peak < _LOW_SWING
    report.after_gap = not stream.linked


@compiled
def write_frame(report: Record, row: Array, stream: Record, frames: Array, joints: Array) -> None:
    """Report the newest sample."""
    report.is_touchdown, report.foot, report.time = False, 1 - stream.stance, stream.time
    report.touchdowns = stream.touchdowns
    report.supported, report.stepping = not stream.hanging, is_stepping(stream)
    if stream.count == 0:
        for index in range(len(row)):
            row[index] = math.nan
        report.tilt = report.height = math.nan
        return
    stance, swing, base = frames[stream.stance], frames[1 - stream.stance], frames[BASE]
    turn, end = write_state(row, frames, joints, stream.stance, 0.0), len(row) - FRAME_EXTRAS
    store(row, rotate(turn, subtract(vector(swing.position), vector(stance.position))), end)
    store(row, rotate(turn, vector(swing.velocity)), end + 3)
    store(row, rotate(turn, add(ZERO, vector(stream.force_sum), 1 / stream.force_count)), end + 6)
    up = rotate(quat(base.orientation), UP)
    report.tilt = math.atan2(math.hypot(up[0], up[1]), up[2])
    report.height = base.position[2] - min(stance.position[2], swing.position[2])
