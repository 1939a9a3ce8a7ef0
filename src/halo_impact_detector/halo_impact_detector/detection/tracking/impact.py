"""Looks back from a confirmed landing for the sample at which the foot first met the ground."""

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.jit import compiled
from halo_impact_detector.common.vectors import Vector
from halo_impact_detector.detection.tracking.kinematics import lowest_point, point_velocity
from halo_impact_detector.detection.tracking.memory import HISTORY, IMU, Record

_LOOK_BACK = 0.1
"""Seconds."""
_SPAN = 0.006
"""Seconds on each side of a sample over which a change of acceleration is measured."""
_DEPTH = 0.004
"""How far a foot usually sinks into the floor, m."""
_AFTER_FLIGHT = 0.4
"""Weight of a kink that is not level with the other foot, which may be in the air."""


@compiled
def find_impact(
    stream: Record, times: Array, frames: Array, side: int, half_size: tuple[float, float]
) -> tuple[int, float]:
    """Return the number of the last sample before the impact slows the foot, and its kink in m/s.

    An impact is a kink in the vertical velocity of the point that touches. A controller's steps
    and the toe's slap after the heel make kinks too, so each is weighed by its height: level with
    the other foot, or just above where this one came to rest.
    `times` (HISTORY,) and `frames` (HISTORY, 4) are rings.
    """
    # Without an accelerometer the estimate jumps to each new stance foot, which is no impact.
    newest, guessed = stream.count, 0.0 if stream.has_accelerometer else 1.0
    now, oldest = times[newest % HISTORY], max(0, newest - HISTORY + 1)
    period = (now - times[oldest % HISTORY]) / max(1, newest - oldest)
    # At 250 Hz the span is 1.5 samples, which must not round by the clock's last digit.
    span = max(1, int(_SPAN / max(period, 1e-4) + 0.51))
    rest = lowest_point(frames[newest % HISTORY, side], half_size)[0]
    best, best_score, best_kink = max(oldest, newest - 1), 0.0, 0.0
    for number in range(newest - 1, oldest + span - 1, -1):
        if now - times[number % HISTORY] > _LOOK_BACK:
            break
        height, point = lowest_point(frames[number % HISTORY, side], half_size)
        before = _rising(frames[(number - span) % HISTORY], side, point, guessed)
        at = _rising(frames[number % HISTORY], side, point, guessed)
        # The sum is scaled so that a steady deceleration counts as its change over the span. An
        # abrupt stop then scores highest at the very sample before it.
        gained = 0.0
        for later in range(number + 1, number + span + 1):
            gained += _rising(frames[min(later, newest) % HISTORY], side, point, guessed) - at
        kink = 2 * gained / (span + 1) - max(at - before, 0.0)
        at += guessed * frames[number % HISTORY, IMU].velocity[2]
        off_rest = max(height - rest, 0.0) / (_DEPTH + 0.01 * abs(at))
        floor = lowest_point(frames[number % HISTORY, 1 - side], half_size)[0]
        off_floor = (height - floor) / (_DEPTH + period * abs(at) / 2)
        score = kink * (_AFTER_FLIGHT / (1 + off_rest**4) + 1 / (1 + off_floor**4))
        if at < 0 and score > best_score:
            best, best_score, best_kink = number, score, kink
    return best, best_kink


@compiled
def impact_share(
    before: Array, after: Array, side: int, period: float, half_size: tuple[float, float]
) -> float:
    """Return when the impact came between two samples' (4,) frames, from 0 to 1.

    It is the mean of two estimates that err for different reasons: when the foot would have come
    level with the other, and when its speed must have changed for it to sink as far as it did.
    """
    height, point = lowest_point(before[side], half_size)
    early, late = -point_velocity(before[side], point)[2], -point_velocity(after[side], point)[2]
    by_level = (height - lowest_point(before[1 - side], half_size)[0]) / max(early * period, 1e-4)
    mean = (height - lowest_point(after[side], half_size)[0]) / period
    by_speed = (mean - late) / max(early - late, 0.01)
    return (min(max(by_level, 0.0), 1.0) + min(max(by_speed, 0.0), 1.0)) / 2


@compiled
def _rising(frames: Array, side: int, point: Vector, guessed: float) -> float:
    """Return the upward speed of a point of a sole, less this share of the IMU's."""
    return float(point_velocity(frames[side], point)[2] - guessed * frames[IMU].velocity[2])
