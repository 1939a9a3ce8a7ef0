"""The steps around an incident from above: where the feet landed, and where they were to."""

from dataclasses import dataclass

import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_rom.display.landings import FIELDS, landings
from halo_rom.sessions.trace import Trace

_BEFORE, _AFTER = 5, 6
"""Steps shown on either side of the one that the prediction is made from."""


@dataclass(frozen=True)
class Overhead:
    """Poses are x, y and yaw in m and rad, in the section frame of the step `last_calm`."""

    last_calm: int
    """The last step before the incident, as an index of `Trace.steps`."""
    steps: Array
    """(S,) indices of the steps shown."""
    actual: Array
    """(S, 3)"""
    predicted: Array
    """(P, 3)"""
    radii: Array
    """(P,) m within which 90% of landings come. NaN if the bundle has none."""
    pairs: list[tuple[int, int]]
    """Rows of `predicted` and `actual` that are the same step."""


def find_overhead(trace: Trace, onset: float, alarm: float) -> Overhead | None:
    """Return the steps around an incident, or None unless a biped was walking up to it.

    The prediction is that of the last step before both its `onset` and its first `alarm`.
    """
    steps, robot = trace.steps, trace.robot
    calm = int(min(steps.time.searchsorted(onset - 0.03), steps.judged_at.searchsorted(alarm))) - 1
    if robot.biped is None or calm < 0 or onset - steps.time[calm] > 1.5:
        return None
    first = last = calm
    while first > calm - _BEFORE and np.isfinite(steps.seconds[first]):
        first -= 1
    while last < calm + _AFTER and np.isfinite(steps.seconds[last + 1 : last + 2]).any():
        last += 1
    shown = np.arange(first, last + 1)
    soles, stances, poses = np.zeros((2, 3)), np.empty((len(shown), 3)), np.empty((len(shown), 3))
    for row, (foot, landing) in enumerate(
        zip(steps.foot[shown], steps.landing[shown], strict=True)
    ):
        stances[row] = soles[1 - foot]
        poses[row] = soles[foot] = stances[row] + _turned(landing, -stances[row, 2])
    origin = stances[calm - first]
    actual = _turned(poses - origin, origin[2])
    ahead = landings(robot, steps.judgements[calm])[1 : 1 + max(last - calm, 3)]
    pairs = [
        (int(row), int(column))
        for foot in (0, 1)
        for row, column in zip(
            np.flatnonzero(ahead[:, FIELDS.index("foot")] == foot),
            np.flatnonzero((shown > calm) & (steps.foot[shown] == foot)),
            strict=False,
        )
    ]
    radii = ahead[:, FIELDS.index("radius")]
    return Overhead(calm, shown, actual, ahead[:, :3], radii, sorted(pairs))


def _turned(poses: Array, heading: float) -> Array:
    """Return (..., 3) poses with their places expressed in a frame turned by `heading`."""
    places = rotations.to_heading(poses[..., :2], np.asarray(heading))
    return np.concatenate([places, poses[..., 2:]], axis=-1)
