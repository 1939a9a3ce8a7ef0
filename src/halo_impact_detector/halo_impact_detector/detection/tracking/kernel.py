"""The loop over streams and samples. One sample's work never depends on where a chunk ends."""

import math

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.jit import compiled, entry_point
from halo_impact_detector.common.vectors import ZERO, add, quat, store, vector
from halo_impact_detector.detection.tracking import kalman
from halo_impact_detector.detection.tracking.contact import has_stopped, measure_feet
from halo_impact_detector.detection.tracking.kinematics import locate, lower_first
from halo_impact_detector.detection.tracking.landing import SHORTEST_SWING, judge_stop
from halo_impact_detector.detection.tracking.memory import HISTORY, Record
from halo_impact_detector.detection.tracking.odometry import GRAVITY, follow
from halo_impact_detector.detection.tracking.reports import write_frame, write_touchdown
from halo_impact_detector.detection.tracking.support import judge_support
from halo_impact_detector.detection.tracking.tilt import corrected_attitude, learn_tilt
from halo_impact_detector.events import FRAME_PERIOD

MAX_GAP = 0.05
"""Seconds between samples beyond which tracking starts again."""
_ABSURD = 1e6
"""No sample's values add up to this."""


@entry_point
def run(
    start: int,
    time: Array,
    q: Array,
    dq: Array,
    attitude: Array,
    gyro: Array,
    accel: Array,
    chains: Array,
    half_size: tuple[float, float],
    half_width: float,
    streams: Array,
    all_feet: Array,
    all_times: Array,
    all_frames: Array,
    all_joints: Array,
    reports: Array,
    rows: Array,
) -> tuple[int, int]:
    """Track (B * T, ...) samples, stream after stream, from `start` until `reports` is full.

    Returns the index to go on from, and the number of reports.
    """
    length, written = len(time) // len(streams), 0
    for index in range(start, len(time)):
        if written + 3 > len(reports):
            return index, written
        which = index // length
        stream, feet, now = streams[which], all_feet[which], time[index]
        dt = now - stream.time
        if not math.isfinite(now):
            stream.count = 0
            continue
        if stream.seen and -MAX_GAP < dt <= 0:
            continue
        usable = _is_usable(q[index], dq[index], attitude[index], gyro[index], accel[index])
        if not usable or stream.count == 0 or abs(dt) > MAX_GAP or not kalman.is_sound(stream):
            _restart(stream, feet, now)
            dt = 0.0
        stream.time, slot, first = now, stream.count % HISTORY, written
        times, frames, joints = all_times[which], all_frames[which], all_joints[which]

        if usable:
            times[slot] = now
            for joint in range(q.shape[1]):
                joints[slot, 0, joint], joints[slot, 1, joint] = q[index, joint], dq[index, joint]
            level = corrected_attitude(stream, quat(attitude[index]))
            locate(frames[slot], chains, q[index], dq[index], level, vector(gyro[index]))
            follow(stream, feet, frames[slot], half_size, vector(accel[index]), dt)
            measure_feet(stream, feet, frames[slot], half_size, dt)
            if stream.count == 0:
                stream.stance = 0 if feet[0].height <= feet[1].height else 1
            for side in lower_first(frames[slot]):
                if not has_stopped(feet[side], frames[slot, side], now, stream.slack):
                    continue
                impact = judge_stop(stream, feet, side, times, frames, half_size, half_width)
                if impact >= 0:
                    report, row = reports[written], rows[written]
                    write_touchdown(
                        report, row, stream, feet, side, impact, times, frames, joints, half_size
                    )
                    stream.touchdowns, stream.linked = stream.touchdowns + 1, True
                    written += 1
            learn_tilt(stream, feet, frames[slot], half_size, dt)
            judge_support(stream, feet, frames[slot], dt)
            force = stream.force if stream.has_accelerometer else stream.implied_force
            store(stream.force_sum, add(vector(stream.force_sum), vector(force)))
            stream.force_count += 1
            stream.count += 1

        # The margin keeps a time that is a multiple of the period from rounding down.
        period = np.floor(now / FRAME_PERIOD + 1e-4)
        if period != stream.frame_slot or not stream.seen:
            write_frame(reports[written], rows[written], stream, frames[slot], joints[slot])
            store(stream.force_sum, ZERO)
            stream.frame_slot, stream.force_count, stream.seen = period, 0.0, True
            written += 1
        for number in range(first, written):
            reports[number].stream = which
    return len(time), written


@compiled
def _is_usable(q: Array, dq: Array, attitude: Array, gyro: Array, accel: Array) -> bool:
    turn = _size(attitude)
    return turn > 0.5 and turn + _size(q) + _size(dq) + _size(gyro) + _size(accel) < _ABSURD


@compiled
def _size(values: Array) -> float:
    total = 0.0
    for index in range(len(values)):
        total += abs(values[index])
    return total


@compiled
def _restart(stream: Record, feet: Array, now: float) -> None:
    """Forget the motion. The biases outlast a gap, but not a clock that jumps back."""
    kalman.restart(stream, now > stream.time and kalman.is_sound(stream))
    if now < stream.time:
        stream.trust, stream.grace, stream.hanging = 0.0, 0.0, False
    stream.count, stream.began, stream.linked = 0, now, False
    stream.lift, stream.force_count, stream.slope, stream.spin = GRAVITY, 0.0, 0.0, 0.0
    stream.swung_at, stream.fell_at, stream.pause = -math.inf, -math.inf, 0.0
    store(stream.position, ZERO)
    store(stream.force_sum, ZERO)
    for side in range(2):
        foot = feet[side]
        foot.airborne, foot.rested_at = False, now - (SHORTEST_SWING if stream.trust > 0 else 0.0)
        foot.sink = foot.descent = foot.still = foot.low = foot.rest_height = 0.0
        foot.moment = foot.impulse = 0.0
        store(foot.rest_position, ZERO)
