"""Looks back from a confirmed landing for the sample at which the foot first met the ground."""

from halo_impact_detector.arrays import Array
from halo_impact_detector.tracking.jit import compiled
from halo_impact_detector.tracking.kinematics import lowest_point, point_velocity
from halo_impact_detector.tracking.memory import HISTORY

_LOOK_BACK = 0.1
"""Seconds."""
_SPAN = 0.006
"""Seconds on each side of a sample over which a change of acceleration is measured."""
_DEPTH = 0.004
"""How far a foot usually sinks after it touches, m."""


@compiled
def find_impact(
    times: Array, frames: Array, newest: int, side: int, half_size: tuple[float, float]
) -> int:
    """Return the number of the last sample that the impact has not yet slowed.

    An impact is a kink in the vertical velocity of the point that touches. A controller's steps
    make kinks too, so they count for less the higher they are above where the foot came to rest.
    `times` (HISTORY,) and `frames` (HISTORY, 4) are rings, and `newest` counts samples.
    """
    now, oldest = times[newest % HISTORY], max(0, newest - HISTORY + 1)
    period = (now - times[oldest % HISTORY]) / max(1, newest - oldest)
    span = max(1, int(_SPAN / max(period, 1e-4) + 0.5))
    rest = lowest_point(frames[newest % HISTORY, side], half_size)[0]
    best, best_score = max(oldest, newest - 1), 0.0
    for number in range(newest - 1, oldest + span - 1, -1):
        if now - times[number % HISTORY] > _LOOK_BACK:
            break
        height, point = lowest_point(frames[number % HISTORY, side], half_size)
        before = point_velocity(frames[(number - span) % HISTORY, side], point)[2]
        at = point_velocity(frames[number % HISTORY, side], point)[2]
        after = point_velocity(frames[min(number + span, newest) % HISTORY, side], point)[2]
        kink = (after - at) - max(at - before, 0.0)
        above = max(height - rest, 0.0) / (_DEPTH + 0.01 * abs(at))
        score = kink / (1 + above**4)
        if at < 0 and score > best_score:
            best, best_score = number, score
    return best
