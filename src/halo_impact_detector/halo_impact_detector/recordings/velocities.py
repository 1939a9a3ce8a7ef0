"""Derives the joint velocities that a recording lacks."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.samples import Samples

_SPAN = 0.0075
"""Least seconds over which a slope is taken. A shorter span amplifies the encoders' noise."""
_MOVED = 0.01
_DERIVED = "Joint velocities are missing, so they are derived from the positions and are noisier."


def with_velocities(chunks: Iterable[Samples], notes: Notes) -> Iterator[Samples]:
    """Fill in velocities that are NaN throughout, or that are all zero while the joints move.

    The slope looks back only: one that looked ahead would mix the impact into the state before it.
    """
    last: Samples | None = None
    zeros = False
    for chunk in chunks:
        time, q = chunk.time, chunk.q
        if last is not None:
            time, q = np.r_[last.time, time], np.r_[last.q, q]
        zeros = not chunk.dq.any() and (zeros or bool((np.ptp(q, axis=0) > _MOVED).any()))
        absent = zeros | (np.isnan(chunk.dq).all(axis=0) & np.isfinite(chunk.q).any(axis=0))
        keep = max(int(np.searchsorted(time, time[-1] - _SPAN, side="right")) - 1, 0)
        last = replace(chunk, time=time[keep:], q=q[keep:])
        if absent.any():
            notes.add(_DERIVED)
            start = np.maximum(np.searchsorted(time, chunk.time - _SPAN, side="right") - 1, 0)
            slope = (chunk.q - q[start]) / np.maximum(chunk.time - time[start], 1e-9)[:, None]
            chunk = replace(chunk, dq=np.where(absent, slope, chunk.dq))
        yield chunk
