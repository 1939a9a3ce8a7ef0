"""Derives the joint velocities that a recording lacks."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.samples import Samples

_SPAN = 0.0075
"""Least seconds over which a slope is taken. A shorter span amplifies the encoders' noise."""
_MOVED = 0.01
_DERIVED = "Joint velocities are missing, so they are derived from the positions and are noisier."


class Slope:
    """The rate of change of one stream's values, chunk after chunk.

    It looks back only: one that looked ahead would mix the impact into the state before it.
    """

    def __init__(self) -> None:
        self._last: tuple[Array, Array] | None = None

    def __call__(self, time: Array, values: Array) -> Array:
        """Return the (T, C) slopes of (T, C) values."""
        return _slope(*self.extended(time, values), len(time))

    def extended(self, time: Array, values: Array) -> tuple[Array, Array]:
        """Take in a chunk, and return it behind the end of the one before."""
        if self._last is not None:
            time, values = np.r_[self._last[0], time], np.r_[self._last[1], values]
        keep = max(int(np.searchsorted(time, time[-1] - _SPAN, side="right")) - 1, 0)
        self._last = time[keep:], values[keep:]
        return time, values


def with_velocities(chunks: Iterable[Samples], notes: Notes) -> Iterator[Samples]:
    """Fill in velocities that are NaN throughout, or that are all zero while the joints move."""
    slope, zeros = Slope(), False
    for chunk in chunks:
        time, q = slope.extended(chunk.time, chunk.q)
        zeros = not chunk.dq.any() and (zeros or bool((np.ptp(q, axis=0) > _MOVED).any()))
        absent = zeros | (np.isnan(chunk.dq).all(axis=0) & np.isfinite(chunk.q).any(axis=0))
        if absent.any():
            notes.add(_DERIVED)
            chunk = replace(chunk, dq=np.where(absent, _slope(time, q, len(chunk.q)), chunk.dq))
        yield chunk


def _slope(time: Array, values: Array, count: int) -> Array:
    """Return the slopes at the last `count` rows."""
    start = np.maximum(np.searchsorted(time, time[-count:] - _SPAN, side="right") - 1, 0)
    span = np.maximum(time[-count:] - time[start], 1e-9)
    return np.asarray((values[-count:] - values[start]) / span[:, None])
