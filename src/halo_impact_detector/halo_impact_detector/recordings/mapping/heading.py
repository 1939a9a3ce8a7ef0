"""Gives a heading to orientations that have only a tilt."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.recordings.health import GAP
from halo_impact_detector.samples import Samples


def with_heading(chunks: Iterable[Samples]) -> Iterator[Samples]:
    """Turn each orientation about the vertical, so that it follows the gyro from the one before."""
    heading, last = 0.0, None
    for chunk in chunks:
        last = last or chunk[:1]
        time, quat, gyro = (
            np.concatenate([getattr(last, name), getattr(chunk, name)])
            for name in ("time", "quat", "gyro")
        )
        steps = np.diff(time)[:, None]
        with np.errstate(invalid="ignore", over="ignore"):
            turned = rotations.from_rotation_vector((gyro[:-1] + gyro[1:]) / 2 * steps)
            expected = rotations.multiply(quat[:-1], turned)
            lacking = rotations.multiply(expected, rotations.inverse(quat[1:]))
            turns = np.nan_to_num(2 * np.arctan2(lacking[:, 3], lacking[:, 0]))
        headings = heading + np.cumsum(np.where(steps[:, 0] > GAP, 0, turns))
        heading, last = headings[-1], chunk[-1:]
        about_z = rotations.from_rotation_vector(headings[:, None] * [0, 0, 1])
        yield replace(chunk, quat=rotations.multiply(about_z, chunk.quat))
