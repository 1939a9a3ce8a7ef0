"""Detects the impacts of a system with one contact, from the gap between foot and surface."""

import math
from collections.abc import Sequence

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.jit import cached, compiled
from halo_impact_detector.detection.gap_kinematics import GapKinematics
from halo_impact_detector.events import FRAME_PERIOD, Detection, Frame, Touchdown
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples

_CLEAR = 0.02
"""The foot is in flight once the gap exceeds this, m."""
_SLACK = 0.01
"""A foot that is stopped this near the surface has landed, m."""
_SHORTEST_FLIGHT = 0.08
_LONGEST_STANCE = 0.6
_LONGEST_SILENCE = 0.05

# Columns of a stream's memory. The last state and its rate of change follow them.
_TIME, _SLOT, _COUNT, _TRACKED, _LANDED, _FLYING, _SWITCHED = range(7)
_GAP, _SINKING, _SKIDDING, _SUMMED, _ACCEL = range(7, 12)
_STATE = _ACCEL + 3


class GapDetector:
    """Follows B streams. A touchdown is reported by the first sample after it."""

    def __init__(self, robot: Robot, streams: int = 1) -> None:
        self._kinematics = GapKinematics(robot)
        self._memory = np.zeros((streams, _STATE + 2 * len(robot.state_names)))
        # Loads or compiles the kernels now, so that the first live sample does not wait for them.
        widths = (len(robot.joint_names), len(robot.joint_names), 4, 3, 3)
        self.update(Samples(np.ones((streams, 1)), *(np.zeros((streams, 1, n)) for n in widths)))
        self.reset()

    def reset(self, streams: Array | Sequence[int] | int | None = None) -> None:
        """Forget the past of the streams with these indices, or of all."""
        rows = slice(None) if streams is None else np.asarray(streams, int)
        self._memory[rows] = 0
        self._memory[rows, :_COUNT] = -np.inf

    def update(self, samples: Samples) -> Detection:
        """Take the next samples, of leading shape (T,) or (B, T), and return the new events."""
        time = np.array(samples.time, float, ndmin=2, order="C")
        assert len(time) == len(self._memory)
        detection: Detection = [[] for _ in time]
        if not time.size:
            return detection
        with np.errstate(invalid="ignore", over="ignore"):
            motion = self._kinematics(*(x.reshape(time.size, -1) for x in (samples.q, samples.dq)))
        accel = np.array(samples.accel, float, order="C").reshape(-1, 3)
        foot = np.ascontiguousarray(motion.foot)
        events, values = _scan(self._memory, time, motion.state, foot, accel)
        at, landed, *flags = events.T
        usable = np.where(flags[0], 1.0, np.nan)
        numbers = (at // time.shape[1], landed, *flags, time.ravel()[at], values[:, 0])
        numbers += (motion.tilt[at] * usable, motion.height[at] * usable)
        vectors = (values[:, 3:], foot[at], values[:, :3])
        for row in zip(*(column.tolist() for column in numbers), *vectors, strict=True):
            stream, is_touchdown, a, b, c, now, landing, tilt, height, state, sole, force = row
            detection[stream].append(
                Touchdown(landing, 0, state, now, bool(a), bool(b), bool(c))
                if is_touchdown
                else Frame(now, state, 0, sole, force, tilt, height, True, bool(b), c)
            )
        return detection


@cached
def _scan(
    memory: Array, time: Array, states: Array, foot: Array, accel: Array
) -> tuple[Array, Array]:
    """Advance each stream's memory over its samples, and list the events.

    Returns:
        (E, 5) integers and (E, 3 + nx) values, which end in the state. A touchdown has (sample, 1,
        sliding, chatter, after_gap) and its time. A frame has (sample, 0, usable, stepping,
        touchdowns) and the mean specific force.
    """
    length, size, count = time.shape[1], states.shape[1], 0
    events = np.empty((2 * time.size, 5), np.int64)
    values = np.empty((2 * time.size, 3 + size))
    for n in range(time.size):
        past, now = memory[n // length], time[n // length, n % length]
        last, slope = past[_STATE : _STATE + size], past[_STATE + size :]
        elapsed, gap, sinking = now - past[_TIME], foot[n, 2], -foot[n, 5]
        if elapsed == 0:
            continue
        if not math.isfinite(now):
            past[_TRACKED] = 0
            continue
        total = gap + sinking
        for i in range(size):
            total += states[n, i]
        usable = math.isfinite(total)
        tracked = usable and past[_TRACKED] == 1 and 0 < elapsed <= _LONGEST_SILENCE
        if not tracked:
            past[_LANDED], past[_FLYING], past[_SWITCHED] = 0, gap > _CLEAR, -np.inf
        elif not past[_FLYING]:
            if gap > _CLEAR:
                past[_FLYING], past[_SWITCHED] = 1, now
        elif _has_landed(past[_GAP], past[_SINKING], gap, sinking, elapsed):
            # Carry the last sample on to the crossing: this one has already felt the impact.
            ahead = min(past[_GAP] / max(past[_SINKING], 1e-9), elapsed)
            values[count, 0] = past[_TIME] + ahead
            for i in range(size):
                values[count, 3 + i] = last[i] + slope[i] * ahead
            chatter = now - past[_SWITCHED] < _SHORTEST_FLIGHT
            _record(events[count], n, 1, past[_SKIDDING], chatter, 1 - past[_LANDED])
            count += 1
            past[_COUNT] += 1
            past[_LANDED], past[_FLYING], past[_SWITCHED] = 1, 0, now

        for i in range(size):
            slope[i] = (states[n, i] - last[i]) / elapsed if tracked else 0.0
            last[i] = states[n, i]
        past[_TIME], past[_TRACKED], past[_GAP], past[_SINKING] = now, usable, gap, sinking
        past[_SKIDDING] = math.hypot(foot[n, 3], foot[n, 4]) > abs(sinking)
        past[_SUMMED] += 1
        for i in range(3):
            past[_ACCEL + i] += accel[n, i] if math.isfinite(accel[n, i]) else 0.0

        slot = np.floor(now / FRAME_PERIOD + 1e-4)
        if slot != past[_SLOT]:
            for i in range(3):
                values[count, i], past[_ACCEL + i] = past[_ACCEL + i] / past[_SUMMED], 0
            for i in range(size):
                values[count, 3 + i] = last[i] if usable else np.nan
            stepping = past[_FLYING] == 1 or now - past[_SWITCHED] < _LONGEST_STANCE
            _record(events[count], n, 0, usable, stepping, past[_COUNT])
            count += 1
            past[_SLOT], past[_SUMMED] = slot, 0
    return events[:count], values[:count].copy()


@compiled
def _has_landed(
    last_gap: float, last_sinking: float, gap: float, sinking: float, dt: float
) -> bool:
    """A bounce can fit between two slow samples, and a miscalibrated gap never reaches zero."""
    due = last_sinking > 0 and last_gap - last_sinking * dt < _SLACK
    return gap <= 0 or (due and sinking < last_sinking / 2)


@compiled
def _record(
    row: Array, sample: int, landed: int, first: float, second: float, third: float
) -> None:
    row[0], row[1], row[2], row[3], row[4] = sample, landed, int(first), int(second), int(third)
