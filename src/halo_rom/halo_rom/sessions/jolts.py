"""Sudden changes of the base's velocity, which no change of command brings about."""

from dataclasses import dataclass

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.events import FRAME_PERIOD
from halo_rom.sessions.trace import Frames

SECONDS = 0.12
"""The time over which a change is measured."""
_LEAST = 0.5
"""m/s"""
_NEAR, _HISTORY = 0.8, 3.0
"""Seconds before an alarm in which its jolt may lie, and in which walking shows its own."""


@dataclass(frozen=True)
class Jolt:
    """What a push, a trip or a slip does to the base."""

    time: float
    """When it began, in seconds from the first sample."""
    change: Array
    """(2,) forward and to the left, m/s."""


def find_jolt(frames: Frames, alarm: float) -> Jolt | None:
    """Return the jolt before an alarm, if one is twice as sharp as any of the steps before."""
    window = slice(*frames.time.searchsorted([alarm - _HISTORY, alarm + SECONDS]))
    time, velocity, lag = (
        frames.time[window],
        frames.velocity[window],
        round(SECONDS / FRAME_PERIOD),
    )
    changes = np.nan_to_num(velocity[lag:] - velocity[:-lag])
    sizes = np.hypot(*changes.T) * (time[lag:] - time[:-lag] < 2 * SECONDS)
    near = time[lag:] > alarm - _NEAR
    if near.all() or sizes[near].max(initial=0.0) <= max(_LEAST, 2 * sizes[~near].max(initial=0.0)):
        return None
    sharpest = (sizes * near).argmax()
    return Jolt(float(time[sharpest]), changes[sharpest])
